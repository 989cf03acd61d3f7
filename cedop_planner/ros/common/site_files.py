"""Reading a field and its zones by the field node's parameters, for that node and for launch."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from cedop_planner.formats.fields.read import Field, read_field
from cedop_planner.formats.zones.read import read_airspace
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import InputError

_OPTION = re.compile(r"--(crs|elevation|origin|permit)\b(?: (?=[A-Z]))?")


def field_of(values: Mapping[str, Any], origin: Origin | None, **options: Any) -> Field:
    with _in_ros_words():
        return read_field(values["field"], origin=origin, **_reading(values), **options)


def zones_of(
    values: Mapping[str, Any],
    origin: Origin | None,
    field: Field | None,
    warn: Callable[[str], Any] = lambda text: None,
) -> Airspace:
    with _in_ros_words():
        return read_airspace(
            [values["keep_out"]] if values["keep_out"] else [],
            origin=origin,
            geographic=field.geographic if field else None,
            height=values["altitude"] if values["altitude"] > 0 else None,
            elevation=None if math.isnan(values["elevation"]) else values["elevation"],
            permitted=[name.strip() for name in values["permit"].split(";") if name.strip()],
            on_warning=lambda text: warn(reworded(text)),
            **_reading(values),
        )


def reworded(text: str) -> str:
    """The readers name the command line's options, which here are launch arguments."""
    return _OPTION.sub(r"\1:=", text).replace("--skip-unplaced", "skip_unplaced:=true")


def _reading(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: values[name] for name in ("crs", "skip_unplaced")}


@contextmanager
def _in_ros_words() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(reworded(str(error))) from None
