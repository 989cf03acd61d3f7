"""Turn a table's rows into the values of each sensor."""

from collections.abc import Callable
from typing import NamedTuple

from cedop_planner.formats.fields.ids import check_unique, numbered
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import coordinate_roles, is_strict_id
from cedop_planner.formats.tables.rows import RowReader
from cedop_planner.formats.tables.table import EAST, Row
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import some

_LISTED = 20


class Entry(NamedTuple):
    """A sensor as the file gives it. `position` is x, y or latitude, longitude."""

    id: str
    position: tuple[float, float]
    reward: float | None
    radius: float | None
    required: bool
    dwell: float | None


def read_entries(reader: RowReader, skip_unplaced: bool, warnings: list[str]) -> list[Entry]:
    rows = reader.rows
    names = [cells.text(reader.cell(row, "id")) for row in rows]
    if (column := reader.columns.get("id")) and is_strict_id(column.heading):
        check_unique(names, [row.place for row in rows], column.heading)
    _weigh_vague_column(reader, "reward", reader.amount, warnings)
    _weigh_vague_column(reader, "radius", reader.length, warnings)
    entries, unplaced = [], []
    for row, name, unique in zip(rows, names, numbered(names, warnings), strict=True):
        required = reader.value(row, "required", lambda r: cells.truth(reader.cell(r, "required")))
        if position := reader.position(row):
            amounts = reader.amount(row, "reward"), reader.length(row, "radius")
            dwell = reader.duration(row, "dwell")
            entries.append(Entry(unique, position, *amounts, bool(required), dwell))
            continue
        unplaced.append(row.place + (f" ({name[:40]})" if name[:40] not in row.place else ""))
        if required:
            raise InputError(f"{unplaced[-1]} is required, and its position is missing: fill it in")
    if unplaced and not skip_unplaced:
        axes = [reader.columns[role].heading for role in coordinate_roles(reader.columns) or ()]
        under = "" if EAST in axes else f" under {' or '.join(map(repr, axes))}"
        raise InputError(
            f"{some(unplaced, _LISTED)}: the position is missing{under}; fill it in, or pass "
            "--skip-unplaced to leave such sensors out"
        )
    if unplaced:
        warnings.append(f"left out for want of a position: {some(unplaced, _LISTED)}")
    return entries


def _weigh_vague_column(
    reader: RowReader, role: str, read: Callable[[Row, str], object], warnings: list[str]
) -> None:
    """A `value` or a `range` may be something else. It surely is if few of its cells would do."""
    column = reader.columns.get(role)
    if column is None or not column.is_vague:
        return
    faults = 0
    for row in (sample := reader.rows[:200]):
        try:
            read(row, role)
        except InputError:
            faults += 1
    if faults > len(sample) / 2:
        del reader.columns[role]
        warnings.append(f"column {column.heading!r} was not used, since it holds no {role}")
    else:
        warnings.append(
            f"column {column.heading!r} was taken for the {role}; if it is something else, pass "
            f"--{role}-column none"
        )
