"""Plan several flights: share the field out, then let the solver of one flight finish each.

The sharing knows discs, turns, wind and zones. Stays, heights and a mission's costs are left to
the solves of single flights, which also check each plan.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.model.errors import InfeasibleError, RequiredSensorsError
from cedop_planner.model.plan import Plan
from cedop_planner.model.preference import preferred
from cedop_planner.model.problem import Problem
from cedop_planner.model.text import some
from cedop_planner.solvers.fleet.schedule import LEAST_SHARE, Schedule
from cedop_planner.solvers.fleet.search import share_out
from cedop_planner.solvers.fleet.stand_in import level_problem, share_for_the_way
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.reach import never_collected, straight_flight

PlanOne = Callable[[Problem, Options], Plan]
#: Plans by the number of their budget. No sensor is collected by two of them.
Flights = dict[int, Plan]

# The sharing's part of the limit: over points, with turns or ranges, for missions, and with stays
# or terrain.
_SHARING_POINTS, _SHARING, _SHARING_GUESSED, _SHARING_ROUGHLY = 0.96, 0.65, 0.4, 0.25
# The parts of the limit for a trial flight, and of the rest for the first solve of each flight.
_TRIAL, _FIRST_PASS = 0.12, 0.6
_LONGEST_TRIAL = 0.5
# A solve with stays, heights or a mission would get nowhere in fewer seconds than these.
_TOO_SHORT = 0.05
# Once so many sensors cannot be reached, those that lie farther are taken to be out of reach too.
_MOST_UNREACHED = 8


class Draft(NamedTuple):
    """A flight that is still to be solved, and the sensors that the others leave to it."""

    path: Path | None
    claims: frozenset[str]


def run_flights(
    problem: Problem,
    budgets: Sequence[float],
    options: Options,
    plan_one: PlanOne,
    charged: Callable[[Problem], Problem] = lambda problem: problem,
    *,
    is_guess: bool = False,
) -> list[Plan]:
    """Return at most one plan for each budget, the richest first.

    `charged` gives the problem that `plan_one` leaves to the search, after its own costs. If
    that `is_guess`, a trial flight corrects it.
    """
    largest_first = sorted(budgets, reverse=True)
    return _Planner(problem, largest_first, options, plan_one, charged, is_guess).run()


class _Planner:
    def __init__(
        self,
        problem: Problem,
        budgets: list[float],
        options: Options,
        plan_one: PlanOne,
        charged: Callable[[Problem], Problem],
        is_guess: bool,
    ) -> None:
        self._is_slow = is_guess or bool(problem.terrain) or problem.has_dwell
        self._problem, self._budgets = replace(problem, budget=budgets[0]), budgets
        self._schedule, self._plan_one, self._charged = Schedule(options), plan_one, charged
        self._by_id = {sensor.id: sensor for sensor in problem.sensors}
        self._required = {sensor.id for sensor in problem.sensors if sensor.required}
        is_wanted = ((problem.rewards > 0) | problem.required) & ~never_collected(self._problem)
        self._wanted = {sensor.id for sensor in compress(problem.sensors, is_wanted)}
        self._can_fly = False

    def run(self) -> list[Plan]:
        best: Flights = {}
        if len(self._budgets) == 1 or not self._wanted:
            drafts = {0: Draft(None, frozenset(self._required))}
            best = self._solved(drafts, 1.0)
        elif self._is_slow:
            until = min(_TRIAL, _LONGEST_TRIAL / (self._schedule.options.time_limit or 1.0))
            best = self._solved({0: Draft(None, frozenset())}, until)
        if len(self._budgets) > 1 and self._wanted:
            shared = self._solved(self._shared_out(best.get(0)), self._schedule.after(_FIRST_PASS))
            best = self._with_required(self._filled(max(shared, best, key=self._merit)))
        # With every sensor collected, the others may have room for the smallest flight's.
        while len(best) > 1 and not self._left(best) and self._schedule.done < 1:
            poorest = min(best, key=lambda number: len(best[number].collected))
            kept = (plan for number, plan in sorted(best.items()) if number != poorest)
            fewer = self._solved(self._drafts(dict(enumerate(kept))), self._schedule.after(0.5))
            if self._merit(fewer) < self._merit(best):
                break
            best = fewer
        if self._schedule.done < 1 and len(self._budgets) > 1:
            again = self._solved(dict(reversed(self._drafts(best).items())), 1.0)
            best = max(best, again, key=self._merit)
        if not self._can_fly:
            # This raises why, unless a flight is possible after all.
            self._plan_one(replace(self._problem, sensors=[]), self._schedule.brief())
        if missing := self._required - _collected(best.values()):
            raise self._refusal([id for id in self._by_id if id in missing])
        plans = [self._final(number, best) for number in best]
        return sorted(plans, key=lambda plan: (-plan.reward, plan.air_distance))

    def _shared_out(self, trial: Plan | None) -> dict[int, Draft]:
        problem, budgets = self._problem, self._budgets
        levels: dict[float, Problem] = {}
        for budget in dict.fromkeys(budgets):
            with suppress(InfeasibleError):
                levels[budget] = self._charged(replace(problem, budget=budget))
        if not levels:
            return {}
        largest = levels[budgets[0]]
        level = level_problem(largest, self._wanted)
        share = _SHARING if level.turn_radius or level.radii.any() else _SHARING_POINTS
        share = _SHARING_ROUGHLY if problem.terrain or problem.has_dwell else share
        way = (
            share_for_the_way(trial, level.budget, self._schedule.options.corner_price)
            if trial
            else 1.0
        )
        share = min(share, _SHARING_GUESSED) if trial else share
        limits = [way * levels[budget].budget for budget in budgets if budget in levels]
        part = self._schedule.part(self._schedule.after(share))
        if report := part.on_progress:
            part = part._replace(on_progress=lambda inner: report(self._noted(inner)))
        with suppress(InfeasibleError):
            paths, iterations = share_out(replace(level, budget=limits[0]), limits, part)
            self._schedule.iterations += iterations
            # Every flight passes these, so they are the first one's.
            ends = [np.hypot(*(level.positions - end).T) for end in (level.start, level.goal)]
            at_ends = {s.id for s in compress(level.sensors, np.minimum(*ends) <= level.radii)}
            return {
                number: Draft(path, frozenset(Plan(level, path).collected) - at_ends)
                for number, path in enumerate(paths)
            }
        return {}

    def _noted(self, shared: Progress) -> Progress:
        self._schedule.reward = max(self._schedule.reward, shared.reward)
        return shared

    def _drafts(self, flights: Flights) -> dict[int, Draft]:
        return {n: Draft(plan.path, frozenset(plan.collected)) for n, plan in flights.items()}

    def _solved(self, drafts: dict[int, Draft], until: float) -> Flights:
        """Solve each in turn, over the sensors that no other collects or claims."""
        flights: Flights = {}
        waiting = dict(drafts)
        for number, draft in drafts.items():
            share = (until - self._schedule.done) / len(waiting)
            del waiting[number]
            taken = _collected(flights.values()).union(*(each.claims for each in waiting.values()))
            if plan := self._one(number, draft, taken, share):
                flights[number] = plan
        self._schedule.reward = max(self._schedule.reward, self._merit(flights)[1])
        return flights

    def _filled(self, flights: Flights) -> Flights:
        """Use the free budgets for what is left, even past the time limit."""
        for number in sorted({*range(len(self._budgets))} - flights.keys()):
            if not (draft := self._reaching(number, self._left(flights))):
                break
            share = max((1 - self._schedule.done) / 3, LEAST_SHARE)
            taken = _collected(flights.values())
            flights[number] = self._one(number, draft[0], taken, share) or draft[1]
        return flights

    def _reaching(self, number: int, ids: set[str]) -> tuple[Draft, Plan] | None:
        """Return a flight to one of these sensors, the required and the nearest first."""
        problem, budget = self._problem, self._budgets[number]
        detours = straight_flight(problem, problem.positions) - 2 * problem.planned_radii
        left = [
            s for s in (problem.sensors[n] for n in np.argsort(detours).tolist()) if s.id in ids
        ]
        unreached = 0
        for sensor in [s for s in left if s.required] + [s for s in left if not s.required]:
            if unreached == _MOST_UNREACHED or self._schedule.is_cancelled:
                break
            alone = replace(problem, sensors=[replace(sensor, required=True)], budget=budget)
            with suppress(InfeasibleError):
                plan, self._can_fly = self._plan_one(alone, self._schedule.brief()), True
                return Draft(plan.path, frozenset([sensor.id])), plan
            unreached += not sensor.required
            self._wanted -= {sensor.id} if budget == self._budgets[0] else set()
        return None

    def _with_required(self, flights: Flights) -> Flights:
        """Press each required sensor that is left into the nearest flight that can take it."""
        for id in sorted(self._required & self._wanted):
            if id in (taken := _collected(flights.values())):
                continue
            place = [(self._by_id[id].x, self._by_id[id].y)]
            for number in sorted(flights, key=lambda n: flights[n].path.closest(place)[0][0]):
                own = {*flights[number].collected}
                draft = Draft(flights[number].path, frozenset({id, *own}))
                plan = self._one(number, draft, taken - own, LEAST_SHARE)
                if plan and self._required & draft.claims <= {*plan.collected}:
                    flights[number] = plan
                    break
            else:
                break
        return flights

    def _one(self, number: int, draft: Draft, taken: set[str], share: float) -> Plan | None:
        """Return a flight over the sensors that are not taken, unless it would collect nothing."""
        free = [sensor for sensor in self._problem.sensors if sensor.id not in taken]
        until = self._schedule.done + share
        for certain in dict.fromkeys((draft.claims & self._required, frozenset[str]())):
            # Another flight may yet take a required sensor that this one does not claim.
            sensors = preferred(free, self._required - certain)
            problem = replace(self._problem, sensors=sensors, budget=self._budgets[number])
            with suppress(InfeasibleError):
                part = self._schedule.part(until)
                if self._is_slow and (part.time_limit or math.inf) < _TOO_SHORT:
                    part = self._schedule.brief()
                plan = self._plan_one(problem, part._replace(initial=draft.path))
                self._can_fly = True
                self._schedule.iterations += max(plan.iterations, 1)
                return plan if self._wanted.intersection(plan.collected) else None
        return None

    def _left(self, flights: Flights) -> set[str]:
        return self._wanted - _collected(flights.values())

    def _merit(self, flights: Flights) -> tuple[int, float, int, float]:
        collected = _collected(flights.values())
        return (
            len(self._required & collected),
            math.fsum(self._by_id[id].reward for id in collected),
            -len(flights),
            -sum(plan.air_distance for plan in flights.values()),
        )

    def _final(self, number: int, flights: Flights) -> Plan:
        """A plan's field is what it collects and what none does, with the true rewards."""
        plan = flights[number]
        others = _collected(flights.values()) - {*plan.collected}
        # A sensor that its solve never saw is left out if it would count now.
        unseen = plan.path.first_within(
            self._problem.positions, self._problem.radii + self._problem.tolerance
        )
        seen = {sensor.id for sensor in plan.problem.sensors}
        sensors = [
            sensor
            for sensor, along in zip(self._problem.sensors, unseen, strict=True)
            if sensor.id not in others and (sensor.id in seen or math.isinf(along))
        ]
        return replace(
            plan,
            problem=replace(plan.problem, sensors=sensors),
            seed=self._schedule.options.seed,
            iterations=self._schedule.iterations,
            solve_seconds=self._schedule.deadline.seconds,
        )

    def _refusal(self, ids: list[str]) -> InfeasibleError:
        try:
            alone = replace(self._problem, sensors=[self._by_id[ids[0]]])
            self._plan_one(alone, self._schedule.brief())
        except InfeasibleError as error:
            return error
        flights = "one flight" if len(self._budgets) == 1 else f"{len(self._budgets)} flights"
        return RequiredSensorsError(
            f"the required sensors were not found to fit in {flights}, and {some(ids)} were left: "
            "give more flights or more time, or a larger budget",
            ids,
            math.inf,
        )


def _collected(plans: Iterable[Plan]) -> set[str]:
    return {id for plan in plans for id in plan.collected}
