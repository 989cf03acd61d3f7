import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support.commands import cedop

pytestmark = pytest.mark.usefixtures("folder")

DEMO = "plan demo --iterations 40 --origin 47.4,8.5 --budget 1900"
LOCAL = "plan local.csv --start 0,0 --turn-radius 0 --iterations 20"


def plans(pattern="plan-*.json"):
    return [json.loads(path.read_text()) for path in sorted(Path().glob(pattern))]


def test_each_flight_is_an_ordinary_plan_and_the_maps_show_them_all():
    outputs = "-o plan.json -o p.sensors.csv -o all.geojson -o all.kml -o all.png -o all.html"
    result = cedop(f"{DEMO} --flights 2 {outputs}")
    first, second = plans()
    assert (result.status, Path("plan.json").exists()) == (0, False)
    assert first["reward"] >= second["reward"] > 0
    assert not set(first["collected"]) & set(second["collected"])
    assert cedop("check plan-2.json").status == cedop("export plan-2.json -o 2.kml").status == 0
    assert Path("p-2.sensors.csv").exists()

    features = [f["properties"] for f in json.loads(Path("all.geojson").read_text())["features"]]
    sensors = [each for each in features if each["role"] == "sensor"]
    assert len(sensors) == len({each["id"] for each in sensors}) == 40
    assert {each["id"] for each in sensors if each.get("flight") == 2} == set(second["collected"])
    assert len({each["stroke"] for each in features if each["role"] == "path"}) == 2
    kml = ElementTree.parse("all.kml")
    folders = [name.text for name in kml.iterfind(".//{*}Folder/{*}name")]
    assert folders[:2] == ["Flight 1", "Flight 2"]
    styles = {f"#{style.get('id')}" for style in kml.iterfind(".//{*}Style")}
    assert {url.text for url in kml.iterfind(".//{*}styleUrl")} <= styles
    page = Path("all.html").read_text()
    assert (page.count("<iframe"), 'class="further"' in page) == (2, True)


def test_each_mission_pays_for_its_own_climb_and_landing():
    line = "plan demo --params multicopter --origin 47.4,8.5 --budget 2600 --iterations 40"
    result = cedop(f"{line} --flights 2 -o plan.json -o m.plan")
    assert (result.status, len(list(Path().glob("m-*.plan")))) == (0, 2), result.err
    assert all(plan["air_distance"] < 2600 - 300 for plan in plans())


def test_all_names_what_no_flight_can_reach():
    result = cedop(f"{LOCAL} --budget 290 --flights all -o plan.json")
    assert [plan["collected"] for plan in plans()] == [["b"], ["a"]]
    assert "no flight can reach c" in result.err


def test_budgets_may_differ_and_have_units():
    cedop(f"{LOCAL} --budget 20s,0.6km --airspeed 10 --flights 2 -o plan.json")
    assert [(plan["budget"], plan["reward"]) for plan in plans()] == [(600, 4), (200, 1)]


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ("--budget 2,500", "no comma"),
        ("--budget 300,400 --flights 3", "as many"),
        ("--budget 300 --flights 0", "`all`, or a whole number"),
        ("--budget 300 --flights 2 --goal free", "one goal"),
        ("--budget 300 --flights 2 --solver som", "use the hybrid"),
        ("--budget 300 --done local.csv", "local.csv"),
    ],
)
def test_bad_options_name_the_cure(options, cure):
    result = cedop(f"{LOCAL} {options}")
    assert (result.status, cure in result.err) == (2, True), result.err


def test_nothing_is_written_for_nothing_and_old_files_are_named():
    cedop(f"{LOCAL} --budget 290 --flights 2 -o plan.json")
    result = cedop(f"{LOCAL} --budget 100 --flights 2 -o plan.json -o map.png")
    assert (result.status, Path("map.png").exists()) == (0, False)
    assert "would reach it" in result.err
    assert "left from before: plan-1.json, plan-2.json" in result.err


def test_done_leaves_out_what_plans_have_collected_and_never_overwrites_them():
    cedop(f"{LOCAL} --budget 290 --flights 2 -o plan.json")
    again = f"{LOCAL} --budget 900 --done plan-1.json --done plan-2.json"
    assert "it is an input" in cedop(f"{again} --flights 2 -o plan.json").err
    cedop(f"{again} -o rest.json")
    assert plans("rest.json")[0]["collected"] == ["c"]


def test_done_is_not_misled_by_the_ids_of_another_field():
    cedop(f"{LOCAL} --budget 400 -o first.json")
    Path("local.csv").write_text("id,x,y\na,-100,0\nc,0,50\n")
    result = cedop(f"{LOCAL} --budget 900 --done first.json")
    assert "collected a at another place" in result.err
    assert "collected b, which local.csv lacks" in result.err
    assert "2 of 2 sensors" in result.row("Collected")


def test_done_knows_a_sensor_from_another_launch_site():
    Path("geo.csv").write_text("id,lat,lon\na,47.401,8.5\nb,47.41,8.5\n")
    line = "plan geo.csv --turn-radius 0 --iterations 5"
    cedop(f"{line} --start 47.4,8.5 --budget 500 -o first.json")
    result = cedop(f"{line} --start 47.409,8.5 --budget 5km --done first.json")
    assert (result.row("Order").split()[1:], result.err) == (["b"], "")


def test_done_reads_the_state_file_of_the_first_release():
    released = Path(__file__).parents[1] / "released" / "state.json"
    state = json.loads(released.read_text())
    rows = "".join(f"{id},{x},{y}\n" for id, x, y, *_ in state["sensors"])
    Path("field.csv").write_text(f"id,x,y\n{rows}")
    result = cedop(f"{LOCAL.replace('local', 'field')} --budget 900 --done {released}")
    assert state["collected"]
    assert f"{len(state['sensors']) - len(state['collected'])} sensor" in result.row("Field")


def test_a_sensors_name_stays_text_in_the_report():
    Path("local.csv").write_text('id,x,y\n"</iframe><b>""",50,0\n<u>far,900,0\n')
    cedop(f"{LOCAL} --budget 200 --flights 2 -o all.html")
    page = Path("all.html").read_text()
    assert (page.count("</iframe>"), "<u>" in page, "&lt;u&gt;far" in page) == (1, False, True)


def test_however_short_the_time_only_what_is_beyond_a_flight_is_called_so():
    line = "plan demo --params multicopter --origin 47.4,8.5 --budget 3km --flights all -o m.plan"
    assert "40 of 40" in cedop(f"{line} --time-limit 0.001").row("Collected")


@pytest.mark.parametrize("flights", [1, 2])
def test_a_required_sensor_may_use_the_margin_as_on_one_flight(flights):
    Path("local.csv").write_text("id,x,y,required\na,100,0,yes\n")
    result = cedop(f"{LOCAL} --budget 205 --set budget_margin=0.1 --flights {flights}")
    assert "1 of 1" in result.row("Collected")
