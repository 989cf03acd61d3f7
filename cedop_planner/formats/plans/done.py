"""The sensors that an earlier plan, or a planner node's state file, has collected."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.documents import parse_json
from cedop_planner.formats.gis.globe import checked_origin
from cedop_planner.formats.plans import plan_file
from cedop_planner.formats.source import reading
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Sensor

STATE_FORMAT, STATE_VERSION = "cedop-state", 1
# Metres within which a sensor is the same one.
_SAME_PLACE = 2.0


class Done(NamedTuple):
    #: Each collected id, with its position if the file has it.
    places: dict[str, tuple[float, float] | None]
    origin: Origin | None

    def split(self, sensors: Sequence[Sensor], origin: Origin | None) -> tuple[set[str], list[str]]:
        """Return the ids of those that are done, and of those that were done somewhere else."""
        named = [sensor for sensor in sensors if sensor.id in self.places]
        moved = [sensor.id for sensor in named if not self._is_there(sensor, origin)]
        return {sensor.id for sensor in named}.difference(moved), moved

    def _is_there(self, sensor: Sensor, origin: Origin | None) -> bool:
        if (place := self.places[sensor.id]) is None:
            return True
        if origin and self.origin and origin != self.origin:
            x, y = origin.to_local(*self.origin.to_geographic(*place))
            place = float(x), float(y)
        return math.dist(place, (sensor.x, sensor.y)) <= _SAME_PLACE


def read_done(path: FilePath) -> Done:
    with reading(path) as source:
        document = parse_json(source.text())
        kind = document.get("format") if isinstance(document, dict) else None
        if kind == STATE_FORMAT:
            return _from_state(document)
        if kind != plan_file.FORMAT:
            raise InputError("it is neither a plan nor a planner's state file: give one of those")
    plan = plan_file.read_plan(path).plan
    places = {sensor.id: (sensor.x, sensor.y) for sensor in plan.problem.sensors}
    return Done({id: places[id] for id in plan.collected}, plan.problem.origin)


def _from_state(document: dict[str, Any]) -> Done:
    if document.get("version") != STATE_VERSION:
        raise InputError("it is a state file of a later release: upgrade cedop_planner")
    try:
        rows = [*(document["sensors"] or ()), *(document["request_sensors"] or ())]
        places = {str(id): (float(x), float(y)) for id, x, y, *_ in rows}
        origin = document["parameters"].get("origin")
        collected = {str(id): places.get(str(id)) for id, _ in document["collected"]}
        return Done(collected, checked_origin(*origin) if origin else None)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"the state file is damaged ({error}): give the plans instead") from None
