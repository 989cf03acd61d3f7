"""The plan in force, and the aircraft's progress along it."""

from dataclasses import dataclass, field
from functools import cached_property

from cedop_planner.flight.request import Current
from cedop_planner.flight.telemetry.navigation import Fix
from cedop_planner.flight.waits import Waits
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.cursor import Cursor
from cedop_planner.geometry.path import Path
from cedop_planner.model.terrain import SLIGHT_DIP
from cedop_planner.pictures import wording
from cedop_planner.planning.account import Account

# Metres that the cursor may move for a sample that has not moved.
_LEAST_REACH = 2.0


@dataclass
class PlanInForce:
    current: Current
    account: Account
    #: The metres of budget that were to spare when the plan was made, or last confirmed.
    slack: float = 0.0
    #: The required sensors that were given up to reach the goal.
    given_up: tuple[str, ...] = ()
    #: Why it does not end at the goal, or is not clear of the zones.
    diversion: str = ""
    #: Metres along the path by which it is out of the zones that the aircraft was in.
    escape: float = 0.0
    #: The rest of the plan that the way out has interrupted.
    interrupted: Path | None = None
    #: Why it collects nothing.
    emptiness: str = ""
    #: The zones that it was made for, or has been found clear of.
    suits: Airspace | None = None
    #: Whether its solve was cut short to get it out at once, or was too short for the terrain.
    hurried: bool = False
    #: Where the aircraft was when a request chose another start, until it moves away.
    waiting_at: complex | None = None
    #: When the aircraft was at the cursor.
    time: float = 0.0
    cursor: Cursor = field(init=False)
    waits: Waits = field(init=False)
    _unmatched: float = field(default=0.0, init=False)

    def __post_init__(self) -> None:
        self.cursor = Cursor(self.path)
        self.rewind()

    @cached_property
    def unserved(self) -> list[str]:
        return wording.unserved(self.current.plan.problem)

    @cached_property
    def low_until(self) -> float:
        """The metres along the path after which it keeps its height over the ground."""
        if not (heights := self.current.plan.heights):
            return 0.0
        along, _, highest = heights.survey
        least = (1 - SLIGHT_DIP) * heights.terrain.altitude - 1.0
        return float(along[heights.at(along) - highest < least].max(initial=0.0))

    def rewind(self) -> None:
        self.cursor.along, self.waits = 0.0, Waits(self.current.plan.holds)

    def seconds_left(self, speed: float) -> float:
        return self.cursor.remaining / speed + self.waits.seconds_left

    @property
    def path(self) -> Path:
        return self.current.plan.path

    def follow(self, fix: Fix, before: Fix | None, tolerance: float) -> None:
        """Move along with the aircraft, while it is within `tolerance` metres of the path."""
        if before:
            # Between two far samples the path may wind, and be much longer than their distance.
            by_speed = abs(fix.velocity) * max(fix.time - self.time, 0.0)
            self._unmatched += max(by_speed, 2 * abs(fix.position - before.position))
        cursor, along = self.cursor, self.cursor.along
        cursor.advance(*fix.xy, 1.5 * self._unmatched + _LEAST_REACH)
        if cursor.offset <= tolerance:
            self._unmatched = 0.0
        else:
            cursor.along = along
        self.time = fix.time
        self.waits.update(cursor.along, fix.time)

    def along_at(self, time: float, speed: float) -> float:
        """Return where the aircraft will be at a time, if it keeps to the path."""
        return min(self.cursor.along + speed * max(time - self.time, 0.0), self.path.length)
