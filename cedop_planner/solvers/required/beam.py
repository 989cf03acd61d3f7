"""A beam search for a tour through points that fits a budget.

Points that are closer together than a turn can be joined without a loop only on a few exact
headings. This search works those out as it goes, where the others sample them.
"""

import math
from collections.abc import Generator

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.core.air import straight_price
from cedop_planner.solvers.core.legs import CostModel
from cedop_planner.solvers.core.roadmap import Roadmap
from cedop_planner.solvers.core.tour import states_of
from cedop_planner.solvers.required.beam_steps import (
    COLUMNS,
    COST,
    HEADING,
    MANOEUVRES,
    MOST_POINTS,
    PARENT,
    POINT,
    RANK,
    REST,
    VISITED,
    Beam,
    extend_tours,
    join,
    price_tours,
)
from cedop_planner.solvers.required.headings import ARRIVALS, likely_headings
from cedop_planner.solvers.scene import Scene

_WIDTHS = (100, 500, 2500)
# Children are thinned out whenever this many have piled up, so that no step takes long.
_PILE = 6000
_DETOUR_WORK = 100_000
_LIFTS, _TILTS = (0.1, 0.5), (-0.4, 0.0, 0.4)


def tour_within(
    scene: Scene, model: CostModel, budget: float
) -> Generator[None, None, Floats | None]:
    """Return the states of a tour through the centre of every disc, if one is found that fits."""
    if not scene.turn_radius or scene.discs.count > MOST_POINTS:
        return None
    beam, starts = yield from _new_beam(scene, model, budget)
    for width in _WIDTHS:
        if width == _WIDTHS[1] and scene.problem.airspace:
            beam.roadmap = _roadmap(scene, _LIFTS)
            yield
        levels = [starts]
        while len(levels[-1]) and len(levels) <= len(beam.points):
            levels.append((yield from _next_level(beam, levels[-1], width)))
        if len(levels[-1]):
            return _states(beam, levels)
        if max(map(len, levels)) < width / 4 and not scene.problem.airspace:
            break
    return None


def _new_beam(
    scene: Scene, model: CostModel, budget: float
) -> Generator[None, None, tuple[Beam, Floats]]:
    beam, points = Beam(), np.vstack([scene.centres, scene.goal[:2]])
    beam.model, beam.budget, beam.points = model, budget, points
    beam.roadmap = _roadmap(scene, ())
    beam.least = np.array([[straight_price(scene.air, *(a - b)) for a in points] for b in points])
    yield
    headings = []
    for point in points:
        headings.append(likely_headings(point, points, scene.goal, scene.turn_radius))
        yield
    headings = [np.append(np.zeros(ARRIVALS), each) for each in headings]
    if not math.isnan(scene.goal[2]):
        headings[-1] = np.array([scene.goal[2]])
    sizes = [len(each) for each in headings]
    beam.states = states_of(
        np.column_stack([np.repeat(points, sizes, 0), np.concatenate(headings)])
    )
    beam.first = np.cumsum([0, *sizes])
    beam.make_room()

    leaving = np.array([scene.start[2]])
    if math.isnan(scene.start[2]):
        leaving = likely_headings(np.zeros(2), points, scene.goal, scene.turn_radius)
    starts = np.zeros((len(leaving), COLUMNS))
    starts[:, :5] = states_of(np.column_stack([np.zeros((len(leaving), 2)), leaving]))
    return beam, starts


def _roadmap(scene: Scene, lifts: tuple[float, ...]) -> Roadmap:
    """Poses also stand these many turn radii off the corners, for turns wider than the zones."""
    states = [np.zeros((2 * MANOEUVRES, 5)), scene.new_roadmap().poses]
    for lift in lifts:
        poses = scene.corner_states(scene.rough_area, lift * scene.turn_radius)[0]
        poses = poses[scene.is_allowed(poses[:, :2]), :3]
        states += [states_of(np.add(poses, (0, 0, tilt))) for tilt in _TILTS]
    return Roadmap(np.concatenate(states), 0, math.inf)


def _next_level(beam: Beam, parents: Floats, width: int) -> Generator[None, None, Floats]:
    pile, done, bar = [np.empty((0, COLUMNS))], 0, math.inf
    while done < len(parents):
        done = extend_tours(beam, parents, done)
        children = beam.children[: beam.count]
        pile.append(children[children[:, RANK] < bar])
        if sum(map(len, pile[1:])) > _PILE or done == len(parents):
            pile = [_best(np.concatenate(pile), width)]
            bar = pile[0][-1, RANK] if len(pile[0]) == width else math.inf
        yield
    tours, done = pile[0], 0
    while done < len(tours):
        # The most promising tours are worth the longest search for a way round walls.
        beam.detour_work = _DETOUR_WORK * (1 + width // (25 + 4 * done))
        done = price_tours(beam, parents, tours, done)
        yield
    return tours[tours[:, COST] + tours[:, REST] <= beam.budget]


def _best(tours: Floats, width: int) -> Floats:
    """Keep the cheapest of tours that are alike, and of those the most promising."""
    order = np.argsort(tours[:, RANK], kind="stable")
    heading = np.round(tours[:, HEADING] % math.tau * 1e10).astype(np.int64)
    ends = tours[:, POINT].astype(np.int64) + 64 * heading
    keys = tours[:, VISITED].astype(np.int64) * 0x3779B97F4A7C15 + ends
    return tours[order[np.sort(np.unique(keys[order], return_index=True)[1])[:width]]]


def _states(beam: Beam, levels: list[Floats]) -> Floats:
    tour = levels[-1][levels[-1][:, COST].argmin()]
    beam.detour_work = _DETOUR_WORK * _WIDTHS[-1]
    states, roadmap = [tour[:5]], beam.roadmap
    for level in levels[-2::-1]:
        parent = level[int(tour[PARENT])]
        join(beam, tuple(parent[:5]), tuple(tour[:5]), beam.budget - parent[COST] - tour[REST])
        states += [*roadmap.poses[roadmap.way[: roadmap.way_size]][::-1], parent[:5]]
        tour = parent
    return np.array(states[::-1])
