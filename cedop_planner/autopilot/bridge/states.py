"""What the bridge is doing, and how it says so."""

from enum import Enum
from typing import NamedTuple

from cedop_planner.flight.status import Level


class BridgeState(Enum):
    IDLE = "waiting for start"
    STARTING = "starting"
    CLIMBING = "taking off"
    FOLLOWING = "flying the plan"
    LANDING = "landing"
    HOLDING = "holding: call start to go on"
    RETURNING = "returning"
    RELEASED = "left to the pilot"
    LANDED = "landed"


class BridgeStatus(NamedTuple):
    level: Level
    message: str
