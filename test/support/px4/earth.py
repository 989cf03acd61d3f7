"""The true ground under the stand-in: metres east and north of home, on the WGS 84 ellipsoid."""

import math

from pyproj import Geod

_WGS84 = Geod(ellps="WGS84")


def to_degrees(home, x, y):
    bearing = math.degrees(math.atan2(x, y))
    longitude, latitude, _ = _WGS84.fwd(home[1], home[0], bearing, math.hypot(x, y))
    return latitude, longitude


def to_metres(home, latitude, longitude):
    bearing, _, distance = _WGS84.inv(home[1], home[0], longitude, latitude)
    return distance * math.sin(math.radians(bearing)), distance * math.cos(math.radians(bearing))
