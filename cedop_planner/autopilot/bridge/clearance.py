"""Whether a plan may be flown from where the aircraft is."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cedop_planner.autopilot.bridge.sortie import Sortie
from cedop_planner.autopilot.link.state import GlobalFix, Motion, VehicleState
from cedop_planner.flight.judge import judge
from cedop_planner.geometry import frames
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.dubins import dubins_path
from cedop_planner.geometry.path import Path, Pose
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.build import Mission
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.over_ground import clears_leg
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.plan import Plan
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning.account import Account

#: Places within these metres of each other count as one.
SAME_PLACE = 30.0
# A plane's roll, in seconds at its airspeed, and the radius in metres of the turn that follows it.
_ROLL, _SWING = 3.0, 25.0
_CHARGE = "set mission.enabled on the planner"


class Offer(NamedTuple):
    """A plan, its altitude, and the metres that were taken off its budget for the mission."""

    plan: Plan
    altitude: float
    set_aside: float = 0.0
    homeward: bool = False

    def sortie(
        self, airframe: str, settings: MissionSettings, origin: Origin, *, height: float | None
    ) -> Sortie:
        """`height` is that of an aircraft in the air, and None on the ground."""
        problem = self.plan.problem
        whole = replace(problem, budget=problem.budget + self.set_aside, origin=origin)
        aircraft = Aircraft.flying(
            whole, Vehicle(airframe=airframe, altitude=self.altitude), settings
        )
        mission = Mission.of(
            replace(self.plan, problem=whole), aircraft, airborne=height is not None
        )
        if height is not None and aircraft.is_fixed_wing and not problem.terrain:
            mission = replace(mission, route=mission.route.climbing_from(height, aircraft))
        mission.check_feasible()
        return Sortie(mission)


class Conditions(NamedTuple):
    """What a plan has to fit now, whatever it was made for."""

    airspace: Airspace
    #: Metres that the battery holds above its reserve: NaN if it is silent, inf with no model.
    budget: float


def clear_for_takeoff(sortie: Sortie, fix: GlobalFix, now: Conditions) -> str:
    """Raise MissionError unless it is safe to take off from here. Returns a warning, or ''."""
    mission = sortie.mission
    here = Motion.of(fix, mission.origin).position[:2]
    if (distance := math.dist(here, mission.plan.problem.start)) > SAME_PLACE:
        # A plan from before the planner had odometry would also land somewhere else.
        raise MissionError(
            "start", f"the plan starts {distance:.0f} m from the aircraft: replan from here"
        )
    cure = f"{_CHARGE}, or raise mission.allowance"
    if fault := _airspace_fault(sortie, fix) or mission.budget_fault(cure, sortie.entry(fix)[0]):
        raise fault
    account = Account.of_route(mission.plan, mission.aircraft, mission.route)
    detour = sortie.entry(fix)[0]
    verdict = judge(account, now.budget, now.airspace, mission.aircraft.wind, detour=detour)
    if verdict.breach:
        raise MissionError("airspace", f"{verdict.fault()}, which it was not made for: replan")
    if verdict.fault():
        raise MissionError(
            "budget",
            f"it needs {account.total + detour:.0f} m, and the battery now holds {now.budget:.0f} "
            "m above its reserve: replan, or change the battery",
        )
    if math.isnan(now.budget):
        return "PX4 does not report the battery, so the reserve is not guarded: check battery.id"
    return str(mission.sensor_fault(_CHARGE) or "")


def check_nose(sortie: Sortie, state: VehicleState, now: Conditions) -> None:
    """Raise MissionError if a plane would roll towards a zone.

    PX4 takes off along the nose, and turns to the take-off's own course only once it is flying.
    """
    mission, aircraft = sortie.mission, sortie.mission.aircraft
    if not (aircraft.is_fixed_wing and state.fix and state.attitude_ned):
        return
    motion, runway = Motion.of(state.fix, mission.origin), mission.route.legs.segments[0]
    nose = frames.flip_yaw(state.attitude_ned.yaw, motion.turn)
    roll = Path([(*motion.position[:2], nose, _ROLL * aircraft.airspeed, 0.0)])
    x, y, _ = mission.route.points[1]
    turn = dubins_path(roll.end, Pose(x, y, runway.heading), _SWING)
    if breach := replace(now.airspace, clearance=0.0).breach(
        Path(np.vstack([roll.array, turn.array]))
    ):
        bearing = round(90 - math.degrees(runway.heading)) % 360 or 360
        raise MissionError(
            "take-off",
            f"the aircraft rolls the way it points, which leads into {breach.label}: point it to "
            f"{bearing}°, or set mission.runway_heading_deg",
        )


def clear_to_join(sortie: Sortie, fix: GlobalFix, now: Conditions) -> str:
    """Raise MissionError unless an aircraft in the air can reach it. Returns a warning, or ''."""
    if fault := _airspace_fault(sortie, fix):
        raise fault
    here = Motion.of(fix, sortie.mission.origin).position[:2]
    ends = [here, sortie.mission.plan.problem.goal]
    if breach := sortie.breach_ahead(_open_at(now.airspace, ends)):
        raise MissionError("airspace", f"it crosses {breach.label}, which is newer: replan")
    return _warning(sortie.mission)


def faults_in_flight(sortie: Sortie, fix: GlobalFix) -> str:
    """Return a warning, or '', for a mission that has to be flown in any case."""
    return str(_airspace_fault(sortie, fix) or _warning(sortie.mission))


def clear_to_replace(sortie: Sortie, earlier: Sortie, fix: GlobalFix) -> str:
    """Raise MissionError if the earlier mission is the safer one. Returns a warning, or ''.

    The aircraft has to fly one of them, so a fault counts only if the earlier has none.
    """
    fault = _airspace_fault(sortie, fix)
    if fault and earlier.still_suits(sortie.mission.plan.problem):
        raise fault
    return str(fault or _warning(sortie.mission))


def _open_at(airspace: Airspace, places: list[tuple[float, float]]) -> Airspace:
    """Leave out the clearance, and the zones that these places are in."""
    return Airspace(
        [zone for zone in airspace.keep_out if Airspace([zone]).margins(places).min() > 0],
        [zone for zone in airspace.fences if Airspace(fences=[zone]).margins(places).min() > 0],
    )


def _warning(mission: Mission) -> str:
    return str(mission.budget_fault("watch the battery") or mission.sensor_fault(_CHARGE) or "")


def _airspace_fault(sortie: Sortie, fix: GlobalFix) -> MissionError | None:
    sortie.next_item(fix)
    if breach := sortie.entry(fix)[1]:
        return MissionError(
            "airspace",
            f"{breach.label} is between the aircraft and its first waypoint: replan from here",
        )
    mission = sortie.mission
    if (heights := mission.plan.heights) and not sortie.is_climbing:
        here = np.array(Motion.of(fix, mission.origin).position)
        if not clears_leg(here, mission.route.points[sortie.row], heights):
            return MissionError(
                "ground", "it rises between the aircraft and its first waypoint: replan from here"
            )
    return mission.ground_fault(_CHARGE) or mission.airspace_fault(_CHARGE)
