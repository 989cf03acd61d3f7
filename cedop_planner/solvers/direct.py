"""The shortest way to the goal that can be found, whatever it collects."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from cedop_planner.geometry.dubins import State, about_turn, facing
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import GoalBlockedError, NoRouteError, StartBlockedError
from cedop_planner.model.problem import Problem
from cedop_planner.solvers.core.roadmap import Roadmap, aimed, find_way
from cedop_planner.solvers.core.tour import FlownTour, Tour, states_of
from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.required.headings import ARRIVALS, arrival
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.worker import Worker

_SEARCH_WORK, _PROBE_WORK, _BRIEF_WORK = 250_000_000, 20_000_000, 2_000_000
_POLISH_ROUNDS = 60
_LATTICE_POINTS, _LATTICE_HEADINGS = 400, 8


def check_ends(problem: Problem) -> None:
    ends = (("start", problem.start, StartBlockedError), ("goal", problem.goal, GoalBlockedError))
    for name, position, error in ends:
        if breach := problem.airspace.breach_at(*position):
            where = "outside" if breach.is_fence else "inside"
            nearby = " or within its clearance" if problem.airspace.clearance else " or on its edge"
            if breach.is_fence and len(problem.airspace.fences) > 1:
                nearby += ", and a flight must stay inside every fence"
            raise error(
                f"the {name} is {where} {breach.label}{nearby}: move the {name}, or change the zone"
            )


def direct_tour(scene: Scene, is_out: Callable[[], bool] | None = None) -> Tour:
    """Return the shortest way found. One that does not fit depends on neither seed nor budget.

    With `is_out`, which says when the time is up, no long search is made once a way fits.
    """
    best = _single_leg(scene)
    if is_out and best.cost <= scene.budget:
        return quick_tour(scene, best, is_out)
    for way in _ways_round(scene, best.cost) if _may_go_round(scene, best) else ():
        best = way if way.cost < best.cost else best
        if is_out and best.cost <= scene.budget:
            return _polished(scene, best, is_out)
    if best.cost == math.inf:
        raise NoRouteError(
            "no flyable way from the start to the goal was found between the zones: open a wider "
            "gap, or lower the clearance or the turn radius"
        )
    return _polished(scene, best, lambda: False)


def quick_tour(scene: Scene, known: Tour, is_out: Callable[[], bool]) -> Tour:
    """Return a short way if one is soon found, or else the `known` tour."""
    best = _single_leg(scene)
    if _may_go_round(scene, best) and not is_out():
        way = _way_on(scene, scene.new_roadmap(), best.cost, _BRIEF_WORK)
        best = way if way and way.cost < best.cost else best
    return _polished(scene, best, is_out) if best.cost <= known.cost else known


def _single_leg(scene: Scene) -> Tour:
    model, legs = scene.new_cost_model(), _single_legs(scene.start, scene.goal, scene.turn_radius)
    tours = [FlownTour(model, scene.discs, np.array(ends)).tour for ends in legs]
    return min(tours, key=lambda tour: tour.cost)


def _polished(scene: Scene, tour: Tour, is_out: Callable[[], bool]) -> Tour:
    if not (scene.problem.airspace or scene.problem.wind):
        return tour
    worker = Worker(scene, Deadline(None, 1), tour, 0, 0)
    polishing = worker.polished(tour.states, scene.free_discs(len(tour.states)), _POLISH_ROUNDS)
    try:
        while not is_out():
            next(polishing)
    except StopIteration as done:
        return min(tour, worker.fly(done.value[0]).tour, key=lambda tour: tour.cost)
    return tour


def _may_go_round(scene: Scene, tour: Tour) -> bool:
    """Whether zones may have made a tour longer than it need be."""
    least = math.hypot(*scene.goal[:2]) * scene.air.rates.min() + scene.corner_price
    return bool(scene.problem.airspace) and tour.cost > 1.001 * least


def _single_legs(start: State, goal: State, turn_radius: float) -> Iterator[tuple[State, State]]:
    """Yield the pairs of headings among which the shortest Dubins path must be."""
    if math.isnan(start[2]) and math.isnan(goal[2]):
        bearing = math.atan2(goal[1] - start[1], goal[0] - start[0])
        yield facing(*start[:2], bearing), facing(*goal[:2], bearing)
    elif math.isnan(goal[2]):
        for heading in _arrivals(start, goal, turn_radius):
            yield start, facing(*goal[:2], heading)
    elif math.isnan(start[2]):
        for heading in _arrivals(facing(*goal[:2], goal[2] + math.pi), start, turn_radius):
            yield facing(*start[:2], heading + math.pi), goal
    else:
        yield start, goal


def _arrivals(start: State, point: State, radius: float) -> Iterator[float]:
    yield start[2]
    headings = (arrival(start, point[0], point[1], radius, kind) for kind in range(ARRIVALS))
    yield from (heading for heading in headings if not math.isnan(heading))


def _ways_round(scene: Scene, known: float) -> Iterator[Tour]:
    if not scene.is_allowed(np.array([scene.goal[:2]]))[0]:
        raise NoRouteError(
            "the zones cut the goal off from the start: open a way between them, or lower the "
            "clearance"
        )
    for roadmap in _roadmaps(scene):
        if tour := _way_on(scene, roadmap, known, _SEARCH_WORK):
            yield tour
            if not roadmap.outline_count or not _has_fixed_end(scene):
                return
        elif known < math.inf and not roadmap.outline_count:
            return


def _way_on(scene: Scene, roadmap: Roadmap, known: float, work: int) -> Tour | None:
    """Search from a goal whose heading is fixed first: if it is boxed in, that shows at once."""
    model, start, goal = scene.new_cost_model(), scene.start, scene.goal
    longest = min(known, 4 * scene.size / (1 - scene.air.ratio**2))
    if not math.isnan(goal[2]) and work > _PROBE_WORK:
        back = find_way(model, roadmap, about_turn(goal), about_turn(start), longest, _PROBE_WORK)
        if back == math.inf and model.work < _PROBE_WORK:
            return None
    if find_way(model, roadmap, start, goal, longest, work) == math.inf:
        return None
    way = roadmap.poses[roadmap.way[: roadmap.way_size]]
    states = np.vstack([aimed(start, tuple(way[0]), 1), way, aimed(goal, tuple(way[-1]), -1)])
    return FlownTour(model, scene.discs, states).tour


def _has_fixed_end(scene: Scene) -> bool:
    return not (math.isnan(scene.start[2]) and math.isnan(scene.goal[2]))


def _roadmaps(scene: Scene) -> Iterator[Roadmap]:
    """Yield ever denser roadmaps: corners, then room to turn at the ends, then the whole area."""

    def lattice(low: Floats, high: Floats, count: int, headings: int) -> Floats:
        axes = (*np.linspace(low, high, count).T, np.arange(headings) * math.tau / headings)
        poses = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
        return states_of(poses[scene.is_allowed(poses[:, :2])])

    yield (quick := scene.new_roadmap())
    states = [quick.poses]
    radius = scene.turn_radius
    for end in (np.array(scene.start[:2]), np.array(scene.goal[:2])) if radius else ():
        states += [lattice(end, end, 1, 16), lattice(end - 2 * radius, end + 2 * radius, 3, 8)]
    yield Roadmap(np.concatenate(states), 0, math.inf)
    fine = np.concatenate(scene.corner_states(scene.area, 1e-6 * scene.size))
    states.append(fine[:: 1 + len(fine) // 3000 | 1])
    corners = np.concatenate([scene.walls.edges[:, :2], [scene.start[:2], scene.goal[:2]]])
    low, high = corners.min(axis=0) - 2 * radius, corners.max(axis=0) + 2 * radius
    if radius:
        states.append(lattice(low, high, math.isqrt(_LATTICE_POINTS), _LATTICE_HEADINGS))
    longest_leg = max(math.dist(low, high) / 5, 4 * radius) if radius else math.inf
    yield Roadmap(np.concatenate(states), 0, longest_leg)
