"""A real PX4 SITL that someone has started: its parameters, and its log."""

import os
import struct
import threading
import time
from pathlib import Path

from pymavlink import mavutil
from support.px4.bench import MODELS, shipped, wait_until

from cedop_planner.autopilot.link.connection import Link
from cedop_planner.formats.flight_log import read_flight_log

_GROUND_STATION_PORT = 14550
_HEARD = ["ATTITUDE", "PARAM_VALUE"]
_INT32, _REAL32 = 6, 9  # MAV_PARAM_TYPE


class Sitl:
    """Sets it up as the manual does, with a battery that lasts as long as the vehicle file's."""

    def __init__(self):
        self.address, self._logs = os.environ["CEDOP_SITL"], Path(os.environ["CEDOP_SITL_LOGS"])
        with Link(self.address) as link:
            link.connect(30)
            state = wait_until(lambda: (now := link.telemetry.state).home and now.fix and now)
        self.airframe, self.model = state.airframe, MODELS[state.airframe]
        self.place = state.fix.latitude, state.fix.longitude
        self.vehicle, self.mission = shipped(self.airframe)
        self.endurance = self.vehicle.full_range / self.vehicle.airspeed
        #: Called with PX4's time in milliseconds, whenever that moves on.
        self.on_time = lambda milliseconds: None
        # The bridge will hold the other link.
        host = self.address.partition(":")[0]
        self._station = mavutil.mavlink_connection(f"udpin:{host}:{_GROUND_STATION_PORT}")
        self._system, self._confirmed, self._closing = 0, set(), False
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        wait_until(lambda: self._system)
        self.set(SIM_BAT_DRAIN=self.endurance, SIM_BAT_MIN_PCT=0.0, NAV_DLL_ACT=0)
        if self.airframe == "fixed_wing":
            self.set(FW_LND_USETER=0)

    def close(self):
        self._closing = True
        self._thread.join()
        self._station.close()

    def set(self, **parameters):
        self._confirmed.clear()
        for name, value in parameters.items():
            kind = _INT32 if isinstance(value, int) else _REAL32
            sent = struct.unpack("<f", struct.pack("<i", value))[0] if kind == _INT32 else value
            self._station.mav.param_set_send(self._system, 1, name.encode(), sent, kind)
        wait_until(lambda: self._confirmed >= parameters.keys())

    def _listen(self):
        while not self._closing:
            message = self._station.recv_match(type=_HEARD, blocking=True, timeout=0.2)
            if message and message.get_type() == "ATTITUDE":
                self._system = message.get_srcSystem()
                self.on_time(message.time_boot_ms)
            elif message:
                self._confirmed.add(message.param_id)

    def finished_log(self):
        """Return the newest log, once PX4 has stopped writing it."""
        path, size = max(self._logs.rglob("*.ulg"), key=os.path.getmtime), None
        while size != (size := path.stat().st_size):
            time.sleep(1.5)
        return path

    def flight(self):
        return read_flight_log(self.finished_log())
