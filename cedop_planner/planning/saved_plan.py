"""A plan with all that is needed to show it and to fly it."""

from dataclasses import dataclass, field

from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.plan import Plan
from cedop_planner.model.vehicle import Vehicle


@dataclass(frozen=True)
class SavedPlan:
    """A plan, with the settings that turn it into a mission and the name of its field."""

    plan: Plan
    vehicle: Vehicle = field(default_factory=Vehicle)
    settings: MissionSettings = field(default_factory=MissionSettings)
    name: str = ""
