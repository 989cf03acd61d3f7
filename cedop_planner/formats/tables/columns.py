"""Find a table's columns by their usual names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from cedop_planner.formats.tables import cells
from cedop_planner.model.errors import InputError

#: For each role, the names that it goes by. The first that is present wins.
NAMES = {
    role: names.split()
    for role, names in {
        "id": "id sensorid nodeid deviceid moteid stationid gatewayid pointid name siteid "
        "sensorname sensor node device mote station site label serial deveui eui uid uuid fid",
        "lat": "latitude lat",
        "lon": "longitude lon lng long longitud",
        "x": "x easting east",
        "y": "y northing north",
        "reward": "reward priority score prize profit points value weight importance",
        "radius": "radius radiorange commrange commradius communicationrange communicationradius "
        "range",
        "required": "required mandatory mustvisit",
    }.items()
}
ROLES = tuple(NAMES)
PAIRS = (("lat", "lon"), ("x", "y"))

# Words that may stand beside a name without changing what it means, as in `x_location`.
_FILLER = re.compile(
    "loc|location|pos|position|coord|coordinate|point|pts|sensor|node|gps|geo|local|utm|is"
    "|deg|degrees|decimal|dd|dms|wgs|wgs84|84|epsg4326"
)
_UNIT_WORDS = {unit: unit for unit in cells.UNITS} | {
    word: unit
    for unit, words in {
        "m": "metre metres meter meters",
        "km": "kilometres kilometers",
        "ft": "feet foot",
        "mi": "miles",
    }.items()
    for word in words.split()
}
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_WORDS = re.compile(r"[^\W_]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


@dataclass(frozen=True)
class Column:
    """A column's place and heading, and the metres in the unit that the heading names."""

    index: int
    heading: str
    unit: float = 1.0


def find_columns(header: Sequence[object], named: Mapping[str, str]) -> dict[str, Column]:
    """Return the column of each role that has one. `named` gives headings, or numbers from 1."""
    headings = [cells.text(cell) for cell in header]
    found = {role: _named(role, name, headings) for role, name in named.items()}
    indices = {role: index for role, index in found.items() if index is not None}
    wanted = next((pair for pair in PAIRS if named.keys() & set(pair)), None)
    skipped = {role for pair in PAIRS if wanted and pair != wanted for role in pair}
    ranks: dict[str, list[tuple[tuple[int, int], int]]] = {}
    for index, heading in enumerate(headings):
        role, rank = _role(heading)
        if role and role not in named and role not in skipped and index not in indices.values():
            ranks.setdefault(role, []).append((rank, index))
    if ranks.keys() >= {"lat", "lon"}:
        ranks = {role: ranked for role, ranked in ranks.items() if role not in ("x", "y")}
    for role, ranked in ranks.items():
        (rank, index), *others = sorted(ranked)
        if role != "id" and others and others[0][0] == rank:
            second = others[0][1]
            raise InputError(
                f"columns {index + 1} ({headings[index]!r}) and {second + 1} ({headings[second]!r})"
                f" could both be the {role}: choose one with --{role}-column NAME_OR_NUMBER"
            )
        indices[role] = index
    return {
        role: Column(indices[role], headings[indices[role]], unit_in(headings[indices[role]]))
        for role in ROLES
        if role in indices
    }


def coordinate_roles(roles: Mapping[str, object] | set[str]) -> tuple[str, str] | None:
    return next((pair for pair in PAIRS if all(role in roles for role in pair)), None)


def roles_in(header: Sequence[object], named: Mapping[str, str]) -> set[str]:
    """Return the roles whose names appear in a row that may be the header."""
    headings = [cells.text(cell) for cell in header if isinstance(cell, str) and len(cell) < 200]
    roles = {_role(heading)[0] for heading in headings} - {""}
    folded = {heading.casefold() for heading in headings}
    return roles | {role for role, name in named.items() if cells.text(name).casefold() in folded}


def role_of(heading: str) -> str:
    """Return the role that a heading names, or an empty string."""
    return _role(heading)[0]


def is_strict_id(heading: str) -> bool:
    """Tell whether repeats are a fault. A name, a label or a `farm_id` may well repeat."""
    role, (rank, _) = _role(heading)
    return role == "id" and rank < NAMES["id"].index("name")


def _named(role: str, name: str, headings: list[str]) -> int | None:
    if role not in NAMES:
        raise InputError(f"there is no column role {role!r}: use {', '.join(ROLES)}")
    name = cells.text(name)
    folded = [heading.casefold() for heading in headings]
    if name in headings:
        return headings.index(name)
    if name.casefold() in folded:
        return folded.index(name.casefold())
    if name.isdecimal() and 1 <= int(name) <= len(headings):
        return int(name) - 1
    if name.lower() == "none":
        return None
    raise InputError(
        f"--{role}-column {name} names no column: give one of {listed(headings)}, or its number"
    )


def listed(headings: Sequence[object]) -> str:
    names = [repr(name[:30]) for name in map(cells.text, headings[:200]) if name]
    return ", ".join(names[:12]) + ", ..." * (len(names) > 12)


@lru_cache(maxsize=4096)
def _role(heading: str) -> tuple[str, tuple[int, int]]:
    """Return the role, and a rank that is lower for a better name."""
    words = _words(_BRACKETS.sub(" ", heading[:200]))
    bare = [word for word in words if not _FILLER.fullmatch(word) and word not in _UNIT_WORDS]
    for loose, spelling in enumerate(("".join(words), "".join(bare))):
        for role, names in NAMES.items():
            if spelling in names:
                return role, (names.index(spelling), loose)
    if len(words) > 1 and words[-1] == "id":
        return "id", (len(NAMES["id"]), 0)
    return "", (0, 0)


def unit_in(heading: str) -> float:
    """Return the metres in the unit that a heading names, as in `range (km)`."""
    units = [_UNIT_WORDS[word] for word in _words(heading) if word in _UNIT_WORDS]
    return cells.UNITS[units[-1]] if units else 1.0


def _words(heading: str) -> list[str]:
    return _WORDS.findall(_CAMEL.sub(" ", heading).lower())
