"""Read a field of sensors from any of the files that people keep them in."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.fields.entries import Entry, read_entries
from cedop_planner.formats.fields.kinds import read_table
from cedop_planner.formats.gis import globe
from cedop_planner.formats.source import reading
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import (
    Column,
    coordinate_roles,
    find_columns,
    listed,
    role_of,
)
from cedop_planner.formats.tables.table import Table
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Sensor
from cedop_planner.model.text import printable

Point = tuple[float, float]


@dataclass(frozen=True)
class Field:
    """Sensors in metres, and what else their file says about the flight.

    Attributes
    ----------
    geographic
        Whether the file is in latitude and longitude. Then `origin` is where (0, 0) was put.
    start, goal, budget, turn_radius
        In metres, or None if not given.
    columns
        The heading that was used for each role.
    notes, warnings
        How the file was read, and what the user should check.
    """

    sensors: tuple[Sensor, ...] = field(repr=False)
    _: KW_ONLY
    name: str = ""
    origin: Origin | None = None
    geographic: bool = False
    start: Point | None = None
    goal: Point | None = None
    budget: float | None = None
    turn_radius: float | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_field(
    source: FilePath,
    *,
    radius: float | None = None,
    origin: Origin | None = None,
    start: Sequence[float | str] | None = None,
    goal: Sequence[float | str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Field:
    """Read a sensor file, or the built-in field `demo`. Raises InputError.

    Parameters
    ----------
    radius
        Metres, for sensors that have none.
    origin
        Where (0, 0) lies. A geographic field defaults to its start, or else its middle.
    start, goal
        In the file's coordinates: x, y or latitude, longitude. They override the file's own.
    columns
        Headings, or numbers from 1, by role: id, lat, lon, x, y, reward, radius, required.
    sheet, encoding
        A workbook's sheet, and a text file's encoding if it is not Unicode or Windows-1252.
    """
    if radius is not None:
        radius = values.non_negative("the radius", radius)
    if origin is not None:
        origin = globe.checked_origin(origin.latitude, origin.longitude)
    if source == "demo":
        return _demo(radius, origin, start, goal)
    named = {role: str(name) for role, name in (columns or {}).items()}
    with reading(source, encoding) as file:
        table = read_table(file, named, sheet)
        found = _columns(table, named)
        entries = read_entries(table, found, file.warnings)
        geographic = "lat" in found
        own = {key: _setting(key, value, geographic) for key, value in table.settings.items()}
    ends = {
        name: own.get(name) if given is None else read_point(f"the {name}", given, geographic)
        for name, given in (("start", start), ("goal", goal))
    }
    positions = np.array([entry.position for entry in entries], dtype=float).reshape(-1, 2)
    origin = origin or own.get("origin")
    if geographic:
        origin = _frame(positions, ends, origin, file.warnings)
        positions = np.column_stack(origin.to_local(*positions.T))
        ends = {name: end and _local(origin, end) for name, end in ends.items()}
    elif globe.look_like_degrees(positions, width=2.0):
        file.warnings.append(_doubt_about_metres(positions, ends["start"], found))
    if not entries:
        file.warnings.append("it has no sensors")
    radius = own.get("radius") if radius is None else radius
    return Field(
        _sensors(entries, positions, radius, table.notes),
        name=printable(os.path.basename(source)),
        origin=origin,
        geographic=geographic,
        start=ends["start"],
        goal=ends["goal"],
        budget=own.get("budget"),
        turn_radius=own.get("turn_radius"),
        columns={role: column.heading for role, column in found.items()},
        notes=tuple(table.notes),
        warnings=tuple(file.warnings),
    )


def read_point(name: str, pair: Any, geographic: bool) -> Point:
    """Read x, y or latitude, longitude, given as two values or as a mapping by name."""
    if isinstance(pair, dict):
        by_role = {role_of(key): value for key, value in pair.items()}
        pair = [by_role.get(role) for role in (("lat", "lon") if geographic else ("x", "y"))]
    elif isinstance(pair, str):
        pair = pair.split(",")
    wanted = "LAT,LON" if geographic else "X,Y in metres"
    if not hasattr(pair, "__len__") or len(pair) != 2 or any(part is None for part in pair):
        raise InputError(f"{name} is not two coordinates: give {wanted}")
    a, b = (part.item() if isinstance(part, np.generic) else part for part in pair)
    try:
        if geographic:
            return globe.checked_degrees(name, cells.angle(a, "NS"), cells.angle(b, "EW"))
        return values.position(f"{name}'s", (cells.length(a), cells.length(b)))
    except cells.CellError as error:
        raise InputError(f"{name} is {a},{b}, not {wanted}; a part {error}") from None


def _demo(radius: float | None, origin: Origin | None, start: Any, goal: Any) -> Field:
    from cedop_planner.model import fields

    sensors = fields.demo_sensors()
    return Field(
        tuple(sensors if radius is None else (replace(s, radius=radius) for s in sensors)),
        name="demo",
        origin=origin,
        start=read_point("the start", fields.DEMO_START if start is None else start, False),
        goal=read_point("the goal", fields.DEMO_GOAL if goal is None else goal, False),
        budget=fields.DEMO_BUDGET,
        turn_radius=fields.DEMO_TURN_RADIUS,
    )


def _columns(table: Table, named: dict[str, str]) -> dict[str, Column]:
    if named.keys() & {"lat", "lon"} and named.keys() & {"x", "y"}:
        raise InputError("columns are named for both lat, lon and x, y: name one pair")
    fixed = {} if coordinate_roles(named) else table.fixed
    found = find_columns(table.header, fixed | named)
    pair = coordinate_roles(found)
    if pair is None:
        raise InputError(
            f"it has no pair of coordinates among {listed(table.header)}: call them lat and lon, "
            "or x and y, or name them with --lat-column and --lon-column"
        )
    return {r: c for r, c in found.items() if r in pair or r not in ("lat", "lon", "x", "y")}


def _setting(key: str, value: Any, geographic: bool) -> Any:
    if key == "origin":
        return Origin(*read_point("the origin", value, True))
    if key in ("start", "goal"):
        return read_point(f"the {key}", value, geographic)
    return values.non_negative(f"the {key.replace('_', ' ')}", value)


def _doubt_about_metres(positions: Floats, start: Point | None, found: dict[str, Column]) -> str:
    """GIS tools head degrees with X and Y. A start given as LAT,LON leaves no doubt of that."""
    cure = f"pass --lon-column {found['x'].heading} --lat-column {found['y'].heading}"
    if start:
        as_typed, as_degrees = (np.abs(positions - at).max() for at in (start, start[::-1]))
        if as_degrees < 2 < as_typed:
            raise InputError(f"x and y look like degrees, and the start like LAT,LON: {cure}")
    return f"x and y were read as metres, but look like degrees; if they are, {cure}"


def _frame(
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
    if strays := int((away > globe.ACCURATE_RANGE).sum()):
        north, east = degrees[away.argmax()]
        warnings.append(
            f"sensors over {globe.ACCURATE_RANGE / 1000:.0f} km away, where distances lose their "
            f"accuracy: {strays:,}; check the one at {north:g},{east:g}"
        )
    return origin


def _local(origin: Origin, point: Point) -> Point:
    x, y = origin.to_local(*point)
    return float(x), float(y)


def _sensors(
    entries: list[Entry], positions: Floats, radius: float | None, notes: list[str]
) -> tuple[Sensor, ...]:
    def share(count: int) -> str:
        return "every sensor" if count == len(entries) else f"{count:,} without one"

    if unrewarded := sum(entry.reward is None for entry in entries):
        notes.append(f"reward 1 for {share(unrewarded)}")
    if unranged := sum(entry.radius is None for entry in entries):
        notes.append(f"radius {radius or 0:g} m for {share(unranged)}")
    return tuple(
        Sensor(
            entry.id,
            x,
            y,
            1.0 if entry.reward is None else entry.reward,
            (radius or 0.0) if entry.radius is None else entry.radius,
            entry.required,
        )
        for entry, (x, y) in zip(entries, positions.tolist(), strict=True)
    )
