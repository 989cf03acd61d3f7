"""The safest flight for an aircraft in the air whose problem has no plan."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import cedop_planner
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.path import Path
from cedop_planner.mission.cost import charge_mission
from cedop_planner.model.check import check_flyable
from cedop_planner.model.errors import InfeasibleError, InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.planning.account import Account
from cedop_planner.planning.settings import Position, Settings
from cedop_planner.solvers.terrain.fitting import with_heights

if TYPE_CHECKING:
    from cedop_planner.flight.replanning.open_air import OpenAir

# How many ways out of a zone are followed to a landing: the shortest, and the most direct.
_SHORTEST_WAYS, _DIRECT_WAYS = 3, 2
# The least metres to leave between a landing place and a zone's clearance.
_LEAST_ROOM = 3.0


class Diversion(NamedTuple):
    account: Account
    #: Metres along the path by which it has left the zones. Its own airspace is without those.
    escape: float = 0.0


class Diverter:
    """Tries the goal, each rally point, then the allowed places nearest to the goal."""

    def __init__(self, problem: Problem, settings: Settings, rest: Path | None) -> None:
        self._problem, self._settings, self._rest = problem, settings, rest
        self._tried: list[Diversion] = []

    def safest(self, endurance: float) -> Diversion | None:
        """Return the first flight within the budget, or else the shortest.

        A zone is entered only where there is no other way, or the battery, which lasts for
        `endurance` metres, would not get the aircraft out of one that it or its goal is in.
        Where no way keeps the terrain's limits, the ceiling is given up first. Then the plan
        starts above the aircraft, which must climb to it as best it can.
        """
        found = self._within_limits(endurance)
        if found is None and (terrain := self._problem.terrain):
            for start_altitude in dict.fromkeys((terrain.start_altitude, None)):
                looser = replace(terrain, ceiling=None, start_altitude=start_altitude)
                problem = replace(self._problem, terrain=looser, slant_height=0.0, sensors=())
                found = found or Diverter(problem, self._settings, None)._within_limits(endurance)
        return found

    def _within_limits(self, endurance: float) -> Diversion | None:
        for ways in (self._in_the_open, self._out_of_the_zones):
            for way in ways():
                if fitting := self._land_after(way):
                    return fitting
            if self._tried:
                break
        best = min(self._tried, key=self._merit, default=None)
        if best is None or best.account.total > endurance:
            return min(filter(None, (best, self._regardless())), key=self._total, default=None)
        return best

    @cached_property
    def _open_air(self) -> "OpenAir":
        from cedop_planner.flight.replanning.open_air import OpenAir

        return OpenAir(self._problem)

    def _in_the_open(self) -> list[None]:
        return [] if self._problem.airspace.breach_at(*self._problem.start) else [None]

    def _out_of_the_zones(self) -> list[Path]:
        if self._problem.terrain and not self._problem.airspace:
            return []
        ways = self._open_air.ways_out()
        direct = sorted(
            ways, key=lambda way: way.length + math.dist(way.end[:2], self._problem.goal)
        )
        return list(dict.fromkeys(ways[:_SHORTEST_WAYS] + direct[:_DIRECT_WAYS]))

    def _places(self) -> Iterator[Position]:
        problem, vehicle = self._problem, self._settings.vehicle
        nearest = sorted(self._settings.rally_points, key=lambda at: math.dist(at, problem.goal))
        yield from (at for at in (problem.goal, *nearest) if not problem.airspace.breach_at(*at))
        if any(each.account.plan.problem.goal == problem.goal for each in self._sound()):
            return  # The goal is only too far, and open ground short of it is no place to land.
        room, radius = max(vehicle.tracking_margin, _LEAST_ROOM), problem.ground_turn_radius
        is_plane = vehicle.airframe == "fixed_wing"
        # A plane needs room to overfly the place, and with a mission, for its approach.
        for turns in ((1, 3, 8) if self._settings.mission else (1,)) if is_plane else (0,):
            yield from self._open_air.places_near_goal(room + turns * radius)

    def _land_after(self, way: Path | None) -> Diversion | None:
        problem, failures = self._problem, 0
        start, flown = (way.end[:2], way.length) if way else (problem.start, 0.0)
        for place in islice(self._places(), 12):
            least = (flown + math.dist(start, place)) / (1 + problem.wind_ratio)
            if least > problem.budget and any(least >= self._total(t) for t in self._sound()):
                continue
            if not (flight := self._flight(problem, way, place)):
                # With no way to anywhere, the aircraft is about to enter a zone.
                if (failures := failures + 1) > 2 and not self._tried:
                    return None
                continue
            self._tried.append(flight)
            if flight.account.spare >= 0 and is_clear(flight.account):
                return flight
        return None

    def _flight(self, problem: Problem, way: Path | None, place: Position) -> Diversion | None:
        vehicle, mission = self._settings.vehicle, self._settings.mission
        heading = problem.goal_heading if place == problem.goal else None
        whole = replace(problem, goal=place, goal_heading=heading)
        onward = replace(whole, sensors=())
        if way:
            onward = replace(onward, start=way.end[:2], start_heading=way.end.heading)
            if terrain := problem.terrain:
                onward = replace(onward, terrain=replace(terrain, start_altitude=None))
            whole = replace(whole, airspace=_respected(problem.airspace, way))
        plans: list[Plan] = []
        # Room for a mission's corners may close a gap, so the way without it is tried too.
        roomier = []
        with suppress(InfeasibleError):
            roomier = [charge_mission(onward, vehicle, mission, airborne=True)] if mission else []
        for limits in (*roomier, onward):
            with suppress(InfeasibleError):
                direct = cedop_planner.direct_plan(limits)
                path = way + direct.path if way else direct.path
                profile = None if way else direct.profile
                plans.append(replace(direct, problem=whole, path=path, profile=profile))
        if self._rest and not way:
            with suppress(InvalidPlanError):
                check_flyable(whole, self._rest)
                plans.append(Plan(whole, self._rest))
        if whole.terrain:
            plans = [fit for plan in plans if (fit := plan if plan.profile else with_heights(plan))]
        accounts = [Account.of(plan, vehicle, mission, airborne=True) for plan in plans]
        flights = [Diversion(account, way.length if way else 0.0) for account in accounts]
        return min(flights, key=self._merit, default=None)

    def _regardless(self) -> Diversion | None:
        """Fly to the goal through the zones that the aircraft or the goal is in."""
        problem = self._problem
        airspace = problem.airspace
        for x, y in (problem.start, problem.goal):
            airspace = _respected(airspace, Path([(x, y, 0.0, 0.0, 0.0)]))
        if airspace == problem.airspace:
            return None
        flight = self._flight(replace(problem, airspace=airspace), None, problem.goal)
        return flight and flight._replace(escape=flight.account.plan.length + 1.0)

    def _sound(self) -> list[Diversion]:
        return [flight for flight in self._tried if is_clear(flight.account)]

    def _merit(self, flight: Diversion) -> tuple[bool, bool, bool, float]:
        """A zone outranks the reserve, and the reserve a corner that is cut into the clearance."""
        account = flight.account
        enters = is_tight = not is_clear(account)
        if is_tight:
            problem, settings = account.plan.problem, self._settings
            bare = replace(problem, airspace=replace(problem.airspace, clearance=0.0))
            plan = replace(account.plan, problem=bare)
            enters = not is_clear(
                Account.of(plan, settings.vehicle, settings.mission, airborne=True)
            )
        return enters, account.spare < 0, is_tight and account.spare >= 0, account.total

    def _total(self, flight: Diversion) -> float:
        return flight.account.total


def is_clear(account: Account) -> bool:
    """Whether a mission's corners and approach keep out of the zones, and off the ground."""
    return not (account.route and (account.route.faults.breach or account.route.faults.ground))


def _respected(airspace: Airspace, way: Path) -> Airspace:
    """Return as much of the airspace as this way keeps to."""
    kept = replace(airspace, clearance=0.0)
    while breach := kept.breach(way):
        kind = "fences" if breach.is_fence else "keep_out"
        kept = replace(kept, **{kind: [z for z in getattr(kept, kind) if z is not breach.zone]})  # type: ignore[arg-type]
    widths = (replace(kept, clearance=airspace.clearance / 2**n) for n in range(4))
    return next((wider for wider in widths if not wider.breach(way)), kept)
