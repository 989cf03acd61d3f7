"""The aircraft: how tightly it turns and how far its battery takes it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cedop_planner.model import values
from cedop_planner.model.errors import InputError

GRAVITY = 9.80665
AIRFRAMES = ("fixed_wing", "multicopter")
MAX_BANK_LIMIT_DEG = 80.0

#: The name that each field of a Vehicle has in a parameter file.
PARAMETERS = {
    "airframe": "airframe",
    "airspeed": "airspeed",
    "turn_radius": "turn_radius",
    "bank_limit_deg": "bank_limit_deg",
    "altitude": "altitude",
    "tracking_margin": "tracking_margin",
    "capacity_wh": "battery.capacity_wh",
    "cruise_power_w": "battery.cruise_power_w",
    "hover_power_w": "battery.hover_power_w",
    "reserve": "battery.reserve",
}


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """Vehicle settings as the node's parameters hold them, where 0 means not given."""

    airframe: str = "fixed_wing"
    airspeed: float = 0.0
    turn_radius: float = 0.0
    bank_limit_deg: float = 0.0
    altitude: float = 50.0
    tracking_margin: float = 0.0
    capacity_wh: float = 0.0
    cruise_power_w: float = 0.0
    hover_power_w: float = 0.0
    reserve: float = 0.2

    def __post_init__(self) -> None:
        if self.airframe not in AIRFRAMES:
            raise InputError(f"airframe is {self.airframe!r}: give {' or '.join(AIRFRAMES)}")
        for name, parameter in PARAMETERS.items():
            if name != "airframe":
                check = values.finite if name == "altitude" else values.non_negative
                vars(self)[name] = check(parameter, getattr(self, name))
        if self.reserve > 1:
            raise InputError(f"battery.reserve is {self.reserve:g}: give a fraction from 0 to 1")
        if self.bank_limit_deg > MAX_BANK_LIMIT_DEG:
            raise InputError(
                f"bank_limit_deg is {self.bank_limit_deg:g}: give at most {MAX_BANK_LIMIT_DEG:g}"
            )

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> "Vehicle":
        """Read the vehicle's settings from dotted parameter names, ignoring the others."""
        return cls(**{name: parameters[p] for name, p in PARAMETERS.items() if p in parameters})

    def to_parameters(self) -> dict[str, Any]:
        return {parameter: getattr(self, name) for name, parameter in PARAMETERS.items()}

    @property
    def planning_turn_radius(self) -> float:
        """The given turn radius, or else the one at the bank limit, or else 0: straight legs."""
        if self.turn_radius or not self.bank_limit_deg:
            return self.turn_radius
        if not self.airspeed:
            raise InputError("a turn radius from bank_limit_deg needs the airspeed: give it too")
        return self.airspeed**2 / (GRAVITY * math.tan(math.radians(self.bank_limit_deg)))

    @property
    def hover_cost(self) -> float | None:
        """Hover power ÷ cruise power, or None for an aircraft that cannot hover."""
        if self.airframe != "multicopter":
            return None
        if self.hover_power_w and not self.cruise_power_w:
            raise InputError("battery.hover_power_w needs battery.cruise_power_w: give it too")
        return self.hover_power_w / self.cruise_power_w if self.hover_power_w else 1.0

    @property
    def has_battery_model(self) -> bool:
        return bool(self.capacity_wh and self.cruise_power_w and self.airspeed)

    @property
    def full_range(self) -> float:
        """Metres through the air on a whole battery, reserve included."""
        if not self.has_battery_model:
            raise InputError(
                "a budget from the battery needs battery.capacity_wh, battery.cruise_power_w and "
                "airspeed: give all three, or give the budget"
            )
        return self.capacity_wh * 3600 / self.cruise_power_w * self.airspeed

    def budget(self, charge: float) -> float:
        """Return the metres through the air that this charge (0 to 1) allows above the reserve."""
        return max(charge - self.reserve, 0.0) * self.full_range
