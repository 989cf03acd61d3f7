from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.supervised import BATTERY, GRID, Rig

from benchmarks.trials import disturbed, undisturbed, windy
from cedop_planner import Airspace, Circle, Wind
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.model.fields import demo_sensors
from cedop_planner.planning.settings import Settings
from cedop_planner.sim.closed_loop import ClosedLoop

ITERATIONS = 40
# The last is a multicopter.
SEEDS = [1, 2, 3]


@pytest.mark.parametrize("seed", SEEDS)
def test_an_undisturbed_mission_collects_its_plan_without_replanning(seed):
    trial = undisturbed(seed, ITERATIONS)
    assert trial.kept_reserve
    assert trial.share_collected >= 0.98
    assert len(trial.loop.plans) == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_a_disturbed_mission_keeps_its_reserve_if_it_can(seed):
    trial = disturbed(seed, ITERATIONS)
    assert trial.loop.simulator.arrived
    assert trial.kept_reserve if trial.room >= 0 else trial.loop.plans[-1].over_budget
    assert 1 < len(trial.loop.plans) <= 5
    assert trial.farthest_off_path < 5


def test_a_mission_is_repeatable():
    assert disturbed(5, ITERATIONS).loop.track == disturbed(5, ITERATIONS).loop.track


@pytest.mark.parametrize("seed", SEEDS[1:2])
def test_in_wind_the_energy_is_as_predicted_only_if_the_plan_knows_of_it(seed):
    knowing = windy(seed, ITERATIONS, knows_wind=True, replans=False)
    assert knowing.energy_ratio == pytest.approx(1, abs=0.03)
    assert knowing.kept_reserve
    assert windy(seed, ITERATIONS, knows_wind=False, replans=False).energy_ratio > 1.03


def test_a_zone_and_a_wind_that_appear_in_flight_are_both_respected():
    settings = Rig(budget=3000, clearance=10, budget_margin=0.02).planner.settings
    loop = ClosedLoop(settings, GRID)
    loop.fly(20)
    x, y, _ = loop.plans[0].path.pose_at(600)
    loop.supervisor.set_airspace(Airspace([Circle(x, y, 70)]))
    loop.fly(20)
    loop.model.wind = Wind(-4, 0)
    loop.supervisor.set_wind(-4, 0, 0, loop.now)
    loop.fly()
    assert loop.simulator.arrived
    assert np.hypot(*(np.array(loop.track) - (x, y)).T).min() > 70
    assert loop.model.flight_time * 15 <= 3000


def test_an_aircraft_that_draws_more_than_its_cruise_power_keeps_its_reserve():
    loop = ClosedLoop(Rig(BATTERY, budget_margin=0.02, tracking_margin=5).planner.settings, GRID)
    dynamics = loop.model.dynamics
    loop.model.dynamics = replace(dynamics, endurance=dynamics.endurance / 1.2)
    loop.fly()
    assert loop.simulator.arrived
    assert 0.2 <= loop.model.charge < 0.26
    assert "battery.cruise_power_w" in loop.supervisor.status(loop.now).message


@pytest.mark.parametrize(("name", "charge"), [("fixed_wing", 0.3), ("multicopter", 0.5)])
def test_the_shipped_vehicle_files_keep_the_reserve(name, charge):
    parameters = read_parameters(Path(__file__).parents[2] / f"config/{name}.yaml")
    settings = Settings.from_parameters(parameters | {"iterations": ITERATIONS})
    loop = ClosedLoop(settings, demo_sensors(), charge=charge)
    loop.fly()
    assert loop.simulator.arrived
    assert 0.01 <= loop.model.charge - settings.vehicle.reserve < 0.05
