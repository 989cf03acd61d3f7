"""A mission over terrain: the room that it needs, and the check of its legs against the ground.

Waypoints are in metres above home, which is taken to be on the ground at the launch. So the
elevation file's sea level, PX4's geoid and the ellipsoid never have to agree.
"""

from dataclasses import replace

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.chords import polyline
from cedop_planner.model.heights import Heights
from cedop_planner.model.terrain import NARROWEST_BAND, Terrain

# Metres: how far a leg may depart from the profile, and the room for that and for PX4's errors.
_HEIGHT_ERROR, _ROOM = 1.0, 3.0
# Waypoints nearer together than this many metres would give a leg with no direction.
_SHORTEST_LEG = 1.0
# A circuit keeps this share of the height that it has over level ground, less some metres for a
# runway's bumps. Its lowest metres are checked on the centre line alone.
_CIRCUIT_SHARE, _BUMPS, _OVER_THE_RUNWAY = 0.5, 1.0, 10.0


def with_room(terrain: Terrain, aircraft: Aircraft) -> Terrain:
    """Narrow the band, since PX4 turns to the next waypoint's height before it reaches this one."""
    slope = max(terrain.climb_rate, terrain.sink_rate) / aircraft.airspeed
    room = min(_ROOM + slope * aircraft.switch_distance, (terrain.band - NARROWEST_BAND) / 4)
    ceiling = terrain.ceiling and terrain.ceiling - room
    return replace(terrain, altitude=terrain.altitude + room, ceiling=ceiling)


def with_bends(along: Floats, heights: Heights) -> Floats:
    """Add to these distances along the path those at which its profile bends."""
    import shapely

    stations = np.union1d(heights.along, along)
    line = shapely.linestrings(stations, heights.at(stations))
    bends = shapely.get_coordinates(shapely.simplify(line, _HEIGHT_ERROR))[:, 0]
    return np.union1d(along, bends[np.abs(bends[:, None] - along).min(axis=1) > _SHORTEST_LEG])


def clears_circuit(points: Floats, aircraft: Aircraft) -> bool:
    """Whether legs clear the ground. Their first row is on it, and heights count from there."""
    if aircraft.terrain is None:
        return True
    legs, ground = polyline(points), aircraft.terrain.ground
    along, _, highest = ground.survey(legs, aircraft.clearance)
    height = np.interp(along, legs.offsets, points[:, 2] - points[0, 2])
    below = ground.at(legs.poses_at(along)[:, :2])
    rise = np.where(height < _OVER_THE_RUNWAY, below, highest) - below[0]
    return bool((rise <= (1 - _CIRCUIT_SHARE) * height + _BUMPS).all())


def clears_leg(here: Floats, waypoint: Floats, heights: Heights) -> bool:
    """Whether an aircraft that is off its route keeps half its height on the way to a waypoint."""
    leg = polyline(np.array([here, waypoint]))
    along, _, ground = heights.terrain.ground.survey(leg, 0.0)
    above = np.interp(along, leg.offsets, [here[2], waypoint[2]]) + heights.launch - ground
    return bool((above >= min(above[0], above[-1], heights.terrain.altitude) / 2 - _BUMPS).all())


def ground_fault(
    points: Floats, start: int, goal: int, heights: Heights, aircraft: Aircraft
) -> str | None:
    """Return how the legs of a route, whose plan runs from row `start` to `goal`, fail."""
    if aircraft.is_fixed_wing:
        if start and not clears_circuit(points[: start + 1], aircraft):
            return "its take-off does not clear the ground"
        if not clears_circuit(points[goal:][::-1], aircraft):
            return "its approach does not clear the ground"
    if start >= goal:
        return None
    cruise, terrain = points[start : goal + 1], heights.terrain
    legs = polyline(cruise)
    along, lowest, highest = terrain.ground.survey(legs, aircraft.clearance)
    used = np.append(0.0, np.cumsum(aircraft.air_distances(legs.array)))
    seconds = np.interp(along, legs.offsets, used) / aircraft.airspeed
    floor, roof = terrain.limits(lowest, highest, seconds, (lowest[0], highest[0]))
    altitude = np.interp(along, legs.offsets, cruise[:, 2]) + heights.launch
    if np.isnan(floor).any():
        return "a leg passes over ground that is not known"
    for misses, side in ((floor - altitude, "below the altitude"), (altitude - roof, "too high")):
        if misses.max() > _HEIGHT_ERROR:
            return f"a leg is {misses.max():.0f} m {side} after {along[misses.argmax()]:.0f} m"
    return None
