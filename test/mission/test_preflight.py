import math
from dataclasses import replace

import pytest

from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.items import Command, Item, MavFrame, at_position, change_speed
from cedop_planner.mission.preflight import check_first_waypoint, check_items
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import InputError


def north(command, metres, height):
    return at_position(command, 47 + metres / 111_195, 8, height)


TAKEOFF, FINAL = north(Command.TAKEOFF, 200, 30), north(Command.WAYPOINT, 400, 30)
LAND, LAND_START = north(Command.LAND, 0, 0), Item(Command.LAND_START)
SPEED, RETURN = change_speed(15, over_ground=False), Item(Command.RETURN_TO_LAUNCH)


@pytest.mark.parametrize(
    ("items", "rule"),
    [
        ([TAKEOFF, *[FINAL] * 499, LAND], "item limit"),
        ([TAKEOFF, Item(36), FINAL, LAND], "command"),
        ([TAKEOFF, replace(SPEED, frame=MavFrame.ABOVE_HOME), FINAL, LAND], "frame"),
        ([TAKEOFF, replace(FINAL, frame=1), LAND], "frame"),
        ([TAKEOFF, replace(FINAL, altitude=math.nan), LAND], "position"),
        ([SPEED], "waypoint"),
        ([FINAL, LAND], "take-off"),
        ([FINAL, TAKEOFF, FINAL, LAND], "take-off"),
        ([replace(TAKEOFF, altitude=5), FINAL, LAND], "take-off"),
        ([TAKEOFF, FINAL, RETURN], "landing"),
        ([TAKEOFF, LAND_START, LAND_START, FINAL, LAND], "land start"),
        ([TAKEOFF, LAND_START, FINAL, LAND, RETURN], "land start"),
        ([TAKEOFF, LAND], "landing approach"),
        ([TAKEOFF, replace(FINAL, altitude=0), LAND], "landing approach"),
        ([TAKEOFF, north(Command.WAYPOINT, 330, 30), LAND], "landing slope"),
    ],
)
def test_each_rule_is_named(items, rule):
    with pytest.raises(MissionError, match=f"fails the {rule} rule: ") as caught:
        check_items(items, "fixed_wing", MissionSettings())
    assert caught.value.rule == rule


@pytest.mark.parametrize(
    ("items", "airframe", "airborne"),
    [
        ([TAKEOFF, SPEED, LAND_START, north(Command.WAYPOINT, 340, 30), LAND], "fixed_wing", False),
        ([FINAL, LAND], "fixed_wing", True),
        ([TAKEOFF, LAND], "multicopter", False),
    ],
)
def test_what_px4_flies_passes(items, airframe, airborne):
    assert check_items(items, airframe, MissionSettings(), airborne=airborne) is None


def test_a_distant_take_off_is_refused():
    with pytest.raises(MissionError, match=r"1312 m from the aircraft.*MIS_DIST_1WP"):
        check_first_waypoint([SPEED, TAKEOFF], (46.99, 8))


@pytest.mark.parametrize("value", [0, math.nan, "wide"])
def test_a_bad_setting_is_named(value):
    with pytest.raises(InputError, match=r"mission\.chord_error is"):
        MissionSettings.from_parameters({"mission.chord_error": value})
