"""What the planner says of itself."""

from enum import IntEnum
from typing import NamedTuple


class Level(IntEnum):
    """As in ROS diagnostics."""

    OK = 0
    WARN = 1
    ERROR = 2


class Status(NamedTuple):
    level: Level
    message: str
    values: dict[str, str]
