"""What the bridge is doing, and how it says so."""

from enum import Enum
from typing import NamedTuple

from cedop_planner.flight.status import Level


class Phase(Enum):
    IDLE = "waiting for start"
    STARTING = "starting"
    CLIMBING = "taking off"
    FOLLOWING = "flying the plan"
    LANDING = "landing"
    HOLDING = "holding: call start to go on"
    RETURNING = "returning"
    RELEASED = "left to the pilot"
    LANDED = "landed"

    @property
    def in_control(self) -> bool:
        return self in (Phase.CLIMBING, Phase.FOLLOWING, Phase.LANDING)


class Status(NamedTuple):
    level: Level
    message: str
