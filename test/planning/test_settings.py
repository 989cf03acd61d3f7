import math

import pytest

from cedop_planner import InputError, Wind
from cedop_planner.planning.schema import PARAMETERS
from cedop_planner.planning.settings import Settings


def test_the_declared_defaults_are_the_settings_with_nothing_given():
    declared = {name: parameter.default for name, parameter in PARAMETERS.items()}
    settings = Settings.from_parameters(declared)
    assert settings == Settings.from_parameters({"unknown": 1})
    assert (settings.start, settings.goal, settings.start_heading) == (None, None, None)
    assert settings.vehicle.tracking_margin == 0
    assert not settings.changes_from(Settings.from_parameters(declared).parameters)


def test_whole_numbers_stand_for_decimals():
    settings = Settings.from_parameters({"budget": 100, "start": [1, 2], "seed": 3.0})
    assert (settings.budget, settings.start, settings.seed) == (100.0, (1.0, 2.0), 3)
    assert isinstance(settings.seed, int)


def test_typed_angles_are_compass_degrees():
    settings = Settings.from_parameters(
        {"start_heading_deg": 0, "goal_heading_deg": 90, "wind": [5, 270], "airspeed": 15}
    )
    assert (settings.start_heading, settings.goal_heading) == (math.pi / 2, 0)
    assert settings.wind == Wind.from_direction(5, 270)


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        ({"budget": -1}, "budget"),
        ({"budget": math.nan}, "budget"),
        ({"radius": math.inf}, "radius"),
        ({"start": [1]}, "start"),
        ({"start": "12"}, "start"),
        ({"goal": 3.0}, "goal"),
        ({"goal": [0, math.nan]}, "goal"),
        ({"goal_heading_deg": math.inf}, "goal_heading_deg"),
        ({"origin": [120, 8]}, "latitude"),
        ({"solver": "best"}, "hybrid"),
        ({"seed": 1.5}, "whole number"),
        ({"auto_replan": "yes"}, "true or false"),
        ({"battery.reserve": 20}, "battery.reserve"),
        ({"bank_limit_deg": 30}, "airspeed"),
        ({"wind": [5, 0]}, "airspeed"),
        ({"wind": [15, 0], "airspeed": 15}, "at or above"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(parameters, named):
    with pytest.raises(InputError, match=named):
        Settings.from_parameters(parameters)
