"""The `mission.*` parameters."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from cedop_planner.model import values
from cedop_planner.model.errors import InputError

#: The description of each parameter.
PARAMETERS = {
    "mission.chord_error": "The most that a mission's straight legs depart from an arc, in metres.",
    "mission.max_items": "The most mission items that the autopilot stores. SITL holds 10,000.",
    "mission.switch_distance": (
        "How many metres before a waypoint the aircraft turns to the next. "
        "0 takes PX4's default for the airframe and speed."
    ),
    "mission.climb_rate": "The rate of climb after take-off, in m/s.",
    "mission.descent_rate": "A multicopter's mean rate of descent when landing, in m/s.",
    "mission.landing_slope_deg": "A fixed-wing's steepest landing slope: PX4's FW_LND_ANG.",
    "mission.runway_heading_deg": (
        "The direction in which a fixed-wing takes off and lands, in degrees clockwise from north, "
        "with 360 for north. 0 chooses one that is into the wind and clear of the zones."
    ),
    "mission.allowance": "The share of the budget kept back for wide or slow turns, from 0 to 0.5.",
}

#: The least and the most that each parameter may be.
RANGES = {
    "mission.chord_error": (0.01, 1000.0),
    "mission.max_items": (1, 65535),
    "mission.switch_distance": (0.0, 1000.0),
    "mission.climb_rate": (0.1, 50.0),
    "mission.descent_rate": (0.1, 50.0),
    "mission.landing_slope_deg": (1.0, 45.0),
    "mission.runway_heading_deg": (0.0, 360.0),
    "mission.allowance": (0.0, 0.5),
}

_PREFIX = "mission."


@dataclass(frozen=True, kw_only=True)
class MissionSettings:
    """How a plan becomes a mission. The defaults suit PX4's own; PARAMETERS describes each."""

    chord_error: float = 2.0
    max_items: int = 500
    switch_distance: float = 0.0
    climb_rate: float = 2.5
    descent_rate: float = 1.0
    landing_slope_deg: float = 5.0
    runway_heading_deg: float = 0.0
    allowance: float = 0.03

    def __post_init__(self) -> None:
        for parameter, (least, most) in RANGES.items():
            name = parameter.removeprefix(_PREFIX)
            value = values.finite(parameter, getattr(self, name))
            if not least <= value <= most:
                raise InputError(f"{parameter} is {value:g}: give {least:g} to {most:g}")
            vars(self)[name] = int(value) if name == "max_items" else value

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> "MissionSettings":
        """Read the settings from dotted parameter names, ignoring the others."""
        given = PARAMETERS.keys() & parameters.keys()
        return cls(**{name.removeprefix(_PREFIX): parameters[name] for name in given})

    def to_parameters(self) -> dict[str, Any]:
        return {_PREFIX + name: value for name, value in asdict(self).items()}
