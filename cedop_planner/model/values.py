"""Checks on the numbers that users supply."""

import math
from typing import Any

from cedop_planner.model.errors import InputError

# Beyond this, float64 can no longer hold a position to the checker's micrometre.
MAX_COORDINATE = 1e8


def finite(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} is {value!s}: give a finite number")
    return number


def non_negative(name: str, value: Any) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} is negative ({number:g}): give 0 or more")
    return number


def positive(name: str, value: Any) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} is {number:g}: give a number above 0")
    return number


def coordinate(name: str, value: Any) -> float:
    number = finite(name, value)
    if abs(number) > MAX_COORDINATE:
        raise InputError(f"{name} is {number:g}: give metres within ±{MAX_COORDINATE:g}")
    return number


def distance(name: str, value: Any, most: float = MAX_COORDINATE) -> float:
    number = non_negative(name, value)
    if number > most:
        raise InputError(f"{name} is {number:g}: give at most {most:g} m")
    return number


def position(name: str, value: Any) -> tuple[float, float]:
    try:
        x, y = value
    except (TypeError, ValueError):
        raise InputError(f"{name} is {value!r}: give two numbers, x and y") from None
    return coordinate(f"{name} x", x), coordinate(f"{name} y", y)


def rounded_up(metres: float) -> str:
    """Format a needed budget so that typing it back in is enough."""
    if metres <= 0:
        return "0"
    decimals = max(0, 4 - math.floor(math.log10(metres)))
    text = f"{math.ceil(metres * 10**decimals) / 10**decimals:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
