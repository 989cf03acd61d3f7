"""What the planner shows of itself, for messages and markers."""

from collections.abc import Mapping, Sequence

from cedop_planner.flight.phase import Phase
from cedop_planner.flight.request import Current
from cedop_planner.flight.situation import Situation
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.path import Pose
from cedop_planner.model.problem import Sensor
from cedop_planner.model.wind import Wind
from cedop_planner.planning.account import Account
from cedop_planner.planning.settings import Position, Settings


class Readings:
    """The part of the Supervisor that is only read."""

    _situation: Situation

    @property
    def settings(self) -> Settings:
        return self._situation.settings

    @property
    def current(self) -> Current | None:
        return self._situation.in_force.current if self._situation.in_force else None

    @property
    def withdrawn(self) -> str | None:
        """Why there is no plan, if there was one that may no longer be flown."""
        return self._situation.withdrawn

    @property
    def phase(self) -> Phase:
        return self._situation.phase

    @property
    def account(self) -> Account | None:
        return self._situation.in_force.account if self._situation.in_force else None

    @property
    def along(self) -> float:
        """The metres of the current plan that are behind the aircraft."""
        return self._situation.along

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        return self._situation.field.sensors if self._situation.field else ()

    @property
    def collected(self) -> Mapping[str, float]:
        """The reward of each collected id, in the order of collection."""
        return self._situation.collected

    @property
    def airspace(self) -> Airspace:
        return self._situation.airspace

    @property
    def wind(self) -> Wind:
        return self._situation.wind

    @property
    def start(self) -> Position:
        """Where the flight began, or will."""
        situation = self._situation
        return situation.standing.start or situation.home

    @property
    def goal(self) -> Position:
        return self._situation.goal(self._situation.standing)

    @property
    def pose(self) -> Pose | None:
        navigation = self._situation.navigation
        if (fix := navigation.fix) is None:
            return None
        return Pose(*fix.xy, fix.course if navigation.moving else fix.yaw)

    @property
    def track(self) -> Sequence[tuple[float, float, float]]:
        """The latest part of the flown track, thinned."""
        return self._situation.navigation.track

    @property
    def budget_left(self) -> float | None:
        budget = self._situation.budget()
        return budget.steady if budget else None
