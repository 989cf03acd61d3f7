"""A feature's numbers and properties, as a zone needs them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cedop_planner.formats.gis.features import DOUBT, FAULT, RADIUS, Feature
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import (
    is_length,
    role_of,
    unit_column,
    unit_in,
    unknown_unit,
    words,
)
from cedop_planner.formats.tables.units import unit_doubt
from cedop_planner.geometry.segments import Floats

_FENCE_WORDS = ("fence", "geofence", "inclusion")
_OTHER_NAMES = ("name", "identifier", "title", "designator")


@dataclass
class Shape:
    """`rings` hold whichever corners could be read. A `fault` and `doubts` continue its label."""

    place: str
    kind: str
    rings: list[Floats]
    properties: dict[str, Any]
    name: str
    is_fence: bool
    radius: float | None = None
    fault: str = ""
    doubts: list[str] = field(default_factory=list)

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
        if doubt := properties.get(DOUBT):
            shape.doubts.append(doubt)
        try:
            shape.is_fence = _is_fence(properties, is_fence)
        except cells.CellError as error:
            shape.fault = str(error)
        try:
            shape.radius = max(_radii(properties, kind, shape.doubts), default=None)
        except cells.CellError as error:
            if kind == "Polygon":
                shape.doubts.append("has a radius that cannot be read, so it stands as drawn")
            else:
                shape.fault = str(error)
        if not all(is_whole for _, is_whole in read):
            shape.fault = "has damaged coordinates, of which one is not a number: export it again"
        shape.fault = properties.get(FAULT) or shape.fault
        return shape

    @property
    def label(self) -> str:
        name = self.name[:40]
        return self.place if name in self.place else f"{self.place} ({name})"

    @property
    def is_unsized(self) -> bool:
        """Whether it is a circle or a corridor whose radius could not be read."""
        if not self.fault or self.radius is not None:
            return False
        has_radius = any(role_of(key) == "radius" for key in self.properties)
        return self.kind == "Point" or (self.kind == "LineString" and has_radius)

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
            with _naming(key, value, "; or rename it, if it does not mark a fence to stay inside"):
                return cells.truth(value)
    return default


def _radii(properties: dict[str, Any], kind: str, doubts: list[str]) -> Iterator[float]:
    keys, given = list(properties), list(properties.values())
    for index, (key, cell) in enumerate(properties.items()):
        if role_of(key) != "radius" or cells.is_missing(cell) or (RADIUS in keys and key != RADIUS):
            continue
        if kind == "Polygon" and words(key)[0] == "range":  # A firing range, or a land survey's.
            continue
        with _naming(key, cell):
            unit = unit_in(key)
            other = None if unit else unit_column(keys, "radius", index)
            beside = None if other is None else given[other]
            if not cells.is_missing(beside) and not (unit := unit_in(cells.text(beside))):
                raise cells.CellError("has an unknown unit beside it: give m, km, ft or NM")
            if not is_length(key):
                raise cells.CellError("is not a length: give the radius in metres")
            if not unit and cells.text(cell)[-1:].isdigit():
                if unknown_unit(key):
                    raise cells.CellError("has an unknown unit: give m, km, ft or NM")
                if doubt := unit_doubt(properties.items()):
                    doubts.append(f"has a radius that was read as metres, though {doubt}")
            if (metres := cells.length(cell, None, unit or 1.0)) < 0:
                raise cells.CellError("is negative: correct it")
        yield metres


@contextmanager
def _naming(key: str, value: object, cure: str = "") -> Iterator[None]:
    """Make a fault in a property's value continue its shape's label."""
    try:
        yield
    except cells.CellError as error:
        name, shown = "radius" if key == RADIUS else key, cells.text(value)[:40]
        raise cells.CellError(f"has {shown!r} for {name!r}, which {error}{cure}") from None
