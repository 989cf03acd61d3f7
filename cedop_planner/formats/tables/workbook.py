"""Excel workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from cedop_planner.formats.source import Source
from cedop_planner.formats.tables.columns import listed
from cedop_planner.formats.tables.table import HEADER_ROWS, Row, Table, grid_table, header_index
from cedop_planner.model.errors import InputError

# A sheet is held as one rectangle, out to its farthest value.
_MOST_CELLS = 10_000_000
_FILLED_COLUMN = re.compile(rb'c [^>]*?\br="([A-Z]+)\d+"[^>]*(?<!/)>')
_FILLED_ROW = re.compile(rb'(?s:.*)c [^>]*?\br="[A-Z]+(\d+)"[^>]*(?<!/)>')
_UNSAVED = re.compile(
    rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>'
)


def is_workbook(source: Source) -> bool:
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or password-protected workbook: save it as xlsx or CSV")
    if not source.is_zip:
        return False
    with source.archive() as archive:
        names = archive.namelist()
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise InputError("it is an OpenDocument or binary workbook: save it as xlsx or CSV")
    return any(name.startswith("xl/") for name in names)


def workbook_table(source: Source, named: Mapping[str, str], sheet: str | None) -> Table:
    """Read the named sheet, or else the only visible one that has coordinates."""
    pages, titles = _pages(source, named, sheet)
    if len(pages) > 1:
        names = listed([page.name for page in pages])
        raise InputError(f"the sheets {names} each have coordinates: choose one with --sheet")
    table = grid_table(_rows(pages[0]), named)
    if len(titles) > 1:
        table.notes.append(f"sheet {pages[0].name!r}")
    return table


def workbook_tables(source: Source) -> list[Table]:
    """Read every visible sheet that has coordinates, and name the others unless they are empty."""
    pages, titles = _pages(source, {}, None)
    read = {page.name for page in pages}
    if unread := [title for title, is_empty in titles.items() if not (is_empty or title in read)]:
        source.warnings.append(
            f"sheets that were not read: {listed(unread)}; if one holds zones, unhide it, or head "
            "its columns name,lat,lon,radius"
        )
    return [grid_table(_rows(page), {}) for page in pages]


def _pages(
    source: Source, named: Mapping[str, str], sheet: str | None
) -> tuple[list[Any], dict[str, bool]]:
    """Return the sheets with coordinates, or else the first, and whether each title is empty."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(_with_faults_as_text(source))
        listing = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        titles = [s.name for s in listing]
        chosen = [s.name for s in listing if s.visible == calamine.SheetVisibleEnum.Visible]
        if sheet is not None:
            chosen = [t for t in titles if t.strip().casefold() == sheet.strip().casefold()]
        if not titles or (sheet is not None and not chosen):
            raise InputError(f"it has no sheet {sheet!r}: give one of {listed(titles)}")
        pages = [book.get_sheet_by_name(title) for title in chosen or titles]
    except calamine.CalamineError as error:
        raise InputError(f"it is not a readable workbook ({error}): save it again") from None
    heads = (list(islice(_rows(page), HEADER_ROWS)) for page in pages)
    fields = [
        p for p, head in zip(pages, heads, strict=True) if header_index(head, named) is not None
    ]
    empty = {page.name for page in pages if page.start is None}
    return fields or pages[:1], {title: title in empty for title in titles}


def _rows(page: Any) -> Iterator[Row]:
    if page.start is None:
        return
    margin = [""] * page.start[1]
    for number, row in enumerate(page.iter_rows(), start=1):
        filled = filter(None, (str(cell).strip() for cell in row))
        if first := next(filled, ""):
            yield Row(f"row {number}", margin + row, first[0] == "#" and not any(filled))


def _with_faults_as_text(source: Source) -> io.BytesIO:
    """Calamine reads `#REF!`, or a formula with no saved result, as empty. Neither may pass so."""
    copy = io.BytesIO()
    with source.archive() as archive, zipfile.ZipFile(copy, "w") as changed:
        for name in dict.fromkeys(archive.namelist()):
            data = archive.read(name)
            if b"<!ENTITY" in data[:100_000]:
                raise InputError("it declares XML entities, whose expansion is refused")
            if b"sheetData" in data:
                _check_extent(data)
                data = data.replace(b' t="e"', b' t="str"')
                if b"</f>" in data:
                    data = _UNSAVED.sub(rb'<c \1 t="str"><v>=\2</v></c>', data)
            changed.writestr(name, data)
    copy.seek(0)
    return copy


def _check_extent(sheet: bytes) -> None:
    if last := _FILLED_ROW.match(sheet):
        letters = max(set(_FILLED_COLUMN.findall(sheet)), key=lambda name: (len(name), name))
        width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
        if width * int(last[1]) > _MOST_CELLS:
            raise InputError(
                f"a sheet reaches to column {letters.decode()} and row {int(last[1]):,}, over the "
                f"limit of {_MOST_CELLS:,} cells: delete what the flight does not need"
            )
