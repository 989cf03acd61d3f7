"""How PX4 will fly a given vehicle on a given day."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cedop_planner.geometry.segments import HEADING, LENGTH, Floats
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Problem
from cedop_planner.model.terrain import Terrain
from cedop_planner.model.vehicle import GRAVITY, Vehicle
from cedop_planner.model.wind import Wind, air_distances

# PX4's FW_AIRSPD_TRIM and MPC_XY_CRUISE, in m/s.
CRUISE_SPEEDS = {"fixed_wing": 15.0, "multicopter": 5.0}
# NPFG_PERIOD × NPFG_DAMPING × NPFG_SW_DST_MLT: a plane switches this long before a waypoint.
_SWITCH_SECONDS = 10 * 0.7 * 0.32
# NAV_ACC_RAD, in metres. A tighter one can stall a mission.
ACCEPTANCE_RADII = {"fixed_wing": 10.0, "multicopter": 2.0}
# MPC_ACC_HOR in m/s², MPC_JERK_AUTO in m/s³, and the pull in a corner (× MPC_XY_TRAJ_P).
_ACCELERATION, _JERK, _CORNERING = 3.0, 4.0, 1.5
# The rest are fitted to logs of PX4 v1.16 flying Gazebo's x500 and rc_cessna.
# A multicopter's mean change of speed in m/s², and the seconds for which it lingers at the slowest.
_MEAN_ACCELERATION, _LINGERING = 1.5, 1.3
# Seconds lost between arming and the steady climb: to spool up, or to roll and gather speed.
_TAKEOFF_SECONDS = {"fixed_wing": 11.0, "multicopter": 4.0}
# A plane's final is flown at this share of its airspeed, but no slower than FW_GND_SPD_MIN.
_FINAL_SHARE, _LEAST_GROUND_SPEED = 2 / 3, 5.0
_ROLL_OUT_SECONDS = 6.0
# The least speed that a multicopter is asked for, in m/s.
_SLOWEST = 0.2
# Turns near the ground are no steeper than this, whatever the plan's are.
_CIRCUIT_BANK = math.radians(35)


@dataclass(frozen=True)
class Aircraft:
    """The figures that shape a mission, with PX4's defaults for those that were not given."""

    airframe: str
    airspeed: float
    altitude: float
    wind: Wind
    switch_distance: float
    circuit_radius: float
    settings: MissionSettings
    terrain: Terrain | None = None
    #: How far to either side the ground counts.
    clearance: float = 0.0
    #: Hover power ÷ cruise power.
    hover_cost: float = 1.0

    @classmethod
    def flying(cls, problem: Problem, vehicle: Vehicle, settings: MissionSettings) -> "Aircraft":
        airspeed = problem.airspeed or vehicle.airspeed or CRUISE_SPEEDS[vehicle.airframe]
        if problem.hover_cost and problem.has_dwell and vehicle.airframe == "fixed_wing":
            raise InputError("the plan's stays are for a multicopter: plan again for this airframe")
        fastest = airspeed + problem.wind.speed
        switch_distance = ACCEPTANCE_RADII[vehicle.airframe]
        if vehicle.altitude < switch_distance + 1:
            raise InputError(
                f"altitude is {vehicle.altitude:g} m, and PX4 refuses so low a take-off: "
                f"give at least {switch_distance + 1:g} m above the launch point"
            )
        if vehicle.airframe == "fixed_wing":
            switch_distance = max(switch_distance, _SWITCH_SECONDS * fastest)
        gentle_radius = fastest**2 / (GRAVITY * math.tan(_CIRCUIT_BANK))
        return cls(
            airframe=vehicle.airframe,
            airspeed=airspeed,
            altitude=vehicle.altitude,
            wind=problem.wind,
            switch_distance=settings.switch_distance or switch_distance,
            circuit_radius=max(problem.ground_turn_radius, gentle_radius),
            settings=settings,
            terrain=problem.terrain,
            clearance=problem.airspace.clearance if problem.terrain else 0.0,
            hover_cost=problem.hover_cost or 1.0,
        )

    @property
    def is_fixed_wing(self) -> bool:
        return self.airframe == "fixed_wing"

    @property
    def climb_distance(self) -> float:
        """The budget that passes while the aircraft climbs to its altitude."""
        return self.airspeed * self.altitude / self.settings.climb_rate

    @property
    def descent_distance(self) -> float:
        """The budget that passes while a multicopter descends from its altitude."""
        return self.airspeed * self.altitude / self.settings.descent_rate

    @property
    def takeoff_loss(self) -> float:
        """The budget that passes at take-off, beyond the climb itself."""
        return self.airspeed * _TAKEOFF_SECONDS[self.airframe]

    def final_distance(self, course: float, length: float) -> float:
        """Return the budget that passes from the top of a plane's final until it stands."""
        slow, off_wind = _FINAL_SHARE * self.airspeed, course - self.wind.heading
        ahead = math.sqrt(max(slow**2 - (self.wind.speed * math.sin(off_wind)) ** 2, 0.0))
        least = min(_LEAST_GROUND_SPEED, self.ground_speed(course))
        speed = max(ahead + self.wind.speed * math.cos(off_wind), least)
        return self.airspeed * (length / speed + _ROLL_OUT_SECONDS)

    def corner_speeds(self, turns: ArrayLike) -> Floats:
        """Return the speed to which PX4 slows a multicopter for turns of these many radians."""
        opening = math.pi - np.abs((np.asarray(turns) + math.pi) % math.tau - math.pi)
        speeds = np.sqrt(_CORNERING * self.switch_distance * np.tan(opening / 2))
        return np.minimum(speeds, self.airspeed)

    def corner_loss(self, turn: float) -> float:
        """Return the budget that a multicopter loses to one turn between long legs."""
        drop = self.airspeed - float(self.corner_speeds(turn))
        return drop**2 / _MEAN_ACCELERATION + _LINGERING * drop

    def leg_distances(self, legs: Floats) -> Floats:
        """Return the budget that a multicopter uses on each straight leg, from rest to rest."""
        length = legs[:, LENGTH]
        cruise = self.airspeed * length / self.air_distances(legs)
        # PX4 looks only one waypoint ahead, so it is always ready to stop at that.
        lag = 2 * _ACCELERATION**2 / _JERK
        stoppable = np.sqrt(lag**2 + 2 * _ACCELERATION * length[1:]) - lag
        corners = np.minimum(self.corner_speeds(np.diff(legs[:, HEADING])), stoppable)
        ends = np.minimum([np.append(0.0, corners), np.append(corners, 0.0)], cruise)
        squares = (ends**2).mean(axis=0)
        peak = np.minimum(np.sqrt(_MEAN_ACCELERATION * length + squares), cruise)
        drops = 2 * peak - ends.sum(axis=0)
        steady = length - (peak**2 - squares) / _MEAN_ACCELERATION + _LINGERING * drops / 2
        return self.airspeed * (drops / _MEAN_ACCELERATION + steady / peak)

    def leg_speed(self, course: float, length: float, rise: float) -> float:
        """Return a multicopter's speed over the ground, lowered to keep to the terrain's rates."""
        return min(self.ground_speed(course), self.fastest_on(length, rise))

    def fastest_on(self, length: float, rise: float) -> float:
        """Return the most speed over the ground at which a leg keeps to the terrain's rates."""
        if self.terrain is None or not (length and rise):
            return math.inf
        rate = self.terrain.climb_rate if rise > 0 else self.terrain.sink_rate
        return max(length * rate / abs(rise), _SLOWEST)

    def air_distances(self, segments: Floats) -> Floats:
        return air_distances(segments, self.wind, self.airspeed)

    def ground_speed(self, course: float) -> float:
        """Return the speed along a course, in radians counter-clockwise from east."""
        off_wind = course - self.wind.heading
        crosswind = self.wind.speed * math.sin(off_wind)
        return math.sqrt(self.airspeed**2 - crosswind**2) + self.wind.speed * math.cos(off_wind)
