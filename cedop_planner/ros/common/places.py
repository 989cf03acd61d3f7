"""Places in degrees, and telling when degrees were given for metres."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cedop_planner.formats.gis.globe import checked_degrees
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import InputError
from cedop_planner.planning.settings import origin_of
from cedop_planner.ros.common.node_settings import IN_DEGREES

# As degrees this is 55 km about the origin. As metres, it is a square metre that nobody means.
_NEAR_DEGREES = 0.5
_FARTHEST_METRES = 500e3


def look_like_degrees(points: Iterable[Sequence[float]], origin: Origin | None) -> bool:
    """Whether all the points, read as degrees in either order, lie close to the origin."""
    if origin is None or max(abs(origin.latitude), abs(origin.longitude)) < 2 * _NEAR_DEGREES:
        return False  # Near 0°, 0°, the degrees of the origin are its metres too.
    given, centre = np.reshape(list(points), (-1, 2)), np.array((origin.latitude, origin.longitude))
    return len(given) > 0 and any(
        (np.abs(given - order) < _NEAR_DEGREES).all() for order in (centre, centre[::-1])
    )


def in_metres(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters, with each place that is given in degrees projected. InputError."""
    placed, origin = dict(parameters), origin_of(parameters)
    for name, twin in IN_DEGREES.items():
        metres, degrees = parameters.get(name) or [], parameters.get(twin)
        if metres and degrees:
            raise InputError(f"both {name} and {twin} are set: give one of them")
        if any(look_like_degrees([pair], origin) for pair in _pairs(name, metres)):
            raise InputError(
                f"{name} is {list(metres)}, which looks like degrees, but it takes metres from "
                f"the origin: give [latitude, longitude] to {twin}"
            )
        if degrees:
            pairs = _pairs(twin, degrees)
            placed[name] = [part for pair in pairs for part in _projected(name, pair, origin)]
    return placed


def _pairs(name: str, numbers: Sequence[float]) -> list[tuple[float, float]]:
    many = name.startswith("rally_points")
    if not isinstance(numbers, list | tuple) or len(numbers) % 2 or (len(numbers) > 2 and not many):
        raise InputError(f"{name} is {numbers}: give {'pairs of' if many else 'two'} numbers")
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _projected(name: str, pair: tuple[float, float], origin: Origin | None) -> list[float]:
    twin = IN_DEGREES[name]
    if origin is None:
        raise InputError(f"{twin} needs an origin: set `origin` to [latitude, longitude]")
    cure = f"give the latitude first, or give metres to {name}"
    try:
        x, y = origin.to_local(*checked_degrees(twin, *pair))
    except InputError as error:
        raise InputError(f"{twin} has {list(pair)}, which is not on Earth: {cure}") from error
    if not np.hypot(x, y) < _FARTHEST_METRES:
        raise InputError(
            f"{twin} has {list(pair)}, which is over {_FARTHEST_METRES / 1000:g} km from the "
            f"origin [{origin.latitude:g}, {origin.longitude:g}]: {cure}"
        )
    return [float(x), float(y)]
