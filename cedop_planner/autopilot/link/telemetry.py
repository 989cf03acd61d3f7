"""What the autopilot has said, decoded from the fields of its MAVLink messages."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from cedop_planner.autopilot.link.events import MEANINGS
from cedop_planner.autopilot.link.state import (
    HEARTBEAT_TIMEOUT,
    Battery,
    GlobalFix,
    LocalFix,
    Mode,
    VehicleState,
)
from cedop_planner.geometry.frames import Attitude, Vector
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.items import DEGREES_E7

_PX4 = 12  # MAV_AUTOPILOT
_ARMED = 128  # MAV_MODE_FLAG
_ON_GROUND = 1  # MAV_LANDED_STATE
_WARNING = 4  # MAV_SEVERITY, where less is worse.
_AIRFRAMES = {1: "fixed_wing", **dict.fromkeys((2, 3, 13, 14, 15, 29, 35, 43), "multicopter")}
_TEXT_CHUNK = 50
_UNUSED_CELL = 65535
_DOWNWARD = 25  # MAV_SENSOR_ORIENTATION
_PACK_SILENCE = 10  # Heartbeats.

Fields = Mapping[str, Any]


def _heartbeat(fields: Fields, state: VehicleState) -> VehicleState:
    custom = fields["custom_mode"]
    return replace(
        state,
        heartbeats=state.heartbeats + 1,
        heard_at=time.monotonic(),
        is_px4=fields["autopilot"] == _PX4,
        airframe=_AIRFRAMES.get(fields["type"], f"vehicle of MAV_TYPE {fields['type']}"),
        mode=Mode((custom >> 16 & 0xFF, custom >> 24 & 0xFF)),
        armed=bool(fields["base_mode"] & _ARMED),
    )


def _global_position(fields: Fields, state: VehicleState) -> VehicleState:
    north, east, down = (fields[name] / 100 for name in ("vx", "vy", "vz"))
    place = fields["lat"] / DEGREES_E7, fields["lon"] / DEGREES_E7, fields["relative_alt"] / 1000
    if place[:2] == (0, 0):
        return state
    return replace(state, fix=GlobalFix(fields["time_boot_ms"] / 1000, *place, (north, east, down)))


def _local_position(fields: Fields, state: VehicleState) -> VehicleState:
    position = _vector(fields, "x", "y", "z")
    return replace(state, local=position and LocalFix(fields["time_boot_ms"] / 1000, position))


def _attitude(fields: Fields, state: VehicleState) -> VehicleState:
    angles = _vector(fields, "roll", "pitch", "yaw")
    rates = _vector(fields, "rollspeed", "pitchspeed", "yawspeed") or (0.0, 0.0, 0.0)
    return replace(state, attitude_ned=angles and Attitude(*angles), rates_frd=rates)


def _battery(fields: Fields, state: VehicleState) -> VehicleState:
    millivolts = sum(cell for cell in fields["voltages"] if cell != _UNUSED_CELL)
    percent, centiamperes = fields["battery_remaining"], fields["current_battery"]
    battery = Battery(
        charge=percent / 100 if 0 <= percent <= 100 else math.nan,
        voltage=millivolts / 1000 or math.nan,
        current=math.nan if centiamperes == -1 else centiamperes / 100,
        id=fields["id"],
        heartbeats=state.heartbeats,
    )
    # On the ground a pack that falls silent has been taken out. In flight it still counts.
    oldest = -math.inf if state.armed else state.heartbeats - _PACK_SILENCE
    others = {pack.id: pack for pack in state.batteries.values() if pack.heartbeats >= oldest}
    return replace(state, batteries={**others, battery.id: battery})


def _distance(fields: Fields, state: VehicleState) -> VehicleState:
    is_first = fields["orientation"] == _DOWNWARD and not state.has_rangefinder
    return replace(state, has_rangefinder=True) if is_first else state


def _home(fields: Fields, state: VehicleState) -> VehicleState:
    home = Origin(fields["latitude"] / DEGREES_E7, fields["longitude"] / DEGREES_E7)
    return replace(state, home=home)


def _wind(fields: Fields, state: VehicleState) -> VehicleState:
    return replace(state, wind_ned=_vector({**fields, "z": 0.0}, "wind_x", "wind_y", "z"))


def _landed(fields: Fields, state: VehicleState) -> VehicleState:
    landed = fields["landed_state"]
    return replace(state, on_ground=landed == _ON_GROUND if landed else None)


def _mission_current(fields: Fields, state: VehicleState) -> VehicleState:
    return replace(state, mission_index=fields["seq"], mission_size=fields.get("total", 0))


def _vector(fields: Fields, *names: str) -> Vector | None:
    """MAVSDK gives None for NaN."""
    x, y, z = (fields[name] for name in names)
    return None if None in (x, y, z) else (x, y, z)


_DECODERS = {
    "HEARTBEAT": _heartbeat,
    "GLOBAL_POSITION_INT": _global_position,
    "LOCAL_POSITION_NED": _local_position,
    "ATTITUDE": _attitude,
    "BATTERY_STATUS": _battery,
    "DISTANCE_SENSOR": _distance,
    "HOME_POSITION": _home,
    "WIND_COV": _wind,
    "EXTENDED_SYS_STATE": _landed,
    "MISSION_CURRENT": _mission_current,
}
MESSAGES = (*_DECODERS, "STATUSTEXT", "EVENT", "COMMAND_ACK")


class Telemetry:
    """The newest state, for any thread to read or wait on."""

    def __init__(self) -> None:
        self.state = VehicleState()
        #: The last MAV_RESULT of each command.
        self.results: dict[int, int] = {}
        self._changed = threading.Condition()
        self._warnings: deque[tuple[float, str]] = deque(maxlen=50)
        self._unfinished = ""

    def receive(self, name: str, fields: Fields) -> None:
        with self._changed:
            if name == "STATUSTEXT":
                self._text(fields)
            elif name == "EVENT":
                if fields["id"] in MEANINGS and fields["log_levels"] & 0xF <= _WARNING:
                    self._warnings.append((time.monotonic(), MEANINGS[fields["id"]]))
            elif name == "COMMAND_ACK":
                self.results[fields["command"]] = fields["result"]
            else:
                self.state = _DECODERS[name](fields, self.state)
            self._changed.notify_all()

    def forget_mission_index(self) -> None:
        with self._changed:
            self.state = replace(self.state, mission_index=None)

    def wait(self, condition: Callable[[VehicleState], object], seconds: float) -> bool:
        with self._changed:
            return bool(self._changed.wait_for(lambda: condition(self.state), seconds))

    def wait_for_clock(self, since: GlobalFix | None, ahead: float, seconds: float) -> bool:
        """Wait for a fix that is `ahead` seconds later by PX4's clock, which may run fast."""
        return self.wait(
            lambda now: since and now.fix and now.fix.time > since.time + ahead, seconds
        )

    def next_heartbeat(self, seconds: float = HEARTBEAT_TIMEOUT) -> bool:
        seen = self.state.heartbeats
        return self.wait(lambda state: state.heartbeats > seen, seconds)

    def warnings_since(self, moment: float) -> list[str]:
        """Return PX4's warnings and errors since a `time.monotonic`, each once."""
        with self._changed:
            return list(dict.fromkeys(text for at, text in self._warnings if at >= moment))

    def quoting(self, message: str, since: float) -> str:
        """Return the message, followed by PX4's reasons if it gave any."""
        texts = self.warnings_since(since)[-4:]
        return f"{message}. PX4 reports: {'; '.join(texts)}" if texts else message

    def _text(self, fields: Fields) -> None:
        """A long text comes in chunks that share an id, of which the last is short."""
        if fields["severity"] > _WARNING:
            return
        text = fields["text"]
        if fields.get("chunk_seq"):
            text = self._unfinished + text
        self._unfinished = text if fields.get("id") and len(fields["text"]) == _TEXT_CHUNK else ""
        if not self._unfinished and text.strip():
            self._warnings.append((time.monotonic(), text.strip()))
