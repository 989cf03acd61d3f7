"""How far the aircraft may still fly."""

from collections import deque
from collections.abc import Iterable
from statistics import fmean, median

from cedop_planner.flight.telemetry.smoothing import Smoothed
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning.budget import LEAST_NOISE, Budget

# Seconds of readings to smooth over, and the change of charge that is a step rather than noise.
_WINDOW, _STEP = 10.0, 0.03
# The drain is measured over stretches of this share of the battery, and believed after so many.
_STRETCH, _LEAST_STRETCHES = 0.04, 4
_MOST_DRAIN = 1.5


class Drain:
    """How much faster the battery falls than `battery.cruise_power_w` says. Never under 1."""

    def __init__(
        self, excesses: Iterable[float] = (), mark: tuple[float, float] | None = None
    ) -> None:
        self.factor = 1.0
        #: What `add` was given where the present stretch began.
        self.mark = mark
        #: What each of the last stretches used beyond its due, as a share of that.
        self.excesses = deque(excesses, maxlen=3 * _LEAST_STRETCHES)
        self._estimate()

    def add(self, flown: float, level: float) -> None:
        """Take the share of the battery that has been flown, and the charge plus that share."""
        if not flown or self.mark is None:
            self.mark = (flown, level)
        if (stretch := flown - self.mark[0]) < _STRETCH:
            return
        # A sudden loss or gain says nothing of the rate.
        if abs(fall := self.mark[1] - level) < _MOST_DRAIN / 2 * stretch:
            # A gap in the readings counts for more, but never for enough to be believed alone.
            self.excesses.extend([fall / stretch] * min(round(stretch / _STRETCH), 2))
        self.mark = (flown, level)
        self._estimate()

    def _estimate(self) -> None:
        if (count := len(self.excesses)) >= _LEAST_STRETCHES:
            excess = min(median(self.excesses), fmean(self.excesses))
            is_clear = excess * count * _STRETCH > 2 * LEAST_NOISE
            self.factor = min(1 + excess, _MOST_DRAIN) if is_clear else 1.0


class Gauge:
    """The battery's charge, which goes on falling with the distance flown between readings."""

    def __init__(self) -> None:
        # Charge plus what has been flown stays level, so smoothing it adds no lag.
        self._level = Smoothed(_WINDOW, _STEP)
        self.drain = Drain()
        #: The charge as it was last read, with nothing reckoned on.
        self.reading: float | None = None

    def __bool__(self) -> bool:
        return bool(self._level)

    @property
    def read_at(self) -> float:
        return self._level.time

    def add(self, time: float, charge: float, spent: float, vehicle: Vehicle) -> None:
        flown, self.reading = _share(spent, vehicle), charge
        self._level.add(time, charge + flown)
        self.drain.add(flown, self._level.steady(time))

    def charge(self, spent: float, vehicle: Vehicle) -> float:
        return max(self._level.prompt - _share(spent, vehicle), 0.0)

    def change_vehicle(self, spent: float, old: Vehicle, new: Vehicle) -> None:
        if self and _share(1.0, old) != _share(1.0, new):
            time, charge = self.read_at, self.charge(spent, old)
            self._level.clear()
            self.drain = Drain()
            self.add(time, charge, spent, new)

    def budget(self, time: float, spent: float, vehicle: Vehicle) -> Budget | None:
        if not (self and vehicle.has_battery_model):
            return None
        level, flown, full = self._level, _share(spent, vehicle), vehicle.budget(1.0)
        return Budget(
            steady=vehicle.budget(level.steady(time) - flown) / self.drain.factor,
            cautious=vehicle.budget(min(level.latest, level.prompt) - flown) / self.drain.factor,
            full=full,
            noise=max(LEAST_NOISE * full, 4 * level.error * vehicle.full_range),
            from_battery=True,
        )


def _share(spent: float, vehicle: Vehicle) -> float:
    return spent / vehicle.full_range if vehicle.has_battery_model else 0.0
