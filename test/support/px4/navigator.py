"""How PX4 steers. Positions are complex numbers: east + 1j × north."""

import cmath
import math

from support.px4 import earth, rules

from cedop_planner.sim.model import Demand

_PERIOD, _DAMPING, _SWITCH_SHARE = 10.0, 0.7, 0.32  # NPFG's defaults.
_POSITION_GAIN = 0.95  # MPC_XY_P
_ACCELERATION, _JERK, _CORNERING = 3.0, 4.0, 1.5  # MPC_ACC_HOR, MPC_JERK_AUTO
_SPEEDING_UP = 0.8  # The most m/s by which the wanted speed leads the real one.
_SLOWEST = 10.0  # FW_AIRSPD_MIN, at which a plane leaves the ground and flies its final.
_LOITER_RADIUS = 80.0
_ROLL_HEIGHT = 5.0
_HEIGHT_TOLERANCE = {True: 10.0, False: 0.8}


def _braking_speed(distance, final):
    delay = 2 * _ACCELERATION**2 / _JERK
    return max(math.sqrt(delay**2 + 2 * _ACCELERATION * distance + final**2) - delay, final)


class Navigator:
    def __init__(self, px4):
        self.px4, self.model = px4, px4.model
        self.fixed_wing = px4.model.dynamics.fixed_wing
        self.index = 0
        #: Each waypoint headed for: its command, its place, and the aircraft's place and course.
        self.targets = []
        self._cruise = self.model.airspeed
        self._from = self._target = self._anchor = None

    @property
    def here(self):
        return complex(self.model.x, self.model.y)

    def go_to(self, index):
        self.index, self._from, self._target = index, None, None

    def enter_mode(self):
        self._from = self._target = None
        self._anchor = (self.here, self.model.z)

    def mission(self):
        items = self.px4.store.items
        while self.index < len(items) - 1 and items[self.index].command not in rules.PLACES:
            if items[self.index].command == rules.CHANGE_SPEED:
                self._cruise = items[self.index].param2
                if self.fixed_wing:
                    self.model.airspeed = self._cruise
            self.index += 1
        item = items[self.index]
        if self._target is None:
            self._target = self._place(item)
            self._from = self._from or (self.here, self.model.z)
            self.targets.append((item.command, self._target, self.here, self.model.course))
            self.px4.report_current()
        demand, reached = (self._plane_leg if self.fixed_wing else self._copter_leg)(item)
        if reached and self.index < len(items) - 1:
            self._from, self._target = (self._target, item.z), None
            self.index += 1
        return demand

    def hold(self):
        centre, height = self._anchor
        return self._circle(centre, height) if self.model.airborne else Demand()

    def return_home(self):
        home = self.px4.launch_point
        if abs(self.here - home) > (1.5 * _LOITER_RADIUS if self.fixed_wing else 1.0):
            return self._circle(home, self._anchor[1])
        return self._circle(home, 0.0)._replace(up=-1.5)

    def offboard(self, position, height, velocity):
        if self.fixed_wing:
            return self._along_line(position, velocity / abs(velocity), height - self.model.z)
        wanted = velocity + _POSITION_GAIN * (position - self.here)
        return Demand(wanted.real, wanted.imag, height - self.model.z)

    def _place(self, item):
        return complex(*earth.to_metres(self.px4.home, item.x / 1e7, item.y / 1e7))

    def _leg(self):
        """Return the leg's direction, its length, and how much of it is left."""
        leg = self._target - self._from[0]
        direction = leg / abs(leg) if abs(leg) > 0.01 else cmath.rect(1, self.model.course)
        return direction, abs(leg), ((self._target - self.here) / direction).real

    def _plane_leg(self, item):
        model = self.model
        direction, length, left = self._leg()
        if item.command == rules.TAKEOFF:
            model.airspeed = _SLOWEST + model.wind.speed
            if model.z < _ROLL_HEIGHT:  # It rolls along its nose, wherever that points.
                return self._along_line(self.here, cmath.rect(1, model.heading), 3.0), False
            return self._along_line(self._target, direction, 3.0), model.z >= item.z
        switch = self.px4.parameters["NAV_ACC_RAD"]
        if self.px4.switches_early:
            switch = max(switch, model.ground_speed * _PERIOD * _DAMPING * _SWITCH_SHARE)
        if item.command == rules.LAND:
            model.airspeed = max(_SLOWEST, model.wind.speed + 5)
            slope = self._from[1] / length
            up = min(slope * left, self._from[1]) - model.z - slope * model.ground_speed
            return self._along_line(self._target, direction, up), False
        share = min(max((left - switch) / max(length - switch, 1.0), 0.0), 1.0)
        height = item.z + (self._from[1] - item.z) * share
        arrived = abs(self._target - self.here) < switch or left < 0
        if arrived and abs(item.z - model.z) > _HEIGHT_TOLERANCE[True]:
            return self._circle(self._target, item.z), False
        return self._along_line(self._target, direction, height - model.z), arrived

    def _copter_leg(self, item):
        model, to_target = self.model, self._target - self.here
        if item.command == rules.TAKEOFF and model.z < item.z - _HEIGHT_TOLERANCE[False]:
            return self._circle(self._from[0], item.z)._replace(up=1.2), False
        if item.command == rules.LAND:
            if abs(to_target) > 2:
                return self._circle(self._target, model.z), False
            return self._circle(self._target, 0.0)._replace(
                up=-1.5 if model.z > 10 else -0.7
            ), False
        direction, _, left = self._leg()
        radius = item.param2 or 2.0
        # It brakes for where its lag will have taken it.
        ahead = max(abs(left) - model.ground_speed * model.dynamics.response_time, 0.0)
        speed = _braking_speed(ahead, self._exit_speed(direction, radius))
        speed = min(max(speed, 0.5), model.ground_speed + _SPEEDING_UP)
        along = math.copysign(min(self._cruise, speed), left)
        wanted = along * direction + _POSITION_GAIN * (to_target - left * direction)
        return Demand(wanted.real, wanted.imag, item.z - model.z), abs(to_target) < radius

    def _exit_speed(self, direction, radius):
        """Slow enough for the corner, and to stop at the waypoint after it."""
        later = (i for i in self.px4.store.items[self.index + 1 :] if i.command in rules.PLACES)
        onward = self._place(following) - self._target if (following := next(later, None)) else 0
        opening = math.pi - abs(cmath.phase(onward / direction))
        turning = math.sqrt(_CORNERING * radius * math.tan(opening / 2))
        return min(turning, _braking_speed(abs(onward), 0.0))

    def _along_line(self, point, direction, up):
        """NPFG: turn in towards the line by the track error, and bank by the course error."""
        model = self.model
        error = ((self.here - point) / direction).imag
        near = 1 - min(abs(error) / (max(model.ground_speed, 1.0) * _PERIOD * _DAMPING), 1.0)
        course = cmath.phase(direction) - math.copysign(math.pi / 2 * (1 - near**2), error)
        off = math.remainder(course - model.course, math.tau)
        rate = 4 * math.pi * _DAMPING / _PERIOD * math.sin(max(-math.pi / 2, min(off, math.pi / 2)))
        # The model turns by its course error ÷ its response time.
        wanted = cmath.rect(1, model.course + rate * model.dynamics.response_time)
        return Demand(wanted.real, wanted.imag, up)

    def _circle(self, centre, height):
        """A plane circles the place, and a multicopter hovers at it."""
        offset, up = self.here - centre, height - self.model.z
        if self.fixed_wing:
            outward = offset / abs(offset) if offset else 1
            return self._along_line(centre + _LOITER_RADIUS * outward, 1j * outward, up)
        wanted = -offset * min(0.6, self._cruise / max(abs(offset), 0.01))
        return Demand(wanted.real, wanted.imag, up)
