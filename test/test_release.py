"""The two promises: what was written against a release runs, and what it stored opens."""

import ast
import inspect
import pkgutil
import shutil
from collections import Counter
from pathlib import Path

import pytest
import yaml
from support.supervised import Rig

from cedop_planner.cli.main import build_parser
from cedop_planner.formats import read_plan, write_plan
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.planning import schema
from cedop_planner.planning.settings import Settings

ROOT = Path(__file__).parents[1]
RELEASED = ROOT / "test" / "released"
SURFACE = yaml.safe_load((RELEASED / "surface.yaml").read_text())


@pytest.mark.parametrize(("name", "arguments"), SURFACE["python"].items())
def test_each_public_name_takes_the_arguments_that_it_did(name, arguments):
    if ".ros." in name:
        pytest.importorskip("rclpy")
    public = pkgutil.resolve_name(name)
    if arguments:
        ordered = [word for word in arguments.split() if word[0] != "*"]
        named = {word[1:]: None for word in arguments.split() if word[0] == "*"}
        assert list(inspect.signature(public).bind(*ordered, **named).arguments)[
            : len(ordered)
        ] == list(ordered)


@pytest.mark.parametrize(("command", "options"), SURFACE["options"].items())
def test_each_command_has_the_options_that_it_had(command, options, capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args([command, "--help"])
    assert set(options.split()) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_each_parameter_is_still_there():
    assert set(SURFACE["parameters"].split()) <= schema.PARAMETERS.keys()


@pytest.mark.parametrize(("file", "fields"), SURFACE["messages"].items())
def test_the_fields_of_a_released_message_never_change(file, fields):
    lines = (ROOT / "cedop_msgs" / file).read_text().splitlines()
    now = filter(None, (" ".join(line.partition("#")[0].split()) for line in lines))
    assert "; ".join(now) == fields


def test_a_released_plan_opens_whole_and_becomes_a_mission(tmp_path):
    saved = read_plan(RELEASED / "plan.json")
    problem = saved.plan.problem
    assert (saved.plan.collected, saved.plan.reward) == (("b", "d", "c", "a"), 11)
    assert (problem.airspace.keep_out[0].name, problem.airspace.clearance) == ("mast", 10)
    assert (problem.wind.speed, problem.origin.latitude) == pytest.approx((3, 47.4))
    assert (saved.vehicle.capacity_wh, problem.required.sum()) == (60, 1)
    write_plan(saved, tmp_path / "mission.plan")
    write_plan(saved, tmp_path / "again.json")
    assert read_plan(tmp_path / "again.json").plan == saved.plan


def test_a_released_parameter_file_opens_whole():
    stored = read_parameters(RELEASED / "parameters.yaml")
    assert len(stored) == 15
    assert stored.items() <= Settings.from_parameters(stored).parameters.items()


def test_a_released_state_file_resumes_its_flight(tmp_path):
    file = shutil.copy(RELEASED / "state.json", tmp_path)
    parameters = yaml.safe_load(Path(file).read_text())["parameters"]
    rig = Rig(parameters | {"state_file": file}, sensors=None, now=1045.7)
    assert dict(rig.planner.collected) == {"b": 3}
    assert (len(rig.planner.sensors), len(rig.planner.airspace.keep_out)) == (5, 1)
    assert rig.plan.length == pytest.approx(2595.8255)
    values = rig.status.values
    assert (values["charge"], values["remaining_m"]) == ("0.427", "1973.9")
    assert rig.planner.account.landing == pytest.approx(714.917)
    assert not rig.wait(2)


def test_no_two_public_classes_share_a_name():
    names = Counter(
        node.name
        for file in (ROOT / "cedop_planner").rglob("*.py")
        for node in ast.parse(file.read_text()).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []
