"""Coordinate systems other than WGS 84: UTM, national grids and older datums."""

from collections.abc import Sequence

import numpy as np

from cedop_planner.formats.gis import globe
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import InputError

WGS84 = "EPSG:4326"
# No flight is this many metres from its own origin, and few grids come nearer to their zero.
_FAR_FROM_ZERO = 30_000.0
# A grid is often used a little beyond its stated area, by up to this many degrees.
_OVERLAP = 3.0


class Grid:
    """A coordinate system, by any name that PROJ knows. x is always the easting or longitude."""

    def __init__(self, name: str | int) -> None:
        import pyproj

        try:
            crs = pyproj.CRS.from_user_input(str(name).strip()).to_2d()
            self._transformer = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
        except pyproj.exceptions.ProjError:
            crs = None
        if crs is None or not (crs.is_projected or crs.is_geographic):
            raise InputError(
                f"the coordinate system {str(name)[:60]!r} is not a known map grid: give its EPSG "
                "code, such as EPSG:32632 for UTM zone 32 north"
            )
        self._crs = crs
        self.name: str = crs.name if len(str(name)) > 40 else str(name)
        self.in_degrees: bool = crs.is_geographic
        #: The metres in one of its units.
        self.unit: float = 1.0 if self.in_degrees else crs.axis_info[0].unit_conversion_factor

        #: Such as `32N`, if it is a zone of UTM.
        self.utm_zone: str | None = crs.utm_zone

    @property
    def aliases(self) -> list[str]:
        """What a table may call this system, or its datum."""
        systems = (self._crs, self._crs.geodetic_crs, self._crs.datum)
        return [self.name, *(system.name for system in systems if system)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self._crs.equals(other._crs, ignore_axis_order=True)

    def to_degrees(self, points: Floats) -> Floats:
        """Turn rows of x and y, in its own units, into rows of WGS 84 longitude and latitude."""
        return np.column_stack(self._transformer.transform(*points.T))

    def place(self, points: Floats, warnings: list[str]) -> Floats:
        """As `to_degrees`, but insist that the points are on Earth, and doubt a strange place."""
        degrees = self.to_degrees(points)
        if not np.isfinite(degrees).all():
            x, y = points[~np.isfinite(degrees).all(axis=1)][0]
            raise InputError(f"{x:.9g},{y:.9g} is not a place in {self.name}: check it, and --crs")
        if len(points) and not self._covers(degrees):
            east, north = np.median(degrees, axis=0)
            fault = f"in {self.name} it lies at {north:.3f},{east:.3f}, outside that system's area"
            if self._covers(self.to_degrees(points[:, ::-1])):
                raise InputError(
                    f"{fault}, and x and y look swapped: name the easting with --x-column, and the "
                    "northing with --y-column"
                )
            warnings.append(f"{fault}: check --crs")
        return degrees

    def _covers(self, degrees: Floats) -> bool:
        east, north = np.median(degrees, axis=0)
        if (area := self._crs.area_of_use) is None or not np.isfinite(east):
            return area is None
        width = (area.east - area.west) % 360 or 360
        in_longitude = (east - area.west + _OVERLAP) % 360 <= width + 2 * _OVERLAP
        return bool(in_longitude and area.south - _OVERLAP <= north <= area.north + _OVERLAP)


def look_like_a_grid(points: Floats) -> bool:
    """Tell whether x and y are too far from (0, 0) to be metres about a local origin."""
    if not len(points):
        return False
    # Quartiles, so that a few rows of zeros change nothing. A wide field may surround its origin.
    low, high = np.percentile(points, [25, 75], axis=0, method="nearest")
    return bool(np.hypot(*np.clip(0, low, high)) > _FAR_FROM_ZERO)


def ask_for_crs(points: Floats, near: Sequence[float] | None) -> str:
    """Say how to name the grid, with the UTM zone that puts it `near` a latitude and longitude."""
    x, y = np.median(points, axis=0)
    request = f"x and y, about {x:.0f},{y:.0f}, look like a map grid: name it with --crs EPSG:N"
    if near is not None and abs(near[0]) <= 90:
        zone = int((near[1] + 180) % 360 // 6) + 1
        code = f"EPSG:{(32600 if near[0] >= 0 else 32700) + zone}"
        place = Grid(code).to_degrees(np.array([[x, y]]))[:, ::-1]
        if np.isfinite(place).all() and globe.distances(place, near)[0] < 100_000:
            return f"{request} (UTM zone {zone} on WGS 84 would fit, and is {code})"
    return request
