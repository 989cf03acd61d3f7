"""The default solver: the SOM's first plan, then two annealing searches in turn."""

import numpy as np

from cedop_planner.solvers.anchors.search import AnchorSearch
from cedop_planner.solvers.sampled.graph import merged_sensors
from cedop_planner.solvers.sampled.search import SampledSearch
from cedop_planner.solvers.som import first_plan
from cedop_planner.solvers.team import Team
from cedop_planner.solvers.worker import Search, Worker

_SOM_SENSORS = 300
A_HEAT, B_HEAT = (1.0, 0.1), (0.3, 0.03)
ROUNDS, B_SHARE = 1, 0.3


def run_hybrid(team: Team) -> None:
    team.run(_search(worker) for worker in team.workers)


def _search(worker: Worker) -> Search:
    scene = worker.scene
    if worker.sky.is_plain and not scene.duty_weight:
        yield from first_plan(worker, _SOM_SENSORS)
    sensors = yield from merged_sensors(scene)
    sampled = SampledSearch(worker, sensors)
    yield from sampled.begin_at(worker.best)
    share = B_SHARE if np.any(scene.radii) else 0.0
    for number in range(ROUNDS):
        if share < 1:
            yield from sampled.cool((number + 1 - share) / ROUNDS, *A_HEAT)
        if share:
            yield from AnchorSearch(worker, worker.best).cool((number + 1) / ROUNDS, *B_HEAT)
