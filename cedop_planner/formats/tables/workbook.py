"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from cedop_planner.formats.source import Source
from cedop_planner.formats.tables.columns import listed
from cedop_planner.formats.tables.table import HEADER_ROWS, Row, Table, grid_table, header_index
from cedop_planner.model.errors import InputError

_COLUMNS = 500


def workbook_table(source: Source, named: Mapping[str, str], sheet: str | None) -> Table:
    """Read the named sheet, or else the only visible one that has coordinates."""
    import openpyxl

    with source.archive() as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and extensions.
        for name in archive.namelist():
            with archive.open(name) as member:
                if b"<!ENTITY" in member.read(100_000):
                    raise InputError("it declares XML entities, whose expansion is refused")
        try:
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            page = _choose(book.worksheets, named, sheet)
            table = grid_table(_rows(page), named)
            _mark_unsaved_formulas(table, source, page.title)
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever a damaged part provokes.
            raise InputError(f"it is not a readable workbook ({error}): save it again") from None
    if len(book.worksheets) > 1:
        table.notes.append(f"sheet {page.title!r}")
    return table


def _choose(pages: list[Any], named: Mapping[str, str], sheet: str | None) -> Any:
    if sheet is not None:
        for page in pages:
            if page.title.strip().casefold() == sheet.strip().casefold():
                return page
        titles = listed([page.title for page in pages])
        raise InputError(f"it has no sheet {sheet!r}: give one of {titles}")
    visible = [page for page in pages if page.sheet_state == "visible"] or pages
    fields = [
        page
        for page in visible
        if header_index(list(islice(_rows(page), HEADER_ROWS)), named) is not None
    ]
    if len(fields) > 1:
        titles = listed([page.title for page in fields])
        raise InputError(f"the sheets {titles} each have coordinates: choose one with --sheet")
    return (fields or visible)[0]


def _rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # Some programs write wrong ones.
    for number, row in enumerate(page.iter_rows(values_only=True), start=1):
        values = [cell.strip() if isinstance(cell, str) else cell for cell in row[:_COLUMNS]]
        if filled := [value for value in values if value not in (None, "")]:
            yield Row(f"row {number}", values, len(filled) == 1 and str(filled[0]).startswith("#"))


def _mark_unsaved_formulas(table: Table, source: Source, title: str) -> None:
    """A script may write formulas without their results. Such a cell must not pass as empty."""
    import openpyxl

    with source.archive() as archive:
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        unsaved = (b"</f><v/>", b"</f><v />", b"</f><v></v>", b"</f></c>")
        if not any(mark in data for data in map(archive.read, sheets) for mark in unsaved):
            return
    page = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True)[title]
    formulas = {row.place: row.cells for row in _rows(page)}
    for index, (place, values, _) in enumerate(table.rows):
        pairs = list(zip(values, formulas[place], strict=False))
        if not any(value is None and formula for value, formula in pairs):
            continue
        table.rows[index] = Row(place, [formula if v is None else v for v, formula in pairs])
