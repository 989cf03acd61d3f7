"""A feature's numbers and properties, as a zone needs them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from cedop_planner.formats.gis.features import FAULT, RADIUS, Feature
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import is_length, role_of, unit_column, unit_in
from cedop_planner.geometry.segments import Floats

_FENCE_WORDS = ("fence", "geofence", "inclusion")
_OTHER_NAMES = ("name", "identifier", "title", "designator")


@dataclass
class Shape:
    """`rings` hold whichever corners could be read. A `fault` continues its label."""

    place: str
    kind: str
    rings: list[Floats]
    properties: dict[str, Any]
    name: str
    is_fence: bool
    radius: float | None = None
    fault: str = ""

    @classmethod
    def of(cls, feature: Feature, is_fence: bool) -> "Shape":
        place, kind, coordinates, properties = feature
        rings = {"Point": [[coordinates]], "LineString": [coordinates], "": []}.get(
            kind, coordinates
        )
        read = [_corners(ring) for ring in (rings if isinstance(rings, list | tuple) else [None])]
        shape = cls(
            place,
            kind,
            [ring for ring, _ in read if len(ring)],
            properties,
            _name(properties),
            is_fence,
        )
        try:
            shape.is_fence = _is_fence(properties, is_fence)
            shape.radius = None if kind == "Polygon" else max(_radii(properties), default=None)
        except cells.CellError as error:
            shape.fault = f"has a value that {error}"
        if not all(is_whole for _, is_whole in read):
            shape.fault = "has damaged coordinates, of which one is not a number: export it again"
        shape.fault = properties.get(FAULT) or shape.fault
        return shape

    @property
    def label(self) -> str:
        name = self.name[:40]
        return self.place if name in self.place else f"{self.place} ({name})"

    @property
    def is_pin(self) -> bool:
        return self.kind == "Point" and not self.radius and not self.fault


def _corners(ring: Any) -> tuple[Floats, bool]:
    """Return the rows of x and y that are sound, and whether all were."""
    with suppress(ValueError, TypeError, OverflowError):
        points = np.asarray(ring, dtype=float)
        if points.ndim == 2 and points.shape[1] >= 2 and np.isfinite(points[:, :2]).all():
            return points[:, :2], True
    if not isinstance(ring, list | tuple | np.ndarray):
        return np.empty((0, 2)), False
    sound = []
    for corner in ring:
        with suppress(cells.CellError, LookupError, TypeError):
            if not isinstance(corner, str):
                sound.append((cells.angle(corner[0], "EW"), cells.angle(corner[1], "NS")))
    return np.array(sound).reshape(-1, 2), len(sound) == len(ring)


def _name(properties: dict[str, Any]) -> str:
    names = {key.lower(): value for key, value in properties.items() if value}
    others = (value for key, value in names.items() if key.endswith(_OTHER_NAMES))
    name = names.get("name") or next(others, None)
    # ED-318 gives it in several languages.
    name = name[0] if isinstance(name, list) else name
    return cells.text(name.get("text") if isinstance(name, dict) else name)


def _is_fence(properties: dict[str, Any], default: bool) -> bool:
    for key, value in properties.items():
        if key.lower() in _FENCE_WORDS and not cells.is_missing(value):
            return cells.truth(value)
    return default


def _radii(properties: dict[str, Any]) -> Iterator[float]:
    keys, given = list(properties), list(properties.values())
    for index, (key, cell) in enumerate(properties.items()):
        if role_of(key) != "radius" or cells.is_missing(cell) or (RADIUS in keys and key != RADIUS):
            continue
        unit = unit_in(key)
        if not unit and (other := unit_column(keys, "radius", index)) is not None:
            unit = 1.0 if cells.is_missing(given[other]) else unit_in(cells.text(given[other]))
            if not unit:
                raise cells.CellError("is not a known unit: give the radius in m, ft or NM")
        if not is_length(key):
            raise cells.CellError(f"is not a length, under {key!r}: give the radius in metres")
        if (metres := cells.length(cell, None, unit or 1.0)) < 0:
            raise cells.CellError("is a negative radius: correct it")
        yield metres
