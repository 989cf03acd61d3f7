"""Checks that a field, its start and its origin are all in the same coordinates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cedop_planner.formats.gis import globe
from cedop_planner.formats.gis.grids import ask_for_crs, look_like_a_grid
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import InputError


def place_origin(
    degrees: Floats, ends: dict[str, Any], origin: Origin | None, warnings: list[str]
) -> Origin:
    """Check that everything is in one part of the world, and choose the origin there."""
    points = ends | {"origin": origin and (origin.latitude, origin.longitude)}
    for name, point in points.items():
        if point:
            globe.check_near(f"the {name}", point, degrees)
    if origin is None and not ends["start"] and not len(degrees):
        raise InputError("the field has no sensors, so nothing places it on Earth: give a start")
    origin = origin or (Origin(*ends["start"]) if ends["start"] else globe.centre(degrees))
    away = globe.distances(degrees, (origin.latitude, origin.longitude))
    if len(degrees) > 1 and not (degrees % 1).any():
        warnings.append("every position is in whole degrees: check that no minutes are left unread")
    if strays := int((away > globe.ACCURATE_RANGE).sum()):
        north, east = degrees[away.argmax()]
        warnings.append(
            f"sensors over {globe.ACCURATE_RANGE / 1000:.0f} km away, where distances lose their "
            f"accuracy: {strays:,}; check the one at {north:g},{east:g}"
        )
    return origin


def check_metres(
    positions: Floats,
    start: tuple[float, float] | None,
    origin: Origin | None,
    headings: Mapping[str, str],
    warnings: list[str],
) -> None:
    """Refuse, or doubt, x and y that are more likely a map grid or degrees than local metres."""
    if look_like_a_grid(positions):
        if origin:
            request = ask_for_crs(positions, (origin.latitude, origin.longitude))
            raise InputError(f"{request}; an origin places only metres that are measured from it")
        if start and any(start) and abs(start[0]) <= 90 and abs(start[1]) <= 180:
            raise InputError(f"the start looks like LAT,LON, and {ask_for_crs(positions, start)}")
        warnings.append(f"{ask_for_crs(positions, None)}, or the plan has no place on Earth")
        return
    # GIS tools head degrees with X and Y. A start given as LAT,LON leaves no doubt of that.
    cure = f"pass --lon-column {headings['x']} --lat-column {headings['y']}"
    is_narrow = globe.look_like_degrees(positions, width=2.0)
    is_precise = (np.abs(positions.round(3) - positions) > 1e-9).any()
    if start and (is_narrow or (is_precise and (np.abs(positions) <= (180, 90)).all())):
        as_typed, as_degrees = (
            np.abs(positions - at).max(axis=1).min() for at in (start, start[::-1])
        )
        if as_degrees < (2 if is_narrow else 0.2) and as_typed > 2:
            raise InputError(f"x and y look like degrees, and the start like LAT,LON: {cure}")
    if is_narrow:
        warnings.append(f"x and y were read as metres, but look like degrees; if they are, {cure}")
