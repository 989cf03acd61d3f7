"""The content of the planner's diagnostics."""

import math
from collections.abc import Iterator

import numpy as np

from cedop_planner.flight.errors import code_of
from cedop_planner.flight.in_force import PlanInForce
from cedop_planner.flight.phase import Phase
from cedop_planner.flight.replanning import triggers
from cedop_planner.flight.replanning.job import Solution
from cedop_planner.flight.situation import Situation
from cedop_planner.flight.status import Level, Status
from cedop_planner.geometry.airspace import Airspace, Breach, Zone
from cedop_planner.model.errors import BudgetTooSmallError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.terrain import SLIGHT_DIP

Concern = tuple[Level, str]

_CLEARLY_FASTER = 1.05
_NO_TURNS = (
    "the path has corners that a fixed-wing cannot fly: set turn_radius or bank_limit_deg, "
    "or set airframe to multicopter"
)


def totals(plan: Plan) -> str:
    problem = plan.problem
    text = (
        f"{len(plan.collected)} of {len(problem.sensors)} sensors, reward {plan.reward:g}, "
        f"{plan.air_distance:.1f} m of a budget of {problem.budget:.1f} m"
    )
    return f"{text}, {plan.flight_time:.0f} s" if plan.flight_time else text


def diversion(solution: Solution, asked: Problem) -> str:
    """Say how a plan departs from the goal and the zones that were asked for, if it does."""
    account, faults = solution.account, []
    problem = account.plan.problem
    if solution.escape and (breach := asked.airspace.breach(account.plan.path)):
        stays = solution.escape > account.plan.length
        cure = "the battery would not last the way out" if stays else "taking the shortest way out"
        where = "inside" if breach.is_fence else "clear of"
        faults.append(f"the aircraft cannot keep {where} {breach.label}: {cure}")
    if problem.goal != asked.goal:
        why = "is too far" if isinstance(solution.obstacle, BudgetTooSmallError) else "is blocked"
        x, y = problem.goal
        faults.append(f"the goal {why}: landing at ({x:.0f}, {y:.0f}) instead")
    if account.route and (breach := account.route.faults.breach):
        faults.append(f"a corner or the approach comes too near {breach.label}")
    if account.route and account.route.faults.ground:
        faults.append(f"as a mission, {account.route.faults.ground}")
    if problem.terrain and asked.terrain:
        if problem.terrain.ceiling != asked.terrain.ceiling:
            faults.append("no way keeps below the ceiling: flying above it")
        if problem.terrain.start_altitude != asked.terrain.start_altitude:
            faults.append("the aircraft is too low for the ground ahead: it must climb at once")
    cause = f"{code_of(solution.obstacle).name}: " if solution.obstacle and faults else ""
    return cause + "; ".join(faults)


def plan_fault(in_force: PlanInForce) -> str:
    """Say what is wrong with a plan that was published for want of a better one."""
    plan, given_up, faults = in_force.current.plan, in_force.given_up, [in_force.diversion]
    if plan.over_budget:
        faults.append(
            f"over budget: even the direct path to the goal needs {plan.air_distance:.0f} m, and "
            f"{plan.problem.budget:.0f} m are left; it will use the reserve, so land sooner if "
            "you can"
        )
    elif given_up and not in_force.escape:
        names = ", ".join(given_up[:10]) + ", ..." * (len(given_up) > 10)
        faults.append(
            f"the required sensors {names} no longer fit, and were given up to reach the goal"
        )
    return "; ".join(filter(None, faults))


def nothing_to_gain(situation: Situation) -> Iterator[str]:
    field, in_force = situation.field, situation.in_force
    if not field or situation.arrived:
        return
    if not field.sensors:
        yield "the field has no sensors"
    elif not field.has_reward:
        yield "every sensor's reward is 0: give each a `reward` above 0"
    elif in_force and in_force.emptiness:
        yield f"the plan collects nothing: {in_force.emptiness}"


def fault_on_the_ground(situation: Situation) -> str | None:
    """Say why an aircraft on the ground must not take off on the plan in force."""
    in_force, failure = situation.in_force, situation.failure
    if not in_force or situation.phase.airborne or situation.is_lost:
        return None
    if situation.arrived and not failure:
        return None
    budget = situation.budget()
    # With no aircraft in sight, a budget that is too small is only an error, as for a request.
    is_seen = situation.navigation.fix or situation.phases.word
    counts = is_seen or (situation.settings.mission and budget and budget.from_battery)
    verdict = situation.verdict(budget.steady if budget and counts else math.inf)
    if failure and situation.is_away_from_start:
        return verdict.fault() or "the plan does not start where the aircraft is"
    return verdict.fault(budget.noise if budget and not failure else 0.0)


def concerns(situation: Situation) -> Iterator[Concern]:
    """Yield all that is wrong. A concern keeps its words while it lasts, so it is logged once."""
    in_force, failure = situation.in_force, situation.failure
    if situation.withdrawn:
        yield Level.ERROR, f"the plan is withdrawn, since {situation.withdrawn}"
    if in_force and (fault := plan_fault(in_force)):
        yield Level.ERROR, fault
    if failure:
        kept = "the last good plan stays" if in_force else "there is no plan"
        yield Level.ERROR, f"{failure.code.name}: {failure.message} ({kept})"
    if situation.is_lost and situation.phase.airborne and "odom" not in situation.refused:
        yield Level.ERROR, str(situation.no_position())
    yield from _aircraft(situation)
    yield from _height(situation)
    yield from ((Level.WARN, text) for text in (in_force.unserved if in_force else ()))
    yield from ((Level.WARN, text) for text in nothing_to_gain(situation))
    for topic, error in situation.refused.items():
        yield Level.ERROR, f"{code_of(error).name}: refused a message on {topic}: {error}"
    if not situation.field and "sensors" not in situation.refused:
        yield Level.WARN, str(situation.no_sensors())
    if situation.awaits_airspace and "airspace" not in situation.refused:
        yield Level.WARN, str(situation.no_airspace())
    if not situation.budget():
        yield Level.WARN, str(situation.no_budget())
    if in_force and (situation.phase.airborne or not situation.arrived):
        yield from _unanswered(situation, in_force)
    vehicle = situation.settings.vehicle
    if in_force and vehicle.airframe == "fixed_wing" and not vehicle.planning_turn_radius:
        yield Level.WARN, _NO_TURNS
    if in_force and in_force.waits.skipped:
        yield Level.WARN, "the aircraft flew through a hold: have its controller read `stays`"
    yield from _telemetry(situation)


def _aircraft(situation: Situation) -> Iterator[Concern]:
    """Whatever the plan says, the aircraft itself may be in a zone or into its reserve."""
    fix, gauge, vehicle = situation.navigation.fix, situation.gauge, situation.settings.vehicle
    if fix and (breach := _entered(situation.airspace, *fix.xy)):
        yield (
            Level.ERROR,
            f"the aircraft is {'outside' if breach.is_fence else 'in'} {breach.label}",
        )
    if gauge and gauge.charge(situation.spent, vehicle) < vehicle.reserve:
        level = Level.ERROR if situation.phase.airborne else Level.WARN
        yield level, "the battery is below its reserve"


def _height(situation: Situation) -> Iterator[Concern]:
    in_force, fix = situation.in_force, situation.navigation.fix
    heights = in_force and in_force.current.plan.heights
    if not (in_force and heights and fix and situation.phase is Phase.ON_PATH) or situation.arrived:
        return
    terrain = heights.terrain
    above = fix.z + heights.launch - float(terrain.ground.at(fix.xy)[0])
    if math.isnan(above):
        yield Level.ERROR, "the aircraft is over unknown ground"
    elif above < terrain.altitude / 2:
        yield Level.ERROR, "the aircraft is below half of `altitude` over the ground: climb"
    elif above < (1 - 2 * SLIGHT_DIP) * terrain.altitude:
        yield Level.WARN, "the aircraft is below `altitude` over the ground"
    if situation.along < in_force.low_until:
        yield Level.WARN, "the path is below `altitude` for a while, until the aircraft has climbed"


def _entered(airspace: Airspace, x: float, y: float) -> Breach | None:
    def is_in(zone: Zone) -> bool:
        west, south, east, north = zone.bounds
        return west < x < east and south < y < north and bool(zone.contains(np.array([[x, y]]))[0])

    if not any(map(is_in, airspace.keep_out)) and all(map(is_in, airspace.fences)):
        return None
    return next(limit for limit in airspace.limits() if is_in(limit.zone) != limit.is_fence)


def _unanswered(situation: Situation, in_force: PlanInForce) -> Iterator[Concern]:
    """Yield what calls for a replan, and what stands in its way."""
    cure = ""
    if situation.is_lost:
        cure = "no plan is made without the aircraft's position"
    elif not situation.settings.auto_replan:
        cure = "call replan"
    elif situation.failure:
        is_guarded = situation.last_good and situation.phase.airborne
        cure = "replanning on the last good inputs" if is_guarded else "no new plan can be made"
    budget = situation.budget()
    is_judged = budget and not in_force.current.plan.over_budget
    verdict = situation.verdict(budget.steady if budget and is_judged else math.inf)
    if fault := verdict.fault(budget.noise if budget else 0.0):
        if situation.is_finishing and not verdict.breach:
            cure = "land now"
        yield Level.ERROR if cure else Level.WARN, f"{fault}: {cure or 'replanning'}"
    if not situation.failure and (cure or triggers.waits(situation)):
        for change in situation.changes:
            yield Level.WARN, f"{change}: {cure or 'replanning once back on the path'}"


def _telemetry(situation: Situation) -> Iterator[Concern]:
    fix = situation.navigation.fix
    if not fix or situation.is_stale(fix.time):
        if problem := situation.unusable.get("odom"):
            yield Level.WARN, f"ignoring odom: {problem}"
        if fix:
            yield Level.WARN, "odom is stale: reckoning on from the last position"
    gauge = situation.gauge
    if not gauge or situation.is_stale(gauge.read_at):
        if problem := situation.unusable.get("battery_state"):
            yield Level.WARN, f"ignoring battery_state: {problem}"
        if gauge:
            yield Level.WARN, "battery_state is stale: counting down from the last reading"
    if gauge.drain.factor > _CLEARLY_FASTER:
        yield Level.WARN, "the battery falls faster than battery.cruise_power_w says: raise it"
    if gauge and not situation.settings.vehicle.has_battery_model:
        yield (
            Level.WARN,
            "the battery does not limit the plan: set battery.capacity_wh, "
            "battery.cruise_power_w and airspeed",
        )


def status(situation: Situation, found: list[Concern], extra: dict[str, str]) -> Status:
    found = sorted(found, key=lambda concern: -concern[0])
    level = found[0][0] if found else Level.OK
    message = "; ".join(text for _, text in found) or _activity(situation)
    return Status(level, message, {**dict(_values(situation)), **extra})


def _activity(situation: Situation) -> str:
    if situation.awaits_battery:
        return "landed: waiting for a fresh battery, or a call to next_flight"
    if situation.is_between_flights:
        return "landed: the flights are over"
    if not situation.in_force:
        return "planning" if situation.settings.auto_replan else "waiting for a request"
    if situation.arrived:
        return "at the goal"
    state = "flying" if situation.phase.airborne else "planned"
    return f"{state}: {totals(situation.in_force.current.plan)}"


def _values(situation: Situation) -> Iterator[tuple[str, str]]:
    in_force, fix, budget = situation.in_force, situation.navigation.fix, situation.budget()
    yield "phase", situation.phase.value
    yield "sensors", str(len(situation.field.sensors) if situation.field else 0)
    yield "collected", str(len(situation.collected))
    yield "collected_reward", f"{math.fsum(situation.collected.values()):g}"
    if situation.settings.flights != 1:
        yield "flights_flown", str(situation.day.flown)
        yield "left_for_later", str(len(situation.day.later.difference(situation.collected)))
    yield "flown_m", f"{situation.spent:.1f}"
    yield "budget_m", f"{budget.steady:.1f}" if budget else "unknown"
    yield "budget_source", "none" if not budget else "battery" if budget.from_battery else "budget"
    gauge, vehicle = situation.gauge, situation.settings.vehicle
    yield "charge", f"{gauge.charge(situation.spent, vehicle):.3f}" if gauge else "unknown"
    yield "drain_factor", f"{gauge.drain.factor:.2f}"
    if wind := situation.wind:
        yield "wind", f"{wind.speed:.1f} m/s from {wind.from_degrees:.0f}°"
    if fix:
        yield "odom_age_s", f"{max(situation.clock.time - fix.time, 0.0):.1f}"
    if in_force:
        plan = in_force.current.plan
        yield "planned_because", in_force.current.reason
        yield "planned_reward", f"{plan.reward:g}"
        yield "over_budget", str(plan.over_budget).lower()
        yield "remaining_m", f"{plan.length - situation.along:.1f}"
        yield "solve_s", f"{plan.solve_seconds:.3f}"
        if budget and situation.phase is not Phase.LANDED:
            yield "spare_m", f"{situation.verdict(budget.steady).spare:.1f}"
        if fix:
            yield "off_path_m", f"{in_force.cursor.offset:.1f}"
