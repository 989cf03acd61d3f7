"""What happened on a flight."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from numpy.typing import ArrayLike

from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor


class FlightRecord(NamedTuple):
    #: The whole field, with the sensors that appeared on the way.
    sensors: Sequence[Sensor]
    #: Every plan that was published, in order.
    plans: Sequence[Plan]
    #: Rows of x and y.
    track: ArrayLike
    collected: Collection[str]
