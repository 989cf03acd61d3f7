"""Read a table's rows as positions and values, with the signs and units that apply to them."""

import math
import re
from collections.abc import Callable, Mapping
from itertools import permutations, product
from typing import TypeVar

from cedop_planner.formats.gis.globe import checked_degrees
from cedop_planner.formats.gis.grids import Grid
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.angles import AngleColumns
from cedop_planner.formats.tables.columns import (
    Column,
    coordinate_roles,
    find_columns,
    is_length,
    listed,
    unit_column,
    unit_in,
    unknown_unit,
    words,
)
from cedop_planner.formats.tables.systems import check_datum, check_zones
from cedop_planner.formats.tables.table import EAST, NORTH, Row, Table, is_number
from cedop_planner.formats.tables.units import as_metres, remark_doubt, unit_doubt
from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.errors import InputError

Value = TypeVar("Value")

_AXES = {"lat": "latitude", "lon": "longitude", "x": "x coordinate", "y": "y coordinate"}
_TOTALS = ("total", "totals", "sum", "grand total", "average", "mean")
_UNIT_WORD = re.compile(
    "d|dd|min|sec|deg|degrees?|decimal|rad|radians|[nsew]|north|south|east|west|"
    + "|".join(cells.UNITS)
)


class RowReader:
    """Finds a table's columns, and reads its `rows`.

    Positions are latitude and longitude if `in_degrees`. Otherwise they are x and y in metres,
    of the `grid` if there is one.
    """

    def __init__(
        self, table: Table, named: Mapping[str, str], grid: Grid | None, warnings: list[str]
    ) -> None:
        self.rows = list(table.rows)
        self._headings = [cells.text(cell) for cell in table.header]
        self.columns = _find_columns(table, named, prefer_xy=grid is not None)
        self._set_aside_totals_and_units(table.notes)
        has_geometry = any(column.heading == EAST for column in self.columns.values())
        self.grid = self._choose_grid(grid, table.crs if has_geometry else None, warnings)
        self._settle_axes(has_geometry, bool(has_geometry and table.crs))
        self.in_degrees = "lat" in self.columns
        if self.in_degrees and self.grid and not self.grid.in_degrees:
            warnings.append(f"it is in degrees, so --crs {self.grid.name} was not used for it")
            self.grid = None
        if (self.in_degrees or self.grid) and not (has_geometry and table.crs):
            self._check_system(table.remarks, warnings)
        self._angles = {
            axis: AngleColumns(axis, self.columns[axis].index, self._headings, self.rows, warnings)
            for axis in ("lat", "lon")
            if self.in_degrees
        }
        for angle, other in permutations(self._angles.values(), 2):
            angle.check_beside(other, warnings)
        self._mark = self._decimal_mark(warnings) or table.mark
        self._units: dict[str, tuple[float, int | None]] = {
            role: self._unit(role) for role in ("x", "y", "radius") if role in self.columns
        }
        #: By role, what stands in the place of a length's unit and is none. Metres are assumed.
        self.unknown_units: dict[str, str] = {}
        self._doubt_units(table.remarks, warnings)

    @property
    def headings(self) -> dict[str, str]:
        """What was used for each role."""
        extra = {axis: angle.headings for axis, angle in self._angles.items()}
        return {
            role: " + ".join([column.heading, *extra.get(role, ())])
            for role, column in self.columns.items()
        }

    def position(self, row: Row) -> tuple[float, float] | None:
        if self.in_degrees:
            north = self.value(row, "lat", self._angles["lat"].read)
            east = self.value(row, "lon", self._angles["lon"].read)
            if north is None or east is None:
                return None
            is_usual = abs(north) <= 90 and abs(east) <= 180
            return (north, east) if is_usual else checked_degrees(row.place, north, east)
        point = [self.length(row, axis) for axis in "xy"]
        return None if None in point else values.position(f"{row.place}:", point)

    def on_earth(self, positions: Floats, warnings: list[str]) -> Floats:
        """Turn a grid's positions into WGS 84 latitude and longitude. Others stay as they are."""
        if self.grid is None:
            return positions
        points = positions[:, ::-1] if self.in_degrees else positions / self.grid.unit
        return self.grid.place(points, warnings)[:, ::-1]

    def length(self, row: Row, role: str) -> float | None:
        return self.value(row, role, lambda row: self._length(row, role))

    def amount(self, row: Row, role: str) -> float | None:
        return self.value(
            row, role, lambda row: _not_negative(cells.number(self.cell(row, role), self._mark))
        )

    def duration(self, row: Row, role: str) -> float | None:
        def read(row: Row) -> float:
            named = words(self._headings[self.columns[role].index])
            unit = next((cells.SECONDS[word] for word in named if word in cells.SECONDS), 1.0)
            return _not_negative(cells.duration(self.cell(row, role), self._mark, unit))

        return self.value(row, role, read)

    def cell(self, row: Row, role: str) -> object:
        return row.at(self.columns[role].index) if role in self.columns else None

    def value(self, row: Row, role: str, read: Callable[[Row], Value]) -> Value | None:
        """Return None for an empty cell. A fault is reported with its row and column."""
        column = self.columns.get(role)
        if column is None or cells.is_missing(cell := row.at(column.index)):
            return None
        try:
            return read(row)
        except cells.CellError as error:
            fault = str(error)
        shown, heading = cells.text(cell)[:40], column.heading
        if shown.startswith("="):
            fault = "is a formula with no saved result: open the file in a spreadsheet and save it"
        elif role not in _AXES:
            fault += f"; if this is the wrong column, pass --{role}-column NAME, or none"
        where = row.place if heading in (EAST, NORTH) else f"{row.place}, column {heading!r}"
        raise InputError(f"{where}: the {_AXES.get(role, role)} {shown!r} {fault}")

    def _length(self, row: Row, role: str) -> float:
        unit, index = self._units[role]
        if index is not None and not cells.is_missing(row.at(index)):
            unit = unit_in(spelled := cells.text(row.at(index))) or 0.0
            if not unit:
                raise cells.CellError(f"has the unknown unit {spelled[:20]!r}: give m, ft or NM")
        metres = cells.length(self.cell(row, role), self._mark, unit)
        return _not_negative(metres) if role == "radius" else metres

    def _unit(self, role: str) -> tuple[float, int | None]:
        """Return the metres in a column's unit, and the column that may give each row's own."""
        index = self.columns[role].index
        heading = self._headings[index]
        unit = unit_in(heading)
        if not is_length(heading):
            raise InputError(
                f"column {heading!r} is not a length: give it in metres, or choose another with "
                f"--{role}-column NAME"
            )
        # A grid's "feet" are its own kind of foot, which matters millions of them from its zero.
        if (
            role != "radius"
            and self.grid
            and math.isclose(unit or self.grid.unit, self.grid.unit, rel_tol=1e-4)
        ):
            return self.grid.unit, None
        return unit or 1.0, None if unit else unit_column(self._headings, role, index)

    def _lacks_a_unit(self, role: str) -> bool:
        index, beside = self.columns[role].index, self._units[role][1]
        if unit_in(self._headings[index]) or (role != "radius" and self.grid):
            return False
        return any(
            cells.text(row.at(index))[-1:].isdigit()
            and (beside is None or cells.is_missing(row.at(beside)))
            for row in self.rows
        )

    def _doubt_units(self, remarks: list[str], warnings: list[str]) -> None:
        used = {index for _, index in self._units.values()}
        used |= {column.index for column in self.columns.values()}
        others = [
            (heading, row.at(index))
            for row in self.rows[:20]
            for index, heading in enumerate(self._headings[:200])
            if index not in used
        ]
        for role in self._units:
            heading, unknown = (
                self._headings[self.columns[role].index],
                self._drop_unit_column(role),
            )
            if not self._lacks_a_unit(role):
                continue
            doubt = remark_doubt(remarks) or unit_doubt(others if role == "radius" else ())
            if unknown := unknown or unknown_unit(heading):
                self.unknown_units[role] = unknown[:30]
                doubt = f"{unknown[:30]!r} is not a known unit"
            if doubt:
                warnings.append(f"column {as_metres(heading, doubt)}")

    def _drop_unit_column(self, role: str) -> str:
        """An `Einheit` that holds no length may be a plot or a team. Return its first value."""
        unit, index = self._units[role]
        if index is None or {"unit", "units", "uom"} & set(words(self._headings[index])):
            return ""
        given = [cells.text(c) for row in self.rows if not cells.is_missing(c := row.at(index))]
        if not given or any(map(unit_in, set(given))):
            return ""
        self._units[role] = unit, None
        return given[0]

    def _set_aside_totals_and_units(self, notes: list[str]) -> None:
        rows = self.rows
        if not rows or not rows[0].place.startswith("row"):
            return
        if next(filter(None, map(cells.text, rows[-1].cells)), "").lower().rstrip(":") in _TOTALS:
            notes.append(f"{rows.pop().place} ignored as totals")
        if rows and self._is_units(rows[0]):
            units = rows.pop(0)
            notes.append(f"{units.place} read as units")
            for index, heading in enumerate(self._headings):
                if unit := cells.text(units.at(index)).strip("-=:()[]"):
                    self._headings[index] = f"{heading} ({unit})" if heading else unit

    def _is_units(self, row: Row) -> bool:
        axes = [cells.text(self.cell(row, role)) for role in self.columns if role in _AXES]
        is_rule = not "".join(map(cells.text, row.cells)).strip("-=:")
        # Without units under the coordinates, a row of units has nothing else in it.
        judged = row.cells if all(map(cells.is_missing, axes)) else axes
        filled = [cells.text(cell) for cell in judged if not cells.is_missing(cell)]
        return is_rule or (bool(filled) and all(map(_is_unit, filled)))

    def _choose_grid(
        self, given: Grid | None, declared: str | None, warnings: list[str]
    ) -> Grid | None:
        if declared is None:
            return given
        own = Grid(declared)
        if given and given != own:
            warnings.append(
                f"it is in {own.name} by its own word, so --crs {given.name} was not used for it"
            )
        return own

    def _check_system(self, remarks: list[str], warnings: list[str]) -> None:
        used = {column.index for role, column in self.columns.items() if role in _AXES}
        # Other columns may give the same places in another system.
        own = [self._headings[index] for index in sorted(used)]
        check_datum(self._headings, self.rows, [*own, *remarks], self.grid, warnings)
        if self.grid:
            check_zones(self._headings, self.rows, self.grid, warnings)

    def _settle_axes(self, has_geometry: bool, is_declared: bool) -> None:
        """A point's own coordinates, or those of a stated system, are what their numbers allow."""
        columns = self.columns
        pair = ("lon", "lat") if "lat" in columns else ("x", "y")
        if self.grid and self.grid.in_degrees:
            wanted = ("lon", "lat")
        elif pair[0] == "lon" and (
            is_declared or ((self.grid or has_geometry) and self._beyond_degrees())
        ):
            wanted = ("x", "y")
        else:
            wanted = pair
        renamed = dict(zip(pair, wanted, strict=True))
        self.columns = {renamed.get(role, role): column for role, column in columns.items()}

    def _beyond_degrees(self) -> bool:
        pairs = ([self.cell(row, "lat"), self.cell(row, "lon")] for row in self.rows[:200])
        sizes = [
            max(abs(cells.angle(cell, "NS")) for cell in pair)
            for pair in pairs
            if all(is_number(cell) and not cells.has_hemisphere(cell) for cell in pair)
        ]
        return sum(size > 360 for size in sizes) > len(sizes) / 2

    def _decimal_mark(self, warnings: list[str]) -> str | None:
        numeric = [role for role in self.columns if role not in ("id", "required")]
        # An angle has no thousands, so a further digit settles its `47,370`.
        ends = {self.columns[role].index: "0" * (role in self._angles) for role in numeric}
        mark = cells.decimal_mark(
            {
                cell + end
                for row in self.rows
                for at, end in ends.items()
                if isinstance(cell := row.at(at), str)
            }
        )
        amounts = [role for role in numeric if role not in ("lat", "lon")]
        for row, role in product(self.rows, amounts) if mark else ():
            if cells.has_thousands(cell := self.cell(row, role), mark or ""):
                warnings.append(
                    f"{row.place}, column {self.columns[role].heading!r}: {cell} was read as "
                    f"{cells.number(cell, mark):g}, since other cells use {mark!r} for decimals"
                )
                break
        return mark


def _find_columns(table: Table, named: Mapping[str, str], prefer_xy: bool) -> dict[str, Column]:
    if named.keys() & {"lat", "lon"} and named.keys() & {"x", "y"}:
        raise InputError("columns are named for both lat, lon and x, y: name one pair")
    has_geometry = EAST in table.header and not coordinate_roles(named)
    own = {"lat": NORTH, "lon": EAST} if has_geometry else {}
    found = find_columns(table.header, {**own, **named}, prefer_xy)
    pair = coordinate_roles(found)
    if pair is None:
        raise InputError(
            f"it has no pair of coordinates among {listed(table.header)}: call them lat and lon, "
            "or x and y, or name them with --lat-column and --lon-column"
        )
    return {role: column for role, column in found.items() if role in pair or role not in _AXES}


def _is_unit(text: str) -> bool:
    if cells.length_unit(text.strip("()[]")):
        return True
    return bool(text.strip("-–—?")) and all(map(_UNIT_WORD.fullmatch, words(text)))


def _not_negative(value: float) -> float:
    if value < 0:
        raise cells.CellError("is negative: give 0 or more")
    return value
