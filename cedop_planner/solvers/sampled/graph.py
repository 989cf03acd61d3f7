"""A scene as nodes with sampled states, and the way between tours and routes over them."""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.core.polish import ANYWHERE
from cedop_planner.solvers.sampled.nodes import FIRST_SENSOR, Nodes, merge_close
from cedop_planner.solvers.sampled.pairs import PairCosts
from cedop_planner.solvers.sampled.route import SampledRoute
from cedop_planner.solvers.sampled.samples import end_samples
from cedop_planner.solvers.sampled.transfer import WAY, extend, read_order, trace
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.worker import Search, Worker

Order = NDArray[np.int64]

# A state is followed if it is within this many turn radii, and sensor radii, of its node's best.
_BEAM_TURNS, _BEAM_RADII = 1.0, 0.5
_SETTLED = 0.002
# Among zones, each node may need a way round them.
_NODES_A_CALL, _NODES_A_CALL_AMONG_ZONES = 64, 2


class Graph:
    """Nodes are rows of x, y, radius and weight. `samples` are a sensor's headings and offsets."""

    def __init__(self, worker: Worker, sensors: Floats, samples: Floats) -> None:
        self._worker, scene = worker, worker.scene
        ends = [(*end[:2], 0.0, 0.0) for end in (scene.start, scene.goal)]
        #: The disc that each node's waypoint must be in.
        self.table: Floats = np.concatenate([ends, sensors])
        nodes = Nodes(_moved_out_of_zones(scene, self.table))
        direct, count = worker.direct.states, samples.shape[1]
        at_ends = [
            end_samples(scene.start, direct[0, 2], count),
            end_samples(scene.goal, direct[-1, 2], count),
        ]
        pairs = PairCosts(
            worker.model, nodes, scene.new_roadmap(), np.concatenate([*at_ends, samples])
        )
        rate, radii, turn = scene.air.rates.max(), self.table[FIRST_SENSOR:, 2], scene.turn_radius
        pairs.unit = rate * (8 * radii.max() + 40 * turn + 0.01 * scene.size) / 50_000
        pairs.unit += 8 * scene.corner_price / 50_000
        beam = rate * (_BEAM_TURNS * turn + _BEAM_RADII * radii.mean() * (1 if turn else 2))
        pairs.beam, pairs.blocked = int(beam / pairs.unit) + 1, 100 * (scene.budget + scene.size)
        pairs.longest = min(1.1 * scene.budget, 4 * rate * scene.size)
        self.route = SampledRoute(pairs)
        self.route.settled = int(_SETTLED * pairs.beam)

    def new_route(self) -> SampledRoute:
        """Return another route over the same nodes, for another flight."""
        route = SampledRoute(self.route.pairs)
        route.settled = self.route.settled
        return route

    def order(self, route: SampledRoute | None = None) -> Order:
        order = np.empty(len(self.table), dtype=np.int64)
        return order[: read_order(route or self.route, order)]

    def order_along(self, path: Path) -> Order:
        """Return the nodes that a path crosses, from the start to the goal."""
        sensors = self.table[FIRST_SENSOR:]
        reach = sensors[:, 2] + self._worker.scene.problem.tolerance
        entries = path.first_within(sensors[:, :2], reach)
        crossed = np.flatnonzero(np.isfinite(entries))
        # Discs that overlap are entered in a different order than they are passed.
        ahead = path.poses_at(entries[crossed])
        dx, dy = (sensors[crossed, :2] - ahead[:, :2]).T
        passed = entries[crossed] + np.maximum(
            dx * np.cos(ahead[:, 2]) + dy * np.sin(ahead[:, 2]), 0
        )
        self._worker.model.work += 300_000 + 2000 * len(sensors)
        return np.concatenate([[0], crossed[np.argsort(passed, kind="stable")] + FIRST_SENSOR, [1]])

    def load(self, order: Order, route: SampledRoute | None = None) -> Search:
        route = route or self.route
        route.clear()
        count = _NODES_A_CALL_AMONG_ZONES if self._worker.scene.problem.airspace else _NODES_A_CALL
        for begin in range(1, max(len(order) - 1, 2), count):
            extend(route, order[begin : min(begin + count, len(order) - 1)])
            yield

    def waypoints(self, order: Order) -> tuple[Floats, Floats, Floats] | int:
        """Return the states, discs and weights of an order's waypoints, or what `trace` says."""
        room = len(order) * (1 if self._worker.model.is_plain else 8) + 64
        costs = np.empty((len(order), self.route.costs.shape[1]), dtype=np.uint16)
        states, nodes = np.empty((room, 5)), np.empty(room, dtype=np.int64)
        if (first := trace(self.route, order, costs, states, nodes)) < 0:
            return first
        rows = np.where(
            nodes[first:, None] == WAY, (0.0, 0.0, ANYWHERE, 0.0), self.table[nodes[first:]]
        )
        return states[first:], self._worker.scene.waypoint_discs(rows[1:-1, :3]), rows[:, 3].copy()


def merged_sensors(scene: Scene) -> Generator[None, None, Floats]:
    table, done = scene.table.copy(), 0
    near, gone = np.zeros((2, len(table) + 1), dtype=np.int64)
    while done < len(table):
        done = merge_close(table, scene.discs.boxes, done, scene.premium, near, gone)
        yield
    return table[gone[:-1] == 0]


def _moved_out_of_zones(scene: Scene, table: Floats) -> Floats:
    """Stand a sensor that is in a zone in the part of its disc that is not."""
    if not scene.problem.airspace:
        return table
    moved, inside = table.copy(), np.flatnonzero(~scene.is_allowed(table[:, :2]))
    inside = inside[inside >= FIRST_SENSOR]
    outward = scene.area.ways_in(table[inside, :2] + scene.shift)
    depth = np.maximum(np.hypot(*outward.T), 1e-300)
    sliver = np.maximum(table[inside, 2] - depth, 0.0) / 2
    for _ in range(8):
        centres = table[inside, :2] + outward * (1 + sliver / depth)[:, None]
        is_free = scene.is_allowed(centres)
        sliver = np.where(is_free, sliver, sliver / 3)
    moved[inside[is_free], :3] = np.column_stack([centres, sliver])[is_free]
    return moved
