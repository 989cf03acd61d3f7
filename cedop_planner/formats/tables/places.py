"""A whole position in one cell: `54.1 N 7.9 W`, `(54.1, -7.9)` or WKT."""

import re

from cedop_planner.formats.tables import cells

_WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?\s*((?:(?:MULTI)?(?:POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION)"
    r"\s*[ZM]{0,2}\s*(?:\(|EMPTY).*)",
    re.IGNORECASE | re.DOTALL,
)
_BODY = r"\d[^A-Z;/]*?"
_GAP = r"[\s,;/]*"
_LETTERED = (
    re.compile(rf"({_BODY}[NSEW]){_GAP}({_BODY}[NSEW])"),
    re.compile(rf"([NSEW] ?{_BODY}){_GAP}([NSEW] ?{_BODY})"),
)
_DECIMAL = r"[+-]?\d+\.\d+°?"
_BARE = (
    re.compile(r"([+-]?\d+(?:\.\d+)?°?) ?[,;/] ?([+-]?\d+\.\d+°?)(?:, ?[+-]?[\d.]+)?"),
    re.compile(rf"({_DECIMAL})(?: ?[,;/] ?| )([+-]?\d+(?:\.\d+)?°?)"),
    re.compile(r"([+-]?\d+,\d+°?)(?: ?[;/] ?|,? )([+-]?\d+,\d+°?)"),
)
# Some lists repeat the position in brackets, in another notation.
_REPEAT = re.compile(r"(?<=[NSEW]) ?\(.*\)$")
_LONGEST = 200


def is_place(cell: object) -> bool:
    return bool(wkt(cell) or halves(cell))


def wkt(cell: object) -> tuple[str, str | None] | None:
    """Return the well-known text in a cell, and the coordinate system that it names."""
    match = _WKT.fullmatch(cell) if isinstance(cell, str) else None
    return (match[2], match[1] and f"EPSG:{match[1]}") if match else None


def halves(cell: object) -> tuple[str, str] | None:
    """Return two coordinates as written, but the latitude first if letters show which it is."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    text = _REPEAT.sub("", cells.text(cell).upper().replace("−", "-")).strip("()[] ")
    for pattern in (*_LETTERED, *_BARE):
        if match := pattern.fullmatch(text):
            first, second = match.groups()
            return (second, first) if {"E", "W"} & set(first) else (first, second)
    return None
