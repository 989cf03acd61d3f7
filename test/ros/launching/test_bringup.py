"""The launch file, the setups that it starts, and the field node."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest
from cedop_msgs.msg import FlightPlan, SensorArray
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters

from cedop_planner import InputError
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.model import fields
from cedop_planner.planning.settings import Settings
from cedop_planner.ros.common.node_settings import PLANNER, SIMULATOR
from cedop_planner.ros.launching.bringup import ARGUMENTS, bring_up, config_file


@pytest.fixture
def site(tmp_path):
    """Launch arguments for a field in degrees, with a zone between the start and a sensor."""
    field, zones = tmp_path / "my site.csv", tmp_path / "zones.geojson"
    field.write_text("Name,Latitude,Longitude,radius\nnorth,47.004,8.5,\nover,47.002,8.503,0\n")
    ring = [[8.4995, 47.0015], [8.5005, 47.0015], [8.5005, 47.002], [8.4995, 47.002]]
    zones.write_text(json.dumps({"type": "Polygon", "coordinates": [[*ring, ring[0]]]}))
    return {"field": str(field), "keep_out": str(zones), "start": "47,8.5", "budget": "3000"}


def check_site_plan(plan):
    assert (plan.origin_latitude, plan.origin_longitude) == (47, 8.5)
    assert sorted(plan.collected_ids) == ["north", "over"]
    assert [sensor.radius for sensor in plan.sensors] == pytest.approx([30, 0], abs=1e-6)
    assert len(plan.airspace.zones) == 1


def planner_parameters(**arguments):
    file, *overrides = bring_up(arguments).nodes[0].parameters
    return read_parameters(file) | {k: v for values in overrides for k, v in values.items()}


@pytest.mark.parametrize("name", ["fixed_wing", "multicopter", "demo"])
def test_a_shipped_file_is_valid_and_sets_a_tracking_margin(name):
    parameters = read_parameters(config_file(f"{name}.yaml"))
    assert parameters.keys() <= PLANNER.keys() | SIMULATOR.keys()
    vehicle = Settings.from_parameters(parameters).vehicle
    assert (
        vehicle.tracking_margin > 0 and vehicle.has_battery_model and vehicle.planning_turn_radius
    )


def test_arguments_override_the_file_which_overrides_the_field(tmp_path):
    file = tmp_path / "mine.yaml"
    file.write_text("cedop_planner:\n  ros__parameters: {budget: 700, goal: [1, 2], airspeed: 9}")
    assert planner_parameters(field="demo")["budget"] == fields.DEMO_BUDGET
    mine = planner_parameters(field="demo", params_file=str(file))
    assert (mine["budget"], mine["goal"], tuple(mine["start"])) == (700, [1, 2], fields.DEMO_START)
    given = planner_parameters(field="demo", params_file=str(file), budget="80", goal="-3, 4")
    assert (given["budget"], given["goal"]) == (80, [-3, 4])
    simulator = bring_up({"params_file": str(file), "sim": "true", "sim_speed": "5"}).nodes[1]
    assert simulator.parameters[1]["airspeed"] == 9
    assert simulator.parameters[-1] == {"use_sim_time": True}


def test_a_goal_that_nobody_gave_stays_unset(site):
    assert "start" in planner_parameters(**site) and "goal" not in planner_parameters(**site)


def test_every_parameter_is_an_argument_that_reaches_the_planner():
    assert all(ARGUMENTS[name][1] for name in PLANNER)
    given = {"time_limit": "3", "solver": "som", "state_file": "~/s.json", "auto_replan": "false"}
    got = planner_parameters(**given, **{"battery.reserve": "0.3", "rally_points": "1,2,3,4.5"})
    assert [got[name] for name in given] == [3, "som", str(Path.home() / "s.json"), False]
    assert (got["battery.reserve"], got["rally_points"]) == (0.3, [1, 2, 3, 4.5])


def test_an_argument_ousts_the_files_other_way_of_saying_it(tmp_path, site):
    file = tmp_path / "mine.yaml"
    file.write_text("/**:\n  ros__parameters: {goal: [1.0, 2.0], turn_radius: 50, airspeed: 9}")
    given = {"params_file": str(file), "field": site["field"], "start_geo": "47.001,8.5"}
    got = planner_parameters(**given, goal_geo="47,8.5", bank_limit_deg="45")
    assert not got["goal"] and not got["turn_radius"] and got["origin"] == [47.001, 8.5]
    simulated = bring_up(given | {"sim": "true", "origin": "47,8.5"}).nodes[1].parameters[1]
    assert simulated["start"] == pytest.approx([0, 111.17], abs=0.01) and simulated["publish_tf"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("field", "absent.csv"),
        ("keep_out", "absent.kml"),
        ("params_file", "absent.yaml"),
        ("budget", "lots"),
        ("start", "1"),
        ("origin", "100,0"),
        ("wind", "5"),
        ("sim", "perhaps"),
        ("solver", "magic"),
        ("iterations", "1.5"),
        ("battery.reserve", "20"),
        ("auto_replan", "never"),
        ("goal_geo", "300,0"),
    ],
)
def test_a_bad_argument_is_named_before_anything_starts(name, value):
    with pytest.raises(InputError, match=f"{name}|{value}"):
        bring_up({name: value})


def test_a_geographic_field_is_planned_around_its_zones(ros, site):
    plans, published = ros.listen(FlightPlan, "flight_plan"), ros.listen(SensorArray, "sensors")
    for node in bring_up(site).nodes:
        ros.start(node.executable, *node.parameters, {"iterations": 30})
    check_site_plan(ros.wait_until(plans.copy)[0])

    for node in ("cedop_planner", "cedop_field"):
        assert "origin cannot change" in ros.set_parameters(node, {"origin": "[47, 8.6]"}).reason
    refused = ros.set_parameters("cedop_field", {"field": "absent.csv"})
    assert not refused.successful and "absent.csv" in refused.reason
    assert ros.set_parameters("cedop_field", {"field": "demo", "keep_out": ""}).successful
    ros.wait_until(lambda: len(published[-1].sensors) == len(fields.demo_sensors()))


def test_without_cedop_msgs_the_error_gives_the_colcon_command():
    code = (
        "import sys; sys.path[:] = [p for p in sys.path if not __import__('os').path.isfile("
        "p + '/cedop_msgs/__init__.py')]\n"
        "from cedop_planner.ros.executables import planner_node; planner_node()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=90)
    assert done.returncode == 1
    assert "colcon build" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.needs_launch
def test_the_launch_file_plans_and_flies_a_field_and_stops_cleanly(ros, site):
    plans, odometry = ros.listen(FlightPlan, "flight_plan"), ros.listen(Odometry, "odom", 10)
    launch = ros.launch("plan.launch.py", sim="true", sim_speed=5, **site)
    check_site_plan(ros.wait_until(plans.copy)[0])
    ros.wait_until(lambda: odometry and odometry[-1].pose.pose.position.z > 0)
    assert launch.interrupt() == 0
    assert launch.output.count("process has finished cleanly") == 3


@pytest.mark.needs_launch
def test_without_a_field_the_launch_file_says_how_to_supply_one(ros, tmp_path):
    file = tmp_path / "mine.yaml"
    sections = ("/**", "/**/cedop_planner")
    file.write_text("".join(f"{name}:\n  ros__parameters: {{budget: 7}}\n" for name in sections))
    launch = ros.launch("plan.launch.py", params_file=file, budget=80, time_limt=3)
    ros.wait_for_log(launch, "field:=demo")
    assert "'time_limt', so it is ignored: did you mean 'time_limit'?" in launch.output
    answer = ros.call(GetParameters, "cedop_planner/get_parameters", names=["budget"])
    assert answer.values[0].double_value == 80


@pytest.mark.needs_launch
@pytest.mark.parametrize("delay", [0.1, 0.6])
def test_ctrl_c_while_the_nodes_start_ends_them_quietly(ros, delay):
    launch = ros.launch("plan.launch.py", field="demo", sim="true")
    ros.wait_until(lambda: launch.output.count("process started") == 3)
    time.sleep(delay)
    assert launch.interrupt() == 0
    assert launch.output.count("process has finished cleanly") == 3


def test_a_field_in_a_grid_under_a_high_zone(ros, tmp_path):
    field, zones = tmp_path / "utm.csv", tmp_path / "zones.geojson"
    field.write_text("id,x,y\na,462000,5205600\nlost,,\nb,462100,5205400\n")
    ring = [[8.49, 46.99], [8.51, 46.99], [8.51, 47.01], [8.49, 47.01], [8.49, 46.99]]
    shape = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    features = [
        shape | {"properties": {"name": "airway", "floor": "300 m AGL"}},
        shape | {"properties": {"name": "own farm"}},
    ]
    zones.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    given = {"field": str(field), "keep_out": str(zones), "origin": "47,8.5", "budget": "3000"}
    for name, value in (("skip_unplaced", "true"), ("crs", "EPSG:32632")):
        with pytest.raises(InputError, match=f"{name}:="):
            bring_up(given)
        given[name] = value

    plans = ros.listen(FlightPlan, "flight_plan")
    for node in bring_up(given | {"permit": "Own farm", "iterations": "30"}).nodes:
        ros.start(node.executable, *node.parameters)
    assert sorted(ros.wait_until(plans.copy)[0].collected_ids) == ["a", "b"]
    assert "left out as above a flight at 50 m: airway" in ros.processes[-1].output
    assert "launch again" in ros.set_parameters("cedop_planner", {"altitude": 400}).reason
