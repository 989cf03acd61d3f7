import math

import numpy as np
import pytest
from pyproj import Geod

from cedop_planner.autopilot.link.state import GlobalFix, Motion
from cedop_planner.geometry import frames
from cedop_planner.geometry.frames import Attitude
from cedop_planner.geometry.projection import Origin

ORIGINS = [Origin(47.4, 8.5), Origin(78.2, 15.6), Origin(-16.8, 179.99), Origin(0.0, 0.0)]


def test_north_east_down_is_y_x_and_minus_z():
    assert frames.ned_to_enu((1, 2, 3)) == pytest.approx((2, 1, -3))
    assert frames.enu_to_ned((2, 1, -3)) == pytest.approx((1, 2, 3))
    assert frames.frd_to_flu((1, 2, 3)) == (1, -2, -3)


@pytest.mark.parametrize(("ned", "enu"), [(0, 90), (90, 0), (-45, 135), (170, -80), (-135, -135)])
def test_yaw_converts_both_ways(ned, enu):
    assert frames.flip_yaw(math.radians(ned)) == pytest.approx(math.radians(enu))
    assert frames.flip_yaw(math.radians(enu)) == pytest.approx(math.radians(ned))


def test_a_climb_to_the_north_with_the_right_wing_down_keeps_its_meaning():
    attitude = frames.attitude_ned_to_enu(Attitude(roll=0.3, pitch=0.2, yaw=0.0))
    nose = (0.0, math.cos(0.2), math.sin(0.2))
    assert frames.enu_to_body(nose, attitude) == pytest.approx((1, 0, 0))
    _, left, _ = frames.enu_to_body((0, 0, 1), attitude)
    assert left > 0
    half = math.sqrt(0.5)
    assert frames.quaternion(Attitude(0, 0, math.pi / 2)) == pytest.approx((0, 0, half, half))


@pytest.mark.parametrize("origin", ORIGINS)
def test_positions_come_back(origin):
    place = frames.enu_to_geodetic(origin, 30_000, -20_000)
    assert frames.geodetic_to_enu(origin, *place) == pytest.approx((30_000, -20_000), abs=1e-3)
    centre = (origin.latitude, origin.longitude)
    assert frames.ground_distance(centre, place) == pytest.approx(math.hypot(3e4, 2e4), rel=0.006)


@pytest.mark.parametrize("origin", ORIGINS)
def test_velocity_points_where_the_position_goes_even_where_north_has_turned(origin):
    latitude, longitude = frames.enu_to_geodetic(origin, 40_000, 10_000)
    motion = Motion.of(GlobalFix(0, latitude, longitude, 50, (6, 8, -1)), origin)
    bearing = math.degrees(math.atan2(8, 6))
    later_longitude, later_latitude, _ = Geod(ellps="WGS84").fwd(longitude, latitude, bearing, 10)
    later = frames.geodetic_to_enu(origin, later_latitude, later_longitude)
    assert motion.velocity == pytest.approx((*np.subtract(later, motion.position[:2]), 1), abs=0.01)
    assert frames.enu_to_ned(motion.velocity, motion.turn) == pytest.approx((6, 8, -1))
    course = math.atan2(motion.velocity[1], motion.velocity[0])
    assert frames.flip_yaw(course, motion.turn) == pytest.approx(math.radians(bearing))
