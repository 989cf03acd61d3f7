"""The autopilot: a UDP socket, PX4's modes and telemetry, and the project's flight model."""

import math
import random
import select
import socket
import struct
import threading
import time
from types import SimpleNamespace

from pymavlink.dialects.v20 import common as mav
from support.px4 import earth, rules
from support.px4.navigator import Navigator
from support.px4.store import MissionStore

from cedop_planner.sim.model import Demand, Dynamics, FlightModel

HOME = (47.397742, 8.545594)
MODES = {
    "position": (3, 0),
    "hold": (4, 3),
    "mission": (4, 4),
    "return": (4, 5),
    "offboard": (6, 0),
}
# The estimator's origin is not home, in metres north, east and down.
_LOCAL_OFFSET = (-31.0, 17.0, 4.0)
_STEP = 0.1
_OFFBOARD_LOSS = 1.0  # COM_OF_LOSS_T


class _Event(mav.MAVLink_message):
    """MAVLink's EVENT, which pymavlink's common dialect lacks."""

    def __init__(self, identifier, levels):
        super().__init__(410, "EVENT")
        self._fields = struct.pack("<IIHBBB40x", identifier, 0, 0, 0, 0, levels)

    def pack(self, link, force_mavlink1=False):
        return self._pack(link, 160, self._fields)


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class StandIn:
    """Sends to a port on loopback. Its attributes may be changed while it runs.

    In flight its clock runs `speed` times too fast, except during a mission transfer or just
    after a command. As in a lockstep simulation, it also waits for each offboard setpoint.
    """

    def __init__(self, port, airframe, *, speed=1.0, wind=None, endurance=3600.0, airspeed=15.0):
        fixed_wing = airframe == "fixed_wing"
        dynamics = Dynamics(
            fixed_wing=fixed_wing,
            airspeed=airspeed,
            bank_limit=math.radians(50 if fixed_wing else 35),
            lag=0.3 if fixed_wing else 0.15,
            endurance=endurance,
        )
        self.model = FlightModel(dynamics, wind=wind)
        self.home, self.speed = HOME, speed
        #: Where it was last armed, in metres from `home`: PX4's own home.
        self.launch_point = 0j
        self.parameters = {"FW_LND_ANG": 8.0, "FW_LND_USETER": 0, "FW_LND_ABORT": 3}
        self.parameters |= {"NAV_ACC_RAD": 10.0, "GF_ACTION": 2, "GF_PREDICT": 0}
        self.has_rangefinder = False
        #: By how many setpoints the one that is flown lags the newest.
        self.setpoint_delay = 0
        #: The charge of each further battery, by its id.
        self.other_packs = {}
        #: False is PX4 v1.17, whose planes switch only within NAV_ACC_RAD.
        self.switches_early = True
        self.mode, self.armed, self.valid = "hold", False, False
        #: Faults: the share of packets lost each way, a cut link, the check that fails on arming.
        self.loss, self.cut, self.arming_fault, self.refused_modes = 0.0, False, None, set()
        #: Records: the arming and mode requests, the track in the air, and the setpoints.
        self.requests, self.track, self.setpoints = [], [], []
        #: The missions that the navigator refused, and the failsafes that acted.
        self.rejections, self.failsafes = [], []
        #: Called after each step of the flight model.
        self.on_step = lambda: None
        #: Gives the time of the last position that the other end has dealt with.
        self.heard_up_to = lambda: math.inf
        self.store, self.navigator = MissionStore(self), Navigator(self)
        self.navigator.enter_mode()
        self.mav = mav.MAVLink(self, srcSystem=1, srcComponent=1)
        self._peer = ("127.0.0.1", port)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._random = random.Random(1)
        self._steps, self._stop = 0, False
        self._setpoint_at = self._commanded_at = -math.inf
        self._lock = threading.RLock()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self):
        self._stop = True
        self._thread.join()
        self._socket.close()

    def write(self, packet):
        if not self._lost():
            self._socket.sendto(packet, self._peer)

    def say(self, text):
        """Only the mission protocol's own texts go down a link that has no ground station."""
        self.mav.statustext_send(mav.MAV_SEVERITY_CRITICAL, (text + "\t").encode()[:50])

    def report(self, event):
        digest = 2166136261
        for letter in event:
            digest = (digest ^ ord(letter)) * 16777619 % 2**32
        error = 3
        self.mav.send(_Event(digest % 2**24 + 2**24, error << 4 | error))

    def slow_after(self, seconds, speed):
        """Change speed at this time into the flight, so that a test can act there."""

        def slow():
            if self.model.flight_time >= seconds:
                self.speed, self.on_step = speed, lambda: None

        self.on_step = slow

    def switch(self, mode):
        """What the pilot's switch or a failsafe does."""
        with self._lock:
            self.mode = mode
            self.navigator.enter_mode()

    def check_mission(self):
        """The navigator judges again whenever the mission or the geofence changes."""
        store, fixed_wing = self.store, self.model.dynamics.fixed_wing
        reason = store.items and rules.infeasible(
            store.items, store.fence, fixed_wing=fixed_wing, parameters=self.parameters
        )
        self.valid = reason is None
        if reason:
            self.rejections.append(reason)
            self.navigator.enter_mode()
            self.report(f"navigator_mis_{reason}")

    def report_current(self):
        self.mav.mission_current_send(self.navigator.index, len(self.store.items) or 65535)

    def _lost(self):
        return self.cut or self._random.random() < self.loss

    def _pace(self):
        if self.armed and self.store.state != "idle":
            return 1.0
        # On the ground nothing moves, but tests should not wait a second for each heartbeat.
        is_busy = not self.armed or self.model.time < self._commanded_at + 1
        return min(self.speed, 10.0) if is_busy else self.speed

    def _lockstep(self):
        """Return the most seconds to wait for the other end to catch up."""
        behind = self.model.time - _STEP / 2
        if not self._offboard_is_lost() and self.setpoints[-1][1].time_boot_ms < 1000 * behind:
            return 0.3 if self.mode == "offboard" else 0.03
        return 0.1 if not self.cut and self.heard_up_to() < behind - 1 else 0.0

    def _run(self):
        last = time.monotonic()
        while not self._stop:
            now, speed = time.monotonic(), self._pace()
            due = last + max(_STEP / speed, self._lockstep() if speed > 1 else 0)
            if select.select(
                [self._socket], [], [], min(max(due - now, 0), 0.002 if speed > 10 else 0.05)
            )[0]:
                self._receive(self._socket.recv(2048))
            elif now >= due:
                last = max(due, now - _STEP / speed)
                with self._lock:
                    self._fly()
                    self._report()
                    self.on_step()
            with self._lock:
                self.store.tick()

    def _receive(self, packet):
        for message in () if self._lost() else self.mav.parse_buffer(packet) or ():
            with self._lock:
                if message.get_type() == "COMMAND_LONG":
                    self._commanded_at = self.model.time
                    self.mav.command_ack_send(message.command, self._command(message))
                elif message.get_type() == "SET_POSITION_TARGET_LOCAL_NED":
                    self._setpoint_at = self.model.time
                    self.setpoints.append((time.monotonic(), message))
                elif message.get_type() == "PARAM_REQUEST_READ":
                    self._send_parameter(message.param_id)
                elif message.get_type().startswith("MISSION_"):
                    self._commanded_at = self.model.time
                    self.store.handle(message)

    def _send_parameter(self, name):
        """A whole number travels as its bytes."""
        if name in self.parameters:
            (value,) = struct.unpack("<f", struct.pack("<i", self.parameters[name]))
            self.mav.param_value_send(name.encode(), value, mav.MAV_PARAM_TYPE_INT32, 1, 0)

    def _command(self, message):
        if message.command == mav.MAV_CMD_COMPONENT_ARM_DISARM:
            self._record("arm" if message.param1 else "disarm", message)
            if message.param1 and self.arming_fault:
                self.report("commander_arm_denied_resolve_failures")
                return mav.MAV_RESULT_TEMPORARILY_REJECTED
            if not self.armed:
                self.launch_point = complex(self.model.x, self.model.y)
            self.armed = bool(message.param1) or self.model.airborne
            return mav.MAV_RESULT_ACCEPTED
        if message.command == mav.MAV_CMD_RUN_PREARM_CHECKS:
            if self.arming_fault:
                self.report(f"check_{self.arming_fault}")
            return mav.MAV_RESULT_ACCEPTED
        if message.command != mav.MAV_CMD_DO_SET_MODE:
            return mav.MAV_RESULT_UNSUPPORTED
        mode = next(
            name for name, pair in MODES.items() if pair == (message.param2, message.param3)
        )
        self._record(mode, message)
        unavailable = {"mission": not self.valid, "offboard": self._offboard_is_lost()}
        if unavailable.get(mode) or mode in self.refused_modes:
            self.report("commander_modeswitch_not_avail")
            return mav.MAV_RESULT_TEMPORARILY_REJECTED
        if mode != self.mode:
            self.switch(mode)
        return mav.MAV_RESULT_ACCEPTED

    def _record(self, request, message):
        if not (message.confirmation and self.requests[-1:] == [request]):
            self.requests.append(request)

    def _offboard_is_lost(self):
        return self.model.time - self._setpoint_at > _OFFBOARD_LOSS

    def _fly(self):
        model, was_airborne = self.model, self.model.airborne
        if self.mode == "offboard" and self._offboard_is_lost():
            self._failsafe("offboard")
        if was_airborne and self.mode in ("mission", "offboard") and self._breaches_the_fence():
            self._failsafe("geofence")
        model.step(_STEP, self._demand() if self.armed else Demand())
        if model.airborne:
            self.track.append((model.x, model.y, model.z))
        elif was_airborne:
            self.armed = False

    def _breaches_the_fence(self):
        if not self.store.fence or self._steps % 5:
            return False
        x, y = (
            1e7 * degrees for degrees in earth.to_degrees(self.home, self.model.x, self.model.y)
        )
        return rules.forbids(self.store.fence, SimpleNamespace(x=x, y=y))

    def _failsafe(self, cause):
        self.failsafes.append(cause)
        self.report("commander_failsafe_enter")
        self.switch("hold")

    def _demand(self):
        if self.mode == "mission" and self.valid:
            return self.navigator.mission()
        if self.mode == "offboard":
            target = self.setpoints[-1 - self.setpoint_delay][1]
            north, east, down = (target.x, target.y, target.z)
            position = complex(east - _LOCAL_OFFSET[1], north - _LOCAL_OFFSET[0])
            if target.type_mask & 0b11:
                position = self.navigator.here
            velocity = complex(target.vy, target.vx)
            return self.navigator.offboard(position, _LOCAL_OFFSET[2] - down, velocity)
        return self.navigator.return_home() if self.mode == "return" else self.navigator.hold()

    def _report(self):
        model, link = self.model, self.mav
        now, (east, north, up) = round(model.time * 1000), model.velocity
        place = [round(degrees * 1e7) for degrees in earth.to_degrees(self.home, model.x, model.y)]
        height, yaw = round(model.z * 1000), math.remainder(math.pi / 2 - model.heading, math.tau)
        local = (a + b for a, b in zip((model.y, model.x, -model.z), _LOCAL_OFFSET, strict=True))
        link.local_position_ned_send(now, *local, north, east, -up)
        speeds = (round(100 * speed) for speed in (north, east, -up))
        link.global_position_int_send(now, *place, 488_000 + height, height, *speeds, 65535)
        self._steps += 1
        if self._steps % 2:
            link.attitude_send(now, -model.bank * model.dynamics.fixed_wing, 0, yaw, 0, 0, 0)
        if self._steps % 10 != 1:
            return
        link.extended_sys_state_send(0, 2 if model.airborne else 1)
        launch = earth.to_degrees(self.home, self.launch_point.real, self.launch_point.imag)
        home = [round(degrees * 1e7) for degrees in launch]
        link.home_position_send(*home, 488_000, *_LOCAL_OFFSET, [1, 0, 0, 0], 0, 0, 0)
        for pack, charge in {0: model.charge, **self.other_packs}.items():
            percent = -1 if math.isnan(charge) else round(100 * charge)
            link.battery_status_send(pack, 0, 0, 32767, [16_200] + [65535] * 9, -1, -1, -1, percent)
        if self.has_rangefinder:
            link.distance_sensor_send(now, 0, 5000, 0, 0, 0, mav.MAV_SENSOR_ROTATION_PITCH_270, 0)
        if model.dynamics.fixed_wing:
            link.wind_cov_send(now * 1000, model.wind.north, model.wind.east, 0, 0.1, 0, 0, 0, 0)
        self.report_current()
        main, sub = MODES[self.mode]
        kind = mav.MAV_TYPE_FIXED_WING if model.dynamics.fixed_wing else mav.MAV_TYPE_QUADROTOR
        flags = mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mav.MAV_MODE_FLAG_SAFETY_ARMED * self.armed
        link.heartbeat_send(kind, mav.MAV_AUTOPILOT_PX4, flags, main << 16 | sub << 24, 4)
