"""A field of sensors, and which of them a flown track collects."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cedop_planner.model.problem import Sensor, check_sensors

# No real track passes exactly over a point, so a sensor without a radius counts within this.
_OVERHEAD = 1.0
_NO_RADIUS = 1e-6
# Plans graze their discs, and a chord between two samples of such an arc falls just outside.
_GRAZE = 1.005


class ActiveField:
    """Sensors as they were given, and with the default radius for those that have none."""

    def __init__(self, given: Iterable[Sensor], radius: float) -> None:
        self.given = tuple(given)
        check_sensors(self.given)
        self.sensors = tuple(
            replace(sensor, radius=radius) if radius and not sensor.radius else sensor
            for sensor in self.given
        )
        self.by_id = {sensor.id: sensor for sensor in self.sensors}
        self.required = [sensor for sensor in self.sensors if sensor.required]
        self.has_reward = any(sensor.reward for sensor in self.sensors)
        self._positions = np.array([complex(s.x, s.y) for s in self.sensors], complex)
        radii = np.array([sensor.radius for sensor in self.sensors], float)
        self._radii = np.where(radii < _NO_RADIUS, _OVERHEAD, _GRAZE * radii)

    def same_as(self, other: "ActiveField | None") -> bool:
        """The order of the sensors does not matter."""
        return other is not None and self.by_id == other.by_id

    def passed(self, begin: complex, end: complex) -> list[Sensor]:
        """Return the sensors in range of the straight between two positions, in flight order."""
        leg, offsets = end - begin, self._positions - begin
        share = np.clip((offsets / leg).real, 0.0, 1.0) if abs(leg) > 1e-9 else 0.0 * self._radii
        near = np.flatnonzero(np.abs(offsets - share * leg) <= self._radii)
        return [self.sensors[index] for index in near[np.argsort(share[near])].tolist()]

    def unused_id(self, taken: Iterable[str]) -> str:
        names = {*self.by_id, *taken}
        return next(name for n in range(1, len(names) + 2) if (name := f"added_{n}") not in names)
