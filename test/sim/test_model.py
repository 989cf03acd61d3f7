import math

import numpy as np
import pytest

from cedop_planner import Path, Wind
from cedop_planner.geometry.segments import end_poses
from cedop_planner.model.vehicle import GRAVITY, Vehicle
from cedop_planner.model.wind import air_distances
from cedop_planner.sim.model import Demand, Dynamics, FlightModel
from cedop_planner.sim.simulator import Simulator


def cruising(**dynamics):
    model = FlightModel(Dynamics(**dynamics))
    model.launch(0, 0, 50, 0)
    return model


def test_bank_lags_its_demand_and_stops_at_the_limit():
    model, turn = cruising(bank_limit=0.5, lag=0.5), Demand(curvature=1)
    model.step(0.5, turn)
    assert model.bank == pytest.approx(0.5 * (1 - 1 / math.e))
    model.step(5, turn)
    heading = model.heading
    model.step(1, turn)
    assert model.heading - heading == pytest.approx(GRAVITY * math.tan(0.5) / 15, rel=1e-3)


def test_a_multicopter_stops_and_a_fixed_wing_cannot():
    for fixed_wing, speed in ((False, 0), (True, 15)):
        model = cruising(fixed_wing=fixed_wing)
        model.step(15, Demand())
        assert model.ground_speed == pytest.approx(speed, abs=0.01)


def test_the_battery_drains_only_in_the_air():
    model = FlightModel(Dynamics(endurance=100))
    model.step(10, Demand(5, 0))
    assert (model.x, model.charge) == (0, 1)
    model.step(10, Demand(5, 0, up=99))
    assert (model.z, model.charge) == pytest.approx((30, 0.9))


def test_it_crabs_to_hold_a_course_in_a_crosswind():
    model = cruising()
    model.wind = Wind(0, 9)
    model.step(20, Demand(1, 0))
    assert model.velocity == pytest.approx((12, 0, 0), abs=1e-3)
    assert math.hypot(*model.body_velocity) == pytest.approx(12, abs=1e-3)


def winding_path(radius, corners=False):
    random, pose, rows = np.random.default_rng(1), [0, 0, 0], []
    for _ in range(25):
        curvature = 0 if corners else random.choice([-1, 0, 1]) / radius
        rows.append([*pose, random.uniform(5, 120), curvature])
        pose = end_poses(np.array(rows[-1])) + np.array([0, 0, corners * random.uniform(-3, 3)])
    return Path(rows)


def fly(vehicle, path, wind):
    simulator = Simulator(FlightModel(Dynamics.of(vehicle), wind=wind))
    simulator.follow(path, 50)
    track = []
    while not simulator.arrived and simulator.model.time < 1000:
        simulator.step(0.2)
        track.append((simulator.model.x, simulator.model.y))
    assert simulator.arrived
    return track, simulator.model


@pytest.mark.parametrize("airframe", ["fixed_wing", "multicopter"])
@pytest.mark.parametrize("wind_ratio", [0, 0.4])
def test_the_tightest_planned_turns_are_followed_in_the_predicted_time(airframe, wind_ratio):
    path, wind = winding_path(30 * (1 + wind_ratio) ** 2), Wind(12 * wind_ratio, 0)
    track, model = fly(Vehicle(airframe=airframe, airspeed=12, turn_radius=30), path, wind)
    assert path.closest(track)[0].max() < 1.5
    assert 12 * model.flight_time == pytest.approx(air_distances(path.array, wind, 12).sum(), 0.01)


@pytest.mark.parametrize(("airframe", "overshoot"), [("multicopter", 5), ("fixed_wing", 40)])
def test_a_path_with_corners_is_flown_to_its_end(airframe, overshoot):
    path = winding_path(0, corners=True)
    track, _ = fly(Vehicle(airframe=airframe, airspeed=8), path, Wind())
    assert path.closest(track)[0].max() < overshoot
    assert math.dist(track[-1], path.end[:2]) < overshoot
