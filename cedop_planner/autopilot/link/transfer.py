"""Put a mission and its geofence on the autopilot, and make sure of them."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from cedop_planner.autopilot.errors import LinkError, RefusedError, RejectedError
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.events import REJECTED
from cedop_planner.mission.geofence import MOST_POINTS, Geofence, Shape, shapes_in
from cedop_planner.mission.items import CIRCLES, Item
from cedop_planner.model.errors import InputError

#: PX4 calls itself busy for 5 s after a transfer that was broken off, so tries go on for longer.
PATIENCE = 20.0
_PAUSE = 0.3
# PX4 stores an altitude with each point of a geofence, and never uses it. This one marks ours.
_OURS = -4321.0
_ABORTS_WITHOUT_TERRAIN = 1  # A bit of FW_LND_ABORT.
_FENCE_ACTIONS = {
    0: "PX4 ignores the geofence: set GF_ACTION to 2, to hold at a zone",
    4: "PX4 will stop the motors in a zone: set GF_ACTION to 2, to hold there instead",
}

_Result = TypeVar("_Result")


def store_mission(
    link: Link,
    items: Sequence[Item],
    *,
    fence: Callable[[int], Geofence] = lambda room: Geofence([]),
    current: Callable[[], int] = lambda: 0,
    on_stored: Callable[[], None] = lambda: None,
    patience: float = PATIENCE,
    give_up: Callable[[], bool] = lambda: False,
) -> str:
    """Upload the items and a geofence, read them back, and listen for PX4's verdict.

    `fence` is given the points that the user's own geofence leaves free. `current` gives the item
    to head for, and is asked again afterwards, since the aircraft moves. `on_stored` is called
    once the items have replaced the earlier mission. A step that fails is tried again for
    `patience` seconds. Returns a warning, or ''. Raises LinkError, RefusedError or RejectedError.
    """
    began = 0.0

    def persist(step: Callable[[], _Result]) -> _Result:
        deadline = None
        while True:
            try:
                return step()
            except RefusedError:
                raise
            except LinkError:
                deadline = deadline or time.monotonic() + patience
                if time.monotonic() >= deadline or give_up():
                    raise
                time.sleep(_PAUSE)

    def upload() -> None:
        nonlocal began
        began = time.monotonic()
        link.upload(items, current())

    def compare() -> None:
        if _same(items, link.download()):
            return
        # Just after a removal, PX4 may still answer for the mission that it had before.
        link.telemetry.next_heartbeat()
        if difference := _difference(items, link.download()):
            raise RejectedError(f"the mission that PX4 gave back differs: {difference}")

    held = shapes_in(persist(link.download_fence))
    theirs = [shape for shape in held if shape[0].altitude != _OURS]
    shapes, warning = fence(MOST_POINTS - sum(map(len, theirs)))
    wanted = theirs + [tuple(replace(item, altitude=_OURS) for item in shape) for shape in shapes]
    # PX4 gives up a mission that has a waypoint beyond the geofence, even in flight. So the shapes
    # that the new mission may cross go first, and those that the old one may cross come last.
    kept = [shape for shape in held if any(_same(shape, other) for other in wanted)]
    if len(kept) < len(held):
        persist(lambda: _store_fence(link, kept))
    persist(upload)
    on_stored()
    # PX4 also ignores the current item of an upload that equals the mission it has.
    persist(lambda: link.set_current(current()))
    if len(kept) < len(wanted):
        persist(lambda: _store_fence(link, wanted))
    persist(compare)
    # The navigator checks a mission only after the upload has been acknowledged.
    link.telemetry.next_heartbeat()
    if any(text.startswith(REJECTED) for text in link.telemetry.warnings_since(began)):
        message = "PX4 accepted the upload, but will not fly the mission"
        raise RejectedError(link.telemetry.quoting(message, began))
    caution = persist(lambda: _fence_caution(link)) if shapes else ""
    return "; ".join(filter(None, (warning, caution)))


def check_vehicle(link: Link, airframe: str) -> None:
    """Raise InputError unless this is a PX4 aircraft of the right kind, which is able to land."""
    state = link.telemetry.state
    if not state.is_px4:
        raise InputError("the autopilot is not PX4, and others read these missions differently")
    if state.airframe != airframe:
        raise InputError(
            f"the mission is for a {airframe}, and PX4 is flying a {state.airframe}: "
            "set `airframe` to match, and plan again"
        )
    if airframe == "fixed_wing" and not state.airborne and _aborts_landings(link):
        raise InputError(
            "PX4 would abort the landing and circle until the battery is empty, since it waits "
            "for a rangefinder that this aircraft lacks: set its FW_LND_USETER to 0"
        )


def _aborts_landings(link: Link) -> bool:
    return bool(
        not link.telemetry.state.has_rangefinder
        and link.whole_parameter("FW_LND_USETER")
        and link.whole_parameter("FW_LND_ABORT") & _ABORTS_WITHOUT_TERRAIN
        and not link.telemetry.wait(lambda state: state.has_rangefinder, 1.0)
    )


def _fence_caution(link: Link) -> str:
    """The route may pass close to a zone, and the geofence is meant to stop it only inside one."""
    if link.whole_parameter("GF_PREDICT"):
        return "PX4 will stop the flight wherever it merely points at a zone: set GF_PREDICT to 0"
    return _FENCE_ACTIONS.get(link.whole_parameter("GF_ACTION"), "")


def _store_fence(link: Link, shapes: list[Shape]) -> None:
    # PX4 v1.16 misreads every polygon that comes after a circle.
    ordered = sorted(shapes, key=lambda shape: shape[0].command in CIRCLES)
    items = [item for shape in ordered for item in shape]
    link.upload_fence(items)
    if not _same(items, link.download_fence()):
        raise LinkError("the geofence that PX4 gave back differs")


def _same(sent: Sequence[Item], stored: Sequence[Item]) -> bool:
    return not _difference(sent, stored)


def _difference(sent: Sequence[Item], stored: Sequence[Item]) -> str:
    if len(sent) != len(stored):
        return f"it has {len(stored)} items, not {len(sent)}"
    pairs = enumerate(zip(sent, stored, strict=True), start=1)
    return next((f"item {n} has changed" for n, (ours, its) in pairs if not ours.matches(its)), "")
