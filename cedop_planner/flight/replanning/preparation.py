"""Turn the situation and a request into something to solve."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cedop_planner.flight.collection import ActiveField
from cedop_planner.flight.errors import check_flyable_wind
from cedop_planner.flight.phase import Phase
from cedop_planner.flight.replanning.departure import DELIVERY, Departure, departure
from cedop_planner.flight.replanning.job import Task
from cedop_planner.flight.request import Request
from cedop_planner.flight.situation import Situation
from cedop_planner.geometry.path import Path
from cedop_planner.model.check import check_flyable
from cedop_planner.model.errors import InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem, Sensor
from cedop_planner.model.stays import Hold
from cedop_planner.model.terrain import Profile, Terrain
from cedop_planner.planning.account import Account
from cedop_planner.planning.budget import Budget
from cedop_planner.planning.solving import Search

# Real seconds: the least that an urgent solve is given, and the most.
_SHORTEST_SOLVE, _URGENT_SOLVE = 0.05, 1.0
# A plan in force keeps its sensors through a replan while it has this share of the margin left.
_MARGIN_KEPT = 0.6
_NEARLY_FULL = 0.9


@dataclass(frozen=True, kw_only=True)
class Preparation:
    """A task, and what the planner needs to adopt its plan."""

    task: Task
    request: Request
    field: ActiveField
    edition: int
    time: float
    spent: float
    #: Real seconds that the solve is expected to take.
    seconds: float
    speed: float
    lead_in: Path | None
    #: The sensors that the aircraft collects during the solve.
    on_lead_in: list[Sensor]

    def joined(self, account: Account, situation: Situation) -> Account:
        """Extend a plan that came early back to where the aircraft is now."""
        clock, plan = situation.clock, account.plan
        flown = self.speed * (clock.time - self.time + DELIVERY * clock.rate)
        if self.lead_in is None or self.lead_in.length - flown < 1.0:
            return account
        ahead, problem = self.lead_in.slice(flown), plan.problem
        taken = problem.air_distance(ahead) / (problem.airspeed or 1.0)
        problem = replace(
            problem,
            sensors=(*self.on_lead_in, *problem.sensors),
            start=ahead.start[:2],
            start_heading=ahead.start.heading,
            budget=problem.budget + problem.air_distance(ahead),
            heard_for=[(id, max(seconds - taken, 0.0)) for id, seconds in problem.heard_for],
        )
        try:
            check_flyable(problem, ahead + plan.path)
        except InvalidPlanError:
            return account
        holds = [Hold(along + ahead.length, seconds) for along, seconds in plan.holds]
        joined = replace(plan, holds=holds, problem=problem, path=ahead + plan.path)
        if plan.profile and (fix := situation.navigation.fix):
            joined = _with_lead_in_heights(joined, ahead.length, fix.z)
            if not joined.heights or joined.heights.fault():
                return account
        return replace(account, plan=joined, added=np.add(account.added, (ahead.length, 0.0)))


def _with_lead_in_heights(plan: Plan, lead: float, z: float) -> Plan:
    """Start the profile `lead` metres earlier, at the aircraft's z. The budget pays for that."""
    terrain, profile = plan.problem.terrain, plan.profile
    assert terrain
    assert profile
    first = (terrain.launch or 0.0) + z
    along = (0.0, *(lead + distance for distance in profile.along))
    budget = plan.problem.budget + terrain.climb_cost * max(profile.altitude[0] - first, 0.0)
    problem = replace(plan.problem, terrain=replace(terrain, start_altitude=first), budget=budget)
    return replace(plan, problem=problem, profile=Profile(along, (first, *profile.altitude)))


def prepare(
    situation: Situation, asked: Request | None, urgent: bool, answering: float
) -> Preparation:
    """Prepare a request, or with None an automatic replan. Raises what stands in the way."""
    settings, vehicle = situation.settings, situation.settings.vehicle
    request = asked.checked() if asked else _standing(situation)
    field = situation.own_field if asked else situation.field
    if asked and request.sensors is not None:
        field = ActiveField.of(_timed(request.sensors, situation), settings)
    if field is None:
        raise situation.no_sensors()
    if (budget := situation.budget(request if asked else None)) is None:
        raise situation.no_budget()
    if situation.awaits_airspace:
        raise situation.no_airspace()
    under_way = situation.phase.airborne
    if situation.is_lost and (situation.in_force or under_way) and not request.start:
        raise situation.no_position()
    # An aircraft in the air needs a path, and has it from the last good wind and zones.
    for topic in ("wind", "airspace") if asked or not under_way else ():
        if refusal := situation.refused.get(topic):
            raise refusal
    check_flyable_wind(situation.wind, vehicle.airspeed)

    search = _search(situation, request, answering)
    seconds = search.time_limit or settings.time_limit
    if urgent and situation.speed:
        seconds = _time_to_spare(situation, request, budget, min(seconds, _URGENT_SOLVE))
        search.time_limit = search.time_limit and seconds
    start = departure(situation, request, seconds)
    problem = _problem(situation, request, field, start, budget)
    on_lead_in: list[Sensor] = []
    if start.lead_in:
        problem, on_lead_in = _after(start.lead_in, problem)
    is_emergency = _is_emergency(situation, request if asked else Request(), budget, start)
    interrupted = situation.in_force and situation.in_force.interrupted
    task = Task(
        problem=problem,
        approach=None if problem.goal_heading is not None else _approach(situation, problem),
        settings=settings,
        search=search,
        held_back=_held_back(situation, budget),
        initial=interrupted if interrupted and under_way and not urgent else start.rest,
        airborne=not start.takes_off,
        endurance=_endurance(situation, problem, budget) if is_emergency else None,
        may_give_up=under_way and not asked,
        budgets=() if under_way or is_emergency else _budgets(situation, budget, problem.budget),
    )
    return Preparation(
        task=task,
        request=request,
        field=field,
        edition=situation.edition,
        time=situation.clock.time,
        spent=situation.spent,
        seconds=seconds,
        speed=situation.speed,
        lead_in=start.lead_in,
        on_lead_in=on_lead_in,
    )


def _budgets(situation: Situation, budget: Budget, now: float) -> tuple[Budget, ...]:
    """Later flights are taken to have a full battery, or like this one if it is nearly full."""
    settings = situation.settings
    if (further := situation.day.left(settings.flights) - 1) < 1:
        return ()
    full = budget.full / situation.gauge.drain.factor if budget.from_battery else budget.full
    full = min(full, settings.budget or math.inf)
    later = now if now > _NEARLY_FULL * full else full
    return tuple(budget._replace(cautious=metres) for metres in (now, *[later] * further))


def _timed(sensors: Iterable[Sensor], situation: Situation) -> Iterator[Sensor]:
    """A request's message has no room for a dwell, so a known sensor keeps the one it has."""
    known = situation.own_field.by_id if situation.own_field else {}
    for sensor in sensors:
        dwell = sensor.dwell or known.get(sensor.id, sensor).dwell
        yield sensor if dwell == sensor.dwell else replace(sensor, dwell=dwell)


def _standing(situation: Situation) -> Request:
    """A request's start holds only until the aircraft's own is known."""
    if situation.navigation.fix is None:
        return situation.standing
    return replace(situation.standing, start=None, start_heading=None)


def _is_emergency(situation: Situation, asked: Request, budget: Budget, start: Departure) -> bool:
    """An emergency is the aircraft's doing. A request that cannot be met is merely refused."""
    typed_budget = asked.budget is not None and not budget.from_battery
    if typed_budget or asked.start or asked.goal:
        return False
    if situation.navigation.fix or situation.phases.word or situation.settings.mission:
        return not start.takes_off
    # Without odometry, a battery that no longer reaches the goal is the only sign of a flight.
    ends = (start.position, situation.goal(asked))
    return budget.from_battery and not any(situation.airspace.breach_at(*end) for end in ends)


def _endurance(situation: Situation, problem: Problem, budget: Budget) -> float:
    """Return the metres until the battery is empty, or a guess at them."""
    vehicle, gauge = situation.settings.vehicle, situation.gauge
    if not (gauge and vehicle.has_battery_model):
        return problem.budget + vehicle.reserve * budget.full
    return gauge.charge(situation.spent, vehicle) * vehicle.full_range / gauge.drain.factor


def _search(situation: Situation, request: Request, answering: float) -> Search:
    search = Search.of(situation.settings)
    search.solver = request.solver or search.solver
    search.seed = search.seed if request.seed is None else request.seed
    if request.time_limit or request.iterations:
        search.time_limit, search.iterations = request.time_limit, request.iterations or None
    if limit := search.time_limit:
        search.time_limit = max(limit - answering, limit / 2)
    return search


def _time_to_spare(situation: Situation, request: Request, budget: Budget, limit: float) -> float:
    """Shorten a solve during which the aircraft would near a zone, or lose its way home."""
    vehicle, goal = situation.settings.vehicle, situation.goal(request)
    wind_ratio = situation.wind.speed / vehicle.airspeed if vehicle.airspeed else 0.0
    turn_radius = vehicle.planning_turn_radius * (1 + wind_ratio) ** 2
    speed = situation.speed * situation.clock.rate
    while limit > _SHORTEST_SOLVE and speed:
        # It needs room to turn once the solve is over.
        start = departure(situation, request, limit + 2 * turn_radius / speed)
        if not start.lead_in:
            break
        way_home = start.lead_in.length + math.pi * turn_radius + math.dist(start.position, goal)
        fits = way_home / (1 - wind_ratio) <= budget.cautious
        if fits and not situation.airspace.breach(start.lead_in):
            break
        limit = max(limit / 2, _SHORTEST_SOLVE)
    return limit


def _problem(
    situation: Situation, request: Request, field: ActiveField, start: Departure, budget: Budget
) -> Problem:
    settings = situation.settings
    goal_heading = settings.goal_heading if request.goal_heading is None else request.goal_heading
    return settings.problem(
        situation.uncollected(field),
        situation.airspace,
        max(budget.cautious + _climb_credit(situation, start), 0.0),
        start=start.position,
        start_heading=start.heading,
        goal=situation.goal(request),
        goal_heading=goal_heading,
        wind=situation.wind,
        terrain=_terrain(situation, request, field, start, budget),
        heard_for=situation.listener.heard_for.items()
        if not (request.start or start.takes_off)
        else (),
    )


def _terrain(
    situation: Situation, request: Request, field: ActiveField, start: Departure, budget: Budget
) -> Terrain | None:
    settings, fix, in_force = situation.settings, situation.navigation.fix, situation.in_force
    if not settings.terrain_files:
        return None
    z = fix.z if fix and not (start.takes_off or request.start) else None
    if z is not None and start.lead_in and in_force and (heights := in_force.current.plan.heights):
        # It goes on climbing or sinking with its plan during the solve.
        z += float(np.diff(heights.at(situation.along + np.array([0, start.lead_in.length])))[0])
    is_launch = start.takes_off and not fix
    return situation.landscape.terrain(
        settings,
        field.sensors,
        [start.position, situation.goal(request)],
        max(budget.cautious, budget.full if start.takes_off else 0.0),
        home=start.position if is_launch else situation.home,
        home_z=situation.phases.ground,
        z=z,
    )


def _climb_credit(situation: Situation, start: Departure) -> float:
    """A plan pays for a whole climb or for none, and the aircraft may be part of the way up."""
    settings, fix = situation.settings, situation.navigation.fix
    vehicle, is_low = settings.vehicle, situation.phase is not Phase.ON_PATH
    if start.takes_off:
        return situation.climbed
    if settings.terrain_files:
        return 0.0  # The profile starts at the aircraft's own height.
    if not (settings.mission and fix and is_low and vehicle.airframe == "multicopter"):
        return 0.0
    below = min(max(vehicle.altitude - fix.z, 0.0), vehicle.altitude)
    return -vehicle.airspeed * below / settings.mission.climb_rate


def _approach(situation: Situation, problem: Problem) -> float | None:
    """Choosing a plane's approach afresh would make the rest of its plan useless to start from."""
    settings, in_force = situation.settings, situation.in_force
    if not (settings.mission and in_force and situation.phase.airborne):
        return None
    earlier = in_force.current.plan.problem
    is_chosen = earlier.airspace or earlier.wind or settings.mission.runway_heading_deg
    is_same = (earlier.goal, earlier.airspace) == (problem.goal, problem.airspace)
    is_plane = settings.vehicle.airframe == "fixed_wing"
    return in_force.path.end.heading if is_chosen and is_same and is_plane else None


def _after(lead_in: Path, problem: Problem) -> tuple[Problem, list[Sensor]]:
    """Return what is left of the problem once the lead-in is flown, and what that collects."""
    flown, heard_for = Plan(problem, lead_in), []
    passed = set(flown.collected)
    if problem.has_dwell:
        going_on = np.isfinite(flown.stays.end) & (flown.stays.end >= lead_in.length - 1e-6)
        heard_for = [
            (problem.sensors[n].id, flown.stays.seconds[n])
            for n in np.flatnonzero(going_on).tolist()
        ]
    left = replace(
        problem,
        sensors=[sensor for sensor in problem.sensors if sensor.id not in passed],
        budget=max(problem.budget - problem.air_distance(lead_in), 0.0),
        heard_for=heard_for,
    )
    return left, [sensor for sensor in problem.sensors if sensor.id in passed]


def _held_back(situation: Situation, budget: Budget) -> float:
    margin = situation.held_back(budget)
    if not (situation.in_force and situation.phase.airborne):
        return margin
    slack = situation.verdict(budget.cautious).spare
    return 0.99 * slack if _MARGIN_KEPT * margin < slack < margin else margin
