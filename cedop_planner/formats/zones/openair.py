"""OpenAir: polygons, arcs, circles and airways."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from cedop_planner.formats.gis.features import FAULT, RADIUS, Feature
from cedop_planner.formats.tables import cells, places

_NAUTICAL_MILE = 1852.0
# An arc's chords stay within this many metres of it, on its forbidden side.
_ARC_ERROR = 1.0
_CLASS = re.compile(r"^[ \t]*AC[ \t]+\S", re.MULTILINE | re.IGNORECASE)
_SHAPE = re.compile(r"^[ \t]*D[PCABY][ \t]+[\dNS.]", re.MULTILINE | re.IGNORECASE)
_USUAL_POINT = re.compile(
    r"(\d+):([0-5]\d):([0-5]\d\.?\d*) ?([NS]) (\d+):([0-5]\d):([0-5]\d\.?\d*) ?([EW])"
)
_PROPERTIES = {"AN": "name", "AL": "floor", "AH": "ceiling"}
# Some give labels, pens, radio details and terrain lines, which are of no use here.
_COMMAND = re.compile(r"A[A-Z]|D[PCABY]|V|S[PB]|T[OC]")

Position = tuple[float, float]


def is_openair(text: str) -> bool:
    return bool(_CLASS.search(text) and _SHAPE.search(text))


def openair_features(text: str) -> Iterator[Feature]:
    blocks: list[_Block] = []
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.partition("*")[0]
        command, rest = [
            *(line if line.isprintable() else cells.text(line)).split(None, 1),
            "",
            "",
        ][:2]
        command = command.upper()
        if not _COMMAND.fullmatch(command) and (not blocks or command[:1] in "#;/"):
            continue
        if not blocks or blocks[-1].ends_at(command):
            blocks.append(_Block(f"line {number}"))
        try:
            blocks[-1].take(command, rest.strip())
        except ValueError as error:
            blocks[-1].properties[FAULT] = f"has in line {number} a value that {error}"
    return (feature for block in blocks if not block.is_terrain for feature in block.features())


@dataclass
class _Block:
    """One airspace. Positions are longitude, latitude."""

    place: str
    properties: dict[str, Any] = field(default_factory=dict)
    ring: list[Position] = field(default_factory=list)
    #: Where each arc's corners lie in the ring, whether it is clockwise, and its outer corners.
    arcs: list[tuple[int, bool, list[Position]]] = field(default_factory=list)
    circles: list[tuple[Position, float]] = field(default_factory=list)
    airway: list[Position] = field(default_factory=list)
    centre: Position | None = None
    clockwise: bool = True
    width: float | None = None

    has_class: bool = False
    is_terrain: bool = False

    def ends_at(self, command: str) -> bool:
        """Each airspace should start with `AC`, but in some files `AN` comes first."""
        if command == "AC" and self.has_class:
            return True
        is_drawn = bool(self.ring or self.circles or self.airway)
        is_named = "name" in self.properties or self.is_terrain
        return is_drawn and (command in ("AC", "TO", "TC") or (command == "AN" and is_named))

    def take(self, command: str, rest: str) -> None:
        self.has_class |= command == "AC"
        self.is_terrain = command != "AC" and (self.is_terrain or command in ("TO", "TC"))
        if command == "AN":
            self.properties["name"] = rest
            return
        rest = rest.partition(";")[0].strip()
        if command == "DP":
            self.ring.append(_position(rest))
        elif command in _PROPERTIES:
            # Of two floors, neither is sure.
            key = _PROPERTIES[command]
            self.properties[key] = f"{self.properties.get(key, '')} {rest}".strip()
        elif command == "AA":
            self.properties.setdefault("applicability", []).append(
                dict(zip(("startDateTime", "endDateTime"), rest.split("/"), strict=False))
            )
        elif command == "V":
            self._assign(*(part.strip().upper() for part in rest.partition("=")[::2]))
        elif command == "DC":
            self.circles.append((self._centre(), _miles(rest)))
        elif command == "DA":
            radius, *angles = _parts(rest, 3)
            self._arc(
                cells.number(angles[0]), cells.number(angles[1]), _miles(radius), _miles(radius)
            )
        elif command == "DB":
            ends = np.array([_position(part) for part in _ends(rest)])
            bearings, _, radii = _earth().inv(*np.transpose([self._centre()] * 2), *ends.T)
            first = len(self.ring)
            self._arc(*bearings, *radii)
            # The ends are often repeated as points, and rounding would put a knot in the outline.
            self.ring[first], self.ring[-1] = map(tuple, ends.tolist())
        elif command == "DY":
            self.airway.append(_position(rest))
        elif not _COMMAND.fullmatch(command):
            raise ValueError(f"is no OpenAir command, {cells.text(command)[:20]!r}: correct it")

    def features(self) -> Iterator[Feature]:
        name = cells.text(self.properties.get("name"))
        place, properties = self.place + (f" ({name[:40]})" if name else ""), self.properties
        for centre, radius in self.circles:
            yield Feature(place, "Point", centre, properties | {RADIUS: radius})
        if self.airway:
            width = {RADIUS: self.width / 2} if self.width else {FAULT: "has no width: add V W="}
            yield Feature(place, "LineString", self.airway, properties | width)
        if self.ring:
            yield Feature(place, "Polygon", [self._outline()], properties)
        elif not self.circles and not self.airway and (properties or self.centre):
            yield Feature(
                place,
                "Point" if self.centre else "",
                self.centre,
                properties
                | {FAULT: properties.get(FAULT, "has no outline: add one, or delete it")},
            )

    def _assign(self, variable: str, value: str) -> None:
        if variable == "X":
            self.centre = _position(value)
        elif variable == "W":
            self.width = _miles(value)
        elif variable == "D":
            if value not in ("+", "-"):
                raise ValueError("is no direction: give V D=+ or V D=-")
            self.clockwise = value == "+"

    def _centre(self) -> Position:
        if self.centre is None:
            raise ValueError("needs a centre: put V X= before it")
        return self.centre

    def _arc(self, first: float, last: float, radius: float, last_radius: float) -> None:
        """The two ends of a `DB` seldom have quite the same radius, so it changes on the way."""
        way = 1 if self.clockwise else -1
        sweep = way * ((way * (last - first)) % 360 or 360)
        step = math.sqrt(8 * _ARC_ERROR / max(radius, last_radius, 100.0))
        count = min(math.ceil(math.radians(abs(sweep)) / step), 2000)

        def corners(shares: Any, stretch: float) -> list[Position]:
            radii = stretch * (radius + shares * (last_radius - radius))
            centres = np.transpose([self._centre()] * len(shares))
            east, north, _ = _earth().fwd(*centres, first + shares * sweep, radii)
            return list(zip(east.tolist(), north.tolist(), strict=True))

        on_arc = corners(np.linspace(0, 1, count + 1), 1.0)
        outside = corners(
            (np.arange(count) + 0.5) / count, 1 / math.cos(math.radians(sweep) / count / 2)
        )
        self.arcs.append((len(self.ring) + 1, self.clockwise, outside))
        self.ring += on_arc

    def _outline(self) -> list[Position]:
        """Chords would cut into the zone where an arc bulges out of it. Tangents do not."""
        ring = self.ring[:]
        if self.arcs:
            east, north = (np.array(ring) - ring[0]).T
            is_clockwise = np.dot(np.roll(east, -1), north) > np.dot(east, np.roll(north, -1))
        for index, clockwise, outside in reversed(self.arcs):
            if clockwise == is_clockwise:
                ring[index : index + len(outside) - 1] = outside
        return ring


def _position(text: str) -> Position:
    if usual := _USUAL_POINT.fullmatch(text):
        a, b, c, north, d, e, f, east = usual.groups()
        latitude, longitude = (
            int(a) + int(b) / 60 + float(c) / 3600,
            int(d) + int(e) / 60 + float(f) / 3600,
        )
        return longitude if east == "E" else -longitude, latitude if north == "N" else -latitude
    if not (pair := places.halves(text)):
        raise ValueError("is not a position: write it like 47:22:12 N 008:32:42 E")
    return cells.angle(pair[1], "EW"), cells.angle(pair[0], "NS")


def _ends(text: str) -> list[str]:
    parts = re.split(r"(?<=[EWew])[ \t,]+(?=\d)", text)
    return parts if len(parts) == 2 else _parts(text, 2)


def _parts(text: str, count: int) -> list[str]:
    if len(parts := [part.strip() for part in text.split(",")]) != count:
        raise ValueError(f"is not {count} parts between commas: correct it")
    return parts


def _miles(text: str) -> float:
    return cells.length(text, ",.", _NAUTICAL_MILE)


@cache
def _earth() -> Any:
    import pyproj

    return pyproj.Geod(ellps="WGS84")
