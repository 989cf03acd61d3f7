"""The types of option values. Each refusal says what to give."""

import argparse
import math
import re
from collections.abc import Callable
from typing import Any

from cedop_planner.formats.documents import parse_yaml
from cedop_planner.formats.fields.read import read_point
from cedop_planner.formats.parameters import typed
from cedop_planner.model.errors import InputError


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


def pair(text: str) -> list[str]:
    """Split two coordinates, whose meaning depends on the field."""
    parts = re.split(";" if ";" in text else "," if "," in text else r"\s+", text.strip(" ()[]"))
    if len(parts) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not two values: give A,B")
    return [part.strip() for part in parts]


def origin(text: str) -> list[float]:
    return list(read_point("the origin", pair(text), geographic=True))


def wind(text: str) -> list[float]:
    try:
        speed, direction = pair(text)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a speed and a direction: give M/S,FROM_DEGREES, such as 5,270"
        ) from None
    return [non_negative(speed), finite(direction)]


def assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} has no value: give NAME=VALUE")
    try:
        return name.removesuffix(":").strip(), typed(parse_yaml(value))
    except InputError as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None
