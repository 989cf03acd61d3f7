"""The local metric frame of a geographic field."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cedop_planner.geometry.segments import Floats


@dataclass(frozen=True)
class Origin:
    """Where (0, 0) lies, in WGS 84 degrees. x points east and y north at that place.

    The projection is azimuthal equidistant, which has no seam at the poles or the 180th meridian.
    """

    latitude: float
    longitude: float

    @property
    def projection(self) -> str:
        """The projection as a PROJ string."""
        centre = f"+lat_0={float(self.latitude)!r} +lon_0={float(self.longitude)!r}"
        return f"+proj=aeqd {centre} +datum=WGS84 +units=m"

    def to_local(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """Return x and y in metres."""
        x, y = self._proj(longitude, latitude)
        return np.asarray(x), np.asarray(y)

    def to_geographic(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Return latitude and longitude in degrees."""
        longitude, latitude = self._proj(x, y, inverse=True)
        return np.asarray(latitude), np.asarray(longitude)

    @cached_property
    def _proj(self) -> Any:
        import pyproj

        return pyproj.Proj(self.projection)
