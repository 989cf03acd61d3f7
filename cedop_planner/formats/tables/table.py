"""The one shape that every kind of field file is read into."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import (
    coordinate_roles,
    listed,
    names_a_place,
    role_of,
    roles_in,
)
from cedop_planner.formats.tables.places import is_place
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import MAX_SENSORS

#: How far down a header is looked for.
HEADER_ROWS = 200
#: The headings that a point's own coordinates get, beside its properties.
EAST, NORTH = "geometry[0]", "geometry[1]"


class NoHeaderError(InputError):
    """No row names the coordinates."""


class Row(NamedTuple):
    """The cells of one sensor, and where they are for a message: `row 7`, `placemark 3`."""

    place: str
    cells: Sequence[object]
    is_comment: bool = False

    def at(self, index: int) -> object:
        return self.cells[index] if index < len(self.cells) else None


@dataclass
class Table:
    """Rows under a header, with whatever else the file says about the flight.

    Attributes
    ----------
    crs
        The coordinate system that the file declares for the columns `EAST` and `NORTH`.
    settings
        The file's own `start`, `goal`, `budget`, `turn_radius`, `radius` and `origin`, if any.
    mark
        The decimal marks to accept when the cells do not show one.
    remarks
        The text of its titles and comments.
    commented
        The comments under the header that hold what a row would.
    """

    header: Sequence[object]
    rows: list[Row]
    crs: str | None = None
    settings: dict[str, object] = field(default_factory=dict)
    mark: str | None = None
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    commented: list[Row] = field(default_factory=list)


def limited(rows: Iterable[Row]) -> list[Row]:
    """Collect rows, stopping as soon as there are too many."""
    kept = list(islice(rows, MAX_SENSORS + 1))
    check_count(len(kept))
    return kept


def check_count(count: int) -> None:
    if count > MAX_SENSORS:
        raise InputError(
            f"it has more than the limit of {MAX_SENSORS:,} sensors: keep those near the flight"
        )


def header_index(rows: Sequence[Row], named: Mapping[str, str]) -> int | None:
    """Return which of these first rows is the header: the last to name both coordinates.

    A title or a comment may name them too, but it comes earlier.
    """
    found: list[int] = []
    for index, row in enumerate(rows):
        if coordinate_roles(roles_in(row.cells, named)):
            found.append(index)
        elif found and not row.is_comment and _holds_data(row):
            break
    if not found and not coordinate_roles(named):
        found = [
            index for index in range(len(rows)) if _heads_places(rows[index], rows[index + 1 :])
        ][:1]
    return max(found, key=lambda index: (not rows[index].is_comment, index), default=None)


def place_column(header: Sequence[object], rows: Sequence[Row]) -> int | None:
    """Return the column that holds each whole position, or shape, in one cell."""
    for index, heading in enumerate(header[:HEADER_ROWS]):
        if names_a_place(heading) and any(is_place(row.at(index)) for row in rows[:HEADER_ROWS]):
            return index
    return None


def _heads_places(row: Row, below: Sequence[Row]) -> bool:
    return place_column(row.cells, below) is not None


def grid_table(rows: Iterator[Row], named: Mapping[str, str]) -> Table:
    """Find the header among the rows of a text file or a sheet, none of which is blank."""
    head = list(islice(rows, HEADER_ROWS))
    index = header_index(head, named)
    if index is not None:
        return _with_body(head[:index], head[index].cells, chain(head[index + 1 :], rows))
    head = [row for row in head if not row.is_comment]
    first = next((index for index, row in enumerate(head) if _holds_data(row)), None)
    if first is None or not coordinate_roles(named):
        raise _no_header(head, first)
    width = max(len(row.cells) for row in head[first:])
    header = list(head[first - 1].cells) if first else []
    header += [f"column {number + 1}" for number in range(len(header), width)]
    return _with_body([], header, chain(head[first:], rows))


def record_table(records: Iterable[tuple[str, Mapping[str, object]]], wanted: set[str]) -> Table:
    """Lay out places and their values by name. Names that cannot be a column are dropped."""
    header: dict[str, None] = {}
    spellings: dict[str, str] = {}
    kept = []
    for place, record in records:
        named = {}
        for key, value in record.items():
            folded = key.strip().casefold()
            if len(header) < 60 or folded in wanted or role_of(key):
                named[spellings.setdefault(folded, key)] = value
        header |= dict.fromkeys(named)
        kept.append((place, named))
        check_count(len(kept))
    return Table(list(header), [Row(at, [named.get(key) for key in header]) for at, named in kept])


def _with_body(titles: Sequence[Row], header: Sequence[object], rows: Iterable[Row]) -> Table:
    table = Table(header, [], remarks=list(map(_remark, titles)))
    for row in rows:
        if not row.is_comment:
            table.rows.append(row)
        elif _holds_data(row):
            table.commented.append(row)
        elif len(table.remarks) < HEADER_ROWS:
            table.remarks.append(_remark(row))
        check_count(max(len(table.rows), len(table.commented)))
    commented = [row for row in table.commented if len(row.cells) == len(header)]
    if commented and not table.rows and " " not in str(commented[0].cells[0]):
        table.rows = commented  # Every id is like #12.
        table.commented = [row for row in table.commented if len(row.cells) != len(header)]
    elif commented:
        table.notes.append(f"sensors commented out: {len(commented):,}, from {commented[0].place}")
    return table


def _remark(row: Row) -> str:
    return ", ".join(filter(None, map(cells.text, row.cells[:20])))[:500]


def _holds_data(row: Row) -> bool:
    numbers = list(islice(filter(is_number, row.cells[:200]), 2))
    return len(numbers) == 2 or any(map(is_place, row.cells[:200]))


def is_number(cell: object) -> bool:
    for hemispheres in ("NS", "EW"):
        try:
            cells.angle(cell, hemispheres)
        except cells.CellError:
            continue
        return True
    return False


def _no_header(head: list[Row], first: int | None) -> NoHeaderError:
    options = "--lat-column and --lon-column, or --x-column and --y-column"
    if not head:
        return NoHeaderError("it has no header and no sensors: add a header such as id,lat,lon")
    if first == 0:
        return NoHeaderError(
            f"it has no header, since {head[0].place} already holds numbers: add a first line "
            f"such as id,lat,lon,reward or id,x,y,reward, or number the columns with {options}"
        )
    likely = head[first - 1 if first else 0]
    return NoHeaderError(
        f"no header names both coordinates ({likely.place} has {listed(likely.cells)}): call the "
        f"columns lat and lon, or x and y, or name them with {options}"
    )
