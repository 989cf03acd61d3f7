"""What is known of the aircraft."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from cedop_planner.geometry import frames
from cedop_planner.geometry.frames import Attitude, Vector
from cedop_planner.geometry.projection import Origin

#: Seconds without a heartbeat after which the link counts as lost.
HEARTBEAT_TIMEOUT = 3.0


class Mode(Enum):
    """PX4's flight modes, as its main mode and sub-mode."""

    MANUAL = (1, 0)
    ALTITUDE = (2, 0)
    POSITION = (3, 0)
    TAKEOFF = (4, 2)
    HOLD = (4, 3)
    MISSION = (4, 4)
    RETURN = (4, 5)
    LAND = (4, 6)
    ACRO = (5, 0)
    OFFBOARD = (6, 0)
    STABILIZED = (7, 0)
    OTHER = (0, 0)

    @classmethod
    def _missing_(cls, value: object) -> "Mode":
        return cls.OTHER

    def __str__(self) -> str:
        return self.name.capitalize()


class GlobalFix(NamedTuple):
    """A position in degrees and metres above home, at the autopilot's `time` in seconds."""

    time: float
    latitude: float
    longitude: float
    height: float
    velocity_ned: Vector


class LocalFix(NamedTuple):
    """A position about the estimator's own origin, which need not be home."""

    time: float
    position_ned: Vector


class Battery(NamedTuple):
    """A charge from 0 to 1, volts, and amperes drawn. What is unknown is NaN."""

    charge: float
    voltage: float
    current: float
    id: int = 0
    #: The number of heartbeats by the time of this reading.
    heartbeats: int = 0


@dataclass(frozen=True)
class VehicleState:
    heartbeats: int = 0
    #: When the last heartbeat came, by `time.monotonic`.
    heard_at: float = -math.inf
    is_px4: bool = False
    airframe: str = ""
    mode: Mode = Mode.OTHER
    armed: bool = False
    on_ground: bool | None = None
    home: Origin | None = None
    fix: GlobalFix | None = None
    local: LocalFix | None = None
    attitude_ned: Attitude | None = None
    rates_frd: Vector = (0.0, 0.0, 0.0)
    batteries: Mapping[int, Battery] = field(default_factory=dict)
    has_rangefinder: bool = False
    wind_ned: Vector | None = None
    mission_index: int | None = None
    #: 0 from a PX4 that does not say.
    mission_size: int = 0

    @property
    def connected(self) -> bool:
        return time.monotonic() - self.heard_at < HEARTBEAT_TIMEOUT

    @property
    def airborne(self) -> bool:
        """An armed aircraft that has not said where it is counts as flying."""
        return self.armed and self.on_ground is not True

    def battery(self, pack: int = -1) -> Battery | None:
        """Return the pack with this id, or for -1 the lowest whose charge is known."""
        if pack >= 0:
            return self.batteries.get(pack)
        packs = self.batteries.values()
        return min(packs, key=lambda one: (math.isnan(one.charge), one.charge), default=None)


class Motion(NamedTuple):
    """The aircraft in the planner's frame. `turn` is the convergence where it is."""

    position: Vector
    velocity: Vector
    turn: float

    @classmethod
    def of(cls, fix: GlobalFix, origin: Origin) -> "Motion":
        turn = frames.convergence(origin, fix.latitude, fix.longitude)
        x, y = frames.geodetic_to_enu(origin, fix.latitude, fix.longitude)
        return cls((x, y, fix.height), frames.ned_to_enu(fix.velocity_ned, turn), turn)
