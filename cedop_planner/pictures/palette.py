"""The colours that the pictures and the report share."""

INK = "#1b2733"
MUTED = "#66727f"
FRAME = "#cfd6dd"
GRID = "#eef1f4"
PATH = "#12263f"
DISC = "#ffe58a"
DISC_EDGE = "#dfb53b"
MISSED_DISC = "#eef1f4"
MISSED_DISC_EDGE = "#cdd4db"
START = "#14935c"
GOAL = "#12263f"
KEEP_OUT = "#d1344b"
FENCE = "#0b7f8c"
GROUND = "#8c7654"
WIND = "#2a6fd0"
#: From the lowest reward to the highest. The middle is dark, so that it shows on a yellow disc.
REWARDS = ("#2b83d6", "#5560c8", "#9046ab", "#cc3671", "#e8341c")
FLIGHTS = (
    "#0b63b8", "#e36a00", "#128a5a", "#b5378f", "#12263f",
    "#2aa9d2", "#8a5a2b", "#7a5fd3", "#7f9400", "#d62839",
)  # fmt: skip


def of_flight(number: int) -> str:
    """Flights are numbered from 1."""
    return FLIGHTS[(number - 1) % len(FLIGHTS)]
