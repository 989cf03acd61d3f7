"""A quick share of `python -m benchmarks.campaign`, and that its referee can tell."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.campaign import referee
from benchmarks.campaign.flight import fly
from benchmarks.campaign.scenario import Event, Site, draw


def faults(scenario):
    return [fault for log in fly(scenario) for fault in referee.faults(log)]


@pytest.mark.parametrize("seed", range(20))
def test_a_random_mission_keeps_its_reserve_and_its_zones(seed):
    assert faults(draw(seed)) == []


def test_a_fast_drain_and_two_restarts_keep_the_reserve():
    scenario = draw(5356)
    site, parameters = scenario.sites[0]._replace(charge=0.663), scenario.parameters | {"seed": 1}
    assert faults(replace(scenario, parameters=parameters, sites=[site])) == []


@pytest.mark.parametrize(
    ("event", "fault"),
    [
        (Event("battery", 0.05, (0.6, 0, 0, 0)), "though there was a way home"),
        (Event("zone_on_goal", 0.45, (0.1, 0.5, 0.5, 0.9)), "could have avoided"),
    ],
)
def test_the_referee_sees_an_aircraft_that_is_not_replanned(event, fault):
    parameters = draw(0).parameters | {
        "airframe": "fixed_wing",
        "airspeed": 15,
        "turn_radius": 35,
        "mission.enabled": False,
        "battery.capacity_wh": 4,
        "wind": [],
        "goal": [600, 600],
    }
    scenario = replace(draw(0), parameters=parameters, sites=[Site(0, 0, 0, 1.0, [event])])
    assert faults(scenario) == []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("benchmarks.campaign.autopilot.Autopilot.replace_plan", lambda *_: None)
        assert any(fault in found for found in faults(scenario))


def test_the_referee_shares_no_code_with_the_planner():
    tree = ast.parse(Path(referee.__file__).read_text())
    imports = [ast.unparse(n) for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert imports and not [line for line in imports if "cedop" in line or "benchmarks" in line]
