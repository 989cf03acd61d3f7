"""A table's own word on its UTM zone or its datum, against the system that it is read in."""

import re
from collections.abc import Sequence

from cedop_planner.formats.gis.grids import Grid
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import words
from cedop_planner.formats.tables.table import Row
from cedop_planner.model.errors import InputError

_ZONE = re.compile(r"(?:utm|grid)?(?:zone|zona|fuseau|huso|fuso)(?:no|nr|number|utm)?|utm")
_ZONE_CELL = re.compile(r"(?:UTM)?(?:ZONE)?(\d\d?)([C-HJ-NP-X])?")
_SYSTEM = re.compile(
    r"(?:geodetic|horizontal|horiz|map|gps|coord|coordinate|latlon|latlong)?"
    r"(?:datum|crs|srs|srid|epsg)(?:code|name|cd)?|coord(?:inate)?sys(?:tem)?|koordinatensystem"
)
# These lie within two metres of each other.
_MODERN = re.compile(
    r"wgs(?:19)?84|crs84|worldgeodeticsystem1984|etr[sf]|nad(?:19)?83|gda(?:94|2020)|itrf|sirgas"
    r"|rgf93|nzgd2000|jgd20|^(?:epsg)?(?:4326|4258|4269|4283|4979)$"
)
_OLD = re.compile(r"\b(?:ed ?50|nad ?27|osgb|ch ?1903|dhdn|agd ?(?:66|84)|pulkovo|sad ?69)")
# `Datum` is also a date, and the zero of heights.
_DATE_OR_LEVEL = re.compile(
    r"^\d|\d[./-]\d|\b(?:jan|feb|m[aä]r|mrt|apr|ma[iyj]|mei|ju[nl]|aug|sep|o[ck]t|nov|de[cz])"
    r"|navd|ngvd|msl|agl|egm|ahd|odn|mllw"
)


def check_zones(
    headings: Sequence[str], rows: Sequence[Row], grid: Grid, warnings: list[str]
) -> None:
    """Refuse a row of another UTM zone. A bare number under `zone` may be anything, so it warns."""
    if not (own := grid.utm_zone):
        return
    for index, heading in enumerate(headings):
        if not _ZONE.fullmatch(_squeezed(heading)):
            continue
        for value, place in _values(rows, index).items():
            if not (match := _ZONE_CELL.fullmatch(_squeezed(value).upper())):
                continue
            # S is both the south and a northern band.
            half = own[-1] if match[2] in (None, "S") else "N" if match[2] >= "N" else "S"
            if f"{int(match[1])}{half}" == own:
                continue
            fault = f"{place} has {value!r} under {heading!r}, and {grid.name} is UTM zone {own}"
            if match[2] or "utm" in heading.lower():
                raise InputError(f"{fault}: give every row in the zone of --crs, or in degrees")
            warnings.append(f"{fault}: if that is its UTM zone, it is misplaced")
            break


def check_datum(
    headings: Sequence[str],
    rows: Sequence[Row],
    remarks: Sequence[str],
    grid: Grid | None,
    warnings: list[str],
) -> None:
    """Warn of a column or a remark that names another system than `grid` or WGS 84."""
    claims = [
        (_squeezed(found[0]), f"it says {text.strip('#/ ')[:60]!r}")
        for text in remarks
        if (found := _OLD.search(" ".join(words(text))))
    ]
    for index, heading in enumerate(headings):
        if _SYSTEM.fullmatch(name := _squeezed(heading)):
            claims += [
                (_squeezed(value), f"{place} has {value[:40]!r} under {heading!r}")
                for value, place in _values(rows, index).items()
                if name != "datum" or not _DATE_OR_LEVEL.search(value.lower())
            ]
    own = [_squeezed(name) for name in (grid.aliases if grid and claims else ["WGS 84"])]
    for claim, where in claims:
        is_alike = _MODERN.search(claim) and any(map(_MODERN.search, own))
        if not is_alike and not any(claim in name for name in own):
            warnings.append(
                f"{where}, but it was read as {grid.name if grid else 'WGS 84'}: name its system "
                "with --crs, or convert it"
            )
            return


def _values(rows: Sequence[Row], index: int) -> dict[str, str]:
    """Return each value in a column, and the first place that has it."""
    found: dict[str, str] = {}
    for row in rows:
        if not cells.is_missing(cell := row.at(index)):
            found.setdefault(cells.text(cell), row.place)
    return found


def _squeezed(text: str) -> str:
    return "".join(words(text))
