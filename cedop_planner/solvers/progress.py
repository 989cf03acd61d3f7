"""What a running solve reports."""

from typing import NamedTuple


class Progress(NamedTuple):
    """The best plan so far, and how much of the time or iteration limit is spent (0 to 1)."""

    reward: float
    air_distance: float
    seconds: float
    iterations: int
    fraction: float
