"""Signs that a length with no known unit is not in metres."""

import re
from collections.abc import Iterable, Sequence

from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import unit_in, words

_HEIGHTS = re.compile(r"alt|height|elev|floor|ceil|lower|upper|top|bottom|depth|vert|höhe|agl|msl")
_QUANTITY = re.compile(r"\d ?[^\W\d]+")
_CLAUSES = re.compile(r"[,;]| and ")


def unit_doubt(others: Iterable[tuple[str, object]]) -> str:
    """Return why a length may not be metres. `others` are the headings and cells beside it."""
    for other, cell in others:
        # Millimetres and centimetres are those of a sensor's readings.
        unit = cells.length_unit(cell) or 1.0
        if unit != 1 and unit > 0.1 and not _HEIGHTS.search(other.lower()):
            return f"{other[:30]!r} holds {cells.text(cell)!r}"
    return ""


def remark_doubt(remarks: Sequence[str]) -> str:
    """Return the same for titles and comments. `within 5 km` and `floors in ft` say nothing."""
    for clause in (clause for remark in remarks for clause in _CLAUSES.split(remark)):
        unit = unit_in(_QUANTITY.sub(" ", clause)) or 1.0
        if unit != 1 and not any(map(_HEIGHTS.match, words(clause))):
            return f"the file says {clause.strip('#/ ')[:60]!r}"
    return ""


def as_metres(heading: str, doubt: str) -> str:
    return f"{heading!r} was read as metres, but {doubt}: put its unit in its heading"
