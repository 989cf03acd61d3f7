"""What the bridge is told to do, and what it knows of the aircraft."""

from dataclasses import dataclass, field

from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import InputError
from cedop_planner.model.vehicle import Vehicle


@dataclass(frozen=True, kw_only=True)
class BridgeSettings:
    vehicle: Vehicle = field(default_factory=Vehicle)
    mode: str = "mission"
    at_end: str = "land"
    auto_start: bool = False
    mission: MissionSettings = field(default_factory=MissionSettings)
    #: The battery that flies the aircraft, or -1 for whichever is lowest.
    battery_id: int = -1
    #: The least metres to keep from a zone.
    clearance: float = 0.0

    def __post_init__(self) -> None:
        for name, choices in (("mode", ("mission", "offboard")), ("at_end", ("land", "return"))):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} is {getattr(self, name)!r}: give {' or '.join(choices)}")

    @property
    def airframe(self) -> str:
        return self.vehicle.airframe
