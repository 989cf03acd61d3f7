"""An input that gives no plan must not switch off the replans for the battery and the zones."""

from dataclasses import replace

import pytest
from support.supervised import GRID, flying

from cedop_planner import Airspace, Circle
from cedop_planner.flight.status import Level


def without_a_plan(rig, kind):
    if kind == "sensors":
        rig.planner.set_sensors([replace(sensor, dwell=2) for sensor in GRID])
    else:
        rig.configure(terrain="missing.tif", origin=[47, 8])
    assert not any(outcome.published for outcome in rig.fly(2))


@pytest.mark.parametrize("kind", ["sensors", "parameters"])
def test_a_zone_and_a_short_budget_are_still_answered(kind):
    rig = flying(airspeed=0)
    without_a_plan(rig, kind)
    zones = Airspace([Circle(*rig.plan.path.pose_at(rig.along + 400)[:2], 60)])
    rig.planner.set_airspace(zones)
    rig.fly(1.5)
    assert not zones.breach(rig.plan.path)

    rig.planner._situation.budget_from -= 900
    rig.fly(3)
    assert rig.plan.length - rig.along <= rig.planner.budget_left
    assert rig.status.level == Level.ERROR

    rig.planner.set_sensors(GRID[1:])
    rig.configure(terrain="")
    rig.fly(3)
    assert rig.status.level == Level.OK
