"""What the planner says of itself."""

from typing import NamedTuple

from cedop_planner.autopilot.bridge.phases import Level

__all__ = ["Level", "Status"]


class Status(NamedTuple):
    level: Level
    message: str
    values: dict[str, str]
