"""A day of several flights: how many have been flown, and what is kept for the rest."""

from dataclasses import dataclass

from cedop_planner.solvers.solve import MAX_FLIGHTS

# A battery's reading recovers somewhat at rest. A fresh one reads this much more, or nearly full.
_RISE, _NEARLY_FULL, _LEAST_RISE = 0.15, 0.97, 0.03


@dataclass
class Day:
    flown: int = 0
    #: The sensors that the plan in force leaves to later flights.
    later: frozenset[str] = frozenset()
    #: From a landing until a fresh battery or a take-off, and the least charge in that time.
    awaits_battery: bool = False
    lowest: float = 1.0

    def left(self, flights: int) -> int:
        """Count the flights to come, with one that is under way. 0 `flights` is any number."""
        return max(flights - self.flown, 0) if flights else MAX_FLIGHTS

    def land(self, charge: float) -> None:
        self.flown, self.awaits_battery, self.lowest = self.flown + 1, True, charge

    def is_fresh(self, charge: float) -> bool:
        self.lowest = lowest = min(self.lowest, charge)
        return charge >= min(lowest + _RISE, max(_NEARLY_FULL, lowest + _LEAST_RISE))
