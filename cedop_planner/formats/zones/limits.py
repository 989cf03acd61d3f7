"""A zone's floor, ceiling and dates. What cannot be read beyond doubt is None."""

import math
import re
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from typing import Any, NamedTuple

from cedop_planner.formats.tables.columns import words

#: The metres kept below a floor, for the altimeter and for ground that falls away.
MARGIN = 30.0
_FOOT = 0.3048
# In a deep low and cold air, a flight level lies this much lower than its number says.
_COLD_SHARE, _DEEP_LOW = 0.85, 600.0
# The ellipsoid is nowhere farther than this from sea level.
_GEOID = 110.0
_HIGHEST_GROUND = 8849.0

_HEIGHT = re.compile(
    r"(?P<level>fl ?)?(?P<number>\d+(?:\.\d{1,2})?) ?(?P<unit>fl|ft|feet|f|'|meters|metres|m)? ?"
    r"(?P<datum>agl|gnd|sfc|asfc|agnd|amsl|msl|alt|std|wgs ?84)?"
)
_GROUND = ("agl", "gnd", "sfc", "asfc", "agnd")
_SIDES = {"lower": ("floor", "lower", "bottom"), "upper": ("ceiling", "upper", "top")}
_PARTS = {
    **dict.fromkeys(("", "limit", "ceiling", "val", "value", "alt", "altitude"), "value"),
    **dict.fromkeys(("uom", "unit", "units"), "unit"),
    **dict.fromkeys(("reference", "verticalreference", "ref", "code", "datum"), "datum"),
}
_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[T ].*)?")


class HeightLimit(NamedTuple):
    """`datum` is ground, sea, ellipsoid or pressure."""

    metres: float
    datum: str
    text: str

    def above_launch(self, elevation: float | None) -> float:
        """Return the least that it can be, for a launch that is this far above the sea."""
        if self.datum == "ground":
            return self.metres
        least = {"sea": self.metres, "ellipsoid": self.metres - _GEOID}.get(
            self.datum, _COLD_SHARE * self.metres - _DEEP_LOW
        )
        return least - (_HIGHEST_GROUND if elevation is None else max(elevation, 0.0))


def level(properties: dict[str, Any], side: str) -> HeightLimit | None:
    """Read the `lower` or `upper` limit: from text such as `1000ft AGL`, or from its parts."""
    parts: dict[str, Any] = {}
    for key, value in properties.items():
        part, notes = _part(key, side)
        if part and value not in (None, ""):
            if part in parts:
                return None
            parts[part] = f"{value} {notes}" if notes else value
    value = parts.get("value")
    if isinstance(value, dict):  # As openAIP writes it.
        spelled = [value.get(key) for key in ("value", "unit", "referenceDatum")]
    else:
        shared = properties.get("uomDimensions") or properties.get("uom")
        is_bare = str(value).replace(".", "").isdecimal()
        spelled = [value, parts.get("unit", shared if is_bare else None), parts.get("datum")]
    text = " ".join(" ".join(str(part) for part in spelled if part is not None).split())
    if not (match := _HEIGHT.fullmatch(text.lower())):
        return None
    number, datum = float(match["number"]), match["datum"] or ""
    if match["level"] or match["unit"] == "fl":
        return HeightLimit(number * 100 * _FOOT, "pressure", text)
    # With no unit it may be feet, and with no datum the sea: each gives the lower floor.
    metres = number if (match["unit"] or "").startswith("m") else number * _FOOT
    if datum in _GROUND:
        return HeightLimit(metres, "ground", text)
    return HeightLimit(metres, {"std": "pressure", "wgs": "ellipsoid"}.get(datum[:3], "sea"), text)


def headroom(properties: dict[str, Any], elevation: float | None) -> tuple[float, str]:
    """Return how high above its launch a flight is surely below the zone, and the floor's text."""
    floor = level(properties, "lower")
    return (floor.above_launch(elevation) - MARGIN, floor.text) if floor else (-math.inf, "")


def ended(properties: dict[str, Any]) -> str | None:
    """Return the day on which its last period ended, if that is past in every time zone."""
    periods = properties.get("applicability") or properties.get("limitedApplicability")
    days = []
    for period in periods if isinstance(periods, list) else [periods]:
        if not isinstance(period, dict) or str(period.get("permanent")).upper() in ("YES", "TRUE"):
            return None
        start, end = (
            str(period.get(key) or "").strip() for key in ("startDateTime", "endDateTime")
        )
        # A year such as 0001 or 1970 stands for no date at all.
        if not _DATE.fullmatch(end) or end < "2000" or (_DATE.fullmatch(start) and end < start):
            return None
        days.append(end[:10])
    yesterday = (datetime.now(timezone.utc) - timedelta(days=1)).date().isoformat()
    return max(days) if days and max(days) < yesterday else None


@lru_cache(maxsize=4096)
def _part(key: str, side: str) -> tuple[str, str]:
    """Return which part of a limit a key holds, and the unit and datum that it names itself."""
    first, *rest = words(key) or [""]
    if first not in _SIDES[side]:
        return "", ""
    notes = [word for word in rest if word in ("ft", "m", "agl", "amsl", "msl")]
    return _PARTS.get("".join(word for word in rest if word not in notes), ""), " ".join(notes)
