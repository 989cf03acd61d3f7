"""A plan with all that is needed to show it and to fly it."""

from dataclasses import dataclass, field
from functools import cached_property

from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.plan import Plan
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning.account import Account


@dataclass(frozen=True)
class SavedPlan:
    """A plan, with the settings that turn it into a mission and the name of its field."""

    plan: Plan
    vehicle: Vehicle = field(default_factory=Vehicle)
    settings: MissionSettings = field(default_factory=MissionSettings)
    name: str = ""
    #: Whether it was planned as a mission, whose climb and landing are part of the flight.
    for_mission: bool = False
    #: The battery at take-off, from 0 to 1.
    charge: float = 1.0

    @cached_property
    def account(self) -> Account:
        return Account.of(self.plan, self.vehicle, self.settings if self.for_mission else None)
