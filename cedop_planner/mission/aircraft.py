"""How PX4 will fly a given vehicle on a given day."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cedop_planner.geometry.segments import Floats
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Problem
from cedop_planner.model.vehicle import GRAVITY, Vehicle
from cedop_planner.model.wind import Wind, air_distances

# PX4's FW_AIRSPD_TRIM and MPC_XY_CRUISE, in m/s.
_CRUISE_SPEEDS = {"fixed_wing": 15.0, "multicopter": 5.0}
# NPFG_PERIOD × NPFG_DAMPING × NPFG_SW_DST_MLT: a plane switches this long before a waypoint.
_SWITCH_SECONDS = 10 * 0.7 * 0.32
# NAV_ACC_RAD, in metres. A tighter one can stall a mission.
ACCEPTANCE_RADII = {"fixed_wing": 10.0, "multicopter": 2.0}
# A multicopter's mean braking, and its pull in a corner (MPC_ACC_HOR × MPC_XY_TRAJ_P), in m/s².
BRAKING = 2.0
_CORNERING = 1.5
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

    @classmethod
    def flying(cls, problem: Problem, vehicle: Vehicle, settings: MissionSettings) -> "Aircraft":
        airspeed = problem.airspeed or vehicle.airspeed or _CRUISE_SPEEDS[vehicle.airframe]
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

    def corner_speeds(self, turns: ArrayLike) -> Floats:
        """Return the speed to which PX4 slows a multicopter for turns of these many radians."""
        opening = math.pi - np.abs((np.asarray(turns) + math.pi) % math.tau - math.pi)
        speeds = np.sqrt(_CORNERING * self.switch_distance * np.tan(opening / 2))
        return np.minimum(speeds, self.airspeed)

    def corner_losses(self, turns: ArrayLike) -> Floats:
        """Return the budget that passes while a multicopter brakes for each turn and speeds up."""
        return (self.airspeed - self.corner_speeds(turns)) ** 2 / BRAKING

    def air_distances(self, segments: Floats) -> Floats:
        return air_distances(segments, self.wind, self.airspeed)

    def ground_speed(self, course: float) -> float:
        """Return the speed along a course, in radians counter-clockwise from east."""
        off_wind = course - self.wind.heading
        crosswind = self.wind.speed * math.sin(off_wind)
        return math.sqrt(self.airspeed**2 - crosswind**2) + self.wind.speed * math.cos(off_wind)
