"""A point-mass aircraft with a bank limit, lag, wind and a battery."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cedop_planner.model.vehicle import GRAVITY, Vehicle
from cedop_planner.model.wind import Wind

_CRUISE_SPEEDS = {"fixed_wing": 15.0, "multicopter": 5.0}
# An aircraft with nothing in hand on a planned arc could never correct an error there.
_SPARE_TURN = 1.4
_LEAST_BANK_LIMIT = math.radians(35)
_LONGEST_STEP = 0.05
# Below these m/s, a multicopter draws its hover power.
_HOVERING = 1.0


@dataclass(frozen=True, kw_only=True)
class Dynamics:
    """What the simulated aircraft can do, in metres, seconds and radians."""

    fixed_wing: bool = True
    airspeed: float = 15.0
    #: The steepest bank, or a multicopter's steepest tilt.
    bank_limit: float = math.radians(50)
    #: The time constant with which bank or tilt follows its demand.
    lag: float = 0.3
    climb_rate: float = 3.0
    #: Seconds of flight on a whole battery.
    endurance: float = math.inf
    #: Hover power ÷ cruise power.
    hover_cost: float = 1.0
    #: The metres of cruise that each metre of climb takes of the battery.
    climb_cost: float = 0.0

    @classmethod
    def of(cls, vehicle: Vehicle) -> "Dynamics":
        """Return an aircraft that matches these settings, and can turn a little tighter."""
        airspeed = vehicle.airspeed or _CRUISE_SPEEDS[vehicle.airframe]
        radius = vehicle.planning_turn_radius or math.inf
        bank = math.atan(_SPARE_TURN * airspeed**2 / (GRAVITY * radius))
        has_battery = vehicle.capacity_wh and vehicle.cruise_power_w
        return cls(
            fixed_wing=vehicle.airframe == "fixed_wing",
            airspeed=airspeed,
            bank_limit=max(bank, _LEAST_BANK_LIMIT),
            hover_cost=vehicle.hover_cost or 1.0,
            endurance=(
                vehicle.capacity_wh * 3600 / vehicle.cruise_power_w if has_battery else math.inf
            ),
        )

    @property
    def most_acceleration(self) -> float:
        return GRAVITY * math.tan(self.bank_limit)

    @property
    def response_time(self) -> float:
        """The time constant of the course or velocity loop: slow enough to be well damped."""
        return max(2.5 * self.lag, 0.25)


class Demand(NamedTuple):
    """A wanted velocity over the ground, in m/s.

    A fixed-wing takes only its direction, and flies on straight if it has none.
    """

    east: float = 0.0
    north: float = 0.0
    up: float = 0.0
    #: Of the path being followed, in 1/m and positive to the left. It is fed forward.
    curvature: float = 0.0


class FlightModel:
    """The aircraft's true state in ENU. Any attribute may be set between steps.

    It is on the ground until it is asked to climb. In the air the battery drains at cruise
    or hover power, and it flies on when it is empty, so that a shortfall can be measured.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        x: float = 0.0,
        y: float = 0.0,
        z: float = 0.0,
        heading: float = 0.0,
        *,
        wind: Wind | None = None,
        charge: float = 1.0,
    ) -> None:
        self.dynamics = dynamics
        self.x, self.y, self.z = x, y, z
        #: The z of the ground under it.
        self.ground = 0.0
        #: Where the nose points, counter-clockwise from east.
        self.heading = heading
        self.airspeed = dynamics.airspeed
        self.wind = wind or Wind()
        self.charge = charge
        #: Over the ground: east, north and up.
        self.velocity = (0.0, 0.0, 0.0)
        #: Positive in a left turn. A multicopter's is its tilt, whichever way.
        self.bank = 0.0
        self.time = 0.0
        self.flight_time = 0.0
        self._acceleration = (0.0, 0.0)

    @property
    def airborne(self) -> bool:
        return self.z > self.ground

    @property
    def ground_speed(self) -> float:
        return math.hypot(*self.velocity[:2])

    @property
    def course(self) -> float:
        east, north, _ = self.velocity
        return math.atan2(north, east) if east or north else self.heading

    @property
    def body_velocity(self) -> tuple[float, float, float]:
        """The velocity forward, left and up of a level body at `heading`."""
        east, north, up = self.velocity
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        return east * cos + north * sin, north * cos - east * sin, up

    def speed_on(self, course: float) -> float:
        """Return the ground speed that the airspeed gives on a course."""
        off_wind = course - self.wind.heading
        crosswind = self.wind.speed * math.sin(off_wind)
        forward = math.sqrt(max(self.airspeed**2 - crosswind**2, 0.0))
        return max(forward + self.wind.speed * math.cos(off_wind), 0.0)

    def launch(self, x: float, y: float, z: float, course: float) -> None:
        """Put the aircraft in level cruise on a course."""
        self.x, self.y, self.z, self.bank = x, y, z, 0.0
        speed = self.speed_on(course)
        east, north = speed * math.cos(course), speed * math.sin(course)
        self.velocity, self._acceleration = (east, north, 0.0), (0.0, 0.0)
        self.heading = math.atan2(north - self.wind.north, east - self.wind.east)

    def step(self, seconds: float, demand: Demand) -> None:
        count = max(math.ceil(seconds / _LONGEST_STEP - 1e-9), 1)
        for _ in range(count):
            self._advance(seconds / count, demand)

    def _advance(self, dt: float, demand: Demand) -> None:
        self.time += dt
        if not self.airborne and demand.up <= 0:
            self.velocity, self._acceleration, self.bank = (0.0, 0.0, 0.0), (0.0, 0.0), 0.0
            return
        dynamics = self.dynamics
        follow = 1 - math.exp(-dt / dynamics.lag) if dynamics.lag else 1.0
        fly = self._bank_and_turn if dynamics.fixed_wing else self._tilt_and_accelerate
        east, north = fly(dt, demand, follow)
        up = _within(demand.up, dynamics.climb_rate)
        self.x += (self.velocity[0] + east) / 2 * dt
        self.y += (self.velocity[1] + north) / 2 * dt
        self.z = max(self.z + up * dt, self.ground)
        self.velocity = (east, north, up)
        self.flight_time += dt
        power = dynamics.hover_cost if self.ground_speed < _HOVERING else 1.0
        power += dynamics.climb_cost * max(up, 0.0) / dynamics.airspeed
        self.charge = max(self.charge - power * dt / dynamics.endurance, 0.0)

    def _bank_and_turn(self, dt: float, demand: Demand, follow: float) -> tuple[float, float]:
        dynamics, course, speed = self.dynamics, self.course, max(self.ground_speed, 1.0)
        wanted = math.atan2(demand.north, demand.east) if demand.east or demand.north else course
        error = math.remainder(wanted - course, math.tau)
        course_rate = speed * demand.curvature + error / dynamics.response_time
        # Lift acts across the nose, and only part of that is across the track when crabbing.
        sideways = speed * course_rate / max(math.cos(course - self.heading), 0.3)
        bank = _within(math.atan(sideways / GRAVITY), dynamics.bank_limit)
        self.bank += follow * (bank - self.bank)
        turn = GRAVITY * math.tan(self.bank) / self.airspeed * dt
        self.heading = math.remainder(self.heading + turn, math.tau)
        return (
            self.airspeed * math.cos(self.heading) + self.wind.east,
            self.airspeed * math.sin(self.heading) + self.wind.north,
        )

    def _tilt_and_accelerate(self, dt: float, demand: Demand, follow: float) -> tuple[float, float]:
        dynamics = self.dynamics
        velocity = complex(*self.velocity[:2])
        wanted = (complex(demand.east, demand.north) - velocity) / dynamics.response_time
        wanted += 1j * velocity * abs(velocity) * demand.curvature
        if abs(wanted) > dynamics.most_acceleration:
            wanted *= dynamics.most_acceleration / abs(wanted)
        # The tilt turns with the aircraft, so a steady turn does not lag.
        turn = abs(velocity) * demand.curvature * dt
        acceleration = complex(*self._acceleration) * complex(math.cos(turn), math.sin(turn))
        acceleration += follow * (wanted - acceleration)
        self._acceleration = (acceleration.real, acceleration.imag)
        self.bank = math.atan(abs(acceleration) / GRAVITY)
        velocity += acceleration * dt
        if abs(velocity) > 0.5:
            self.heading = math.atan2(velocity.imag, velocity.real)
        return velocity.real, velocity.imag


def _within(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))
