"""More than one battery."""

import pytest
from support.supervised import BATTERY, Rig, flying

from cedop_planner.flight.status import Level


def charge(rig):
    return float(rig.status.values["charge"])


@pytest.mark.parametrize("places", [("id0", "id1"), ("payload", "main"), ("", "")])
@pytest.mark.parametrize("order", [(0.25, 0.95), (0.95, 0.25)])
def test_the_lowest_pack_counts(places, order):
    rig = Rig(BATTERY)
    rig.wait(5, lambda: [rig.battery(c, location=p) for c, p in zip(order, places, strict=True)])
    assert charge(rig) == 0.25


def test_a_parameter_chooses_the_pack_and_says_when_there_is_none_such():
    rig = Rig({**BATTERY, "battery.id": 1})
    rig.wait(2, lambda: rig.battery(0.25, location="id0"))
    assert (rig.status.level, "battery.id is 1" in rig.status.message) == (Level.WARN, True)
    rig.wait(2, lambda: (rig.battery(0.95, location="id1"), rig.battery(0.25, location="id0")))
    assert (charge(rig), rig.status.level) == (0.95, Level.OK)


def test_a_fuller_pack_does_not_take_over_when_the_flight_pack_falls_silent():
    rig = flying(charge=0.8)
    rig.fly(40, lambda: rig.battery(0.95, location="payload"))
    assert charge(rig) < 0.7
    assert "battery_state is stale" in rig.status.message
