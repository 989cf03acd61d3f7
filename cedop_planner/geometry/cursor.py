"""How far along its path an aircraft is."""

import math
from bisect import bisect_right

from cedop_planner.geometry.path import Path, Pose, Segment

# A later part of the path must be this many metres nearer to count as nearer.
_TIE = 1e-6


class Cursor:
    """A place on a path that only moves forward, so a path that crosses itself cannot mislead it.

    It works on plain floats, since it runs for every odometry sample and simulator step.
    """

    def __init__(self, path: Path, along: float = 0.0) -> None:
        self.path = path
        self.along = along
        #: Metres from the last position to the cursor.
        self.offset = 0.0
        self._offsets: list[float] = path.offsets.tolist()

    @property
    def remaining(self) -> float:
        return self._offsets[-1] - self.along

    @property
    def pose(self) -> Pose:
        index = self.index_at(self.along)
        return _pose_on(self.path.segments[index], self.along - self._offsets[index])

    def index_at(self, along: float) -> int:
        return bisect_right(self._offsets, along, 1, len(self._offsets) - 1) - 1

    def advance(self, x: float, y: float, reach: float) -> None:
        """Move to the point nearest to (x, y) within the next `reach` metres."""
        begin, end = self.along, min(self.along + reach, self._offsets[-1])
        self.offset = math.inf
        for index in range(self.index_at(begin), self.index_at(end) + 1):
            segment, before = self.path.segments[index], self._offsets[index]
            low, high = max(begin - before, 0.0), min(end - before, segment.length)
            for into in (low, min(max(_foot(segment, low, x, y), low), high)):
                there = _pose_on(segment, into)
                if (distance := math.hypot(x - there.x, y - there.y)) < self.offset - _TIE:
                    self.along, self.offset = before + into, distance


def _pose_on(segment: Segment, into: float) -> Pose:
    half_turn = segment.curvature * into / 2
    chord = into * math.sin(half_turn) / half_turn if half_turn else into
    bearing = segment.heading + half_turn
    x, y = segment.x + chord * math.cos(bearing), segment.y + chord * math.sin(bearing)
    return Pose(x, y, bearing + half_turn)


def _foot(segment: Segment, into: float, x: float, y: float) -> float:
    """Return where the segment's line or circle next passes nearest to (x, y), from `into` on."""
    here = _pose_on(segment, into)
    cos, sin = math.cos(here.heading), math.sin(here.heading)
    ahead, left = (x - here.x) * cos + (y - here.y) * sin, (y - here.y) * cos - (x - here.x) * sin
    if not (bend := abs(segment.curvature)):
        return into + ahead
    return into + math.atan2(ahead * bend, 1 - left * segment.curvature) % math.tau / bend
