"""The types of option values. Each refusal says what to give."""

import argparse
import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from cedop_planner.formats.documents import parse_yaml
from cedop_planner.formats.fields.read import read_point
from cedop_planner.formats.parameters import typed
from cedop_planner.formats.tables import cells
from cedop_planner.model.errors import InputError
from cedop_planner.solvers.solve import MAX_FLIGHTS

FREE = "free"
_KNOT = 1852 / 3600
#: For each unit of the settings, the others that may be typed, the most usual first.
_UNITS = {
    "m": dict.fromkeys(("m", "km", "ft", "nm", "mi", "yd"), 1.0) | cells.UNITS,
    "m/s": {"m/s": 1.0, "km/h": 1 / 3.6, "kt": _KNOT, "mph": 0.44704, "ft/s": 0.3048, "mps": 1.0}
    | {"kmh": 1 / 3.6, "kph": 1 / 3.6, "kts": _KNOT, "kn": _KNOT, "knots": _KNOT},
    "s": {"s": 1.0, "min": 60.0, "h": 3600.0, "ms": 0.001, "sec": 1.0, "minutes": 60.0},
    "degrees": {"deg": 1.0, "°": 1.0, "rad": math.degrees(1)},
    "Wh": {"wh": 1.0, "kwh": 1000.0},
    "W": {"w": 1.0, "kw": 1000.0},
    "share": {"%": 0.01},
}


def _checked(kind: type, allowed: Callable[[float], bool], wanted: str) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            if math.isfinite(value := kind(text)) and allowed(value):
                return value
        except (ValueError, OverflowError):
            pass
        raise argparse.ArgumentTypeError(f"{text!r} will not do: give {wanted}")

    return convert


def whole(least: int, most: int) -> Callable[[str], int]:
    wanted = f"a whole number from {least} to {most:,}"
    return _checked(int, lambda value: least <= value <= most, wanted)


finite = _checked(float, lambda _: True, "a finite number")
non_negative = _checked(float, lambda value: value >= 0, "a finite number that is not negative")
positive = _checked(float, lambda value: value > 0, "a finite number above 0")
fraction = _checked(float, lambda value: 0 <= value <= 1, "a fraction from 0 to 1, such as 0.8")


def quantity(text: str, unit: str) -> float:
    """Read a number in `unit`, or in any other that it names, as in `2.5km` or `30kt`."""
    number, named = _split_unit(text)
    known = _UNITS.get(unit, {})
    if named and named not in known:
        cure = f"a number, bare or in {', '.join(list(known)[:6])}" if known else "a bare number"
        raise argparse.ArgumentTypeError(f"{text!r} will not do: give {cure}")
    return float(f"{finite(number) * known.get(named, 1.0):.15g}")


class Duration(NamedTuple):
    """A budget that is a time, until the airspeed makes a distance of it."""

    seconds: float


def duration(text: str) -> Duration | None:
    if _split_unit(text)[1] not in _UNITS["s"]:
        return None
    return Duration(non_negative(str(quantity(text, "s"))))


def budgets(text: str) -> tuple[float | Duration, ...]:
    """Read one budget, or one for each flight."""
    return tuple(
        duration(part) or non_negative(str(quantity(part, "m"))) for part in text.split(",")
    )


def flights(text: str) -> int:
    """0 stands for all."""
    wanted = f"`all`, or a whole number from 1 to {MAX_FLIGHTS}"
    count = _checked(int, lambda value: 1 <= value <= MAX_FLIGHTS, wanted)
    return 0 if text.strip().lower() == "all" else count(text)


def share(text: str) -> float:
    return fraction(str(quantity(text, "share")))


def _split_unit(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*[\d.]) *([a-z%°][a-z/]*)", text.strip().lower())
    return (match[1], match[2]) if match else (text, "")


def pair(text: str) -> list[str]:
    """Split two coordinates, whose meaning depends on the field."""
    parts = re.split(";" if ";" in text else "," if "," in text else r"\s+", text.strip(" ()[]"))
    if len(parts) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not two values: give A,B")
    return [part.strip() for part in parts]


def goal(text: str) -> list[str] | str:
    return FREE if text.strip().lower() == FREE else pair(text)


def origin(text: str) -> list[float]:
    return list(read_point("the origin", pair(text), geographic=True))


def wind(text: str) -> list[float]:
    try:
        speed, direction = pair(text)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a speed and a direction: give M/S,FROM_DEGREES, such as 5,270"
        ) from None
    return [non_negative(str(quantity(speed, "m/s"))), quantity(direction, "degrees")]


def assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} has no value: give NAME=VALUE")
    try:
        return name.removesuffix(":").strip(), typed(parse_yaml(value))
    except InputError as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None
