"""Turn a table's cells into the values of each sensor."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple, TypeVar

from cedop_planner.formats.fields.ids import check_unique, numbered
from cedop_planner.formats.gis.globe import checked_degrees
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import Column, is_strict_id, unit_in
from cedop_planner.formats.tables.table import Row, Table
from cedop_planner.model import values
from cedop_planner.model.errors import InputError

Value = TypeVar("Value")

_WORDS = {"lat": "latitude", "lon": "longitude", "x": "x coordinate", "y": "y coordinate"}
_TOTALS = ("total", "totals", "sum", "grand total", "average", "mean")
_UNIT = re.compile(r"[(\[]?(?:°|deg|degrees(?:[ _]\w+)?|dd|k?m|ft|metres|meters|feet)[)\]]?", re.I)


class Entry(NamedTuple):
    """A sensor as the file gives it. `position` is x, y or latitude, longitude."""

    id: str
    position: tuple[float, float]
    reward: float | None
    radius: float | None
    required: bool


def read_entries(table: Table, columns: dict[str, Column], warnings: list[str]) -> list[Entry]:
    rows = list(table.rows)
    if rows and _is_totals(rows[-1]):
        table.notes.append(f"{rows.pop().place} ignored as totals")
    if rows and _is_units(rows[0], columns):
        units = rows.pop(0)
        table.notes.append(f"{units.place} read as units")
        columns = {
            role: replace(column, unit=column.unit * unit_in(cells.text(_cell(units, column))))
            for role, column in columns.items()
        }
    reader = _RowReader(columns, _decimal_mark(rows, columns, warnings) or table.mark)
    column = columns.get("id")
    names = [cells.text(_cell(row, column)) if column else "" for row in rows]
    if column and is_strict_id(column.heading):
        check_unique(names, [row.place for row in rows], column.heading)
    ids = numbered(names, warnings)
    return [reader.entry(row, name) for row, name in zip(rows, ids, strict=True)]


class _RowReader:
    def __init__(self, columns: dict[str, Column], mark: str | None) -> None:
        self._columns, self._mark = columns, mark

    def entry(self, row: Row, name: str) -> Entry:
        return Entry(
            name,
            self._position(row),
            self._value(row, "reward", self._reward),
            self._value(row, "radius", self._radius),
            bool(self._value(row, "required", lambda cell, _: cells.truth(cell))),
        )

    def _position(self, row: Row) -> tuple[float, float]:
        if "lat" in self._columns:
            north = self._coordinate(row, "lat", lambda cell, _: cells.angle(cell, "NS"))
            east = self._coordinate(row, "lon", lambda cell, _: cells.angle(cell, "EW"))
            return checked_degrees(row.place, north, east)
        point = [self._coordinate(row, role, self._length) for role in "xy"]
        return values.position(f"{row.place}:", point)

    def _coordinate(self, row: Row, role: str, read: Callable[[object, Column], float]) -> float:
        value = self._value(row, role, read)
        if value is None:
            raise InputError(
                f"{self._where(row, role)}: the {_WORDS[role]} is missing; fill it in, or delete "
                "that sensor"
            )
        return value

    def _value(self, row: Row, role: str, read: Callable[[object, Column], Value]) -> Value | None:
        column = self._columns.get(role)
        if column is None or cells.is_missing(cell := _cell(row, column)):
            return None
        try:
            return read(cell, column)
        except cells.CellError as error:
            fault = str(error)
        shown = cells.text(cell)[:40]
        if shown.startswith("="):
            fault = "is a formula with no saved result: open the file in a spreadsheet and save it"
        elif role not in _WORDS:
            fault += f"; if this is the wrong column, pass --{role}-column NAME, or none"
        raise InputError(
            f"{self._where(row, role)}: the {_WORDS.get(role, role)} {shown!r} {fault}"
        )

    def _where(self, row: Row, role: str) -> str:
        heading = self._columns[role].heading
        return row.place if heading.startswith("geometry[") else f"{row.place}, column {heading!r}"

    def _length(self, cell: object, column: Column) -> float:
        return cells.length(cell, self._mark, column.unit)

    def _radius(self, cell: object, column: Column) -> float:
        return _not_negative(self._length(cell, column))

    def _reward(self, cell: object, _: Column) -> float:
        return _not_negative(cells.number(cell, self._mark))


def _is_totals(row: Row) -> bool:
    first = next(filter(None, map(cells.text, row.cells)), "")
    return row.place.startswith("row") and first.lower().rstrip(":") in _TOTALS


def _is_units(row: Row, columns: dict[str, Column]) -> bool:
    axes = [cells.text(_cell(row, column)) for role, column in columns.items() if role in _WORDS]
    is_rule = not "".join(map(cells.text, row.cells)).strip("-=:")
    return row.place.startswith("row") and (is_rule or all(map(_UNIT.fullmatch, axes)))


def _decimal_mark(rows: list[Row], columns: dict[str, Column], warnings: list[str]) -> str | None:
    numeric = {role: column for role, column in columns.items() if role not in ("id", "required")}
    mark = cells.decimal_mark(_cell(row, column) for row in rows for column in numeric.values())
    amounts = [column for role, column in numeric.items() if role not in ("lat", "lon")]
    for row, column in product(rows, amounts) if mark else ():
        if cells.has_thousands(cell := _cell(row, column), mark or ""):
            warnings.append(
                f"{row.place}, column {column.heading!r}: {cell} was read as "
                f"{cells.number(cell, mark):g}, since other cells use {mark!r} for decimals"
            )
            break
    return mark


def _not_negative(value: float) -> float:
    if value < 0:
        raise cells.CellError("is negative: give 0 or more")
    return value


def _cell(row: Row, column: Column) -> object:
    return row.cells[column.index] if column.index < len(row.cells) else None
