"""The content of the planner's diagnostics."""

import math
from collections.abc import Iterator

from cedop_planner.flight.errors import code_of
from cedop_planner.flight.replanning.triggers import SHORT
from cedop_planner.flight.request import Outcome
from cedop_planner.flight.situation import Situation
from cedop_planner.flight.status import Level, Status
from cedop_planner.model.plan import Plan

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


def plan_fault(plan: Plan, given_up: tuple[str, ...]) -> str | None:
    """Say what is wrong with a plan that was published for want of a better one."""
    if plan.over_budget:
        return (
            f"over budget: even the direct path to the goal needs {plan.air_distance:.0f} m, and "
            f"{plan.problem.budget:.0f} m are left; it will use the reserve, so land sooner if "
            "you can"
        )
    if given_up:
        names = ", ".join(given_up[:10]) + ", ..." * (len(given_up) > 10)
        return f"the required sensors {names} no longer fit, and were given up to reach the goal"
    return None


def concerns(situation: Situation, failure: Outcome | None) -> Iterator[Concern]:
    """Yield all that is wrong. A concern keeps its words while it lasts, so it is logged once."""
    in_force = situation.in_force
    if in_force and (fault := plan_fault(in_force.current.plan, in_force.given_up)):
        yield Level.ERROR, fault
    if failure:
        kept = "the last good plan stays" if in_force else "there is no plan"
        yield Level.ERROR, f"{failure.code.name}: {failure.message} ({kept})"
    for topic, error in situation.refused.items():
        yield Level.ERROR, f"{code_of(error).name}: refused a message on {topic}: {error}"
    if not situation.field and "sensors" not in situation.refused:
        yield Level.WARN, str(situation.no_sensors())
    if situation.awaits_airspace and "airspace" not in situation.refused:
        yield Level.WARN, str(situation.no_airspace())
    if not situation.budget():
        yield Level.WARN, str(situation.no_budget())
    if in_force and not situation.arrived:
        yield from _unanswered(situation, in_force.current.plan, failure is not None)
    vehicle = situation.settings.vehicle
    if in_force and vehicle.airframe == "fixed_wing" and not vehicle.planning_turn_radius:
        yield Level.WARN, _NO_TURNS
    yield from _telemetry(situation)


def _unanswered(situation: Situation, plan: Plan, failed: bool) -> Iterator[Concern]:
    """Yield what would have caused a replan, had the planner been free and able to make one."""
    if not situation.settings.auto_replan:
        cure = "call replan"
    elif situation.aloft and not situation.following:
        cure = "replanning once back on the path"
    elif failed:
        cure = "no new plan can be made"
    else:
        return
    for change in () if failed else situation.changes:
        yield Level.WARN, f"{change}: {cure}"
    budget = situation.budget()
    # During a climb, its cost is both in the plan's charge and in what has been flown.
    judged = not (plan.over_budget or situation.before_climb)
    if budget and judged and situation.slack(budget) < -budget.noise:
        yield Level.ERROR, f"{SHORT}: {cure}"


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
    if not situation.in_force:
        return "planning" if situation.settings.auto_replan else "waiting for a request"
    if situation.arrived:
        return "at the goal"
    state = "flying" if situation.navigation.flying else "planned"
    return f"{state}: {totals(situation.in_force.current.plan)}"


def _values(situation: Situation) -> Iterator[tuple[str, str]]:
    in_force, fix, budget = situation.in_force, situation.navigation.fix, situation.budget()
    yield "sensors", str(len(situation.field.sensors) if situation.field else 0)
    yield "collected", str(len(situation.collected))
    yield "collected_reward", f"{math.fsum(situation.collected.values()):g}"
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
        if budget:
            yield "spare_m", f"{situation.slack(budget):.1f}"
        if fix:
            yield "off_path_m", f"{in_force.cursor.offset:.1f}"
