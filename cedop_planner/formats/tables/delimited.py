"""Delimited text: CSV, TSV, and columns between spaces."""

import csv
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice, takewhile

from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import role_of, roles_in
from cedop_planner.formats.tables.table import (
    HEADER_ROWS,
    Row,
    Table,
    grid_table,
    header_index,
    is_number,
)
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import MAX_SENSORS

SEPARATORS = ("\t", ";", ",", "|", " ")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_COMMENT = re.compile(r" *(?:#|//)[#/]*(?!N/A|[A-Z/0]+[!?]) *")
_TRAILING_COMMENT = re.compile(r"\s#\s.*")
# A unit in brackets belongs to the heading before it.
_SPACED_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+(?: [(\[]\w{1,9}[)\]](?!\S))?)')
_LONGEST_CELL = 10_000_000
# A spreadsheet may export all of its million rows, most of them empty.
_MOST_LINES = 2_200_000
_MOST_COLUMNS = 20_000


def text_table(text: str, named: Mapping[str, str]) -> Table:
    # Columns that are ignored may hold anything, such as a whole outline as WKT.
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    text = text.replace("\0", "")
    if text.count("\n") > _MOST_LINES:
        raise InputError(
            f"it has over {_MOST_LINES:,} lines, and the limit is {MAX_SENSORS:,} sensors: keep "
            "those near the flight"
        )
    separator = _separator(text, named)
    table = grid_table(split_rows(text, separator), named)
    table.mark = ",." if separator == ";" else None
    check_widths(table, separator)
    if '"' in text:
        _note_swallowed_rows(table, separator)
    return table


def _separator(text: str, named: Mapping[str, str]) -> str:
    """Choose the one under which a header appears, or else the one that splits most rows."""
    scores = {}
    for separator in SEPARATORS:
        head: list[Row] = []
        with suppress(InputError):
            head.extend(islice(split_rows(text[:300_000], separator), HEADER_ROWS))
        index = header_index(head, named)
        body = head if index is None else head[index + 1 :]
        split = sum(len(row.cells) > 1 for row in body) / max(len(body), 1)
        # A title such as "x and y of the sensors" is a header only to a split on spaces.
        roles = 0 if index is None else len(roles_in(head[index].cells, named))
        is_one_column = index is not None and len(head[index].cells) == 1
        scores[separator] = (
            split > 0.5 or not body or is_one_column,
            index is not None,
            separator != " ",
            roles,
        )
    return max(scores, key=scores.__getitem__)


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """Yield the rows that hold something, numbered by their lines."""
    lines = (match[0] for match in _LINE.finditer(text))
    number = 0
    for line in lines:
        number += 1
        if not line.strip(f" \t\n{separator}"):
            continue
        place = f"row {number}"
        if comment := _COMMENT.match(line):
            # A comment may be the header, and a quote in it opens nothing.
            words = line[comment.end() :].split(None if separator == " " else separator) or [""]
            row = [comment[0] + words[0], *(word.strip().strip('"') for word in words[1:])]
        elif separator == " ":
            spaced = takewhile(lambda cell: cell[1] != "#", _SPACED_CELL.findall(line))
            row = [quoted or bare for quoted, bare in spaced]
        elif '"' not in line:
            row = line.split(separator, _MOST_COLUMNS)
        else:
            reader = csv.reader(
                chain([line], lines, ["\n", "\n"]), delimiter=separator, skipinitialspace=True
            )
            row = _quoted_cells(reader, place)
            number += reader.line_num - 1
        row = [cell.strip() for cell in row]
        if any(row):
            row[-1] = _without_remark(row[-1])
            yield Row(place, row, bool(comment))


def _without_remark(cell: str) -> str:
    """`12.5 # moved` ends in a remark, but `Well # 1` is a name."""
    if "#" not in cell:
        return cell
    value = _TRAILING_COMMENT.sub("", cell).strip()
    is_name = role_of(value) in ("", "id") and not is_number(value) and not cells.is_truth(value)
    return cell if is_name else value


def _quoted_cells(reader: Iterator[list[str]], place: str) -> list[str]:
    try:
        row = next(reader)
    except csv.Error:
        row = ["\n\n"]
    # Two blank lines follow the text, and only a quote that never closes takes them in.
    if row[-1].endswith("\n\n"):
        raise InputError(f"{place} opens a quote that is never closed: close or remove it")
    return row


def check_widths(table: Table, separator: str) -> None:
    """A row that is wider than the header has its cells under the wrong names."""
    width = len(table.header)
    for row in table.rows:
        extra = any(row.cells[width:])
        if extra or (separator == " " and 2 < len(row.cells) < width):
            cure = "put quotes round a value that holds the separator, such as a decimal comma"
            if separator == " ":
                cure = 'put quotes round a value with spaces, and write "" for an empty one'
            raise InputError(
                f"{row.place} has {len(row.cells)} cells, and the header has {width}: {cure}"
            )


def _note_swallowed_rows(table: Table, separator: str) -> None:
    """Two stray quotes make one cell of all the rows between them."""
    for row in table.rows:
        inner = (line for cell in row.cells for line in str(cell).split("\n")[1:])
        if any(line.count(separator) == len(table.header) - 1 for line in inner):
            table.notes.append(f"a quoted cell in {row.place} spans what look like rows: check it")
            return
