"""Read a field of sensors from any of the files that people keep them in."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.fields.entries import Entry, read_entries
from cedop_planner.formats.fields.kinds import read_table
from cedop_planner.formats.fields.placing import check_metres, place_origin
from cedop_planner.formats.gis import globe
from cedop_planner.formats.gis.grids import WGS84, Grid
from cedop_planner.formats.source import reading
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import role_of
from cedop_planner.formats.tables.rows import RowReader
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
        Whether the file is in degrees or a known grid. Then `origin` is where (0, 0) was put.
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
    crs: str | int | None = None,
    skip_unplaced: bool = False,
    dwell: float = 0.0,
) -> Field:
    """Read a sensor file, or the built-in field `demo`. Raises InputError.

    Parameters
    ----------
    radius, dwell
        Metres and seconds, for sensors that have none.
    origin
        Where (0, 0) lies. A geographic field defaults to its start, or else its middle.
    start, goal
        In the file's coordinates: x, y or latitude, longitude. They override the file's own.
    columns
        Headings, or numbers from 1, by role: id, lat, lon, x, y, reward, radius, required, dwell.
    sheet, encoding
        A workbook's sheet or a GIS file's layer, and the encoding of text that is neither Unicode
        nor Windows-1252.
    crs
        The grid of x and y, such as "EPSG:32632". The field is then geographic.
    skip_unplaced
        Leaves out the sensors that have no position, and lists them in the warnings.
    """
    if radius is not None:
        radius = values.non_negative("the radius", radius)
    if origin is not None:
        origin = globe.checked_origin(origin.latitude, origin.longitude)
    grid = None if crs in (None, "") else Grid(crs or "")
    if source == "demo":
        if grid:
            raise InputError("the demo is in no map grid: place it with --origin, not --crs")
        return _demo(radius, dwell, origin, start, goal)
    named = {role: str(name) for role, name in (columns or {}).items()}
    with reading(source, encoding) as file:
        warnings = file.warnings
        table = read_table(file, named, sheet)
        reader = RowReader(table, named, grid, warnings)
        entries = read_entries(reader, skip_unplaced, warnings)
        positions = np.array([entry.position for entry in entries], dtype=float).reshape(-1, 2)
        positions = reader.on_earth(positions, warnings)
        grid = reader.grid
        geographic = reader.in_degrees or grid is not None
        own = {key: _setting(key, value, geographic, grid) for key, value in table.settings.items()}
    if grid and grid.name != WGS84:
        table.notes.append(f"converted from {grid.name}")
    ends = {
        name: own.get(name) if given is None else _setting(name, given, geographic, grid)
        for name, given in (("start", start), ("goal", goal))
    }
    origin = origin or own.get("origin")
    if geographic:
        origin = place_origin(positions, ends, origin, warnings)
        positions = np.column_stack(origin.to_local(*positions.T))
        ends = {name: end and _local(origin, end) for name, end in ends.items()}
    else:
        check_metres(positions, ends["start"], origin, reader.headings, warnings)
    if not entries:
        warnings.append("it has no sensors")
    if radius is not None and (ranged := sum(e.radius not in (None, radius) for e in entries)):
        (warnings if reader.columns["radius"].is_vague else table.notes).append(
            f"column {reader.headings['radius']!r} overrides the radius of {radius:g} m for "
            f"{ranged:,} of the sensors (--radius-column none would ignore it)"
        )
    radius = own.get("radius") if radius is None else radius
    return Field(
        _sensors(entries, positions, radius, dwell, table.notes),
        name=printable(os.path.basename(source)),
        origin=origin,
        geographic=geographic,
        start=ends["start"],
        goal=ends["goal"],
        budget=own.get("budget"),
        turn_radius=own.get("turn_radius"),
        columns=reader.headings,
        notes=tuple(table.notes),
        warnings=tuple(warnings),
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


def _demo(
    radius: float | None, dwell: float, origin: Origin | None, start: Any, goal: Any
) -> Field:
    from cedop_planner.model import fields

    sensors = [replace(sensor, dwell=dwell) for sensor in fields.demo_sensors()]
    return Field(
        tuple(sensors if radius is None else (replace(s, radius=radius) for s in sensors)),
        name="demo",
        origin=origin,
        start=read_point("the start", fields.DEMO_START if start is None else start, False),
        goal=read_point("the goal", fields.DEMO_GOAL if goal is None else goal, False),
        budget=fields.DEMO_BUDGET,
        turn_radius=fields.DEMO_TURN_RADIUS,
    )


def _setting(key: str, value: Any, geographic: bool, grid: Grid | None) -> Any:
    if key == "origin":
        return Origin(*read_point("the origin", value, True))
    if key not in ("start", "goal"):
        return values.non_negative(f"the {key.replace('_', ' ')}", value)
    if grid and not grid.in_degrees:
        with suppress(InputError):
            # Numbers that cannot be degrees are the grid's own.
            if max(map(abs, point := read_point(key, value, False))) > 360:
                east, north = grid.to_degrees(np.array([point]))[0]
                return globe.checked_degrees(key, north, east)
    return read_point(f"the {key}", value, geographic)


def _local(origin: Origin, point: Point) -> Point:
    x, y = origin.to_local(*point)
    return float(x), float(y)


def _sensors(
    entries: list[Entry], positions: Floats, radius: float | None, dwell: float, notes: list[str]
) -> tuple[Sensor, ...]:
    def share(count: int) -> str:
        return "every sensor" if count == len(entries) else f"{count:,} without one"

    if unrewarded := sum(entry.reward is None for entry in entries):
        notes.append(f"reward 1 for {share(unrewarded)}")
    if unranged := sum(entry.radius is None for entry in entries):
        notes.append(f"radius {radius or 0:g} m for {share(unranged)}")
    if dwell and (untimed := sum(entry.dwell is None for entry in entries)):
        notes.append(f"dwell {dwell:g} s for {share(untimed)}")
    return tuple(
        Sensor(
            entry.id,
            x,
            y,
            1.0 if entry.reward is None else entry.reward,
            (radius or 0.0) if entry.radius is None else entry.radius,
            entry.required,
            dwell if entry.dwell is None else entry.dwell,
        )
        for entry, (x, y) in zip(entries, positions.tolist(), strict=True)
    )
