"""The shortest way to the goal that can be found, whatever it collects."""

import math
from collections.abc import Iterator

import numpy as np

from cedop_planner.geometry.dubins import State, about_turn, facing
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import GoalBlockedError, NoRouteError, StartBlockedError
from cedop_planner.model.problem import Problem
from cedop_planner.solvers.core.roadmap import Roadmap, aimed, find_way
from cedop_planner.solvers.core.tour import FlownTour, Tour, states_of
from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.worker import Worker

_SEARCH_WORK, _PROBE_WORK = 250_000_000, 20_000_000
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


def direct_tour(scene: Scene) -> Tour:
    """The result depends on neither seed nor budget, so the budget that it needs is repeatable."""
    model = scene.new_cost_model()
    legs = single_legs(scene.start, scene.goal, scene.turn_radius)
    tours = [FlownTour(model, scene.discs, np.array(ends)).tour for ends in legs]
    best = min(tours, key=lambda tour: tour.cost)
    if model.is_plain:
        return best
    if best.cost > 1.001 * _open_air_cost(scene, best):
        best = min([best, *_way_round(scene, best.cost)], key=lambda tour: tour.cost)
    if best.cost == math.inf:
        raise NoRouteError(
            "no flyable way from the start to the goal was found between the zones: open a wider "
            "gap, or lower the clearance or the turn radius"
        )
    worker = Worker(scene, Deadline(None, 1), best, 0, 0)
    polishing = worker.polished(best.states, scene.free_discs(len(best.states)), _POLISH_ROUNDS)
    try:
        while True:
            next(polishing)
    except StopIteration as done:
        return min(best, worker.fly(done.value[0]).tour, key=lambda tour: tour.cost)


def _open_air_cost(scene: Scene, tour: Tour) -> float:
    if not scene.problem.airspace:
        return tour.cost
    return math.hypot(*scene.goal[:2]) * scene.air.rates.min() + scene.corner_price


def single_legs(start: State, goal: State, turn_radius: float) -> Iterator[tuple[State, State]]:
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
    """Yield the headings at a point after a turn and a straight, or after two turns."""
    yield start[2]
    for side in (1.0, -1.0):
        dx = point[0] - start[0] + side * radius * start[4]
        dy = point[1] - start[1] - side * radius * start[3]
        apart, bearing = math.hypot(dx, dy) / radius, math.atan2(dy, dx)
        yield bearing + side * math.asin(1 / max(apart, 1.0))
        if 1 <= apart <= 3:
            # The last circle's centre is one radius from the point and two from the first's.
            opening = math.acos(min(max((apart**2 - 3) / (2 * apart), -1.0), 1.0))
            yield bearing + opening - side * math.pi / 2
            yield bearing - opening - side * math.pi / 2


def _way_round(scene: Scene, known: float) -> Iterator[Tour]:
    import shapely

    if not shapely.intersects_xy(scene.reachable_area, *scene.goal[:2]):
        raise NoRouteError(
            "the zones cut the goal off from the start: open a way between them, or lower the "
            "clearance"
        )
    for roadmap in _roadmaps(scene):
        if (states := _way_on(scene, roadmap, known)) is not None:
            yield FlownTour(scene.new_cost_model(), scene.discs, states).tour
            if not roadmap.outline_count or not _has_fixed_end(scene):
                return
        elif known < math.inf and not roadmap.outline_count:
            return


def _way_on(scene: Scene, roadmap: Roadmap, known: float) -> Floats | None:
    """Search from a goal whose heading is fixed first: if it is boxed in, that shows at once."""
    model, start, goal = scene.new_cost_model(), scene.start, scene.goal
    longest = min(known, 4 * scene.size / (1 - scene.air.ratio**2))
    if not math.isnan(goal[2]):
        back = find_way(model, roadmap, about_turn(goal), about_turn(start), longest, _PROBE_WORK)
        if back == math.inf and model.work < _PROBE_WORK:
            return None
    if find_way(model, roadmap, start, goal, longest, _SEARCH_WORK) == math.inf:
        return None
    way = roadmap.poses[roadmap.way[: roadmap.way_size]]
    return np.vstack([aimed(start, tuple(way[0]), 1), way, aimed(goal, tuple(way[-1]), -1)])


def _has_fixed_end(scene: Scene) -> bool:
    return not (math.isnan(scene.start[2]) and math.isnan(scene.goal[2]))


def _roadmaps(scene: Scene) -> Iterator[Roadmap]:
    """Yield ever denser roadmaps: corners, then room to turn at the ends, then the whole area."""
    import shapely

    from cedop_planner.solvers.core.outlines import corner_poses, edges_of

    area = scene.reachable_area

    def lattice(low: Floats, high: Floats, count: int, headings: int) -> Floats:
        axes = (*np.linspace(low, high, count).T, np.arange(headings) * math.tau / headings)
        poses = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
        return states_of(poses[shapely.contains_xy(area, *poses[:, :2].T)])

    yield (quick := scene.new_roadmap())
    states = [quick.poses]
    radius = scene.turn_radius
    for end in (np.array(scene.start[:2]), np.array(scene.goal[:2])) if radius else ():
        states += [lattice(end, end, 1, 16), lattice(end - 2 * radius, end + 2 * radius, 3, 8)]
    yield Roadmap(np.concatenate(states), 0, math.inf)
    fine = np.concatenate(corner_poses(area, 1e-6 * scene.size))
    states.append(states_of(fine[:: 1 + len(fine) // 3000 | 1]))
    corners = scene.walls.edges[:, :2] if len(scene.walls.edges) else edges_of(area)[:, :2]
    low, high = corners.min(axis=0) - 2 * radius, corners.max(axis=0) + 2 * radius
    if radius:
        states.append(lattice(low, high, math.isqrt(_LATTICE_POINTS), _LATTICE_HEADINGS))
    longest_leg = max(math.dist(low, high) / 5, 4 * radius) if radius else math.inf
    yield Roadmap(np.concatenate(states), 0, longest_leg)
