"""The zones as a geofence that PX4 can store, and that the route does not trip."""

import math

import numpy as np
import pytest

from cedop_planner import Origin, Plan, Problem
from cedop_planner.geometry.airspace import Airspace, Circle, Polygon
from cedop_planner.geometry.path import Path
from cedop_planner.mission.build import build_mission
from cedop_planner.mission.geofence import geofence_from, geofence_of
from cedop_planner.mission.items import CIRCLES, CORNERS
from cedop_planner.model.vehicle import Vehicle

ORIGIN = Origin(47.4, 8.5)
LINE = Path([(0, 0, 0, 1000, 0)])


def disc(x, y, radius, corners, name=""):
    turns = np.arange(corners) * math.tau / corners
    return Polygon(
        np.column_stack([x + radius * np.cos(turns), y + radius * np.sin(turns)]), (), name
    )


def fence_of(*zones, fences=(), room=64):
    airspace = Airspace(zones, fences)
    problem = Problem(
        [],
        start=(0, 0),
        goal=(1000, 0),
        turn_radius=0,
        budget=5000,
        airspace=airspace,
        origin=ORIGIN,
    )
    return geofence_of(build_mission(Plan(problem, LINE), Vehicle(airframe="multicopter")), room)


def as_airspace(shapes):
    keep_out, fences = [], []
    for shape in shapes:
        points = [ORIGIN.to_local(item.latitude, item.longitude) for item in shape]
        command = shape[0].command
        zone = Circle(*points[0], shape[0].params[0]) if command in CIRCLES else Polygon(points)
        (fences if command in (CIRCLES[0], CORNERS[0]) else keep_out).append(zone)
    return Airspace(keep_out, fences)


@pytest.mark.parametrize("corners", [8, 500])
def test_a_grazed_boundary_is_drawn_back_from_the_route(corners):
    zones = disc(300, 100.5, 100, corners), Circle(700, -50.5, 50)
    shapes, warning = fence_of(*zones, fences=[disc(500, 0, 501, corners)])
    fence = as_airspace(shapes)
    assert sum(map(len, shapes)) <= 64
    assert fence.margins(LINE.sample(1.0)[:, :2]).min() > 2.9
    assert (fence.margins([(300, 30), (700, -10), (500, 530)]) < 0).all()
    assert ("simplified by up to" in warning) == (corners == 500)


def test_the_nearest_zones_get_the_room_and_the_rest_are_named():
    zones = [Circle(500, 100 * rank, 20, f"z{rank}") for rank in (3, 1, 2)]
    shapes, warning = fence_of(*zones, room=2)
    assert [round(float(zone.y)) for zone in as_airspace(shapes).keep_out] == [100, 200]
    assert warning.endswith("room for 2 points, so it leaves out keep-out zone 'z3'")
    assert fence_of(*zones, room=0).shapes == []


def test_distant_zones_are_left_out_without_a_word_but_no_fence_is():
    far = [disc(5000 + 100 * step, 0, 20, 4) for step in range(200)]
    shapes, warning = fence_of(*far, Circle(500, 100, 20), fences=[Circle(0, 0, 90_000)])
    assert (len(shapes), warning) == (2, "")


def test_a_files_geofence_is_cut_to_the_room_by_whole_shapes():
    shapes, _ = fence_of(disc(300, 200, 50, 5), disc(600, 300, 50, 5), Circle(900, 400, 20))
    kept, warning = geofence_from([item for shape in shapes for item in shape], room=7)
    assert (list(map(len, kept)), "leaves out shape 2" in warning) == ([5, 1], True)
