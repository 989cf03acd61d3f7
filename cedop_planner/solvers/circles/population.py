"""A population of belts over the whole field, bred by splicing one into another."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.circles.belt import SIDE
from cedop_planner.solvers.circles.convert import circles_of, states_along
from cedop_planner.solvers.circles.search import BeltSearch, Found, Heats
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.worker import Search, Worker

# Belts that share this part of the discs which either collects compete for one place.
_ALIKE = 0.85
# The part of the children that have two parents, and the places at which to seek a splice.
_SPLICED, _MOST_PLACES = 0.85, 64


class Member(NamedTuple):
    belt: Found
    crossed: NDArray[np.bool_]

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better."""
        return -round(self.belt.weight, 8), self.belt.cost


class Population:
    def __init__(self, worker: Worker) -> None:
        self._worker, scene = worker, worker.scene
        most = 4 * scene.discs.count + 256
        self._search = BeltSearch(worker, scene.table, scene.budget, most)
        self._ends = worker.direct.states[[0, -1]]
        self.members: list[Member] = []

    def add(self, tour: Tour, until: float, heats: Heats) -> Search:
        """Anneal a tour, which need not fit, into a member."""
        worker, scene = self._worker, self._worker.scene
        free = math.isnan(scene.start[2]), math.isnan(scene.goal[2])
        circles = circles_of(worker.fly(tour.states), scene.turn_radius, *free)
        self._search.scale_to(tour if tour.beats(worker.best) else worker.best)
        if member := (yield from self._cooled(circles, until, heats)):
            self.members = sorted([*self.members, member], key=lambda each: each.rank)

    def breed(self, size: int, until: float, heats: Heats) -> Search:
        """Anneal a child of the best `size` members, which may then take the place of one."""
        random, members = self._worker.random, self.members[:size]
        first = int(len(members) * random.random() ** 1.5)
        circles = members[first].belt.circles
        if len(members) > 1 and random.random() < _SPLICED:
            second = (first + random.integers(1, len(members))) % len(members)
            circles = self._spliced(circles, members[second].belt.circles)
        self._search.scale_to(self._worker.best)
        if child := (yield from self._cooled(circles, until, heats)):
            crossed = np.array([member.crossed for member in members])
            shared = (crossed & child.crossed).sum(axis=1) / (
                1e-9 + (crossed | child.crossed).sum(axis=1)
            )
            rival = int(shared.argmax()) if shared.max() >= _ALIKE else -1
            members[rival] = min(members[rival], child, key=lambda each: each.rank)
        self.members = sorted(members, key=lambda each: each.rank)

    def _cooled(
        self, circles: Floats, until: float, heats: Heats
    ) -> Generator[None, None, Member | None]:
        belt = yield from self._search.cool(circles, until, heats, self._offer)
        self._worker.model.work += 100_000
        return Member(belt, self._search.crossed_by(belt.circles)) if belt else None

    def _offer(self, belt: Found) -> None:
        worker = self._worker
        if Tour(belt.circles, belt.cost * (1 + 1e-9), belt.weight).beats(worker.best):
            worker.offer(worker.fly(states_along(belt.circles, self._ends)).tour)

    def _spliced(self, circles: Floats, donor: Floats) -> Floats:
        """Replace the stretch between two places where the belts come close with the donor's."""
        random, stride = self._worker.random, self._worker.scene.stride
        ours, theirs = circles[:, 0] + 1j * circles[:, 1], donor[:, 0] + 1j * donor[:, 1]
        places = np.sort(random.permutation(len(ours))[:_MOST_PLACES])
        gaps, blur = np.abs(ours[places, None] - theirs), random.random((4, len(places)))
        blurred = gaps.min(axis=1) * (0.3 + blur[0]) + stride * blur[1]
        close = np.argsort(blurred)[: max(3, len(places) // 2)]
        chosen = np.sort(random.permutation(close)[:2])
        # On a round trip, the start is as near the donor's last circle as its first.
        gaps[:, [0, -1]] += stride * blur[2:].T
        (leave, rejoin), (first, last) = places[chosen], gaps[chosen].argmin(axis=1)
        stretch = donor[min(first, last) + 1 : max(first, last)]
        if first > last:
            stretch = stretch[::-1].copy()
            stretch[:, SIDE] *= -1
        return np.concatenate([circles[: leave + 1], stretch, circles[rejoin:]])
