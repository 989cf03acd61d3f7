import json
import math
from itertools import pairwise

import pytest
import shapely

from cedop_planner import Origin, Plan, Problem
from cedop_planner.formats.plans.mission_files import qgc_plan_text, waypoints_text
from cedop_planner.formats.zones.read import read_airspace
from cedop_planner.geometry.airspace import Airspace, Circle, Polygon
from cedop_planner.geometry.dubins import dubins_path
from cedop_planner.geometry.path import Pose
from cedop_planner.mission.build import build_mission
from cedop_planner.mission.geofence import geofence_of
from cedop_planner.model.vehicle import AIRFRAMES, Vehicle

ORIGIN = Origin(-33.9, 151.2)


def box(x, y, half):
    return [(x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half)]


AIRSPACE = Airspace(
    keep_out=[Circle(900, 900, 50), Polygon(box(-900, 900, 200), [box(-900, 900, 50)])],
    fences=[Polygon(box(0, 0, 2000), [box(900, -900, 100)])],
)


def mission_for(airframe):
    limits = {"budget": 5000, "turn_radius": 50, "airspace": AIRSPACE, "origin": ORIGIN}
    problem = Problem([], start=(0, 0), goal=(300, 200), **limits)
    plan = Plan(problem, dubins_path(Pose(0, 0, -1), Pose(300, 200, 2), 50))
    return build_mission(plan, Vehicle(airframe=airframe))


def numbers(item):
    return [item.command, item.frame, *item.params, item.latitude, item.longitude, item.altitude]


@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_mavsdk_imports_the_same_items(airframe):
    from support.px4.bench import Bench

    mission = mission_for(airframe)
    with Bench() as bench:
        bench.px4(airframe)
        imported, fence = bench.link().read_qgc_plan(qgc_plan_text(mission))
    for ours, its in zip(mission.items, imported, strict=True):
        assert numbers(its) == pytest.approx(numbers(ours), rel=1e-7, abs=1e-7, nan_ok=True)
        assert ours.matches(its)
    assert len(fence) == sum(map(len, geofence_of(mission).shapes)) > 0


def test_pymavlink_reads_the_plain_text_with_home_first(tmp_path):
    loader = pytest.importorskip("pymavlink.mavwp").MAVWPLoader()
    mission, path = mission_for("fixed_wing"), tmp_path / "mission.waypoints"
    path.write_text(waypoints_text(mission))
    loader.load(str(path))
    home, *rows = loader.wpoints
    assert (home.x, home.y) == (ORIGIN.latitude, ORIGIN.longitude)
    for item, row in zip(mission.items, rows, strict=True):
        read = [row.command, row.frame, row.param1, row.param2, row.param3, row.param4]
        wanted = [row.param4 if math.isnan(number) else number for number in numbers(item)]
        assert [*read, row.x, row.y, row.z] == wanted


@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_the_plain_text_holds_only_numbers_and_points_the_nose_along_each_leg(airframe):
    """Mission Planner refuses a file with `nan` in it."""
    mission = mission_for(airframe)
    rows = [list(map(float, row.split("\t"))) for row in waypoints_text(mission).splitlines()[1:]]
    assert all(math.isfinite(number) for row in rows for number in row)
    stops = [row for row in rows[1:] if row[3] == 16]
    for before, row in pairwise(stops):
        east, north = Origin(*before[8:10]).to_local(*row[8:10])
        assert abs(math.remainder(math.degrees(math.atan2(east, north)) - row[7], 360)) < 1


def test_the_geofence_forbids_what_the_zones_do(tmp_path):
    path = tmp_path / "mission.plan"
    path.write_text(qgc_plan_text(mission_for("multicopter")))
    for polygon in json.loads(path.read_text())["geoFence"]["polygons"]:
        assert shapely.Polygon(polygon["polygon"]).is_valid
    grid = [(x, y) for x in range(-2210, 2200, 45) for y in range(-2210, 2200, 45)]
    grid = [point for point, m in zip(grid, AIRSPACE.margins(grid), strict=True) if abs(m) > 0.1]
    fence = read_airspace([path], origin=ORIGIN)
    assert ((fence.margins(grid) > 0) == (AIRSPACE.margins(grid) > 0)).all()
