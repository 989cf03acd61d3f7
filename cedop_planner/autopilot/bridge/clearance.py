"""Whether a plan may be flown from where the aircraft is."""

import math
from dataclasses import replace
from typing import NamedTuple

from cedop_planner.autopilot.bridge.sortie import Sortie
from cedop_planner.autopilot.link.state import GlobalFix, Motion
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.build import Mission
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.plan import Plan
from cedop_planner.model.vehicle import Vehicle

_AT_THE_START = 30.0  # Metres.
_CHARGE = "set mission.enabled on the planner"


class Offer(NamedTuple):
    """A plan, its altitude, and the metres that were taken off its budget for the mission."""

    plan: Plan
    altitude: float
    set_aside: float = 0.0

    def sortie(
        self, airframe: str, settings: MissionSettings, origin: Origin, *, airborne: bool
    ) -> Sortie:
        problem = self.plan.problem
        whole = replace(problem, budget=problem.budget + self.set_aside, origin=origin)
        aircraft = Aircraft.flying(
            whole, Vehicle(airframe=airframe, altitude=self.altitude), settings
        )
        mission = Mission.of(replace(self.plan, problem=whole), aircraft, airborne=airborne)
        mission.check_feasible()
        return Sortie(mission)


def clear_for_takeoff(sortie: Sortie, fix: GlobalFix) -> str:
    """Raise MissionError unless it is safe to take off from here. Returns a warning, or ''."""
    mission = sortie.mission
    here = Motion.of(fix, mission.origin).position[:2]
    if (distance := math.dist(here, mission.plan.problem.start)) > _AT_THE_START:
        # A plan from before the planner had odometry would also land somewhere else.
        raise MissionError(
            "start", f"the plan starts {distance:.0f} m from the aircraft: replan from here"
        )
    cure = f"{_CHARGE}, or raise mission.allowance"
    if fault := _airspace_fault(sortie, fix) or mission.budget_fault(cure, sortie.entry(fix)[0]):
        raise fault
    return str(mission.sensor_fault(_CHARGE) or "")


def clear_to_join(sortie: Sortie, fix: GlobalFix) -> str:
    """Raise MissionError unless an aircraft in the air can reach it. Returns a warning, or ''."""
    if fault := _airspace_fault(sortie, fix):
        raise fault
    return _warning(sortie.mission)


def clear_to_replace(sortie: Sortie, earlier: Sortie, fix: GlobalFix) -> str:
    """Raise MissionError if the earlier mission is the safer one. Returns a warning, or ''.

    The aircraft has to fly one of them, so a fault counts only if the earlier has none.
    """
    fault = _airspace_fault(sortie, fix)
    if fault and earlier.still_suits(sortie.mission.plan.problem):
        raise fault
    return str(fault or _warning(sortie.mission))


def _warning(mission: Mission) -> str:
    return str(mission.budget_fault("watch the battery") or mission.sensor_fault(_CHARGE) or "")


def _airspace_fault(sortie: Sortie, fix: GlobalFix) -> MissionError | None:
    sortie.next_item(fix)
    if breach := sortie.entry(fix)[1]:
        return MissionError(
            "airspace",
            f"{breach.label} is between the aircraft and its first waypoint: replan from here",
        )
    return sortie.mission.airspace_fault(_CHARGE)
