"""The learning epochs of the self-organising map. Step numbers are those of the paper's Fig. 5."""

import math
from collections.abc import Generator

import numpy as np

from cedop_planner.geometry.dubins import State
from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.core.legs import CostModel
from cedop_planner.solvers.core.polish import CHOICES
from cedop_planner.solvers.core.tour import FlownTour, states_of
from cedop_planner.solvers.core.walls import Walls
from cedop_planner.solvers.som.network import Network, present, settle
from cedop_planner.solvers.worker import Search, Worker

FIRST_GAIN = 10.0  # G
GAIN_DECREASE = 0.0005  # α
# By then a ring has used up its budget, and its waypoints hold each other in place.
_EPOCHS_A_RING = 10

# A kernel call presents sensors to about this many neurons in all.
_NEURONS_A_CALL = 8000
_WHOLE_FIELD, _SAMPLE, _SKELETON = 300, 200, 0.8


def run_som(worker: Worker) -> Search:
    worker.rounds = 0
    while worker.fraction < 1:  # 10
        if worker.rounds % _EPOCHS_A_RING == 0:
            network = _new_network(worker, np.arange(worker.scene.discs.count), worker.scene.budget)
        yield from _epoch(worker, network)
        worker.rounds += 1


def sketch(worker: Worker) -> Generator[None, None, FlownTour]:
    """Learn for one epoch as if there were no zones."""
    scene, network = worker.scene, _skeleton_network(worker)
    model = CostModel(scene.turn_radius, scene.air, Walls(np.empty((0, 4))), scene.corner_price)
    for _ in _present_all(worker, model, network):
        worker.model.work, model.work = worker.model.work + model.work, 0
        yield
    settle(model, network, True)
    worker.model.work += model.work
    return FlownTour(model, scene.discs, network.waypoints())


def _skeleton_network(worker: Worker) -> Network:
    """On a large field, a sample makes a skeleton with budget to spare."""
    count, budget = worker.scene.discs.count, worker.scene.budget
    chosen = np.arange(count)
    if count > _WHOLE_FIELD:
        chosen = worker.random.choice(count, _SAMPLE, replace=False)
        budget -= (1 - _SKELETON) * (budget - worker.direct.cost)
    return _new_network(worker, chosen, budget)


def _new_network(worker: Worker, chosen: np.ndarray, budget: float) -> Network:
    scene, direct = worker.scene, worker.direct.states
    sensors = np.column_stack([scene.centres, scene.radii, scene.weights])[chosen]
    ends = _end_states(scene.start, direct[0, 2]), _end_states(scene.goal, direct[-1, 2])
    network = Network(sensors, *ends, budget)  # 1
    network.gain, network.epoch = FIRST_GAIN, 1  # 2 and 4
    return network


def _end_states(end: State, heading: float) -> Floats:
    turns = np.arange(CHOICES) * (math.tau / CHOICES if math.isnan(end[2]) else 0.0)
    return states_of(np.column_stack([np.tile(end[:2], (CHOICES, 1)), heading + turns]))


def _present_all(worker: Worker, model: CostModel, network: Network) -> Search:
    order = worker.random.permutation(len(network.sensors))  # 5
    while len(order):
        batch = max(1, min(_NEURONS_A_CALL // network.size, 100))
        present(model, network, order[:batch])  # 6
        if len(order := order[batch:]):
            yield


def _epoch(worker: Worker, network: Network) -> Search:
    for calls, _ in enumerate(_present_all(worker, worker.model, network), 1):
        # On a large field the time may run out within an epoch.
        if calls % 8 == 0:
            settle(worker.model, network, False)
            worker.offer(worker.fly(network.waypoints()).tour)
        yield
    settle(worker.model, network, True)  # 7
    network.gain = max(network.gain * (1 - network.epoch * GAIN_DECREASE), 1e-3)  # 8
    network.epoch += 1
    worker.offer(worker.fly(network.waypoints()).tour)  # 9
    yield
