"""Which coordinates a file's shapes are in, and their way into the field's metres."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from cedop_planner.formats.gis import globe
from cedop_planner.formats.gis.grids import Grid, ask_for_crs, look_like_a_grid
from cedop_planner.formats.zones.shapes import Shape
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import InputError

# In degrees this is 500 km, and nobody's smallest zone is that wide.
_WIDEST_DEGREES = 5.0
_NEAR_DEGREES = 1.0
# A side that is straight in degrees bows in metres. At this length it does so by under 0.1 m.
_LONGEST_SIDE = 1000.0
_METRES_PER_DEGREE = 111_700.0


class Units(Enum):
    """What a format says of its coordinates, if the file declares no system."""

    DEGREES = auto()
    LIKELY_DEGREES = auto()
    OF_THE_FIELD = auto()
    METRES = auto()


@dataclass(frozen=True)
class Placing:
    """How the field lies on Earth. `grid` is the one that the user named."""

    origin: Origin | None
    geographic: bool
    grid: Grid | None


@dataclass(frozen=True)
class ZoneFrame:
    """Shapes are in degrees about `origin`, or else in the field's own metres."""

    origin: Origin | None
    #: Whether sides are straight in degrees, as GeoJSON's are.
    bows: bool = False

    def to_metres(self, ring: Floats, closed: bool = True) -> Floats:
        if self.origin is None:
            return ring
        points = _subdivided(ring, closed) if self.bows and len(ring) > 1 else ring
        return np.column_stack(self.origin.to_local(points[:, 1], points[:, 0]))

    def gaps(
        self, shapes: Sequence[Shape], point: tuple[float, float], swapped: bool = False
    ) -> Floats:
        """Return a distance that each shape surely keeps from a point in metres.

        If `swapped`, it is the distance with the shape's two coordinates exchanged.
        """
        if not shapes:
            return np.empty(0)
        outlines = [np.concatenate(shape.rings) for shape in shapes]
        firsts = np.cumsum([0, *map(len, outlines[:-1])])
        centre = np.array(self.origin.to_geographic(*point)[::-1] if self.origin else point)
        offsets = np.concatenate(outlines)[:, :: -1 if swapped else 1] - centre
        if self.origin:
            offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
        low, high = np.minimum.reduceat(offsets, firsts), np.maximum.reduceat(offsets, firsts)
        nearest, radii = np.clip(0, low, high), np.array([shape.radius or 0 for shape in shapes])
        if self.origin is None:
            return np.hypot(*nearest.T) - radii
        # On the globe, long sides leave their box, and its nearest point is not quite this one.
        slack = 0.2 * _METRES_PER_DEGREE * np.radians((high - low)[:, 0]) * (high - low)[:, 0]
        return 0.95 * globe.distances((centre + nearest)[:, ::-1], centre[::-1]) - slack - radii


def settle_frame(
    shapes: Sequence[Shape], crs: str | None, units: Units, field: Placing
) -> ZoneFrame:
    """Decide what the shapes are in. Those in a grid are converted to degrees."""
    outlines = [ring for shape in shapes for ring in shape.rings]
    if not outlines:
        return ZoneFrame(None)
    grid = Grid(crs) if crs else None
    if grid is None and units is Units.OF_THE_FIELD and _beyond_degrees(outlines):
        grid = field.grid
    if grid and field.origin:
        for shape in shapes:
            shape.rings = [grid.to_degrees(ring) for ring in shape.rings]
    elif not (grid.in_degrees if grid else _are_degrees(outlines, units, field)):
        _check_metres(outlines, field)
        return ZoneFrame(None)
    if field.origin is None:
        raise InputError(
            "it is in latitude and longitude, and the field is in metres: name the field's grid "
            "with --crs, or place its (0, 0) with --origin LAT,LON, or give the zones in metres"
        )
    astray = [shape for shape in shapes if not _is_on_earth(shape)]
    if 2 * len(astray) >= len(shapes):
        raise InputError(f"{astray[0].label} {astray[0].fault}")
    return ZoneFrame(field.origin, bows=grid.in_degrees if grid else units is Units.OF_THE_FIELD)


def _are_degrees(outlines: list[Floats], units: Units, field: Placing) -> bool:
    if units is Units.DEGREES:
        return True
    if units is Units.LIKELY_DEGREES:
        widths = [np.ptp(points, axis=0).max() for points in outlines if len(points) > 1]
        is_wide = min(widths, default=0.0) > _WIDEST_DEGREES
        return bool(field.origin) or not (is_wide or any(map(_exceeds_degrees, outlines)))
    if field.geographic:
        if units is Units.METRES and not (field.origin and _are_near(outlines, field.origin)):
            raise InputError(
                "it has x and y, and the field has degrees: name their grid with --crs"
            )
        return True
    return bool(field.origin and _are_near(outlines, field.origin))


def _are_near(outlines: list[Floats], origin: Origin) -> bool:
    """Tell whether these can be degrees, with a shape close to the origin if they are.

    One such shape decides: a national file has zones all over the country.
    """
    if _beyond_degrees(outlines):
        return False
    for points in outlines:
        east, north = (points - (origin.longitude, origin.latitude)).T
        east = (east + 180) % 360 - 180
        offsets = np.column_stack([east * math.cos(math.radians(origin.latitude)), north])
        gap = max(offsets.min(axis=0).max(), -offsets.max(axis=0).min())
        width = max(np.ptp(east), np.ptp(north))
        # In metres, (0, 0) is the usual centre of a circle.
        if gap < _NEAR_DEGREES and width <= _WIDEST_DEGREES and points.any():
            return True
    return False


def _exceeds_degrees(points: Floats) -> bool:
    return bool((np.abs(points) > (360, 90)).any())


def _beyond_degrees(outlines: list[Floats]) -> bool:
    return _exceeds_degrees(np.concatenate(outlines))


def _check_metres(outlines: list[Floats], field: Placing) -> None:
    """Zones in the wrong coordinates would lie far from the flight, and so protect nothing."""
    points = np.concatenate(outlines)
    if any(globe.look_like_degrees(part, width=0.2) for part in (points, *outlines)):
        raise InputError(
            "its coordinates look like degrees, and the field is in metres: give the zones "
            "in metres too, or the origin near them with --origin LAT,LON"
        )
    if field.origin and look_like_a_grid(points):
        raise InputError(ask_for_crs(points, (field.origin.latitude, field.origin.longitude)))


def _is_on_earth(shape: Shape) -> bool:
    """Set aside the corners that are nowhere on Earth, as a fault of their shape."""
    fault = shape.fault
    for index, ring in enumerate(shape.rings):
        if not (np.abs(ring) <= (360, 90)).all():
            sound = (np.abs(ring) <= (360, 90)).all(axis=1)
            east, north = ring[~sound][0]
            shape.rings[index] = ring[sound]
            shape.fault = (
                f"has longitude {east:.9g} and latitude {north:.9g}: give WGS 84 degrees, with the "
                "longitude first in GeoJSON and KML, or name the map grid with --crs"
            )
    shape.rings = [ring for ring in shape.rings if len(ring)]
    return shape.fault == fault


def _subdivided(points: Floats, closed: bool) -> Floats:
    steps = np.diff(points, axis=0, append=points[:1] if closed else points[-1:])
    steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
    lengths = _METRES_PER_DEGREE * np.hypot(
        steps[:, 0] * np.cos(np.radians(points[:, 1])), steps[:, 1]
    )
    if lengths.max() <= _LONGEST_SIDE:
        return points
    pieces = np.clip(np.ceil(lengths / _LONGEST_SIDE), 1, 100).astype(int)
    side = np.repeat(np.arange(len(points)), pieces)
    shares = (np.arange(len(side)) - (np.cumsum(pieces) - pieces)[side]) / pieces[side]
    return points[side] + shares[:, None] * steps[side]
