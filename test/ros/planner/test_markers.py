import math
from dataclasses import replace

import pytest
import shapely
import yaml
from rclpy.serialization import serialize_message
from std_msgs.msg import Header
from support import hills
from visualization_msgs.msg import Marker

from cedop_planner import Airspace, Circle, Path, Plan, Polygon, Pose, Problem, Sensor, Wind, solve
from cedop_planner.ros.launching.bringup import config_file
from cedop_planner.ros.launching.rviz import write_configuration
from cedop_planner.ros.planner.markers import MAX_DISCS, Drawing, MapContents

SENSORS = [Sensor("low", 20, 0, 1, 10), Sensor("high", 60, 0, 9, 15), Sensor("done", 0, 90, 4, 10)]
HEADER = Header(frame_id="map")


def scene(sensors=SENSORS, budget=150, **changes):
    problem = Problem(sensors, start=(0, 0), goal=(100, 0), budget=budget, turn_radius=5)
    plan = Plan(problem, Path([(0, 0, 0, 100, 0)]))
    return MapContents(sensors, {"done"}, plan, (0, 0), (100, 0), 50, Airspace(), Wind())._replace(
        **changes
    )


def drawn(scene, ns):
    return [marker for marker in Drawing(scene, HEADER).field().markers if marker.ns == ns]


def covered(marker):
    corners = [(corner.x, corner.y) for corner in marker.points]
    triangles = [shapely.Polygon(corners[n : n + 3]) for n in range(0, len(corners), 3)]
    assert all(triangle.exterior.is_ccw for triangle in triangles), "it would be lit from below"
    return shapely.union_all(triangles).buffer(1e-6)


def test_discs_have_their_radius_and_a_colour_for_their_reward():
    low, high = drawn(scene(), "sensors")
    (done,) = drawn(scene(), "collected")
    assert (low.scale.x, high.scale.x, done.pose.position.y) == (20, 30, 90)
    assert len({(m.color.r, m.color.g, m.color.b) for m in (low, high, done)}) == 3
    assert [label.text for label in drawn(scene(), "labels")] == ["high (9)", "done (4)", "low (1)"]


def test_of_labels_that_overlap_the_one_that_matters_most_is_kept():
    crowd = [Sensor("poor", 50, 0, 1, 9), Sensor("rich", 51, 0, 8, 9), Sensor("far", 90, 0, 2, 9)]
    assert [label.text for label in drawn(scene(crowd), "labels")] == ["rich (8)", "far (2)"]


def test_holds_dwells_and_ranges_over_the_ground_are_drawn():
    timed = scene(slant_height=40)._replace(sensors=[Sensor("slow", 50, 0, 1, 50, dwell=20)])
    timed = timed._replace(plan=replace(timed.plan, holds=[(45, 12)]))
    place, text = drawn(timed, "holds")
    assert (place.pose.position.x, text.text) == (45, "wait 12 s")
    assert drawn(timed, "sensors")[0].scale.x == 60
    assert drawn(timed, "labels")[0].text == "slow (1) 20 s"


def test_zones_and_wind_are_drawn():
    holed = Polygon([(0, 20), (50, 20), (50, 70)], [[(30, 30), (45, 30), (45, 40)]])
    windy = scene(airspace=Airspace([holed], [Circle(0, 0, 500)]), wind=Wind.from_direction(4, 270))
    shell, hole = map(covered, drawn(windy, "keep_out"))
    assert shell.covers(shapely.LinearRing(holed.shell)) and not shell.intersects(hole)
    assert hole.covers(shapely.LinearRing(holed.holes[0]))
    (fence,) = drawn(windy, "fences")
    assert all(abs(math.hypot(p.x, p.y) - 500) < 1 for p in fence.points)
    arrow, text = drawn(windy, "wind")
    assert arrow.points[0].x == max(corner.x for corner in arrow.points)
    assert text.text == "wind 4.0 m/s from 270 deg"


def test_the_totals_tell_of_a_plan_that_is_over_budget():
    assert "reward 10, 100 of 150 m" in drawn(scene(), "totals")[0].text
    assert "OVER BUDGET" in drawn(scene(budget=50), "totals")[0].text


def test_a_withdrawn_plan_gives_way_to_its_reason():
    assert covered(drawn(scene(), "route")[0]).covers(shapely.LineString([(0, 0), (100, 0)]))
    withdrawn = scene(plan=None, withdrawn="a zone covers the goal")
    assert not drawn(withdrawn, "route")
    assert "a zone covers the goal" in drawn(withdrawn, "totals")[0].text


@pytest.mark.parametrize("count", [3, MAX_DISCS + 1])
def test_a_wide_field_is_drawn_flat_and_below_the_camera_of_the_view_from_above(count):
    drawing = Drawing(
        scene([Sensor(f"s{n}", 9e4 / (n + 1), n, 1, 9) for n in range(count)]), HEADER
    )
    flight = drawing.flight(Pose(1, 2, 3), [(0, 0, 50)], HEADER)
    flat = {Marker.CUBE, Marker.CUBE_LIST, Marker.CYLINDER, Marker.TRIANGLE_LIST}
    for marker in [*drawing.field().markers[2:], *flight.markers]:
        assert marker.pose.position.z < 100
        assert marker.type == Marker.TEXT_VIEW_FACING or (
            marker.type in flat and marker.scale.z <= 1
        )


@pytest.mark.parametrize("count", [0, 1, 5, MAX_DISCS + 1])
def test_an_array_replaces_the_last_and_is_one_that_rviz_accepts(count):
    sensors = [Sensor(f"s{n}", n, 2 * n, n % 3, n % 2) for n in range(count)]
    drawing = Drawing(scene(sensors), HEADER)
    field, flight = drawing.field(), drawing.flight(Pose(1, 2, 3), [(0, 0, 50)], HEADER)
    assert field.markers[0].action == Marker.DELETEALL
    shown = [marker for marker in field.markers if marker.ns == "sensors"]
    assert sum(len(marker.points) or 1 for marker in shown) == count
    for array in (field, flight):
        assert serialize_message(array)
        assert len({(marker.ns, marker.id) for marker in array.markers}) == len(array.markers) < 50
        for marker in array.markers:
            assert marker.header.frame_id == "map"
            assert marker.action != Marker.ADD or (marker.color.a > 0 and marker.scale.x > 0)


def test_rviz_opened_late_gets_every_topic_in_its_own_namespace():
    manager = yaml.safe_load(config_file("cedop.rviz").read_text())["Visualization Manager"]
    topics = [display["Topic"] for display in manager["Displays"] if "Topic" in display]
    assert {topic["Value"] for topic in topics} == {"path", "markers", "flight_markers"}
    assert {topic["Durability Policy"] for topic in topics} == {"Transient Local"}
    tools = {tool["Topic"]["Value"] for tool in manager["Tools"] if "Topic" in tool}
    assert tools == {"clicked_point", "goal_pose"}


def test_rviz_opens_on_the_field(tmp_path):
    write_configuration(tmp_path / "a.rviz", "site", [(1000, 0), (3000, 500)])
    manager = yaml.safe_load((tmp_path / "a.rviz").read_text())["Visualization Manager"]
    view = manager["Views"]["Current"]
    assert (view["X"], view["Y"], manager["Global Options"]["Fixed Frame"]) == (2000, 250, "site")
    assert 400 < 2000 * view["Scale"] < 900


def test_over_terrain_the_discs_lie_on_the_ground_and_the_route_above_it():
    plan = solve(hills.problem(hills.hill, plane=False), iterations=1)
    view = scene(plan.problem.sensors, plan=plan, goal=(0, 0), altitude=200)
    (ground,), (route,), (disc,) = (drawn(view, ns) for ns in ("terrain", "route", "sensors"))

    def above(at):
        return at.z + hills.hill(0, 0) - hills.hill(at.x, at.y)

    assert max(abs(above(at)) for at in ground.points) < 1
    assert min(map(above, route.points)) > 48
    assert 0 < above(disc.pose.position) < 10
    assert serialize_message(Drawing(view, HEADER).flight(Pose(9, 0, 0), [(0, 0, 50)], HEADER))
