import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.problems import box, track

from cedop_planner import Airspace, Circle, Path, Polygon, Pose
from cedop_planner.geometry.dubins import dubins_path

HALF_TURN = Path([(0, 0, 0, 10 * math.pi, 0.1)])


def test_an_arc_that_bulges_into_a_zone_is_caught_though_its_chord_is_clear():
    assert (
        Airspace([box(9.999, 0, 20, 20, "mast")]).breach(HALF_TURN).label == "keep-out zone 'mast'"
    )
    assert Airspace([box(10.001, 0, 20, 20)]).breach(HALF_TURN) is None


def test_an_arc_that_bulges_out_of_a_fence_is_caught():
    assert Airspace(fences=[Circle(-5, 10, 14.999)]).breach(HALF_TURN).is_fence
    assert Airspace(fences=[Circle(-5, 10, 15.001)]).breach(HALF_TURN) is None


def test_a_hole_is_free_air():
    ring = Airspace([Polygon(box(-50, -50, 50, 50).shell, [box(-30, -30, 30, 30).shell])], [], 2)
    assert ring.breach(HALF_TURN) is None
    assert ring.margins([(0, 0), (40, 0), (60, 0)]) == pytest.approx([28, -12, 8])


@pytest.mark.parametrize("seed", range(40))
def test_a_breach_begins_exactly_at_the_clearance(seed):
    random = np.random.default_rng(seed)
    path = dubins_path(*(Pose(*random.uniform(-10, 10, 3)) for _ in range(2)), 4.0)
    points, _ = track(path.segments, 0.005)
    line = shapely.LineString(np.column_stack([points.real, points.imag]))
    centre = random.uniform(-20, 20, 2)
    if seed % 2:
        zone, gap = Circle(*centre, 3), line.distance(shapely.Point(centre)) - 3
    else:
        zone = Polygon(centre + random.uniform(-8, 8, (3, 2)))
        gap = line.distance(shapely.Polygon(zone.shell))
    airspace = Airspace([zone], clearance=max(gap - 1e-4, 0))
    assert (airspace.breach(path) is None) == (gap > 0)
    assert replace(airspace, clearance=max(gap, 0) + 1e-4).breach(path)
