"""What is asked of the planner, and what it answers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from cedop_planner.flight.errors import ErrorCode, code_of
from cedop_planner.model import values
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor, check_sensors
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning import schema
from cedop_planner.planning.settings import Position


@dataclass(frozen=True, kw_only=True)
class Request:
    """Overrides of the planner's state, in metres and radians (ENU). None takes the state's."""

    sensors: Iterable[Sensor] | None = None
    start: Position | None = None
    start_heading: float | None = None
    goal: Position | None = None
    goal_heading: float | None = None
    budget: float | None = None
    solver: str | None = None
    time_limit: float | None = None
    iterations: int | None = None
    seed: int | None = None

    def checked(self) -> "Request":
        """Return the request in plain values, or raise InputError."""
        checks = {
            "start": values.position,
            "start_heading": values.finite,
            "goal": values.position,
            "goal_heading": values.finite,
            "budget": values.non_negative,
            "time_limit": values.positive,
        }
        plain: dict[str, Any] = {
            name: check(f"the request's {name.replace('_', ' ')}", value)
            for name, check in checks.items()
            if (value := getattr(self, name)) is not None
        }
        if self.sensors is not None:
            plain["sensors"] = tuple(self.sensors)
            check_sensors(plain["sensors"])
        if self.solver is not None:
            schema.checked("solver", self.solver)
        return replace(self, **plain)


def level_altitude(plan: Plan, vehicle: Vehicle) -> float:
    """Return a z at which the whole path is safe to fly level."""
    heights = plan.heights
    return float(heights.altitude.max() - heights.launch) if heights else vehicle.altitude


class Current(NamedTuple):
    """The plan in force. `reserved` is the metres kept for a mission's climb and landing."""

    plan: Plan
    reserved: float
    altitude: float
    reason: str


@dataclass(frozen=True)
class Outcome:
    """The answer to a request or to an automatic replan."""

    code: ErrorCode
    message: str
    needed_budget: float = 0.0
    required_ids: tuple[str, ...] = ()
    plan: Plan | None = None
    reason: str = ""
    reserved: float = 0.0
    #: Whether `plan` is now the plan in force. An emergency path is, though it is no success.
    published: bool = False

    @classmethod
    def failure(cls, error: Exception) -> "Outcome":
        code, message = code_of(error), str(error)
        if code is ErrorCode.INTERNAL:
            message = f"a fault in the planner, please report it: {error!r}"
        return cls(code, message, getattr(error, "needed", 0.0), getattr(error, "ids", ()))

    @property
    def success(self) -> bool:
        return self.code is ErrorCode.NONE
