"""The one budget rule: the battery above its reserve, capped by a distance, less a margin."""

from typing import NamedTuple

from cedop_planner.model.vehicle import Vehicle

#: A shortfall under this share of a full budget is never acted on.
LEAST_NOISE = 0.005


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
    def of_distance(cls, metres: float | None, spent: float = 0.0) -> "Budget | None":
        if metres is None:
            return None
        left = max(metres - spent, 0.0)
        return cls(left, left, metres, LEAST_NOISE * metres, from_battery=False)

    @classmethod
    def of_battery(cls, vehicle: Vehicle, charge: float) -> "Budget | None":
        if not vehicle.has_battery_model:
            return None
        left, full = vehicle.budget(charge), vehicle.budget(1.0)
        return cls(left, left, full, LEAST_NOISE * full, from_battery=True)

    def held_back(self, margin: float, *, flying: bool = False) -> float:
        """Return the metres that a new plan leaves unused, so that noise cannot eat the reserve."""
        if not flying:
            return margin * self.full
        # A replan waits until half of this is gone, and the noise too.
        least = LEAST_NOISE * self.full
        return max(margin * self.full, 2 * least) + 2 * (self.noise - least)


def tightest(*limits: Budget | None) -> Budget | None:
    if not (known := [limit for limit in limits if limit]):
        return None
    least = min(known, key=lambda limit: limit.cautious)
    return least._replace(steady=min(limit.steady for limit in known))
