import json
import os
import shutil
from pathlib import Path

import pytest
from support.supervised import BATTERY, GRID, SPEED, Rig, flying

from cedop_planner import Airspace, Circle, Polygon
from cedop_planner.flight.status import Level

SAMPLE = Path(__file__).parent / "state_version_1.json"
ZONES = Airspace(
    [Circle(0, 900, 50, "mast")], [Polygon([(-900, -2e3), (3e3, -2e3), (3e3, 2e3), (-900, 2e3)])], 5
)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "state.json"


def restarted(rig, down=0.0, **changes):
    return Rig(rig.parameters | changes, sensors=None, now=rig.now + down)


def test_a_planner_killed_at_any_moment_resumes_with_all_that_it_collected(file):
    rig = flying(state_file=str(file))
    for _ in range(30):
        rig.fly(1.3)
        again = restarted(rig)
        assert (again.plan, again.planner.collected) == (rig.plan, rig.planner.collected)
    assert rig.planner.collected


@pytest.mark.parametrize("charge", [None, 0.7])
def test_it_flies_on_with_the_same_plan_and_counts_the_time_it_was_down(file, charge):
    rig = flying(charge=charge, seconds=30, state_file=str(file))
    again = restarted(rig, down=20)
    again.along = rig.along + 20 * SPEED
    again.planner.set_sensors(GRID)
    assert not again.fly(10)
    assert again.planner.budget_left == pytest.approx(2500 - 60 * SPEED, abs=2)
    assert again.request().success


def test_zones_wind_and_overrides_are_kept(file):
    rig = Rig(budget=2500, state_file=str(file))
    rig.planner.set_airspace(ZONES)
    rig.planner.set_wind(1, 2, 0, rig.now)
    rig.request(goal=(500, 0), budget=1500, sensors=GRID[:9])
    again = restarted(rig, altitude=70)
    assert again.wait()[0].plan.problem == rig.plan.problem


def test_a_change_that_was_not_yet_planned_is_planned_after_the_restart(file):
    rig = flying(state_file=str(file))
    rig.planner.set_sensors(GRID[20:])
    assert restarted(rig).wait()[0].plan.problem.sensors == GRID[20:]


def test_a_file_of_version_1_is_read_for_ever(file):
    shutil.copy(SAMPLE, file)
    stored = json.loads(SAMPLE.read_text())
    rig = Rig(BATTERY, sensors=None, state_file=str(file), now=stored["clock"])
    assert [level for level, _ in rig.log] == [Level.OK]
    assert list(rig.planner.collected) == [id for id, _ in stored["collected"]] != []
    assert list(rig.plan.collected) == stored["plan"]["collected"]
    assert rig.planner.airspace == ZONES
    assert rig.planner.goal == (900, 0)
    assert rig.planner.budget_left == pytest.approx((stored["charge"] - 0.2) * 5000)
    assert rig.request().success


def damaged_files():
    text = SAMPLE.read_text()
    good = json.loads(text)
    yield from (b"", b"\0" * 99, b"\xff\xfe\x01", b"[]", b"[" * 10**5, text[:-9].encode())
    for key in good:
        yield json.dumps({name: good[name] for name in good if name != key}).encode()
    wrong = {"version": 2, "frame": "moon", "flown": "far", "collected": 3, "sensors": [[1]]}
    for key, value in wrong.items():
        yield json.dumps(good | {key: value}).encode()
    good["plan"]["segments"][1]["x"] += 50
    yield json.dumps(good).encode()


def test_a_damaged_file_is_set_aside_with_a_warning(file):
    contents = list(damaged_files())
    for content in contents:
        file.write_bytes(content)
        rig = Rig(state_file=str(file))
        assert rig.log[0][0] == Level.WARN
        assert Path(rig.status.values["damaged_state_file"]).read_bytes() == content
        assert (rig.planner.current, rig.planner.collected) == (None, {})
    assert len(list(file.parent.glob("*.damaged*"))) == len(contents)


def test_a_failed_write_keeps_the_old_file_and_the_flight(file, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    rig = flying(state_file=str(file))
    before = file.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        assert rig.request().success
        assert "No space left" in rig.status.message
        assert file.read_bytes() == before
    rig.fly(3)
    assert rig.status.level == Level.OK
    assert restarted(rig).plan == rig.plan


def test_a_folder_in_its_place_is_reported_and_left_alone(tmp_path):
    rig = Rig(budget=2500, state_file=str(tmp_path))
    assert rig.wait()[0].success
    assert "cannot use the state file" in rig.status.message
    assert tmp_path.is_dir()


@pytest.mark.parametrize("change", [{"wait_for_airspace": True}, {"budget": 1200}])
def test_a_plan_that_may_no_longer_hold_is_resumed_only_in_the_air(file, change):
    rig = Rig(budget=2500, state_file=str(file))
    rig.wait()
    again = restarted(rig, **change)
    assert again.planner.current is None
    again.planner.set_airspace(ZONES)
    assert again.wait()[0].plan.problem.airspace == ZONES

    file.unlink()
    rig = flying(state_file=str(file))
    assert restarted(rig, **change).plan == rig.plan


def test_positions_about_another_origin_are_set_aside(file):
    rig = flying(state_file=str(file), origin=[47, 8])
    assert restarted(rig).plan == rig.plan
    again = restarted(rig, origin=[47, 8.01])
    assert "about the origin [47.0, 8.0]" in again.log[0][1]
    assert (again.planner.current, again.planner.sensors) == (None, ())


def test_a_wind_that_is_set_wins_over_one_that_was_saved(tmp_path):
    given = {"state_file": str(tmp_path / "state.json"), "budget": 2500, "wind": [2, 90]}
    rig = Rig(given)
    rig.planner.set_wind(5.0, 0.0, rig.now, rig.now)
    rig.wait()
    assert Rig(given, now=rig.now).planner.wind.east == pytest.approx(-2)


def test_the_landing_is_still_paid_for_after_a_restart(file):
    rig = flying({"mission.enabled": True}, 0.9, 0, sensors=[], state_file=str(file))
    assert restarted(rig).planner.account.landing == pytest.approx(rig.planner.account.landing)


def test_a_diversion_is_still_an_error_after_a_restart(file):
    rig = flying(sensors=[], state_file=str(file))
    rig.planner.set_airspace(Airspace([Circle(1000, 0, 80)]))
    rig.fly(0.1)
    status = restarted(rig).status
    assert (status.level, "the goal is blocked" in status.message) == (Level.ERROR, True)
