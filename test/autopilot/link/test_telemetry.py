import math

import pytest

from cedop_planner.autopilot.link.state import Mode
from cedop_planner.autopilot.link.telemetry import Telemetry


def after(name, **fields):
    telemetry = Telemetry()
    telemetry.receive(name, fields)
    return telemetry.state


@pytest.mark.parametrize(
    ("custom", "mode"),
    [(0x04040000, Mode.MISSION), (0x00060000, Mode.OFFBOARD), (0x0B040000, Mode.OTHER)],
)
def test_modes_are_decoded(custom, mode):
    state = after("HEARTBEAT", custom_mode=custom, base_mode=129, autopilot=12, type=2)
    assert (state.mode, state.armed, state.airframe) == (mode, True, "multicopter")


def test_an_unknown_battery_is_neither_full_nor_empty():
    unknown = {"voltages": [65535] * 10, "battery_remaining": -1, "current_battery": -1}
    assert all(map(math.isnan, after("BATTERY_STATUS", id=0, **unknown).battery()[:3]))


def test_a_battery_is_read_in_si_units():
    known = {"voltages": [4000] * 4 + [65535] * 6, "battery_remaining": 1, "current_battery": 1250}
    assert after("BATTERY_STATUS", id=0, **known).battery()[:3] == (0.01, 16.0, 12.5)


def test_values_that_px4_does_not_have_stay_unknown():
    assert after("WIND_COV", wind_x=None, wind_y=None).wind_ned is None
    zeros = dict.fromkeys(("time_boot_ms", "lat", "lon", "relative_alt", "vx", "vy", "vz"), 0)
    assert after("GLOBAL_POSITION_INT", **zeros).fix is None
