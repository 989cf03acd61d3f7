"""PX4's own record of a flight: a `.ulg` file."""

import contextlib
import io
import math
import os
from typing import Any

import numpy as np

from cedop_planner.formats.atomic import FilePath
from cedop_planner.geometry.segments import Floats
from cedop_planner.mission.review import LoggedFlight
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import printable

_TOPICS = ["vehicle_global_position", "vehicle_land_detected", "vehicle_status", "battery_status"]
_ARMED = 2
# Seconds. Closer fixes add nothing to a track, and a log may hold a hundred a second.
_STEP = 0.1


def read_flight_log(path: FilePath) -> LoggedFlight:
    """Return the longest flight in a log. Raises InputError."""
    try:
        return _longest_flight(_topics(path))
    except InputError as error:
        raise InputError(f"{printable(os.fspath(path))}: {error}") from None


def _topics(path: FilePath) -> list[Any]:
    try:
        from pyulog import ULog
    except ImportError:
        raise InputError(
            "reading it needs pyulog: install that with `pip install pyulog`"
        ) from None
    try:
        # pyulog prints what it finds amiss in a log that was cut short.
        with open(path, "rb") as file, contextlib.redirect_stdout(io.StringIO()):
            return list(ULog(file, _TOPICS).data_list)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}): check the name") from None
    except Exception:  # A damaged log can make the parser raise anything.
        raise InputError("it is not a PX4 log, or is damaged: give the flight's .ulg") from None


def _longest_flight(topics: list[Any]) -> LoggedFlight:
    def rows(name: str, *fields: str) -> Floats:
        if not (found := [topic for topic in topics if topic.name == name]):
            raise InputError(f"it holds no {name}: log with PX4's default SDLOG_PROFILE")
        return _rows(found[0], *fields)

    fixes = rows("vehicle_global_position", "lat", "lon", "alt")
    fixes = fixes[np.isfinite(fixes).all(axis=1)]
    times, landed = rows("vehicle_land_detected", "landed").T
    edges = np.append(times, math.inf)[np.flatnonzero(np.diff(landed, prepend=1, append=1))]
    spans = [(fixes[:, 0] >= a) & (fixes[:, 0] <= b) for a, b in edges.reshape(-1, 2)]
    longest = max(range(len(spans)), key=lambda number: spans[number].sum(), default=None)
    if longest is None or spans[longest].sum() < 2:
        raise InputError("the aircraft never took off in it: give the log of the flight")
    begin, end = edges[2 * longest : 2 * longest + 2]
    fixes = fixes[spans[longest]]
    fixes = fixes[np.union1d(np.unique(fixes[:, 0] // _STEP, return_index=True)[1], len(fixes) - 1)]
    fixes[:, 3] -= fixes[0, 3]

    times, arming, failsafe = rows("vehicle_status", "arming_state", "failsafe").T
    charges = []
    for pack in (_rows(topic, "remaining") for topic in topics if topic.name == "battery_status"):
        charges += pack[(pack[:, 0] <= end) & (pack[:, 1] >= 0), 1][-1:].tolist()
    return LoggedFlight(
        fixes,
        charge=min(charges, default=math.nan),
        landed=math.isfinite(end),
        disarmed=bool((arming[times >= end] != _ARMED).any()),
        failsafe=bool(failsafe[(times >= begin) & (times <= end)].any()),
    )


def _rows(topic: Any, *fields: str) -> Floats:
    """Return rows of the time in seconds, and these fields."""
    if missing := set(fields) - topic.data.keys():
        raise InputError(f"its {topic.name} has no {min(missing)}: give a log of a newer PX4")
    return np.column_stack([topic.data["timestamp"] / 1e6, *(topic.data[f] for f in fields)])
