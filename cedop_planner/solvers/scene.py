"""A problem as the kernels see it: arrays, measured from the start."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.dubins import State, facing
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.problem import Problem
from cedop_planner.solvers.core.air import WindCost
from cedop_planner.solvers.core.discs import BLOCK, Discs, block_order
from cedop_planner.solvers.core.legs import CostModel
from cedop_planner.solvers.core.polish import ANYWHERE, PINNED
from cedop_planner.solvers.core.roadmap import Roadmap
from cedop_planner.solvers.core.tour import SAME_WEIGHT, Tour, states_of
from cedop_planner.solvers.core.walls import Walls

if TYPE_CHECKING:
    from cedop_planner.solvers.zones.area import Area

Mask = NDArray[np.bool_]

# A search may use this much of the checker's tolerance on a sensor's radius, and no more.
_RIM_TOLERANCE = 0.4
# The sides of a rounded corner: finer only if the start or the goal is too near a zone.
_WALL_SIDES, _ROADMAP_SIDES = (32, 256, 2048), 8


class Scene:
    """The `chosen` sensors of a problem, less those that the start or the goal collects anyway."""

    def __init__(
        self, problem: Problem, chosen: Mask, budget: float, corner_price: float = 0.0
    ) -> None:
        self.problem, self.corner_price = problem, corner_price
        self.shift: Floats = np.array(problem.start)
        self.turn_radius = problem.ground_turn_radius
        x, y = (problem.goal - self.shift).tolist()
        self.start = self._end(0.0, 0.0, problem.start_heading)
        self.goal = self._end(x, y, problem.goal_heading)

        centres = problem.positions - self.shift
        corners = problem.airspace.boxes.reshape(-1, 2) - self.shift
        points = np.concatenate([centres[chosen], [(0.0, 0.0), (x, y)], corners])
        #: A length that the whole scene fits in, turns included.
        self.size = float(np.ptp(points, axis=0).sum() + 8 * self.turn_radius + problem.tolerance)

        self.rim_tolerance = _RIM_TOLERANCE * problem.tolerance
        reach = problem.planned_radii + self.rim_tolerance
        at_end = (np.hypot(*centres.T) <= reach) | (np.hypot(*(centres - (x, y)).T) <= reach)
        #: The chosen sensors whose discs the allowed air does not touch.
        self.out_of_bounds = self._out_of_bounds(centres, reach, chosen & ~at_end)
        kept = np.flatnonzero(chosen & ~at_end & ~self.out_of_bounds)
        #: The sensor behind each disc.
        self.sensors = kept[block_order(centres[kept])]
        self.centres: Floats = centres[self.sensors]
        self.radii: Floats = problem.planned_radii[self.sensors]
        self._weigh(problem.rewards[self.sensors], problem.required[self.sensors])
        self.certain_reward = float(problem.rewards[at_end].sum())
        self.discs = Discs(self.centres, reach[self.sensors], self.weights)

        self.air = WindCost(problem.wind_ratio, problem.wind.heading)
        #: What a tour uses of the budget, less this, is its cost. The last leg ends in no corner.
        self.drift = self.air.drift(x, y) - corner_price
        self._ample = 4 * (len(points) + 2) * (self.size + corner_price) / (1 - self.air.ratio**2)
        self.budget = self.cost_limit(budget)
        #: Prices are scaled by a tour's length, but not by one shorter than this.
        self.least_length = max(0.1 * min(self.budget, self.size), problem.tolerance)
        edges = self.area.edges - np.tile(self.shift, 2) if problem.airspace else np.empty((0, 4))
        self.walls = Walls(edges)
        self._corner_states = self._roadmap_corners()

    def cost_limit(self, budget: float) -> float:
        """Return the most that a tour may cost within this budget."""
        # Rounding may not lose an exact fit in still air, nor break the budget in wind.
        return min(budget - self.drift, self._ample) * (1 - 1e-9 if self.air.ratio else 1 + 1e-14)

    def new_cost_model(self) -> CostModel:
        return CostModel(self.turn_radius, self.air, self.walls, self.corner_price)

    def measured(self, path: Path) -> Path:
        return Path(path.array - (*self.shift, 0, 0, 0))

    def has_all(self, tour: Tour) -> bool:
        return tour.weight >= self._total_weight * (1 - 1e-14) - SAME_WEIGHT

    def has_required(self, tour: Tour) -> bool:
        return tour.weight > self.required_weight - self.premium / 2

    def reward_part(self, weight: Any) -> Any:
        """Return the part of a weight that is reward, not the premium of required sensors."""
        return np.maximum(weight - self.premium * np.round(weight / self.premium), 0.0)

    def reward_of(self, weight: float) -> float:
        return self.certain_reward + float(self.reward_part(weight)) * self._reward_unit

    def waypoint_discs(self, inner: Floats) -> Floats:
        """Add the start and the goal to the discs that bind a tour's waypoints."""
        ends = [
            (*end[:2], 0.0 if math.isnan(end[2]) else PINNED) for end in (self.start, self.goal)
        ]
        return np.concatenate([ends[:1], inner, ends[1:]])

    def free_discs(self, count: int) -> Floats:
        return self.waypoint_discs(np.tile([0.0, 0.0, ANYWHERE], (count - 2, 1)))

    @cached_property
    def table(self) -> Floats:
        """Each disc's x, y, radius and weight."""
        return np.column_stack([self.centres, self.radii, self.weights])

    @cached_property
    def stride(self) -> float:
        """How far a path may have to move to pass the discs in another way."""
        return self.turn_radius + float(self.radii.mean())

    @cached_property
    def spacings(self) -> NDArray[np.complex128]:
        """From each of a sample of discs to its nearest neighbours, as x + iy."""
        found = [np.empty(0, dtype=complex)]
        for block in range(0, len(self.discs.boxes), 1 + len(self.discs.boxes) // 8):
            points = self.centres[block * BLOCK : (block + 1) * BLOCK] @ (1, 1j)
            steps = points[:, None] - points
            lengths = np.where(steps == 0, math.inf, np.abs(steps))
            is_nearest = lengths <= lengths.min(axis=1, keepdims=True) * (1 + 1e-6)
            found.append(steps[is_nearest & (steps != 0)])
        return np.concatenate(found)

    @cached_property
    def overlap(self) -> float:
        """About how many times its distance to the next a disc is wide."""
        if not len(self.spacings):
            return 0.0
        return float(np.minimum(2 * self.radii.mean() / np.abs(self.spacings), 2.5).mean())

    @cached_property
    def area(self) -> "Area":
        """The part of the allowed air that the start is in, as the problem measures it."""
        ends = np.array([self.problem.start, self.problem.goal])
        for sides in _WALL_SIDES:
            if (area := self._outline(sides)).contains(ends).all():
                return area.part_at(self.shift)
        # An end lies right on the clearance. The final check still guards it.
        reach = 4 * self.problem.tolerance + 1e-5 * self.size
        return area.including(ends, reach).part_at(self.shift)

    @property
    def rough_area(self) -> "Area":
        """The allowed air, drawn with few corners."""
        return self._outline(_ROADMAP_SIDES, rough=True)

    def is_allowed(self, points: Floats) -> Mask:
        return self.area.contains(points + self.shift)

    def corner_states(self, area: "Area", lift: float) -> list[Floats]:
        return [states_of(poses - (*self.shift, 0)) for poses in area.corner_poses(lift)]

    def new_roadmap(self) -> Roadmap:
        """Return a quick roadmap of the zones' corners."""
        return Roadmap(np.concatenate(self._corner_states), len(self._corner_states[0]), math.inf)

    def _roadmap_corners(self) -> list[Floats]:
        if not self.problem.airspace:
            return [np.empty((0, 5))]
        lift = 0.02 * self.turn_radius + 1e-5 * self.size
        return self.corner_states(self.rough_area, lift)

    def _outline(self, sides: int, rough: bool = False) -> "Area":
        from cedop_planner.solvers.zones.outlines import allowed_area

        return allowed_area(self.problem.airspace, 3 * self.problem.tolerance, sides, rough)

    def _out_of_bounds(self, centres: Floats, reach: Floats, chosen: Mask) -> Mask:
        if not self.problem.airspace or not chosen.any():
            return np.zeros_like(chosen)
        outside = chosen & ~self.is_allowed(centres)
        depth = np.hypot(*self.area.ways_in(centres[outside] + self.shift).T)
        outside[outside] = depth > reach[outside]
        return outside

    def _end(self, x: float, y: float, heading: float | None) -> State:
        """A free heading is NaN."""
        return facing(x, y, heading if heading is not None and self.turn_radius else math.nan)

    def _weigh(self, rewards: Floats, required: Mask) -> None:
        """Scale rewards to about 1, and make a required sensor outweigh all the others."""
        mean = rewards.mean() if rewards.any() else 1.0
        self._reward_unit = 2.0 ** math.ceil(math.log2(max(mean, 1e-300)))
        self.premium = 4.0 * len(rewards) + 1e3
        self.required_weight = self.premium * int(required.sum())
        self.weights: Floats = rewards / self._reward_unit + self.premium * required
        self._total_weight = float(self.weights.sum())
