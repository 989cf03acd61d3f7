"""Find a table's columns by their usual names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from cedop_planner.formats.tables import cells
from cedop_planner.model.errors import InputError

_THINGS = "sensor node device mote station site gateway point camera well trap plot logger buoy"
#: For each role, the names that it goes by. The first that is present wins.
NAMES = {
    role: names.split()
    for role, names in {
        "id": "id sensorid nodeid deviceid moteid stationid gatewayid pointid name siteid "
        "sensorname sensor node device mote station site label serial deveui eui uid uuid fid",
        "lat": "latitude lat latitud breitengrad",
        "lon": "longitude lon lng long longitud längengrad",
        "x": "x easting east eastings utme utmx xcoord rechtswert",
        "y": "y northing north northings utmn utmy ycoord hochwert",
        "reward": "reward priority score prize profit points value weight importance",
        "radius": "radius radiorange commrange commradius communicationrange communicationradius "
        "range",
        "required": "required mandatory mustvisit",
        "dwell": "dwell dwelltime timeinrange",
    }.items()
}
ROLES = tuple(NAMES)
PAIRS = (("lat", "lon"), ("x", "y"))
#: Names that as often mean something else, such as a reading or a land survey's range.
_VAGUE = ("points", "value", "weight", "range")
_LAND_SURVEY = {"township", "twp", "twn", "section"}
_LAST_IDS = re.compile(rf"(?:{_THINGS.replace(' ', '|')})(?:name|code|no|nr|number)?")
# Beside other words, as in `station_latitude`, only these names are still plain.
_QUALIFIED = dict.fromkeys(NAMES["lat"], "lat") | dict.fromkeys(NAMES["lon"], "lon")
_QUALIFIED |= {"easting": "x", "northing": "y"}
_QUALIFIED_RANK = 100
_NOT_A_POSITION = re.compile(
    r"m|min|mins|minutes?|sec|secs|seconds?|max|err|error|acc|accuracy|sd|std|sigma|precision"
    r"|uncertainty|delta|diff|offset|dir|direction|h|hem|hemi|hemisphere|ref|ns|ew|units?"
)

# Words that may stand beside a name without changing what it means, as in `x_location`.
_FILLER = re.compile(
    "loc|location|pos|position|coord|coordinate|point|pts|sensor|node|gps|geo|local|utm|is"
    "|deg|degrees|decimal|dd|dms|wgs|wgs84|84|epsg4326"
)
_DEGREES = re.compile(r"°|\b(?:deg|degrees?|dd|lat|latitude|lon|long|longitude)\b")
_PLACE = re.compile(
    r"(?:the|gps|geo|wkt)?(?:wkt|geom|geometry|shape|location|position|coord(?:inate)?s?|point|gps"
    r"|lat(?:itude)?(?:lng|long?|longitude)|(?:lng|long?|longitude)lat(?:itude)?)(?:wkt|2d)?"
)
_NO_LENGTH = re.compile(r"°|\b(?:deg|degrees?|px|pixels?|dbm?|sec)\b")
_REMARK = re.compile(
    rf"{_FILLER.pattern}|approx\w*|est|estimated|optional|required|min|max|nominal|radio|radius"
    r"|range|[xyen]|east|north|easting|northing|grid|zone|epsg|[a-z]*\d+[a-z]?"
)
_UNIT_HEADINGS = [
    "unit",
    "units",
    "uom",
    "einheit",
    "unité",
    "unite",
    "unidad",
    "unidade",
    "unità",
    "eenheid",
    "enhet",
]
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_WORDS = re.compile(r"[^\W_]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


@dataclass(frozen=True)
class Column:
    """A column's place and heading. It `is_vague` if its name alone may mean something else."""

    index: int
    heading: str
    is_vague: bool = False


def find_columns(
    header: Sequence[object], named: Mapping[str, str], prefer_xy: bool = False
) -> dict[str, Column]:
    """Return the column of each role that has one. `named` gives headings, or numbers from 1."""
    headings = [cells.text(cell) for cell in header]
    found = {role: _named(role, name, headings) for role, name in named.items()}
    indices = {role: index for role, index in found.items() if index is not None}
    in_survey = any(_LAND_SURVEY.intersection(words(heading)) for heading in headings)
    ranks: dict[str, list[tuple[tuple[int, int], int]]] = {}
    for index, heading in enumerate(headings):
        role, rank = _role(heading)
        is_taken = role in named or index in indices.values()
        if role and not is_taken and not (in_survey and words(heading) == ["range"]):
            ranks.setdefault(role, []).append((rank, index))
    pair = next((pair for pair in PAIRS if named.keys() & set(pair)), None)
    pair = pair or _best_pair({role: min(ranks[role])[0] for role in ranks}, prefer_xy)
    for role, ranked in ranks.items():
        if pair and role not in pair and role in (*PAIRS[0], *PAIRS[1]):
            continue
        (rank, index), *others = sorted(ranked)
        if role != "id" and others and others[0][0] == rank:
            second = others[0][1]
            raise InputError(
                f"columns {index + 1} ({headings[index]!r}) and {second + 1} ({headings[second]!r})"
                f" could both be the {role}: choose one with --{role}-column NAME_OR_NUMBER"
            )
        indices[role] = index
    return {
        role: Column(at, headings[at], role not in named and _is_vague(headings[at]))
        for role in ROLES
        if (at := indices.get(role, -1)) >= 0
    }


def _best_pair(ranks: Mapping[str, tuple[int, int]], prefer_xy: bool) -> tuple[str, str] | None:
    present = [pair for pair in PAIRS[:: -1 if prefer_xy else 1] if ranks.keys() >= set(pair)]
    return min(present, key=lambda pair: ranks[pair[0]][0] >= _QUALIFIED_RANK, default=None)


def _is_vague(heading: str) -> bool:
    role, (rank, _) = _role(heading)
    return role in ("reward", "radius") and NAMES[role][rank] in _VAGUE and not unit_in(heading)


def coordinate_roles(roles: Mapping[str, object] | set[str]) -> tuple[str, str] | None:
    return next((pair for pair in PAIRS if all(role in roles for role in pair)), None)


def roles_in(header: Sequence[object], named: Mapping[str, str]) -> set[str]:
    """Return the roles whose names appear in a row that may be the header."""
    headings = [cells.text(cell) for cell in header if isinstance(cell, str) and len(cell) < 200]
    roles = {_role(heading)[0] for heading in headings} - {""}
    folded = {heading.casefold() for heading in headings}
    return roles | {role for role, name in named.items() if cells.text(name).casefold() in folded}


def names_a_place(heading: object) -> bool:
    """Tell whether a heading is that of a whole position, or shape, in one cell."""
    outer = _BRACKETS.sub(" ", heading[:200]) if isinstance(heading, str) else ""
    return bool(_PLACE.fullmatch("".join(words(outer))))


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
    heading = heading[:200]
    outer = _unit_words(_BRACKETS.sub(" ", heading))
    if _QUALIFIED.keys() & outer and _is_part_of_an_angle(heading):
        return "", (0, 0)
    bare = [word for word in outer if not _FILLER.fullmatch(word) and word not in cells.UNITS]
    unitless = [word for word in outer if word not in cells.UNITS]
    if "".join(word for word in outer if word not in cells.SECONDS) in NAMES["dwell"]:
        return "dwell", (0, 0)
    for loose, spelling in enumerate(map("".join, (outer, bare, unitless))):
        for role, names in NAMES.items():
            if spelling in names and not _measures_something_else(spelling, heading):
                rank = names.index(spelling)
                if role in ("x", "y") and _DEGREES.search(heading.lower().replace("_", " ")):
                    return {"x": "lon", "y": "lat"}[role], (len(NAMES["lon"]), loose)
                return role, (rank, loose)
    if len(outer) > 1 and outer[-1] == "id":
        return "id", (len(NAMES["id"]), 0)
    if _LAST_IDS.fullmatch("".join(outer)):
        return "id", (len(NAMES["id"]) + 1, 0)
    axes = [_QUALIFIED[word] for word in outer if word in _QUALIFIED]
    doubts = [word for word in outer if _NOT_A_POSITION.fullmatch(word) and word != "m"]
    if len(axes) == 1 and len(outer) <= 4 and not doubts:
        return axes[0], (_QUALIFIED_RANK, len(bare) + ("s" in outer))
    return "", (0, 0)


def _is_part_of_an_angle(heading: str) -> bool:
    """Tell `Lat (min)` and `lat_m` from `Lat (deg min)` and `easting_m`."""
    found = words(heading)
    is_angle = {"lat", "lon"} & {_QUALIFIED.get(word) for word in found}
    in_degrees = "°" in heading or {"d", "dd", "deg", "degrees"} & set(found)
    is_part = any(map(_NOT_A_POSITION.fullmatch, found)) or set(heading) & {"'", '"'}
    return bool(is_angle and is_part and not in_degrees)


def _measures_something_else(name: str, heading: str) -> bool:
    """`Weight (kg)` is no reward, and `Range (°C)` no radius."""
    if name not in _VAGUE:
        return False
    if name != "range" and unit_in(heading):
        return True
    return bool(_BRACKETS.search(heading)) and not unit_in(heading) and "pts" not in heading


def unit_in(heading: str) -> float | None:
    """Return the metres in the unit that a heading names, as in `range (km)`."""
    found = _unit_words(heading.replace("ftUS", "ftus"))
    units = [cells.UNITS[word] for word in found if word in cells.UNITS]
    return cells.UNITS["nm"] if "nm" in found else units[-1] if units else None


def unknown_unit(heading: str) -> str:
    """Return what a length's heading has in brackets, if that is neither a unit nor a remark."""
    doubtful = (
        text for text in _BRACKETS.findall(heading) if not all(map(_REMARK.fullmatch, words(text)))
    )
    return "" if unit_in(heading) else next(doubtful, "")[1:-1]


def _unit_words(heading: str) -> list[str]:
    """Return the words, with every spelling of a nautical mile as `nm`."""
    found = words(heading)
    # In `UTM N (m)`, N is north.
    if {"n", "m"} <= set(found) and {"utm", *NAMES["x"], *NAMES["y"]} & set(found):
        return found
    return cells.NAUTICAL.sub("nm", " ".join(found)).split()


def is_length(heading: str) -> bool:
    """Tell whether a heading leaves its values a length, unlike `radius (deg)`."""
    return bool(unit_in(heading)) or not _NO_LENGTH.search(heading.lower().replace("_", " "))


def words(heading: str) -> list[str]:
    return _WORDS.findall(_CAMEL.sub(" ", heading).lower())


def unit_column(headings: Sequence[str], role: str, index: int) -> int | None:
    """Return the column like `radius_unit`, or else a bare `unit` just after the column `index`."""
    beside = None
    for other, heading in enumerate(headings):
        found = words(heading)
        rest = "".join(word for word in found if word not in _UNIT_HEADINGS)
        if rest != "".join(found) and rest in NAMES[role]:
            return other
        if found and not rest and other == index + 1 and role == "radius":
            beside = other
    return beside
