"""The account against what PX4 really used, and how much of a battery a plan puts to use."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.px4.logs import FLIGHTS

from cedop_planner import Problem, Sensor
from cedop_planner.formats.flight_log import read_flight_log
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.formats.plans.plan_file import read_plan
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.chords import polyline
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight

X500 = Settings.from_parameters(read_parameters(FLIGHTS.parents[3] / "config/gz_x500.yaml"))
# The degrees of a turn, and the mean metres lost to it at 8 m/s, from a log of gz_x500.
MEASURED_CORNERS = [(21, 14.7), (26, 18.3), (33, 22.6), (47, 23.8), (75, 31.5), (100, 35.3)]


@pytest.mark.parametrize("path", sorted(FLIGHTS.glob("*.json")), ids=lambda path: path.stem)
def test_the_account_is_within_three_percent_of_a_real_flight(path):
    pytest.importorskip("pyulog")
    saved, flight = read_plan(path), read_flight_log(path.with_suffix(".ulg"))
    used = (1 - flight.charge) * saved.vehicle.full_range
    assert saved.account.total == pytest.approx(used, rel=0.03)


@pytest.mark.parametrize(("degrees", "lost"), MEASURED_CORNERS)
def test_a_corner_costs_what_it_did_on_px4(degrees, lost):
    problem = Problem([], start=(0, 0), budget=1, turn_radius=0)
    aircraft, turn = Aircraft.flying(problem, X500.vehicle, X500.mission), math.radians(degrees)
    bent = polyline(np.array([(-100, 0), (0, 0), (100 * math.cos(turn), 100 * math.sin(turn))]))
    straight = polyline(np.array([(0.0, 0.0), (200.0, 0.0)]))
    used = [aircraft.leg_distances(legs.array).sum() for legs in (bent, straight)]
    assert used[0] - used[1] == pytest.approx(aircraft.corner_loss(turn))
    assert aircraft.corner_loss(turn) == pytest.approx(lost, abs=2.5)


@pytest.mark.parametrize(("count", "radius"), [(60, 0), (60, 45), (300, 0), (300, 15)])
def test_a_multicopter_lands_within_a_twentieth_of_its_battery_above_the_reserve(count, radius):
    places = np.random.default_rng(count + radius).uniform(-500, 500, (count, 2))
    sensors = [Sensor(str(n), x, y, 1, radius) for n, (x, y) in enumerate(places.tolist())]
    vehicle = X500.vehicle
    problem = replace(X500.problem(sensors, Airspace(), vehicle.budget(1.0)), goal=(0, 0))
    account = plan_flight(problem, X500, Search(iterations=20))
    assert 0 <= account.spare <= 0.05 * vehicle.full_range
