"""Make room in a problem, before it is solved, for what its mission will add."""

import math
from collections.abc import Callable
from dataclasses import replace

from cedop_planner.autopilot import circuits
from cedop_planner.autopilot.aircraft import Aircraft
from cedop_planner.autopilot.chords import corner_cut
from cedop_planner.autopilot.mission import Mission, require_origin
from cedop_planner.autopilot.settings import MissionSettings
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.model.errors import BudgetTooSmallError, NoRouteError, RequiredSensorsError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.values import rounded_up
from cedop_planner.model.vehicle import Vehicle

_SOLVES = 4


def charge_mission(
    problem: Problem, vehicle: Vehicle, settings: MissionSettings, *, airborne: bool = False
) -> Problem:
    """Return the problem whose plans leave room for a mission.

    The budget loses the climb (unless `airborne`), the landing and the allowance. The tracking
    margin and the clearance grow by what PX4 cuts off a turn. A fixed-wing's free headings are
    fixed where wind, zones or a runway make its circuits depend on them.

    On the ground this raises BudgetTooSmallError or NoRouteError. An aircraft in the air needs a
    path whatever happens, so then it raises neither.
    """
    charged, overhead = _charge(problem, Aircraft.flying(problem, vehicle, settings), airborne)
    if not airborne and overhead > problem.budget * (1 - settings.allowance):
        straight = math.dist(problem.start, problem.goal)
        raise _too_small(problem, overhead, (overhead + straight) / (1 - settings.allowance))
    return charged


def solve_for_mission(
    problem: Problem,
    vehicle: Vehicle,
    settings: MissionSettings,
    solve: Callable[[Problem, Plan | None], Plan],
) -> Plan:
    """Return a plan of this problem whose whole mission fits the budget.

    `solve` takes a problem and a plan to start from. It is called again only if placing the
    waypoints took more than the allowance.
    """
    require_origin(problem)
    aircraft = Aircraft.flying(problem, vehicle, settings)
    charged, overhead = _charge(problem, aircraft, airborne=False)
    solved = None
    for _ in range(_SOLVES):
        try:
            solved = solve(charged, solved)
        except BudgetTooSmallError as error:
            needed = (error.needed + overhead) / (1 - settings.allowance)
            raise _too_small(problem, overhead, needed) from None
        except RequiredSensorsError as error:
            raise _required_do_not_fit(error, overhead, settings) from None
        # The margin is given back unless the sensors that the path only grazes cannot be kept.
        for margin in (problem.tracking_margin, charged.tracking_margin):
            plan = replace(solved, problem=replace(problem, tracking_margin=margin))
            mission = Mission.of(plan, aircraft)
            excess = mission.air_distance - problem.budget
            if excess <= 0 and not mission.route.faults.missed:
                return plan
        if excess <= 0:
            break
        extra = 1.5 * excess + 1
        overhead += extra
        charged = replace(charged, budget=max(charged.budget - extra, 0.0))
    return plan


def _charge(problem: Problem, aircraft: Aircraft, airborne: bool) -> tuple[Problem, float]:
    """Return the charged problem, and the metres that climb and landing take."""
    settings, airspace = aircraft.settings, problem.airspace
    cut = corner_cut(problem.ground_turn_radius, aircraft.switch_distance, settings.chord_error)
    start_heading, goal_heading = problem.start_heading, problem.goal_heading
    if aircraft.is_fixed_wing:
        overhead, start_heading, goal_heading = _circuits(problem, aircraft, airborne)
    else:
        overhead = aircraft.descent_distance + (0.0 if airborne else aircraft.climb_distance)
    # The start and the goal were allowed, and must remain so with room to turn.
    room = max(float(airspace.margins([problem.start, problem.goal]).min()), 0.0)
    charged = replace(
        problem,
        budget=max(problem.budget * (1 - settings.allowance) - overhead, 0.0),
        start_heading=start_heading,
        goal_heading=goal_heading,
        tracking_margin=max(problem.tracking_margin, cut),
        airspace=replace(airspace, clearance=airspace.clearance + min(cut, room / 2)),
    )
    return charged, overhead


def _circuits(
    problem: Problem, aircraft: Aircraft, airborne: bool
) -> tuple[float, float | None, float | None]:
    """Return what a fixed-wing's circuits take, and the start and goal headings that they need."""
    airspace = problem.airspace
    if airspace.breach_at(*problem.start) or airspace.breach_at(*problem.goal):
        airspace = Airspace()  # The solver names that fault better.
    # In still air over open ground, a circuit simply turns with the plan's heading.
    fix = bool(airspace or problem.wind or aircraft.settings.runway_heading_deg)
    middle = problem.positions.mean(axis=0) if problem.sensors else problem.goal
    start_heading, goal_heading = problem.start_heading, problem.goal_heading

    inbound = math.atan2(problem.goal[1] - middle[1], problem.goal[0] - middle[0])
    heading, free = (inbound, fix) if goal_heading is None else (goal_heading, False)
    try:
        approach = circuits.approach(aircraft, problem.goal, heading, airspace, free=free)
    except NoRouteError:
        if not airborne:
            raise
        approach = circuits.approach(aircraft, problem.goal, heading, Airspace(), free=free)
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


def _too_small(problem: Problem, overhead: float, needed: float) -> BudgetTooSmallError:
    return BudgetTooSmallError(
        f"a budget of {problem.budget:.6g} m does not reach the goal, since climb and landing take "
        f"{overhead:.0f} m of it: give at least {rounded_up(needed)} m, or lower the altitude",
        needed,
    )


def _required_do_not_fit(
    error: RequiredSensorsError, overhead: float, settings: MissionSettings
) -> RequiredSensorsError:
    if math.isinf(error.needed):
        return error
    needed = (error.needed + overhead) / (1 - settings.allowance)
    return RequiredSensorsError(
        f"the required sensors {', '.join(error.ids)} do not fit in the budget, of which climb and "
        f"landing take {overhead:.0f} m: {rounded_up(needed)} m would do",
        error.ids,
        needed,
    )
