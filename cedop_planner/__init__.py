"""Plan flyable, budgeted paths over sensor fields."""

from cedop_planner.geometry.airspace import Airspace, Circle, Polygon
from cedop_planner.geometry.path import Path, Pose, Segment
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import (
    BudgetTooSmallError,
    CedopError,
    GoalBlockedError,
    InfeasibleError,
    InputError,
    InvalidPlanError,
    NoRouteError,
    RequiredSensorsError,
    StartBlockedError,
    UnsupportedError,
)
from cedop_planner.model.ground import Ground
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem, Sensor
from cedop_planner.model.terrain import Terrain
from cedop_planner.model.wind import Wind
from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.solve import direct_plan, solve, solve_flights
from cedop_planner.solvers.warm_up import warm_up

__version__ = "0.1.0"

__all__ = [
    "Airspace",
    "BudgetTooSmallError",
    "CedopError",
    "Circle",
    "GoalBlockedError",
    "Ground",
    "InfeasibleError",
    "InputError",
    "InvalidPlanError",
    "NoRouteError",
    "Origin",
    "Path",
    "Plan",
    "Polygon",
    "Pose",
    "Problem",
    "Progress",
    "RequiredSensorsError",
    "Segment",
    "Sensor",
    "StartBlockedError",
    "Terrain",
    "UnsupportedError",
    "Wind",
    "direct_plan",
    "solve",
    "solve_flights",
    "warm_up",
]
