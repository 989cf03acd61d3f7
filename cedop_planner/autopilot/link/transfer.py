"""Put a mission on the autopilot, and make sure of it."""

import re
import time
from collections.abc import Callable, Sequence

from cedop_planner.autopilot.errors import LinkError, RefusedError, RejectedError
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.state import VehicleState
from cedop_planner.mission.items import Item
from cedop_planner.model.errors import InputError

#: PX4 calls itself busy for 5 s after a transfer that was broken off, so tries go on for longer.
PATIENCE = 20.0
_PAUSE = 0.3
_INFEASIBLE = re.compile("mission rejected|no valid mission|geofence violation|requires valid home")


def store_mission(
    link: Link,
    items: Sequence[Item],
    *,
    current: Callable[[], int] = lambda: 0,
    on_stored: Callable[[], None] = lambda: None,
    patience: float = PATIENCE,
    give_up: Callable[[], bool] = lambda: False,
) -> None:
    """Upload the items, read them back, compare them, and listen for PX4's verdict.

    `current` gives the item to head for, and is asked again afterwards, since the aircraft moves.
    `on_stored` is called once they have replaced the earlier mission. A step that fails is tried
    again for `patience` seconds. Raises LinkError, RefusedError or RejectedError.
    """
    began = 0.0

    def persist(step: Callable[[], None]) -> None:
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
        if difference := _difference(items, link.download()):
            raise RejectedError(f"the mission that PX4 gave back differs: {difference}")

    persist(upload)
    on_stored()
    # PX4 also ignores the current item of an upload that equals the mission it has.
    persist(lambda: link.set_current(current()))
    persist(compare)
    # The navigator checks a mission only after the upload has been acknowledged.
    link.telemetry.next_heartbeat()
    if any(_INFEASIBLE.search(text.lower()) for text in link.telemetry.warnings_since(began)):
        message = "PX4 accepted the upload, but will not fly the mission"
        raise RejectedError(link.telemetry.quoting(message, began))


def check_vehicle(state: VehicleState, airframe: str) -> None:
    """Raise InputError unless this is a PX4 aircraft of the kind that the mission is for."""
    if not state.is_px4:
        raise InputError("the autopilot is not PX4, and others read these missions differently")
    if state.airframe != airframe:
        raise InputError(
            f"the mission is for a {airframe}, and PX4 is flying a {state.airframe}: "
            "set `airframe` to match, and plan again"
        )


def _difference(sent: Sequence[Item], stored: Sequence[Item]) -> str:
    if len(sent) != len(stored):
        return f"it has {len(stored)} items, not {len(sent)}"
    pairs = enumerate(zip(sent, stored, strict=True), start=1)
    return next((f"item {n} has changed" for n, (ours, its) in pairs if not ours.matches(its)), "")
