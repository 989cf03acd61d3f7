"""Whole flights over a made-up hill, judged by the formula that it was made from."""

import math

import numpy as np
import pytest
from support import hills

from cedop_planner import Airspace, Circle, InputError, Origin, Sensor, Wind
from cedop_planner.flight.status import Level
from cedop_planner.planning.settings import Settings
from cedop_planner.sim.closed_loop import ClosedLoop

pytest.importorskip("rasterio")

SENSORS = [Sensor("top", 800, 0, radius=30), Sensor("behind", 1300, 100, radius=30)]


def flight(tmp_path, airframe, **more):
    parameters = {
        "terrain": str(hills.geotiff(tmp_path / "hill.tif", hills.hill, Origin(47, 8))),
        "origin": [47, 8],
        "start": [0, 0],
        "airframe": airframe,
        "airspeed": 15,
        "turn_radius": 40 * (airframe == "fixed_wing"),
        "tracking_margin": 10,
        "ceiling": 120,
        "iterations": 1,
        "budget_margin": 0.03,
        "battery.capacity_wh": 30,
        "battery.cruise_power_w": 100,
    }
    return ClosedLoop(Settings.from_parameters(parameters | more), SENSORS)


def heights_flown(loop, until=lambda: False):
    model, found = loop.model, []

    def note():
        if model.airborne:
            found.append(model.z + hills.hill(0, 0) - hills.hill(model.x, model.y))
        return until()

    loop.fly(900, note)
    return np.array(found)


@pytest.mark.parametrize("airframe", ["fixed_wing", "multicopter"])
def test_a_replan_for_the_battery_comes_home_over_the_hill(tmp_path, airframe):
    loop = flight(tmp_path, airframe)
    out = heights_flown(loop, lambda: loop.model.x > 1000)
    assert loop.supervisor.current.altitude > 199
    loop.model.charge = 0.24
    back = heights_flown(loop)
    assert (loop.simulator.arrived, loop.plans[-1].over_budget) == (True, True)
    assert loop.plans[-1].profile.altitude[0] == pytest.approx(
        out[-1] + hills.hill(1000, 0), abs=25
    )
    assert min(out.min(), back.min()) > 47
    assert max(out.max(), back.max()) < 123


def test_the_way_out_of_a_new_zone_clears_the_ground(tmp_path):
    loop = flight(tmp_path, "multicopter")
    heights_flown(loop, lambda: loop.model.x > 500)
    loop.supervisor.set_airspace(Airspace([Circle(480, 0, 100)]))
    assert heights_flown(loop).min() > 47
    assert (loop.simulator.arrived, loop.model.charge > 0.2) == (True, True)


def test_a_plane_too_low_to_turn_is_told_to_climb_and_still_gets_a_path(tmp_path):
    loop = flight(tmp_path, "fixed_wing")
    heights_flown(loop, lambda: loop.model.x > 450)
    loop.model.z, loop.model.charge = loop.model.ground + 6, 0.25
    loop.fly(8, lambda: len(loop.plans) > 1)
    assert "must climb at once" in loop.outcomes[-1].message


def test_without_the_ground_there_is_no_plan(tmp_path):
    loop = flight(tmp_path, "multicopter", origin=[48.5, 8.5])
    loop.fly(3)
    assert (loop.plans, "N48E008" in loop.outcomes[-1].message) == ([], True)


def test_a_plane_circles_rather_than_fly_low_when_the_wind_comes_behind_it(tmp_path):
    loop = flight(tmp_path, "fixed_wing")
    heights_flown(loop, lambda: loop.model.x > 250)
    loop.model.wind = Wind(8, 0)
    loop.supervisor.set_wind(8, 0, loop.now, loop.now)
    assert heights_flown(loop).min() > 43
    assert "the wind changed" in [outcome.reason for outcome in loop.outcomes]


@pytest.mark.parametrize(("height", "level"), [(48, Level.OK), (35, Level.WARN), (15, Level.ERROR)])
def test_an_aircraft_that_is_too_low_is_never_ok(tmp_path, height, level):
    loop = flight(tmp_path, "multicopter")
    heights_flown(loop, lambda: loop.model.x > 100)
    while loop.model.z - loop.model.ground > height:
        loop.model.z -= 2
        loop.step()
    assert loop.supervisor.status(loop.now).level == level


def test_the_mission_goes_on_after_the_way_out_of_a_zone(tmp_path):
    loop = flight(tmp_path, "fixed_wing")
    heights_flown(loop, lambda: loop.model.x > 200)
    loop.supervisor.set_airspace(Airspace([Circle(loop.model.x, loop.model.y, 80)]))
    loop.fly()
    assert loop.passed_at.keys() == {"top", "behind"}


def test_a_slant_range_without_a_ceiling_is_refused_as_a_setting(tmp_path):
    with pytest.raises(InputError, match="ceiling"):
        flight(tmp_path, "multicopter", ceiling=0, slant_range=True)


def test_a_slant_range_is_measured_from_the_true_height_over_each_sensor(tmp_path):
    loop = flight(tmp_path, "multicopter", slant_range=True, ceiling=70, tracking_margin=2)
    slope = Sensor("slope", 620, 150, radius=130)
    loop.add_sensors([slope])
    heights_flown(loop, lambda: "slope" in loop.supervisor.collected)
    model = loop.model
    place = (model.x, model.y, model.z + hills.hill(0, 0))
    assert 120 < math.dist(place, (620, 150, hills.hill(620, 150))) < 132
    heights_flown(loop)
    assert set(loop.supervisor.collected) == set(loop.passed_at) == {"slope"}
