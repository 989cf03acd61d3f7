"""A field of sensors, and which of them a flown track collects."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.ground import Ground
from cedop_planner.model.problem import Sensor, check_sensors, over_ground
from cedop_planner.model.slant import across
from cedop_planner.model.terrain import Terrain
from cedop_planner.planning.settings import Settings

# No real track passes exactly over a point, so a sensor without a radius counts within this.
_OVERHEAD = 1.0
_NO_RADIUS = 1e-6
# Plans graze their discs, and a chord between two samples of such an arc falls just outside.
_GRAZE = 1.005


class ActiveField:
    """Sensors as they were given, and with the default radius and dwell where they have none."""

    def __init__(
        self, given: Iterable[Sensor], radius: float, dwell: float = 0.0, slant_height: float = 0.0
    ) -> None:
        self.given = tuple(given)
        check_sensors(self.given)
        self.sensors = tuple(
            replace(sensor, radius=sensor.radius or radius, dwell=sensor.dwell or dwell)
            if (radius and not sensor.radius) or (dwell and not sensor.dwell)
            else sensor
            for sensor in self.given
        )
        self.by_id = {sensor.id: sensor for sensor in self.sensors}
        self.required = [sensor for sensor in self.sensors if sensor.required]
        self.has_reward = any(sensor.reward for sensor in self.sensors)
        self._positions = np.array([complex(s.x, s.y) for s in self.sensors], complex)
        radii = np.array([sensor.radius for sensor in self.sensors], float)
        reach = np.where(radii < _NO_RADIUS, _OVERHEAD, _GRAZE * over_ground(radii, slant_height))
        self._ranges, self._radii = radii, np.where(radii < slant_height, -1.0, reach)
        self._elevations: tuple[Ground, Floats] | None = None

    @classmethod
    def of(cls, given: Iterable[Sensor], settings: Settings) -> "ActiveField":
        return cls(given, settings.radius, settings.dwell, settings.slant_height)

    def same_as(self, other: "ActiveField | None") -> bool:
        """The order of the sensors does not matter."""
        return other is not None and self.by_id == other.by_id

    def reaches_from(self, zs: Iterable[float], terrain: Terrain | None) -> Floats:
        """Return how far over the ground each slant range reaches at all of these heights.

        It is negative for a sensor that is out of range, or whose elevation is not known.
        """
        if terrain is None or terrain.launch is None:
            return np.full(len(self.sensors), -1.0)
        if not self._elevations or self._elevations[0] is not terrain.ground:
            points = np.column_stack([self._positions.real, self._positions.imag])
            self._elevations = terrain.ground, terrain.ground.bounds_at(points)
        gaps = np.abs([terrain.launch + z - self._elevations[1] for z in zs]).max(axis=(0, 1))
        return np.nan_to_num(_GRAZE * across(self._ranges, gaps), nan=-1.0)

    def met(
        self, begin: complex, end: complex, reaches: Floats | None = None
    ) -> list[tuple[Sensor, float, float]]:
        """Return the sensors in range of the straight between two positions, in flight order.

        Each comes with the shares of the straight at which its range begins and ends.
        """
        radii = self._radii if reaches is None else reaches
        leg, offsets = end - begin, self._positions - begin
        share = np.clip((offsets / leg).real, 0.0, 1.0) if abs(leg) > 1e-9 else 0.0 * radii
        near = np.flatnonzero(np.abs(offsets - share * leg) <= radii)
        found = []
        for index in near[np.argsort(share[near])].tolist():
            enters, leaves = 0.0, 1.0
            if abs(leg) > 1e-9:
                centre = complex(offsets[index]) / leg
                half = max((radii[index] / abs(leg)) ** 2 - centre.imag**2, 0.0) ** 0.5
                enters, leaves = max(centre.real - half, 0.0), min(centre.real + half, 1.0)
            found.append((self.sensors[index], float(enters), float(leaves)))
        return found

    def unused_id(self, taken: Iterable[str]) -> str:
        names = {*self.by_id, *taken}
        return next(name for n in range(1, len(names) + 2) if (name := f"added_{n}") not in names)


class Listener:
    """Times the unbroken stays of a track, one straight after another."""

    def __init__(self) -> None:
        #: For each sensor in range now, the seconds for which it has been.
        self.heard_for: Mapping[str, float] = {}

    def served(
        self,
        field: ActiveField,
        begin: complex,
        end: complex,
        seconds: float | None,
        reaches: Floats | None = None,
    ) -> list[Sensor]:
        """Fly a straight in so many seconds. None is a gap in the track, which ends every stay."""
        before, served, going_on = {} if seconds is None else self.heard_for, [], {}
        for sensor, enters, leaves in field.met(begin, end, reaches):
            heard = (leaves - enters) * (seconds or 0.0)
            heard += 0.0 if enters else before.get(sensor.id, 0.0)
            if heard >= sensor.dwell:
                served.append(sensor)
            elif leaves == 1:
                going_on[sensor.id] = heard
        self.heard_for = going_on
        return served
