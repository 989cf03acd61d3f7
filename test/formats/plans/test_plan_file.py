import json
import math

import pytest
from support.files import SAMPLES, hairpin_plan, sky_plan, written

from cedop_planner import InputError, InvalidPlanError
from cedop_planner.formats import SavedPlan, read_plan, write_plan
from cedop_planner.formats.plans.plan_file import plan_document, plan_from_document, plan_text
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.vehicle import Vehicle

# Users keep their plan files. This one must never be rewritten to make a test pass.
VERSION_1 = SAMPLES / "plan_version_1.json"
SAVED = SavedPlan(sky_plan(), Vehicle(airspeed=10, altitude=70), MissionSettings(max_items=99), "f")


def places(value, trail=()):
    """Yield the keys that lead to each value of a document."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*trail, key)
            yield from places(value[key], (*trail, key))


def edited(folder, trail, value):
    document = inner = json.loads(VERSION_1.read_text())
    for key in trail[:-1]:
        inner = inner[key]
    inner[trail[-1]] = value
    return written(folder, "plan.json", json.dumps(document))


def test_a_stored_version_1_file_still_reads():
    saved = read_plan(VERSION_1)
    assert saved.plan == sky_plan()
    assert (saved.vehicle.altitude, saved.settings.max_items) == (70, 99)


def test_every_key_of_version_1_is_still_written():
    assert set(places(json.loads(VERSION_1.read_text()))) <= set(
        places(json.loads(plan_text(SAVED)))
    )


@pytest.mark.parametrize("saved", [SAVED, SavedPlan(hairpin_plan(sensors=[], airspeed=None))])
def test_a_plan_reads_back_exactly(tmp_path, saved):
    write_plan(saved, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == saved


def test_a_plan_over_budget_survives_as_a_document():
    saved = SavedPlan(hairpin_plan(budget=10))
    assert plan_from_document(plan_document(saved)).plan.over_budget


def test_unknown_keys_are_ignored(tmp_path):
    assert read_plan(edited(tmp_path, ["comment"], {"by": "me"})).plan == sky_plan()


@pytest.mark.parametrize(
    ("trail", "value", "message"),
    [
        (["reward"], 8, "reward"),
        (["length"], 900, "length"),
        (["collected"], ["007", "far"], "'far' as collected"),
        (["segments", 1, "x"], 401, "segment 1"),
        (["segments", 1, "length"], math.nan, "not finite"),
        (["problem", "budget"], 900, "over the budget"),
        (["problem", "turn_radius"], 60, "tighter"),
        (["problem", "clearance"], 40, "barn"),
        (["problem", "sensors", 3, "required"], True, "required"),
    ],
)
def test_an_edited_plan_fails_its_check(tmp_path, trail, value, message):
    with pytest.raises(InvalidPlanError, match=message):
        read_plan(edited(tmp_path, trail, value))


def test_a_later_version_asks_for_an_upgrade(tmp_path):
    with pytest.raises(InputError, match="upgrade"):
        read_plan(edited(tmp_path, ["version"], 3))


@pytest.mark.parametrize("value", [None, "text", [], 10**400], ids=lambda v: type(v).__name__)
def test_no_damage_to_one_value_escapes_as_another_kind_of_error(tmp_path, value):
    trails = list(places(json.loads(VERSION_1.read_text())))
    refused = 0
    for trail in trails:
        try:
            read_plan(edited(tmp_path, trail, value))
        except (InputError, InvalidPlanError):
            refused += 1
    assert refused > 0.8 * len(trails)
