"""Read keep-out zones and fences, and say what became of every shape."""

import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.gis import globe
from cedop_planner.formats.gis.features import Feature, Layer
from cedop_planner.formats.gis.grids import Grid
from cedop_planner.formats.source import Source, reading
from cedop_planner.formats.zones import limits
from cedop_planner.formats.zones.areas import labels_among, zones_of
from cedop_planner.formats.zones.coordinates import Placing, Units, ZoneFrame, settle_frame
from cedop_planner.formats.zones.kinds import read_layers
from cedop_planner.formats.zones.shapes import Shape
from cedop_planner.geometry.airspace import Airspace, Overhead, Zone
from cedop_planner.geometry.projection import Origin
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import check_airspace
from cedop_planner.model.text import printable, some

MAX_CORNERS = 2_000_000
# Beyond a flight's reach, so many metres allow for circuits, and for a faulty shape's true size.
_CIRCUITS, _UNKNOWN_SIZE = 2000.0, 10_000.0
# A circle whose radius cannot be read may be as wide as the widest airspace.
_UNKNOWN_RADIUS = 200_000.0
# How far a flight of unknown reach is taken to go, in judging whether a fault matters.
_USUAL_REACH = 50_000.0
# A file with no more corners than this is kept whole, however far its zones lie.
_FEW_CORNERS = 1000
# A radius of fewer metres than this is more likely in kilometres or miles.
_TINY = 3.0
_LISTED = 10

Paths = Iterable[FilePath] | FilePath
Tell = Callable[[str], object]


def read_airspace(
    keep_out: Paths = (),
    fences: Paths = (),
    *,
    origin: Origin | None = None,
    geographic: bool | None = None,
    clearance: float = 0.0,
    crs: str | int | None = None,
    start: tuple[float, float] = (0.0, 0.0),
    reach: float | None = None,
    height: float | None = None,
    elevation: float | None = None,
    permitted: Sequence[str] = (),
    skip_unplaced: bool = False,
    on_warning: Tell = warnings.warn,
    on_note: Tell = lambda note: None,
) -> Airspace:
    """Read files of zones to stay out of, and of fences to stay inside. Raises InputError.

    GeoJSON is in longitude and latitude if `geographic`, which defaults to having an origin, and
    otherwise in metres. Files in degrees need the origin. A shape that its file marks as a fence
    or as a keep-out zone is one, whichever list names the file.

    Parameters
    ----------
    crs
        The grid of files that name none, and whose numbers cannot be degrees.
    start, reach
        Where the flight starts, and the farthest that it can get from there, in metres. Zones of a
        large file that lie well beyond that are left out.
    height, elevation
        The flight's greatest height above its launch, and the launch's above the sea, in metres.
        Zones that are surely higher are left out.
    permitted
        The names of keep-out zones that the flight may enter.
    skip_unplaced
        Passes over the shapes that have no position at all.
    on_warning, on_note
        Are given each thing that the user should check, and each lesser fact of the reading.
    """
    clearance = values.non_negative("the clearance", clearance)
    in_degrees = origin is not None if geographic is None else geographic
    reader = _Reader(
        Placing(origin, in_degrees, Grid(crs) if crs else None),
        values.position("the start", start),
        None if reach is None else values.non_negative("the reach", reach) + clearance,
        None if height is None else values.finite("the height", height),
        None if elevation is None else values.finite("the elevation", elevation),
        {printable(name).casefold(): False for name in _listed(permitted)},
        skip_unplaced,
    )
    for paths, is_fence in ((keep_out, False), (fences, True)):
        for path in _listed(paths):
            with reading(path) as source:
                notes = reader.read(source, is_fence)
            for tell, texts in ((on_warning, source.warnings), (on_note, notes)):
                for text in texts:
                    tell(f"{printable(os.path.basename(path))}: {text}")
    for name in (name for name, is_found in reader.permitted.items() if not is_found):
        raise InputError(f"no keep-out zone is called {name!r}: give --permit a zone's whole name")
    return Airspace(reader.zones[False], reader.zones[True], clearance, reader.overhead)


@dataclass
class _Reader:
    placing: Placing
    start: tuple[float, float]
    reach: float | None
    height: float | None
    elevation: float | None
    #: Whether each name has been met.
    permitted: dict[str, bool]
    skip_unplaced: bool
    zones: dict[bool, list[Zone]] = field(default_factory=lambda: {False: [], True: []})
    overhead: list[Overhead] = field(default_factory=list)
    #: For the file at hand: what happened, and to which shapes.
    _warned: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _noted: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _swapped: list[str] = field(default_factory=list)

    def read(self, source: Source, is_fence: bool) -> list[str]:
        """Add a file's zones and warnings, and return its notes."""
        self._warned.clear()
        self._noted.clear()
        self._swapped.clear()
        layers = read_layers(source, self.placing.grid)
        gaps = [gap for layer in layers for gap in self._read_layer(*layer, is_fence)]
        if not gaps:
            fault = "it has no zones: draw polygons, or points with a `radius` in metres"
            raise InputError("; ".join([fault, *source.warnings]))
        if self.placing.origin and min(gaps) > globe.ACCURATE_RANGE:
            cure = "check that it belongs to this field, and for a missing minus sign"
            if self._swapped:
                cure = "latitude and longitude look swapped, so exchange them"
                if layers[0][1] is not Units.DEGREES:
                    cure += " (GeoJSON, KML and WKT have the longitude first)"
            raise InputError(
                f"its nearest zone is {min(gaps) / 1000:,.0f} km from the field: {cure}"
            )
        if self._swapped:
            event = (
                "a far shape would be near the flight if its latitude and longitude were swapped"
            )
            self._warned[event] = self._swapped.copy()
        # Zones in another grid than the field's would protect nothing, and nobody would notice.
        if self.reach and min(gaps) > 10 * self.reach:
            source.warnings.append(
                f"the nearest zone is over {min(gaps):,.0f} m from the start: check that the zones "
                "are in the field's coordinates"
            )
        for event, labels in self._warned.items():
            names = some(list(dict.fromkeys(labels)), _LISTED)
            source.warnings.append(f"{event}: {names}")
        return [f"{event}: {len(labels):,}" for event, labels in self._noted.items()]

    def _read_layer(self, layer: Layer, units: Units, is_fence: bool) -> list[float]:
        """Return how far from the start each of its shapes is."""
        shapes = [
            Shape.of(feature, is_fence) for feature in layer.features if not _is_of_a_plan(feature)
        ]
        layer.features.clear()
        # In a feature that has a point too, the radius is the point's.
        centred = {shape.place for shape in shapes if shape.kind == "Point"}
        for shape in shapes:
            if shape.kind == "Polygon" and shape.place in centred:
                shape.radius = None
        if (corners := sum(len(ring) for s in shapes for ring in s.rings)) > MAX_CORNERS:
            raise InputError(
                f"it has more than the limit of {MAX_CORNERS:,} corners: keep those near the flight"
            )
        frame = settle_frame(shapes, layer.crs, units, self.placing)
        for shape in shapes:
            if not shape.rings and not self._is_permitted(shape):
                self._pass_over_unplaced(shape)
        shapes = [shape for shape in shapes if shape.rings]
        gaps = frame.gaps(shapes, self.start).tolist()
        reach = _USUAL_REACH if self.reach is None else self.reach
        self._swapped += self._look_swapped(shapes, gaps, frame, reach)
        is_large = self.reach is not None and corners + 4 * len(shapes) > _FEW_CORNERS
        areas: list[tuple[Shape, list[Zone]]] = []
        pins, distant, any_pins = [], [], any(shape.is_pin for shape in shapes)
        for shape, gap in zip(shapes, gaps, strict=True):
            beyond = -1.0 if shape.is_fence else gap - reach
            margin = _UNKNOWN_SIZE if shape.fault or shape.is_pin else _CIRCUITS
            is_far = beyond > (_UNKNOWN_RADIUS if shape.is_unsized else margin)
            if self._is_permitted(shape):
                areas.append((shape, []))
            elif is_far and is_large:
                self._noted["shapes left out as far beyond the flight's reach"].append(shape.label)
                if beyond <= _UNKNOWN_SIZE and shape.kind != "Point" and any_pins:
                    distant.append(shape)
            elif shape.is_pin:
                pins.append((shape, is_far))
            else:
                areas.append((shape, self._zones(shape, frame, is_far, is_fence)))
        # A pin near the flight may be the label of a zone that is not.
        areas += [(shape, zones_of(shape, frame, self.start, False, len)) for shape in distant]
        are_labels = labels_among([pin for pin, _ in pins], areas, frame)
        for (pin, is_far), is_label in zip(pins, are_labels, strict=True):
            if is_label:
                self._noted["points taken for the labels of zones"].append(pin.label)
            else:
                self._pass_over(
                    pin, "is a point with no `radius`: give it one, or delete it", is_far
                )
        return gaps

    def _look_swapped(
        self, shapes: list[Shape], gaps: list[float], frame: ZoneFrame, reach: float
    ) -> list[str]:
        near = reach + _UNKNOWN_SIZE
        far = [s for s, gap in zip(shapes, gaps, strict=True) if frame.origin and gap > 3 * near]
        others = frame.gaps(far, self.start, swapped=True)
        return [shape.label for shape, gap in zip(far, others, strict=True) if gap < near]

    def _zones(self, shape: Shape, frame: ZoneFrame, is_far: bool, as_fence: bool) -> list[Zone]:
        if shape.is_fence:
            self._check_ceiling(shape)
        elif self._is_no_obstacle(shape):
            return []
        if shape.fault:
            self._pass_over(shape, shape.fault, is_far)
            return []

        def warn(event: str) -> None:
            self._warned[f"a shape {event}"].append(shape.label)

        for doubt in shape.doubts:
            warn(doubt)
        if shape.radius and shape.radius < _TINY and not shape.is_fence:
            warn(f"has a radius of under {_TINY:g} m, so check its unit")
        if shape.is_fence != as_fence:
            role = "fences to stay inside" if shape.is_fence else "zones to keep out of"
            self._noted[f"shapes that it marks as {role}"].append(shape.label)
        zones = zones_of(shape, frame, self.start, not is_far, warn)
        check_airspace(Airspace(zones))
        if self.reach and not shape.is_fence and any(_holds(zone, self.start) for zone in zones):
            self._warned["the start is inside"].append(shape.name or shape.place)
        self.zones[shape.is_fence] += zones
        return zones

    def _is_permitted(self, shape: Shape) -> bool:
        if not self.permitted or shape.is_fence:
            return False
        names = (
            shape.name,
            str(shape.properties.get("identifier")),
            shape.place.partition(" (")[0],
        )
        if found := self.permitted.keys() & {name.casefold() for name in names}:
            self.permitted |= dict.fromkeys(found, True)
            self._warned["left out as permitted"].append(shape.name or shape.place)
        return bool(found)

    def _is_no_obstacle(self, shape: Shape) -> bool:
        name = shape.name or shape.place
        if day := limits.ended(shape.properties):
            self._warned["left out as expired"].append(f"{name} (until {day})")
            return True
        if self.height is None:
            return False
        headroom, floor = limits.headroom(shape.properties, self.elevation)
        if headroom >= self.height:
            self.overhead.append(Overhead(f"{name} (from {floor})", headroom))
            self._warned[f"left out as above a flight at {self.height:g} m"].append(
                self.overhead[-1].name
            )
        elif self.elevation is None and limits.headroom(shape.properties, 0.0)[0] >= self.height:
            event = "kept, though with --elevation they may prove to be above the flight"
            self._warned[event].append(f"{name} (from {floor})")
        return headroom >= self.height

    def _check_ceiling(self, fence: Shape) -> None:
        ceiling, height = limits.level(fence.properties, "upper"), self.height
        if ceiling and height and ceiling.above_launch(self.elevation or 0.0) < height:
            event = f"a flight at {height:g} m may be above the ceiling of its fence"
            self._warned[event].append(f"{fence.label}, {ceiling.text}")

    def _pass_over(self, shape: Shape, fault: str, is_far: bool) -> None:
        """A shape of unknown extent stops the flight, unless it is far away."""
        if not is_far:
            raise InputError(f"{shape.label} {fault}")
        self._warned["left out as faulty, and far from the flight"].append(shape.label)

    def _pass_over_unplaced(self, shape: Shape) -> None:
        if not self.skip_unplaced or shape.is_fence:
            fault = (
                shape.fault or "has no position: draw it, or pass --skip-unplaced to leave it out"
            )
            raise InputError(f"{shape.label} {fault}")
        self._warned["left out for want of a position"].append(shape.label)


def _holds(zone: Zone, point: tuple[float, float]) -> bool:
    west, south, east, north = zone.bounds
    return (
        west < point[0] < east and south < point[1] < north and zone.contains(np.array([point]))[0]
    )


def _is_of_a_plan(feature: Feature) -> bool:
    """A map that this package wrote has its path and its sensors beside its zones."""
    role = feature.properties.get("role")
    return feature.kind != "Polygon" and role in (
        "path",
        "climb",
        "landing",
        "start",
        "goal",
        "sensor",
    )


def _listed(one_or_many: Any) -> list[Any]:
    is_many = isinstance(one_or_many, Iterable) and not isinstance(one_or_many, str)
    return list(one_or_many) if is_many else [one_or_many]
