"""Numbers, angles and truth values as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from cedop_planner.model.text import printable

_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "-", "–", "—"}
_TRUE = {"1", "1.0", "true", "t", "yes", "y", "x", "required", "ja", "wahr", "oui", "vrai", "✓"}
_FALSE = {"0", "0.0", "false", "f", "no", "n", "optional", "nein", "falsch", "non", "faux"}
#: Metres in each unit that a length may carry.
UNITS = {
    word: metres
    for metres, words in {
        1.0: "m metre metres meter meters metern mtr mtrs mètre mètres metros metri",
        1000.0: "km kms kilometre kilometres kilometer kilometers kilomètres kilómetros",
        0.01: "cm",
        0.001: "mm",
        0.3048: "ft feet foot fuß pieds",
        1200 / 3937: "ftus usft",
        0.9144: "yd yds yard yards",
        1609.344: "mi sm mile miles",
        1852.0: "nm nmi nautical",
    }.items()
    for word in words.split()
}
#: The spellings of a nautical mile, in lower case and with a space between words.
NAUTICAL = re.compile(
    r"\b(?:n ?m(?:i|iles?)?|naut(?:ic\w*|isch\w*)?(?: ?m(?:i|iles?|eilen?)?)?"
    r"|(?:sea|see|zee) ?m(?:iles?|eilen?|ijl|ijlen)"
    r"|mi(?:lles?|llas?|lhas?|gli[ao]) (?:n[aá]ut|marin)\w*)\b"
)

SECONDS = {
    name: seconds
    for names, seconds in (
        ("s sec secs second seconds", 1.0),
        ("ms", 0.001),
        ("min mins minute minutes", 60.0),
        ("h hour hours", 3600.0),
    )
    for name in names.split()
}
_WITH_TIME_UNIT = re.compile(rf"(.*\d) ?({'|'.join(SECONDS)})")
_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2})([., '])(\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL_MARK = re.compile(r"[+-]?[\d ]*(?:[.,']\d{3})*([.,])\d+(?:[eE][+-]?\d+)?")
_WITH_UNIT = re.compile(r"(.*\d) ?(\D+)")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])? ?([+-])? ?{_PART}(?:(?: ?[°:] ?| ){_PART}(?:(?: ?[':] ?| ){_PART} ?\"?| ?')?| ?°)?"
    r" ?([NSEW])?"
)
# As in a NOTAM, 472212N and 0083242E: two digits of latitude, three of longitude.
_PACKED = {
    letters: re.compile(rf"(\d{{{digits}}})(\d\d(?:[.,]\d+$)?)(\d\d(?:[.,]\d+)?)?")
    for letters, digits in (("NS", 2), ("EW", 3))
}
_LOOKALIKES = str.maketrans("º˚′’‘´″”“−–", "°°''''\"\"\"--")
# No number is this long, and the limit keeps the patterns quick on any cell.
_LONGEST = 64


class CellError(ValueError):
    """A cell cannot be read. The message continues "the value ..." and gives the cure."""


def is_missing(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in _MISSING)


def text(cell: object) -> str:
    """Return a cell as an id or a name."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else printable(str(cell))


def decimal_mark(cells: Iterable[object]) -> str | None:
    """Return the decimal mark that these cells show beyond doubt, if they agree on one."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) <= _LONGEST and not _AMBIGUOUS.fullmatch(cell):
            match = _DECIMAL_MARK.fullmatch(cell)
            if match and cell.count(match[1]) == 1:
                marks.add(match[1])
            elif match and _GROUPED.fullmatch(cell):  # 5.200.100 leaves only the comma.
                marks.add("," if match[1] == "." else ".")
    return marks.pop() if len(marks) == 1 else None


def has_thousands(cell: object, mark: str) -> bool:
    """Tell whether it looks like `1,500`, and only the decimal mark makes that a whole number."""
    match = isinstance(cell, str) and _AMBIGUOUS.fullmatch(cell)
    return bool(match and match[1] not in mark)


def number(cell: object, mark: str | None = ".") -> float:
    """Read a finite number. `mark` is the table's decimal mark, which settles `1,500`."""
    if isinstance(cell, (int, float)) and not isinstance(cell, bool):
        return _finite(cell)
    if isinstance(cell, str) and mark != "," and _PLAIN.fullmatch(cell):
        return _finite(cell)
    spelled = _normal(cell)
    if ambiguous := _AMBIGUOUS.fullmatch(spelled):
        decimal, whole = spelled.replace(",", "."), spelled.replace(ambiguous[1], "")
        if ambiguous[1] in (mark or "."):
            return float(decimal)
        if mark is None:
            raise CellError(f"may mean {decimal} or {whole}: write it as one of those")
        return float(whole)
    if _PLAIN.fullmatch(decimal := spelled.replace(",", ".")):
        return _finite(decimal)
    if grouped := _GROUPED.fullmatch(spelled):
        return float(f"{grouped[1]}{grouped[3].replace(grouped[2], '')}.{grouped[4] or 0}")
    raise CellError("is not a number: give a finite number, such as 12.5")


def length(cell: object, mark: str | None = ".", unit: float = 1.0) -> float:
    """Read a length in metres. The cell's own unit, as in `30 m`, overrides the column's."""
    if (
        isinstance(cell, str)
        and not cell[-1:].isdigit()
        and (match := _WITH_UNIT.fullmatch(_normal(cell)))
        and (own := length_unit(match[2]))
    ):
        cell, unit = match[1], own
    return number(cell, mark) * unit


def length_unit(cell: object) -> float | None:
    """Return the metres in a unit, if the cell holds that and nothing else."""
    spelled = " ".join(_normal(cell).lower().replace(".", " ").split())
    return UNITS.get(NAUTICAL.sub("nm", spelled).replace("statute ", ""))


def duration(cell: object, mark: str | None = ".", unit: float = 1.0) -> float:
    """Read a time in seconds. The cell's own unit, as in `2 min`, overrides the column's."""
    if isinstance(cell, str) and (match := _WITH_TIME_UNIT.fullmatch(_normal(cell).lower())):
        cell, unit = match[1], SECONDS[match[2]]
    return number(cell, mark) * unit


def angle(cell: object, hemispheres: str) -> float:
    """Read degrees such as `-8.54`, `8.54 W` or `47°22'12"N`. `hemispheres` is NS or EW."""
    if isinstance(cell, (int, float)) or (isinstance(cell, str) and _PLAIN.fullmatch(cell)):
        return number(cell)
    spelled = _normal(cell)
    if _PLAIN.fullmatch(decimal := spelled.replace(",", ".")):
        return _finite(decimal)
    match = _ANGLE.fullmatch(_angle_text(cell))
    if not match or (match[1] and match[6]):
        raise CellError("is not an angle: write it like 47.37, 47.37 N or 47°22'12\"N")
    letter = match[1] or match[6] or hemispheres[0]
    if letter not in hemispheres:
        raise CellError(
            f"is marked {letter}, so latitude and longitude look swapped: exchange them"
        )
    if match[2] == "-" and (match[1] or match[6]):
        raise CellError("has both a minus sign and a hemisphere: keep one")
    groups = match.group(3, 4, 5)
    if (match[1] or match[6]) and not match[4]:
        packed = _PACKED[hemispheres].fullmatch(match[3])
        groups = packed.group(1, 2, 3) if packed else groups
    parts = [float(part.replace(",", ".")) for part in groups if part]
    if any(part > 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise CellError("is not an angle: give whole degrees, then minutes and seconds under 60")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    # Rounding to a hundredth of a millimetre makes 47°22'12" the same float as 47.37.
    degrees = round(degrees, 10) if len(parts) > 1 else degrees
    return -degrees if match[2] == "-" or letter == hemispheres[1] else degrees


def has_hemisphere(cell: object) -> bool:
    match = _ANGLE.fullmatch(_angle_text(cell))
    return bool(match and (match[1] or match[6]))


def is_truth(cell: object) -> bool:
    return text(cell).lower() in _TRUE | _FALSE


def truth(cell: object) -> bool:
    if not is_truth(cell):
        raise CellError("is neither yes nor no: give true, false, yes, no, 1 or 0")
    return text(cell).lower() in _TRUE


def _angle_text(cell: object) -> str:
    return _normal(cell).upper().replace("''", '"').replace("DEG", "°")


def _normal(cell: object) -> str:
    if not isinstance(cell, str) or len(cell) > 4 * _LONGEST:
        return ""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES))
    return " ".join(cell.split())


def _finite(value: str | float) -> float:
    try:
        if math.isfinite(result := float(value)):
            return result
    except OverflowError:
        pass
    raise CellError("is not finite: give a finite number")
