"""The connection to PX4. This is the only module that uses MAVSDK."""

import json
import logging
import re
import time
from collections.abc import Callable, Sequence
from typing import Any

from cedop_planner.autopilot.errors import LinkError, RefusedError
from cedop_planner.autopilot.link.state import Mode
from cedop_planner.autopilot.link.telemetry import MESSAGES, Telemetry
from cedop_planner.geometry.frames import Vector
from cedop_planner.mission.items import DEGREES_E7, Item
from cedop_planner.model.errors import InputError

DEFAULT_ADDRESS = "127.0.0.1:14540"

_AUTOPILOT = 1  # MAV_COMPONENT
_SET_MODE, _ARM, _RUN_CHECKS, _SET_INTERVAL = 176, 400, 401, 511  # MAV_CMD
_MISSION, _FENCE = 0, 1  # MAV_MISSION_TYPE
_CUSTOM_MODE = 1  # MAV_MODE_FLAG
_ACCEPTED, _IN_PROGRESS = 0, 5  # MAV_RESULT
_LOCAL_NED = 1  # MAV_FRAME
# POSITION_TARGET_TYPEMASK: no acceleration, whose sign PX4 has changed for planes, and no yaw rate.
_POSITION_VELOCITY_YAW = 64 | 128 | 256 | 2048
_NO_X_OR_Y = 1 | 2
# Hertz, by message id. PX4's own differ by link: from 1 to 100 for these, and 0.5 for the battery.
_RATES = {30: 20, 32: 20, 33: 20, 147: 2, 245: 2}
_TRIES = 6
_ANSWER_SECONDS = 0.5
# PX4 goes straight on past items without a position, and says so only afterwards.
_ITEMS_PASSED = 3
# After any other result of a transfer, asking again may help.
_REFUSALS = {
    "TOO_MANY_MISSION_ITEMS": "it has too many items; lower mission.max_items",
    "INVALID_ARGUMENT": "an item is invalid",
    "UNSUPPORTED": "an item is not supported",
    "DENIED": "it is denied",
}


def connection_url(address: str) -> str:
    """Return MAVSDK's URL for an address. A plain HOST:PORT is listened on, over UDP."""
    if re.fullmatch(r"(udpin|udpout|tcpin|tcpout|serial|serial_flowcontrol)://\S+", address):
        return address
    if (plain := re.fullmatch(r"[\w.-]+:(\d{1,5})", address)) and 0 < int(plain[1]) < 65536:
        return f"udpin://{address}"
    raise InputError(
        f"the address is {address!r}: give HOST:PORT to listen on, such as {DEFAULT_ADDRESS}, or "
        "a MAVSDK URL, such as serial:///dev/ttyACM0:57600"
    )


class Link:
    """Talks to the first autopilot that is heard. Each call that waits has a time limit."""

    def __init__(self, address: str = DEFAULT_ADDRESS) -> None:
        self.url = connection_url(address)
        self.telemetry = Telemetry()
        try:
            import mavsdk
            from mavsdk.plugins import mavlink_direct, mission_raw, param
        except ImportError:
            raise InputError(
                "talking to PX4 needs MAVSDK 4: install it with `pip install 'mavsdk>=4,<5'`"
            ) from None
        self._direct_api, self._mission_api, self._param_api = mavlink_direct, mission_raw, param
        mavsdk.log_subscribe(_log)
        kind = mavsdk.ComponentType.COMPANION_COMPUTER
        self._mavsdk = mavsdk.Mavsdk(mavsdk.Configuration.create_with_component_type(kind))
        self.setpoints_sent = 0
        self._is_open = False
        self._system: Any = None
        self._direct: Any = None
        self._missions: Any = None
        self._params: Any = None

    def __enter__(self) -> "Link":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._mavsdk.destroy()

    def connect(self, seconds: float) -> None:
        """Wait for a heartbeat. After the first, MAVSDK reconnects by itself."""
        if not self._is_open:
            if (result := self._mavsdk.add_any_connection(self.url)).name != "SUCCESS":
                raise LinkError(
                    f"cannot open {self.url} ({result.name}): check the address, and stop any "
                    "other program that uses it, such as MAVROS"
                )
            self._is_open = True
        deadline = time.monotonic() + seconds
        # In short waits, since Ctrl-C does not reach into MAVSDK.
        while self._system is None and time.monotonic() < deadline:
            if system := self._mavsdk.first_autopilot(min(seconds, _ANSWER_SECONDS)):
                self._attach(system)
                self.telemetry.next_heartbeat()
        if not self.telemetry.state.connected:
            raise LinkError(self.silence())

    def ask_for_rates(self) -> None:
        """Have attitude, positions, battery and landed state sent as often as a flight needs."""
        for message, hertz in _RATES.items():
            self._send("COMMAND_LONG", command=_SET_INTERVAL, param1=message, param2=1e6 / hertz)

    def silence(self) -> str:
        """Describe a link that is down."""
        state = self.telemetry.state
        if not state.heartbeats:
            return f"no heartbeat on {self.url}: start PX4, or check that it sends to this address"
        message = f"link lost on {self.url}; PX4 was last heard in {state.mode} mode"
        return self.telemetry.quoting(message, state.heard_at - 10)

    def upload(self, items: Sequence[Item], current: int) -> None:
        """Send a mission once. PX4 keeps the earlier one until it has every item."""
        raw = self._raw(items, _MISSION, current)
        self._transfer("mission's upload", lambda: self._missions.upload_mission(raw))
        self.telemetry.forget_mission_index()

    def download(self) -> list[Item]:
        return list(
            map(_item, self._transfer("mission's read-back", self._missions.download_mission))
        )

    def clear_mission(self) -> None:
        self._transfer("mission's removal", self._missions.clear_mission)

    def upload_fence(self, items: Sequence[Item]) -> None:
        if raw := self._raw(items, _FENCE, 0):
            self._transfer("geofence's upload", lambda: self._missions.upload_geofence(raw))
        else:  # MAVSDK will not send an empty one.
            self._send("MISSION_CLEAR_ALL", mission_type=_FENCE)

    def download_fence(self) -> list[Item]:
        raw = self._transfer("geofence's read-back", self._missions.download_geofence)
        return list(map(_item, raw))

    def whole_parameter(self, name: str) -> int:
        try:
            return int(self._params.get_param_int(name))
        except self._param_api.ParamError as error:
            raise LinkError(
                f"PX4 did not give its parameter {name} ({error.result.name})"
            ) from None

    def cancel_transfer(self) -> None:
        if self._missions:
            for cancel in ("cancel_mission_upload", "cancel_mission_download"):
                try:
                    getattr(self._missions, cancel)()
                except self._mission_api.MissionRawError:
                    continue  # None was under way.

    def set_current(self, index: int) -> None:
        """Make PX4 head for this item."""
        for _ in range(_TRIES):
            self.telemetry.forget_mission_index()
            self._send("MISSION_SET_CURRENT", seq=index)
            near = range(index, index + _ITEMS_PASSED + 1)
            if self.telemetry.wait(lambda state: state.mission_index in near, _ANSWER_SECONDS):  # noqa: B023
                return
        raise LinkError(f"PX4 did not go to item {index} of the mission")

    def arm(self, armed: bool = True) -> None:
        action = "arm" if armed else "disarm"
        self._command(action, _ARM, [float(armed)], lambda: self.telemetry.state.armed == armed)

    def set_mode(self, mode: Mode) -> None:
        """Change mode, unless someone else changes it first."""
        telemetry, before = self.telemetry, self.telemetry.state.mode
        self._command(
            f"enter {mode} mode",
            _SET_MODE,
            [_CUSTOM_MODE, *mode.value],
            lambda: telemetry.state.mode == mode,
            lambda: telemetry.state.mode not in (before, mode),
        )

    def send_setpoint(
        self, stamp: float, position: Vector, velocity: Vector, yaw: float, *, height_only: bool
    ) -> None:
        """Send one setpoint, in PX4's local NED frame and for this time on its clock.

        With `height_only`, PX4 ignores the rest of the position.
        """
        fields = dict(zip(("x", "y", "z", "vx", "vy", "vz"), (*position, *velocity), strict=True))
        self._send(
            "SET_POSITION_TARGET_LOCAL_NED",
            time_boot_ms=round(1000 * stamp),
            coordinate_frame=_LOCAL_NED,
            type_mask=_POSITION_VELOCITY_YAW | _NO_X_OR_Y * height_only,
            yaw=yaw,
            **fields,
        )
        self.setpoints_sent += 1

    def _attach(self, system: Any) -> None:
        def receive(message: Any, _: object) -> None:
            if message.component_id == _AUTOPILOT:
                self.telemetry.receive(message.message_name, json.loads(message.fields_json))

        self._system = system
        self._missions = self._mission_api.MissionRaw(system)
        self._params = self._param_api.Param(system)
        self._direct = self._direct_api.MavlinkDirect(system)
        for name in MESSAGES:
            self._direct.subscribe_message(name, receive)

    def _raw(self, items: Sequence[Item], kind: int, current: int) -> list[Any]:
        return [
            self._mission_api.MissionItem(
                *(index, item.frame, item.command, int(index == current), 1, *item.params),
                *(round(item.latitude * DEGREES_E7), round(item.longitude * DEGREES_E7)),
                *(item.altitude, kind),
            )
            for index, item in enumerate(items)
        ]

    def _send(self, name: str, **fields: float) -> None:
        target = (self._system.get_system_id(), _AUTOPILOT)
        message = self._direct_api.MavlinkMessage(name, 0, 0, *target, json.dumps(fields))
        try:
            self._direct.send_message(message)
        except self._direct_api.MavlinkDirectError as error:
            raise LinkError(f"cannot send {name} ({error.result.name})") from None

    def _command(
        self,
        action: str,
        command: int,
        params: list[float],
        is_done: Callable[[], bool],
        is_overtaken: Callable[[], bool] = lambda: False,
    ) -> None:
        """Send a command, and wait until a heartbeat shows its effect.

        MAVSDK's own commands are repeated even after the pilot has changed the mode.
        """
        telemetry, began = self.telemetry, time.monotonic()
        fields = {f"param{number}": float(value) for number, value in enumerate(params, start=1)}
        telemetry.results.pop(command, None)
        for attempt in range(_TRIES):
            self._send("COMMAND_LONG", command=command, confirmation=attempt, **fields)
            if telemetry.wait(lambda _: command in telemetry.results, _ANSWER_SECONDS):
                break
            telemetry.next_heartbeat(1.0)
            if is_done() or is_overtaken() or not telemetry.state.connected:
                break
        result = telemetry.results.get(command)
        if result in (_ACCEPTED, _IN_PROGRESS):
            telemetry.wait(lambda _: is_done() or is_overtaken(), _TRIES * _ANSWER_SECONDS)
        if is_done() and telemetry.state.connected:
            return
        if result is None or not telemetry.state.connected:
            raise LinkError(telemetry.quoting(f"PX4 did not answer the request to {action}", began))
        # It reports a failing check only when that changes, or when it is asked.
        self._send("COMMAND_LONG", command=_RUN_CHECKS)
        telemetry.next_heartbeat()
        telemetry.next_heartbeat()
        raise RefusedError(telemetry.quoting(f"PX4 refused to {action}", began - 1))

    def _transfer(self, name: str, transfer: Callable[[], Any]) -> Any:
        began = time.monotonic()
        try:
            return transfer()
        except self._mission_api.MissionRawError as error:
            result = error.result.name
        if reason := _REFUSALS.get(result):
            self.telemetry.next_heartbeat()
            message = f"PX4 refused the {name}: {reason}"
            raise RefusedError(self.telemetry.quoting(message, began))
        how = "timed out" if result == "TIMEOUT" else f"was refused or broken off ({result})"
        raise LinkError(self.telemetry.quoting(f"the {name} {how}", began))

    def read_qgc_plan(self, text: str) -> tuple[list[Item], list[Item]]:
        """Return the mission and the geofence of a QGroundControl file, as MAVSDK reads them."""
        try:
            imported = self._missions.import_qgroundcontrol_mission_from_string(text)
        except self._mission_api.MissionRawError:
            raise InputError("it is not a QGroundControl plan: save it again") from None
        return list(map(_item, imported.mission_items)), list(map(_item, imported.geofence_items))


def _item(raw: Any) -> Item:
    params = (raw.param1, raw.param2, raw.param3, raw.param4)
    return Item(raw.command, raw.frame, params, raw.x / DEGREES_E7, raw.y / DEGREES_E7, raw.z)


def _log(_level: object, message: str, *_: object) -> bool:
    logging.getLogger("mavsdk").debug(message)
    return True
