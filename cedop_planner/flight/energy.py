"""How far the aircraft may still fly."""

from typing import NamedTuple

from cedop_planner.flight.smoothing import Smoothed
from cedop_planner.model.vehicle import Vehicle

# Seconds of readings to smooth over, and the change of charge that is a step rather than noise.
_WINDOW, _STEP = 10.0, 0.03
# A shortfall under this share of a full budget is never acted on.
_LEAST_NOISE = 0.005


class Budget(NamedTuple):
    """Metres through the air."""

    #: The best estimate, for judging the plan in force.
    steady: float
    #: For making a plan: it believes a step at once, and otherwise errs low.
    cautious: float
    #: What it was when full, of which margins and thresholds are shares.
    full: float
    #: How far `steady` may wander with nothing changed.
    noise: float
    from_battery: bool

    @classmethod
    def of_distance(cls, metres: float, spent: float) -> "Budget":
        left = max(metres - spent, 0.0)
        return cls(left, left, metres, _LEAST_NOISE * metres, from_battery=False)


class Gauge:
    """The battery's charge, which goes on falling with the distance flown between readings."""

    def __init__(self) -> None:
        # Charge plus what has been flown stays level, so smoothing it adds no lag.
        self._level = Smoothed(_WINDOW, _STEP)

    def __bool__(self) -> bool:
        return bool(self._level)

    @property
    def read_at(self) -> float:
        return self._level.time

    def add(self, time: float, charge: float, spent: float, vehicle: Vehicle) -> None:
        self._level.add(time, charge + _share(spent, vehicle))

    def charge(self, spent: float, vehicle: Vehicle) -> float:
        return max(self._level.prompt - _share(spent, vehicle), 0.0)

    def change_vehicle(self, spent: float, old: Vehicle, new: Vehicle) -> None:
        if self and _share(1.0, old) != _share(1.0, new):
            time, charge = self.read_at, self.charge(spent, old)
            self._level.clear()
            self.add(time, charge, spent, new)

    def budget(self, time: float, spent: float, vehicle: Vehicle) -> Budget | None:
        if not (self and vehicle.has_battery_model):
            return None
        level, flown, full = self._level, _share(spent, vehicle), vehicle.budget(1.0)
        return Budget(
            steady=vehicle.budget(level.steady(time) - flown),
            cautious=vehicle.budget(min(level.latest, level.prompt) - flown),
            full=full,
            noise=max(_LEAST_NOISE * full, 4 * level.error * vehicle.full_range),
            from_battery=True,
        )


def _share(spent: float, vehicle: Vehicle) -> float:
    return spent / vehicle.full_range if vehicle.has_battery_model else 0.0
