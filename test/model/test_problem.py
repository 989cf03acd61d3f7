import math
import pickle

import pytest

from cedop_planner import (
    Airspace,
    BudgetTooSmallError,
    Circle,
    InputError,
    Polygon,
    Problem,
    RequiredSensorsError,
    Sensor,
    Wind,
)
from cedop_planner.model.values import rounded_up
from cedop_planner.model.vehicle import Vehicle

BOW_TIE = Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"budget": -1}, "budget is negative"),
        ({"budget": math.inf}, "budget is inf"),
        ({"turn_radius": math.nan}, "turn radius is nan"),
        ({"turn_radius": 1e12}, "turn radius is 1e\\+12: give at most"),
        ({"start": (0, math.nan)}, "start y is nan"),
        ({"goal": (1, 2, 3)}, "give two numbers"),
        ({"start_heading": math.inf}, "start heading"),
        ({"sensors": [Sensor("a", 0, 0), Sensor("a", 1, 1)]}, "duplicate id.*'a'"),
        ({"sensors": [(0, 0)]}, "not a Sensor"),
        ({"wind": (3, 90)}, "build it with Wind"),
        ({"airspace": [Circle(0, 0, 1)]}, "build it with Airspace"),
        ({"wind": Wind(3, 0)}, "needs the airspeed"),
        ({"wind": Wind.from_direction(15, 33), "airspeed": 15}, "at or above the airspeed"),
        ({"airspace": Airspace([BOW_TIE])}, "sides do not cross"),
        ({"airspace": Airspace([Circle(0, 0, 0)])}, "radius is 0"),
    ],
)
def test_a_bad_problem_names_its_fault(changes, cause):
    with pytest.raises(InputError, match=cause):
        Problem(**{"sensors": [], "start": (0, 0), "budget": 10, "turn_radius": 1} | changes)


@pytest.mark.parametrize("field", ["x", "y", "reward", "radius"])
@pytest.mark.parametrize("value", [math.nan, math.inf, "far", -1e300])
def test_a_bad_sensor_is_named(field, value):
    with pytest.raises(InputError, match=f"sensor 'well': (the )?{field}"):
        Sensor("well", **{"x": 0, "y": 0, field: value})


def test_wind_is_given_by_where_it_comes_from():
    wind = Wind.from_direction(5, 270)
    assert (wind.east, wind.north, wind.from_degrees) == pytest.approx((5, 0, 270))


@pytest.mark.parametrize("needed", [1e-7, 0.123456, 14.0, 99.99999, 123456.7])
def test_a_needed_budget_is_rounded_up(needed):
    assert needed <= float(rounded_up(needed)) <= needed * 1.001


def test_errors_keep_their_details_across_processes():
    assert pickle.loads(pickle.dumps(BudgetTooSmallError("short", 5))).needed == 5
    assert pickle.loads(pickle.dumps(RequiredSensorsError("many", ["a"], 5))).ids == ("a",)


def test_a_vehicle_gives_its_budget_and_turn_radius():
    vehicle = Vehicle(airspeed=20, bank_limit_deg=45, capacity_wh=100, cruise_power_w=200)
    assert vehicle.budget(0.7) == pytest.approx(0.5 * 1800 * 20)
    assert vehicle.budget(0.1) == 0
    assert vehicle.planning_turn_radius == pytest.approx(400 / 9.80665)
