"""Make room in a problem, before it is solved, for what its mission will add."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cedop_planner.geometry.airspace import Airspace
from cedop_planner.mission import circuits
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.chords import corner_cut
from cedop_planner.mission.over_ground import with_room
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import BudgetTooSmallError
from cedop_planner.model.problem import Problem, Sensor
from cedop_planner.model.values import rounded_up
from cedop_planner.model.vehicle import Vehicle

# Shares of the budget: for a multicopter's arcs, and for a plane's waypoints that move out.
_ARCS_SLOWING = 0.25
_MOST_WIDENING = 0.08
# A range that shrinks stays this share wider than the least that its chord or circle needs.
_ROOM_TO_STAY = 0.15
# The search prices every corner alike. This one is usual, and sharper ones cost little more.
_USUAL_TURN = math.radians(45)


class Charge(NamedTuple):
    """What a mission takes of a budget: a share of it, and then some metres."""

    #: The allowance, and a multicopter's slow arcs or a plane's wide ones.
    share: float
    #: The landing, and on the ground the climb.
    metres: float

    def left_of(self, budget: float) -> float:
        return budget * (1 - self.share) - self.metres

    def whole_for(self, needed: float) -> float:
        """Return the budget that leaves this much."""
        return (needed + self.metres) / (1 - self.share)


def mission_charge(
    problem: Problem, vehicle: Vehicle, settings: MissionSettings, *, airborne: bool = False
) -> Charge:
    """Return what `charge_mission` takes off this problem's budget."""
    return _charge(problem, Aircraft.flying(problem, vehicle, settings), airborne)[1]


def corner_price(problem: Problem, vehicle: Vehicle, settings: MissionSettings) -> float:
    """Return the metres that the search must charge for each corner, besides the Charge."""
    if vehicle.airframe == "fixed_wing" or problem.turn_radius:
        return 0.0
    return Aircraft.flying(problem, vehicle, settings).corner_loss(_USUAL_TURN)


def charge_mission(
    problem: Problem, vehicle: Vehicle, settings: MissionSettings, *, airborne: bool = False
) -> Problem:
    """Return the problem whose plans leave room for a mission.

    The budget loses its Charge. The clearance grows by what PX4 cuts off a turn. So does the
    tracking margin, or with a dwell the ranges shrink. A fixed-wing's free headings are fixed where
    wind, zones or a runway make its circuits depend on them.

    On the ground this raises BudgetTooSmallError or NoRouteError. An aircraft in the air needs a
    path whatever happens, so then it raises neither.
    """
    charged, charge = _charge(problem, Aircraft.flying(problem, vehicle, settings), airborne)
    if not airborne and problem.budget < charge.metres:
        raise _too_small(
            problem,
            charge._replace(share=settings.allowance),
            math.dist(problem.start, problem.goal),
        )
    return charged


def _charge(problem: Problem, aircraft: Aircraft, airborne: bool) -> tuple[Problem, Charge]:
    settings, airspace = aircraft.settings, problem.airspace
    cut = corner_cut(problem.ground_turn_radius, aircraft.switch_distance, settings.chord_error)
    start_heading, goal_heading = problem.start_heading, problem.goal_heading
    if aircraft.is_fixed_wing:
        metres, start_heading, goal_heading = _circuits(problem, aircraft, airborne)
        # No margin can make up for a cut that is wider than the range, so waypoints move out.
        short = np.clip(1 - problem.ground_radii / cut, 0, 1)
        charge = Charge(
            settings.allowance + _MOST_WIDENING * float(short.sum()) / max(len(short), 1), metres
        )
    else:
        charge = _multicopter_charge(problem, aircraft, airborne)
    # The start and the goal were allowed, and must remain so with room to turn.
    room = max(float(airspace.margins([problem.start, problem.goal]).min()), 0.0)
    # A margin as wide as the cut could leave no chord to stay on, so each range shrinks by itself.
    margin = problem.tracking_margin if problem.has_dwell else max(problem.tracking_margin, cut)
    charged = replace(
        problem,
        sensors=_deeper(problem, cut) if problem.has_dwell else problem.sensors,
        budget=max(charge.left_of(problem.budget), 0.0),
        start_heading=start_heading,
        goal_heading=goal_heading,
        tracking_margin=margin,
        airspace=replace(airspace, clearance=airspace.clearance + min(cut, room / 2)),
        terrain=problem.terrain and with_room(problem.terrain, aircraft),
    )
    return charged, charge


def _deeper(problem: Problem, cut: float) -> list[Sensor]:
    """Return the sensors with ranges that leave room for the cut, as far as their stays allow."""
    radii = problem.ground_radii
    reach = np.maximum(radii - cut, 0.0)
    if problem.hover_cost is None:
        half = problem.dwells * ((problem.airspeed or 0.0) + problem.wind.speed) / 2
        aside = np.sqrt(np.maximum(radii**2 - half**2, 0.0)) - cut
        to_pass = np.hypot(half, np.maximum(aside, _ROOM_TO_STAY * half))
        to_circle = np.maximum(reach, (1 + _ROOM_TO_STAY) * problem.ground_turn_radius)
        reach = np.minimum(to_pass, to_circle)
    ranges = np.hypot(reach + problem.tracking_margin, problem.slant_height)
    # A stay that has begun must go on.
    ranges = np.where(problem.credits > 0, problem.radii, np.minimum(ranges, problem.radii))
    return [replace(s, radius=r) for s, r in zip(problem.sensors, ranges.tolist(), strict=True)]


def _multicopter_charge(problem: Problem, aircraft: Aircraft, airborne: bool) -> Charge:
    """Sharp corners have a price of their own. Arcs become short legs, which are flown slowly."""
    climb = 0.0 if airborne else aircraft.takeoff_loss + aircraft.climb_distance
    # To start from rest and to stop again are the two halves of a U-turn.
    metres = climb + aircraft.corner_loss(math.pi) + aircraft.descent_distance
    slowing = _ARCS_SLOWING if problem.turn_radius and problem.sensors else 0.0
    return Charge(aircraft.settings.allowance + slowing, metres)


def _circuits(
    problem: Problem, aircraft: Aircraft, airborne: bool
) -> tuple[float, float | None, float | None]:
    """Return what a fixed-wing's circuits take, and the start and goal headings that they need."""
    airspace = problem.airspace
    if problem.terrain:
        problem.terrain.check_ends(problem.start, problem.goal, airspace.clearance, problem.origin)
    if airspace.breach_at(*problem.start) or airspace.breach_at(*problem.goal):
        airspace = Airspace()  # The solver names that fault better.
    # In still air over open ground, a circuit simply turns with the plan's heading.
    fix = bool(airspace or problem.wind or problem.terrain or aircraft.settings.runway_heading_deg)
    middle = problem.positions.mean(axis=0) if problem.sensors else problem.goal
    start_heading, goal_heading = problem.start_heading, problem.goal_heading

    inbound = math.atan2(problem.goal[1] - middle[1], problem.goal[0] - middle[0])
    heading, free = (inbound, fix) if goal_heading is None else (goal_heading, False)
    approach = circuits.approach(
        aircraft, problem.goal, heading, airspace, free=free, must=airborne
    )
    if free:
        goal_heading = approach.heading
    if airborne:
        return approach.air_distance, start_heading, goal_heading

    outbound = math.atan2(middle[1] - problem.start[1], middle[0] - problem.start[0])
    heading, free = (outbound, fix) if start_heading is None else (start_heading, False)
    climb = circuits.climb(aircraft, problem.start, heading, airspace, free=free)
    if free:
        start_heading = climb.heading
    return climb.air_distance + approach.air_distance, start_heading, goal_heading


def _too_small(problem: Problem, charge: Charge, path_needs: float) -> BudgetTooSmallError:
    needed = charge.whole_for(path_needs)
    more = " before any required sensor" if problem.required.any() else ""
    return BudgetTooSmallError(
        f"a budget of {problem.budget:.6g} m does not reach the goal, since climb and landing take "
        f"{charge.metres:.0f} m of it: give at least {rounded_up(needed)} m{more}, or lower "
        "the altitude",
        needed,
    )
