"""A latitude or longitude whose sign, minutes or seconds stand outside its own cell."""

import math
import re
from collections.abc import Sequence

from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import NAMES, role_of, words
from cedop_planner.formats.tables.table import Row
from cedop_planner.model.errors import InputError

_SIDES = {"lat": ("north", "south"), "lon": ("east", "west")}
# O is west in French, Spanish and Portuguese, and east in German and Dutch.
_COMPASS = {
    word: letter
    for letter, spellings in {
        "N": "n north nord norden noord norte nördlich nördliche",
        "S": "s south sud süd süden sul sur zuid südlich südliche",
        "E": "e east est este leste ost osten oost öst øst östlich östliche",
        "W": "w west westen ouest oeste ovest westlich westliche",
        "O": "o",
    }.items()
    for word in spellings.split()
}
_MINUTES = {"m", "mm", "min", "mins", "minute", "minutes", "'"}
_BOTH = ("ns", "ew", "eo", "ow")
_SECONDS = {"s", "ss", "sec", "secs", "second", "seconds", '"'}
_HEMISPHERE = {"h", "hem", "hemi", "hemis", "hemisphere", "dir", "direction", "ref", *_BOTH}
_EITHER = "may be west (ouest, oeste) or east (Ost, oost)"
_PACKED = re.compile(r"dd\.?mm(?![a-z]*\.m*['°])", re.IGNORECASE)


class AngleColumns:
    """Reads one axis, `lat` or `lon`, from the column `index` and those that belong to it."""

    def __init__(
        self, axis: str, index: int, headings: list[str], rows: Sequence[Row], warnings: list[str]
    ) -> None:
        self._axis, self._index, self._headings, self._rows = axis, index, headings, rows
        self._letters = "".join(side[0] for side in _SIDES[axis]).upper()
        self._parts = self._find_parts(warnings)
        self._hemisphere = self._find_hemisphere(warnings)
        own = set(words(headings[index]))
        self._scale = math.degrees(1) if own & {"rad", "radians"} else 1.0
        sides = self._sides(headings[index])
        if sides == {"O"} and self._hemisphere is None:
            self._check_lone_o()
        forward, backward = (letter in sides for letter in self._letters)
        forward |= "O" in sides
        self._meaning_of_o = self._settle_o()
        self._sign = -1.0 if backward and not forward else 1.0
        if self._sign < 0 and self._hemisphere is None:
            self._settle_minus_signs(warnings)
        if _PACKED.search(headings[index]) and all(map(_is_plain, self._cells(index))):
            raise InputError(
                f"column {headings[index]!r} runs degrees and minutes together: part them, as in "
                "47 22.2, or give decimal degrees"
            )

    @property
    def headings(self) -> list[str]:
        """Those of the columns that were added to the degrees."""
        extra = [*self._parts, *([] if self._hemisphere is None else [self._hemisphere])]
        return [self._headings[index] or f"column {index + 1}" for index in extra]

    def check_beside(self, other: "AngleColumns", warnings: list[str]) -> None:
        """Doubt an axis that lacks what the other has: its column may have gone unrecognised."""
        values = self._cells(self._index)
        if len(other._parts) > len(self._parts) and all(
            map(_is_whole, self._cells((self._parts or [self._index])[-1]))
        ):
            lacking = "seconds" if self._parts else "minutes"
        elif self._axis == "lon" and other._hemisphere is not None and self._hemisphere is None:
            is_signed = self._sign < 0 or any(
                cells.has_hemisphere(v) or "-" in str(v) for v in values
            )
            lacking = "" if is_signed else "east and west"
        else:
            return
        if lacking and values:
            warnings.append(
                f"no column gives {lacking} for {self._headings[self._index]!r}: check for one"
            )

    def read(self, row: Row) -> float:
        cell = row.at(self._index)
        degrees = cells.angle(cell, self._letters) * self._scale
        for place, index in enumerate(self._parts, start=1):
            # Minutes with decimals need no seconds.
            if (
                place == 1
                or _is_whole(row.at(self._parts[0]))
                or not cells.is_missing(row.at(index))
            ):
                part = _sixtieths(row.at(index)) / 60**place
                degrees = round(degrees + math.copysign(part, degrees), 10)
        if self._hemisphere is None:
            return degrees if self._sign > 0 or cells.has_hemisphere(cell) else -degrees
        letter = self._letter(row.at(self._hemisphere))
        if letter == "O" and not (letter := self._meaning_of_o):
            raise cells.CellError(f"is marked O, which {_EITHER}: write E or W")
        if letter == self._letters[1]:
            return -abs(degrees)
        if (letter and degrees < 0) or (not letter and degrees > 0):
            heading = self._headings[self._hemisphere]
            sides = " or ".join(self._letters)
            raise cells.CellError(f"does not suit its hemisphere under {heading!r}: give {sides}")
        return degrees

    def _find_parts(self, warnings: list[str]) -> list[int]:
        parts: list[int] = []
        for names in (_MINUTES, _SECONDS):
            found = [
                index
                for index in range(len(self._headings))
                if self._belongs(index, names, after=(parts or [self._index])[-1])
            ]
            if not found:
                break
            parts.append(found[0])
        if parts and not all(map(_is_whole, self._cells(self._index))):
            warnings.append(
                f"column {self._headings[parts[0]]!r} was not added as minutes, since "
                f"{self._headings[self._index]!r} is not in whole degrees"
            )
            return []
        return parts

    def _belongs(self, index: int, names: set[str], after: int) -> bool:
        """Tell whether it is headed like `lat_min`, or is a bare `min` just after its degrees."""
        heading = self._headings[index]
        found = set(words(heading)) | (set(heading) & {"'", '"'})
        squeezed = "".join(words(heading))
        if index == self._index:
            return False
        if any(squeezed == axis + name for axis in NAMES[self._axis] for name in names):
            return True
        is_own = bool(found & set(NAMES[self._axis]))
        return bool(found & names) and (is_own or (index == after + 1 and found <= names))

    def _find_hemisphere(self, warnings: list[str]) -> int | None:
        last = (self._parts or [self._index])[-1]
        for index, heading in enumerate(self._headings):
            if role_of(heading) in ("id", "required") or index in (self._index, *self._parts):
                continue
            found, letters = set(words(heading)), self._letters.lower()
            is_beside = index in (self._index - 1, last + 1)
            names_both = len(self._sides(heading)) == 2 and all(
                self._sides(word) for word in found - {"or", "ou", "oder"}
            )
            is_own = bool(found & set(NAMES[self._axis])) or self._belongs(index, _HEMISPHERE, -2)
            is_plain = names_both or (is_own and (found & _HEMISPHERE or found >= {*letters}))
            if is_plain and any(map(self._letter, self._cells(index))):
                return index
            if not self._holds_letters(index):
                continue
            # A camera's or a slope's `direction` may also be N or S.
            is_named = any(word.startswith("hem") for word in found)
            if is_own or is_named or (is_beside and found <= _HEMISPHERE - {"direction"}):
                return index
            if {self._letters[1], "O"} & set(map(self._letter, self._cells(index))):
                warnings.append(
                    f"column {heading!r} was not taken for the hemisphere; if it is, head it "
                    + "/".join(self._letters)
                )
        return None

    def _holds_letters(self, index: int) -> bool:
        filled = (row.at(index) for row in self._rows if not cells.is_missing(row.at(index)))
        first = next(filled, None)
        return bool(self._letter(first)) and all(map(self._letter, filled))

    def _letter(self, cell: object) -> str:
        spelled = cell.strip(" °.").lower() if isinstance(cell, str) else ""
        letter = _COMPASS.get(spelled, "")
        return letter if letter in self._letters or (letter, self._axis) == ("O", "lon") else ""

    def _sides(self, heading: str) -> set[str]:
        """Return the letters of this axis that a heading names."""
        found = words(heading)
        # Before another word, `sur` is French for "on".
        spelled = [word for word in found[:-1] if word != "sur"] + found[-1:]
        parts = (part for word in spelled for part in (word if word in _BOTH else [word]))
        return set(map(self._letter, parts)) - {""}

    def _settle_o(self) -> str:
        """O is the opposite of the other letter in its column or its heading."""
        if self._hemisphere is None:
            return ""
        letters = set(map(self._letter, self._cells(self._hemisphere)))
        others = (letters | self._sides(self._headings[self._hemisphere])) - {"O", ""}
        return {"E": "W", "W": "E"}.get("".join(others), "")

    def _check_lone_o(self) -> None:
        heading = self._headings[self._index]
        is_degree_sign = any(role_of(h) == "lat" and "o" in words(h) for h in self._headings)
        is_plain = all(
            cells.has_hemisphere(cell) or cells.text(cell).startswith(("-", "−"))
            for cell in self._cells(self._index)
        )
        if not (is_degree_sign or is_plain or "läng" in heading.lower()):
            raise InputError(f"the O in column {heading!r} {_EITHER}: head it with E or W")

    def _settle_minus_signs(self, warnings: list[str]) -> None:
        """Under `°W`, a column of nothing but negative numbers says west twice."""
        negative = [cells.text(cell).startswith(("-", "−")) for cell in self._cells(self._index)]
        if any(negative):
            self._sign = 1.0 if all(negative) else -1.0
            warnings.append(
                f"negative values under {self._headings[self._index]!r} were read as "
                f"{_SIDES[self._axis][all(negative)]}"
            )

    def _cells(self, index: int) -> list[object]:
        return [cell for row in self._rows if not cells.is_missing(cell := row.at(index))]


def _sixtieths(cell: object) -> float:
    try:
        if 0 <= (value := cells.number(cells.text(cell).rstrip("'\"′″ minsec"), ",.")) <= 60:
            return value
    except cells.CellError:
        pass
    raise cells.CellError(f"has {cells.text(cell)[:20]!r} for minutes or seconds: give 0 to 60")


def _is_plain(cell: object) -> bool:
    return cells.text(cell).lstrip("+-").replace(".", "").isdecimal()


def _is_whole(cell: object) -> bool:
    return not re.search(r"[.,]\d*[1-9]|\d\D+[1-9]", cells.text(cell))
