"""The one account of energy: what each part of a flight takes, in metres through the air."""

from dataclasses import dataclass, field

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.route import Route, lay_out
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.plan import Plan
from cedop_planner.model.stays import seconds_held
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.model.wind import Wind, air_distances


@dataclass(frozen=True, eq=False)
class Account:
    """A plan's whole flight. Without a mission, that is its path and nothing more."""

    plan: Plan
    #: From the ground to the start of the path, and from its end to the ground.
    climb: float = 0.0
    landing: float = 0.0
    #: Rows of a distance along the path, and what slow or wide corners have added by then.
    added: Floats = field(default_factory=lambda: np.zeros((1, 2)))
    #: The waypoints that were priced.
    route: Route | None = None

    @classmethod
    def of(
        cls,
        plan: Plan,
        vehicle: Vehicle,
        mission: MissionSettings | None,
        *,
        airborne: bool = False,
    ) -> "Account":
        if mission is None:
            return cls(plan)
        aircraft = Aircraft.flying(plan.problem, vehicle, mission)
        return cls.of_route(plan, aircraft, lay_out(plan, aircraft, airborne=airborne))

    @classmethod
    def of_route(cls, plan: Plan, aircraft: Aircraft, route: Route) -> "Account":
        climb, added, landing = route.extras(plan, aircraft)
        return cls(plan, climb, landing, np.column_stack([route.along, added]), route)

    @property
    def corners(self) -> float:
        return float(self.added[-1, 1])

    @property
    def extra(self) -> float:
        """All that the flight takes besides its path."""
        return self.climb + self.corners + self.landing

    @property
    def total(self) -> float:
        return self.plan.air_distance + self.extra

    @property
    def spare(self) -> float:
        """What is left of the problem's budget at touchdown."""
        return self.plan.problem.budget - self.total

    @property
    def seconds(self) -> float:
        """The whole flight's time, or 0 if the airspeed is not known."""
        airspeed = self.plan.problem.airspeed
        return (self.plan.flight_time or 0.0) + self.extra / airspeed if airspeed else 0.0

    def used_by(self, along: Floats) -> Floats:
        """Return what is used from take-off to each distance along the path."""
        cruise = self.plan.problem.air_distances_to(self.plan.path, along)
        if heights := self.plan.heights:
            cruise = cruise + heights.cost_by(along)
        cruise = cruise + self.plan.problem.hold_rate * seconds_held(self.plan.holds, along)
        return self.climb + cruise + np.interp(along, *self.added.T)

    def needed_from(self, along: float, wind: Wind) -> float:
        """Return what it takes from a place on the path to touchdown, in the wind as it now is."""
        path, airspeed = self.plan.path, self.plan.problem.airspeed
        cruise = path.length - along
        if wind and airspeed and wind.speed < airspeed:
            cruise = float(air_distances(path.slice(along).array, wind, airspeed).sum())
        if heights := self.plan.heights:
            cruise += heights.cost - float(heights.cost_by(along))
        if holds := self.plan.holds:
            cruise += self.plan.problem.hold_rate * sum(s for at, s in holds if at >= along)
        return cruise + self.corners - float(np.interp(along, *self.added.T)) + self.landing
