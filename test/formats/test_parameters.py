import pytest
from support.files import SAMPLES, written

from cedop_planner import InputError
from cedop_planner.formats.parameters import read_parameters


def test_names_are_dotted_and_other_nodes_are_ignored():
    assert read_parameters(SAMPLES / "vehicle.yaml") == {
        "airspeed": 15,
        "bank_limit_deg": 45.0,
        "radius": 30.0,
        "battery.capacity_wh": 10.0,
        "battery.cruise_power_w": 180.0,
        "battery.reserve": 0.25,
        "mission.chord_error": 1.5,
    }


def test_later_sections_override_earlier_ones(tmp_path):
    text = """
    /**:
      ros__parameters: {airspeed: 10, start: [1, 2.5], use_sim_time: true}
    uav1:
      cedop_planner:
        ros__parameters: {airspeed: 12}
    """
    parameters = read_parameters(written(tmp_path, "p.yaml", text))
    assert parameters == {"airspeed": 12, "start": [1, 2.5], "use_sim_time": True}


def test_a_file_with_nothing_for_the_node_is_refused(tmp_path):
    with pytest.raises(InputError, match="ros__parameters"):
        read_parameters(written(tmp_path, "p.yaml", "airspeed: 10"))


@pytest.mark.parametrize(
    ("namespace", "names"),
    [("", {"any", "root"}), ("/uav1", {"any", "one", "own"}), ("team/uav1", {"any"})],
)
def test_a_namespace_gets_only_the_sections_that_ros_gives_it(tmp_path, namespace, names):
    text = """
    /**/cedop_planner: {ros__parameters: {any: 1}}
    /*/cedop_planner: {ros__parameters: {one: 1}}
    cedop_planner: {ros__parameters: {root: 1}}
    uav1: {cedop_planner: {ros__parameters: {own: 1}}}
    """
    path = written(tmp_path, "p.yaml", text)
    assert read_parameters(path, namespace=namespace).keys() == names
