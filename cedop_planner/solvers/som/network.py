"""The self-organising map of Faigl and Pěnička, Section V. Step numbers are those of its Fig. 5."""

import math

import numpy as np

from cedop_planner.geometry.dubins import (
    LEG_COLUMNS,
    LEG_ROWS,
    closest_along,
    facing,
    state_along,
    state_at,
    write_state,
)
from cedop_planner.geometry.dubins_lengths import BLOCK_ROWS, RESULT
from cedop_planner.geometry.segments import Floats
from cedop_planner.jit.compiler import kernel, step, view
from cedop_planner.jit.struct import DoubleTable, Integers, IntegerTable, Struct
from cedop_planner.solvers.core.legs import CostModel, fly
from cedop_planner.solvers.core.polish import CHOICES, measure_choices

LEARNING_RATE = 0.6  # μ
SUPPORTING_HEADINGS = 3  # h, on each side of the winner's
HEADING_SPACING = math.pi / 8
_NEIGHBOURHOOD = 0.2  # of the ring, on each side of the winner

START, GOAL, _FIRST_SENSOR = 0, 1, 2


class Network(Struct):
    """A ring of neurons. Sensor s has two, 2 + 2s and 3 + 2s, so that a new one can be reverted."""

    #: Each sensor's x, y, radius and reward.
    sensors: DoubleTable
    budget: float
    gain: float  # G
    epoch: int

    ring: Integers
    size: int
    saved_ring: Integers
    weights: DoubleTable
    #: Each neuron's waypoint with each of its headings.
    states: DoubleTable
    won_in: Integers
    #: The heading that each neuron takes in the shortest tour.
    chosen: Integers

    # The legs into each neuron are kept for as long as the neuron before it stays the same.
    serial: Integers
    serials: int
    lengths: DoubleTable
    lengths_from: Integers
    legs: DoubleTable
    leg_key: Integers

    totals: DoubleTable
    came_from: IntegerTable
    block: DoubleTable

    def __init__(self, sensors: Floats, start: Floats, goal: Floats, budget: float) -> None:
        """Step 1: a ring of the start and the goal, each given as its states."""
        count = _FIRST_SENSOR + 2 * len(sensors)
        self.sensors, self.budget, self.size, self.serials = sensors, budget, 2, 2
        self.ring, self.saved_ring, self.won_in, self.chosen = np.zeros((4, count), np.int64)
        self.serial, self.lengths_from, self.leg_key = np.zeros((3, count), np.int64)
        self.ring[:2], self.serial[:2] = (START, GOAL), (1, 2)
        self.weights, self.states = np.zeros((count, 2)), np.zeros((count * CHOICES, 5))
        self.states[: 2 * CHOICES] = np.concatenate([start, goal])
        self.lengths = np.empty((count, CHOICES * CHOICES))
        self.legs = np.empty((count * LEG_ROWS, LEG_COLUMNS))
        self.totals, self.came_from = (
            np.zeros((count, CHOICES)),
            np.zeros((count, CHOICES), np.int64),
        )
        self.block = np.empty((BLOCK_ROWS, CHOICES * CHOICES))

    def waypoints(self) -> Floats:
        ring = self.ring[: self.size]
        return self.states[ring * CHOICES + self.chosen[ring]]


@kernel
def present(model: CostModel, network: Network, sensors: Integers) -> None:
    """Step 6: the conditional adaptation towards each sensor."""
    for sensor in sensors:
        size = network.size
        for place in range(size):  # 6a
            network.saved_ring[place] = network.ring[place]
        winner = _retire(network, sensor)
        _forward_search(model, network)
        place = _select_winner(model, network, sensor, winner)  # 6b
        _insert(network, place, winner)  # 6c
        fits = _forward_search(model, network) <= network.budget
        if not fits:  # 6d
            _remove_farthest_and_poorest(network, winner)
            fits = _forward_search(model, network) <= network.budget
        if fits:
            _adapt(network, winner)
        else:  # 6d iii
            network.size = size
            for place in range(size):
                network.ring[place] = network.saved_ring[place]


@kernel
def settle(model: CostModel, network: Network, ends_epoch: bool) -> None:
    """Find the ring's tour, after step 7 if the epoch ends: remove the neurons that did not win."""
    for place in range(network.size - 2 if ends_epoch else 0, 0, -1):
        if network.won_in[network.ring[place]] != network.epoch:
            _remove(network, place)
    _forward_search(model, network)


@step
def _retire(network: Network, sensor: int) -> int:
    """Take a sensor's earlier neuron off the ring. Returns its spare one."""
    neuron = _FIRST_SENSOR + 2 * sensor
    for place in range(1, network.size - 1):
        earlier = network.ring[place]
        if earlier | 1 == neuron | 1:
            _remove(network, place)
            return earlier ^ 1
    return neuron


@step
def _forward_search(model: CostModel, network: Network) -> float:
    """Choose the headings that make the ring's Dubins tour shortest. Returns its length."""
    totals, came_from, states = network.totals, network.came_from, network.states
    for place in range(1, network.size):
        before, neuron = network.ring[place - 1], network.ring[place]
        lengths = network.lengths[neuron]
        if network.lengths_from[neuron] != network.serial[before]:
            network.lengths_from[neuron] = network.serial[before]
            measure_choices(
                model, states[before * CHOICES :], states[neuron * CHOICES :], network.block
            )
            for index in range(CHOICES * CHOICES):
                lengths[index] = network.block[RESULT, index]
        for heading in range(CHOICES):
            least, best = math.inf, 0
            for source in range(CHOICES):
                total = totals[place - 1, source] + lengths[heading * CHOICES + source]
                least, best = (total, source) if total < least else (least, best)
            totals[place, heading], came_from[place, heading] = least, best
    last, heading = network.size - 1, 0
    for other in range(CHOICES):
        heading = other if totals[last, other] < totals[last, heading] else heading
    length = totals[last, heading]
    for place in range(last, -1, -1):
        network.chosen[network.ring[place]], heading = heading, came_from[place, heading]
    model.work += 80 * network.size
    return length


@step
def _select_winner(model: CostModel, network: Network, sensor: int, winner: int) -> int:
    """Fig. 4: make a neuron at the tour's closest point to the sensor. Returns its place."""
    x, y, radius = (
        network.sensors[sensor, 0],
        network.sensors[sensor, 1],
        network.sensors[sensor, 2],
    )
    least, best_place, best_along = math.inf, 1, 0.0
    for place in range(1, network.size):
        distance, along = closest_along(_leg_into(model, network, place), x, y)
        if distance < least:
            least, best_place, best_along = distance, place, along
    model.work += 60 * network.size
    closest = state_along(_leg_into(model, network, best_place), best_along)
    network.weights[winner, 0], network.weights[winner, 1] = closest[0], closest[1]
    distance = math.sqrt((closest[0] - x) ** 2 + (closest[1] - y) ** 2)
    inward = radius / distance if distance > radius else 1.0
    x, y = x + inward * (closest[0] - x), y + inward * (closest[1] - y)
    for choice in range(CHOICES):
        turn = min(choice, 2 * SUPPORTING_HEADINGS) - SUPPORTING_HEADINGS
        state = facing(x, y, closest[2] + turn * HEADING_SPACING)
        write_state(network.states, winner * CHOICES + choice, state)
    network.serials += 1
    network.serial[winner], network.won_in[winner] = network.serials, network.epoch
    network.lengths_from[winner] = network.leg_key[winner] = 0
    return best_place


@view
def _leg_into(model: CostModel, network: Network, place: int) -> DoubleTable:
    before, neuron = network.ring[place - 1], network.ring[place]
    leg = network.legs[neuron * LEG_ROWS : (neuron + 1) * LEG_ROWS]
    leaving, arriving = network.chosen[before], network.chosen[neuron]
    key = (network.serial[before] * CHOICES + leaving) * CHOICES + arriving
    if network.leg_key[neuron] != key:
        network.leg_key[neuron] = key
        start = state_at(network.states, before * CHOICES + leaving)
        fly(model, start, state_at(network.states, neuron * CHOICES + arriving), leg)
    return leg


@step
def _adapt(network: Network, winner: int) -> None:
    """Move the winner and its neighbours towards its waypoint, by μ·exp(−d² ÷ G²)."""
    centre, reach = 0, int(_NEIGHBOURHOOD * network.size)
    while network.ring[centre] != winner:
        centre += 1
    for place in range(max(centre - reach, 1), min(centre + reach + 1, network.size - 1)):
        pull = LEARNING_RATE * math.exp(-(((place - centre) / network.gain) ** 2))
        weights = network.weights[network.ring[place]]
        for axis in range(2):
            weights[axis] += pull * (network.states[winner * CHOICES, axis] - weights[axis])


@step
def _remove_farthest_and_poorest(network: Network, winner: int) -> None:
    """Steps 6d i and ii: ν_f is farthest from its waypoint, and ν_l has the lowest reward."""
    farthest, poorest, most, least = 0, 0, -1.0, math.inf
    for place in range(1, network.size - 1):
        neuron = network.ring[place]
        waypoint, weights = network.states[neuron * CHOICES], network.weights[neuron]
        distance = (waypoint[0] - weights[0]) ** 2 + (waypoint[1] - weights[1]) ** 2
        reward = network.sensors[(neuron - _FIRST_SENSOR) // 2, 3]
        if neuron != winner and distance > most:
            farthest, most = place, distance
        if neuron != winner and reward < least:
            poorest, least = place, reward
    if farthest:
        _remove(network, max(farthest, poorest))
    if farthest != poorest:
        _remove(network, min(farthest, poorest))


@step
def _insert(network: Network, place: int, neuron: int) -> None:
    for later in range(network.size, place, -1):
        network.ring[later] = network.ring[later - 1]
    network.ring[place] = neuron
    network.size += 1


@step
def _remove(network: Network, place: int) -> None:
    network.size -= 1
    for later in range(place, network.size):
        network.ring[later] = network.ring[later + 1]
