"""What is to be planned."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.airspace import Airspace, Circle, Zone
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import LENGTH, Floats
from cedop_planner.model import slant, values
from cedop_planner.model.errors import InputError
from cedop_planner.model.terrain import Terrain
from cedop_planner.model.wind import Wind, air_distances

MAX_SENSORS = 50_000
TOLERANCE = 1e-6
# The tolerance grows with the turn radius. At this one it is 10 cm.
MAX_TURN_RADIUS = 1e5
MAX_DWELL = 86_400.0

# Each replan makes several problems of the same zones, and checking a country's takes long.
_checked_zones: WeakValueDictionary[int, Zone] = WeakValueDictionary()


@dataclass(frozen=True)
class Sensor:
    """A reward for staying within `radius` metres of (x, y) for `dwell` unbroken seconds."""

    id: str
    x: float
    y: float
    reward: float = 1.0
    radius: float = 0.0
    required: bool = False
    dwell: float = 0.0

    def __post_init__(self) -> None:
        name = f"sensor {str(self.id)!r}:"
        vars(self).update(
            id=str(self.id),
            x=values.coordinate(f"{name} x", self.x),
            y=values.coordinate(f"{name} y", self.y),
            reward=values.non_negative(f"{name} the reward", self.reward),
            radius=values.distance(f"{name} the radius", self.radius),
            required=bool(self.required),
            dwell=values.non_negative(f"{name} the dwell", self.dwell),
        )
        if self.dwell > MAX_DWELL:
            raise InputError(f"{name} the dwell is {self.dwell:g}: give at most {MAX_DWELL:g} s")


@dataclass(frozen=True)
class Problem:
    """A field of sensors and the limits on the flight, in metres, seconds and radians (ENU).

    Attributes
    ----------
    start, goal
        Positions. The goal defaults to the start.
    budget
        The most distance to fly through the air. In still air that is the path's length.
    turn_radius
        The tightest turn in still air. 0 allows corners.
    start_heading, goal_heading
        Courses over the ground, counter-clockwise from east, or None to leave them free.
    tracking_margin
        Taken off each sensor's radius, so that an aircraft slightly off its path still collects.
    airspeed
        Gives the flight time, and is needed with wind or a dwell.
    origin
        Where (0, 0) is on Earth, if that is known.
    slant_height
        Above 0, a radius is a distance through the air, from a path this high above the sensors.
        Over terrain it is at most this high above the ground, whose relief shrinks each disc too.
    hover_cost
        Hover power ÷ cruise power, for an aircraft that can wait in one place. None must circle.
    heard_for
        Ids, each with the seconds that the aircraft has been in range when it is at the start.
    terrain
        The ground, with the limits on height over it. Plans then have a profile.
    """

    sensors: Sequence[Sensor]
    _: KW_ONLY
    start: tuple[float, float]
    budget: float
    turn_radius: float
    goal: tuple[float, float] = None  # type: ignore[assignment]
    start_heading: float | None = None
    goal_heading: float | None = None
    tracking_margin: float = 0.0
    airspeed: float | None = None
    wind: Wind = field(default_factory=Wind)
    airspace: Airspace = field(default_factory=Airspace)
    origin: Origin | None = None
    slant_height: float = 0.0
    hover_cost: float | None = None
    heard_for: Sequence[tuple[str, float]] = ()
    terrain: Terrain | None = None

    def __post_init__(self) -> None:
        vars(self).update(
            sensors=tuple(self.sensors),
            start=values.position("the start", self.start),
            goal=values.position("the goal", self.start if self.goal is None else self.goal),
            budget=values.non_negative("the budget", self.budget),
            turn_radius=values.distance("the turn radius", self.turn_radius, MAX_TURN_RADIUS),
            tracking_margin=values.non_negative("the tracking margin", self.tracking_margin),
            slant_height=values.distance("the slant height", self.slant_height),
            heard_for=tuple(
                (str(name), values.non_negative("a time in range", seconds))
                for name, seconds in self.heard_for
            ),
            wind=self.wind or Wind(),
            airspace=Airspace() if self.airspace is None else self.airspace,
        )
        for name in ("start_heading", "goal_heading"):
            if (heading := getattr(self, name)) is not None:
                vars(self)[name] = values.finite(f"the {name.replace('_', ' ')}", heading)
        if self.airspeed is not None:
            vars(self)["airspeed"] = values.positive("the airspeed", self.airspeed)
        if self.hover_cost is not None:
            vars(self)["hover_cost"] = values.positive("the hover cost", self.hover_cost)
        kinds = {"wind": Wind, "airspace": Airspace, "origin": Origin, "terrain": Terrain}
        for name, kind in kinds.items():
            if not isinstance(given := getattr(self, name), kind | None):
                raise InputError(f"{name} is {given!r}: build it with {kind.__name__}(...)")
        check_sensors(self.sensors)
        if self.airspeed is None and self.has_dwell:
            raise InputError("a dwell needs the airspeed, to time the path by: give it too")
        if self.terrain:
            self.terrain.check_suits(self.airspeed, self.slant_height)
        check_wind(self.wind, self.airspeed)
        check_airspace(self.airspace)

    @property
    def wind_ratio(self) -> float:
        """Wind speed ÷ airspeed."""
        return self.wind.speed / self.airspeed if self.airspeed else 0.0

    @property
    def ground_turn_radius(self) -> float:
        """The tightest ground-fixed arc that can be held all the way round, downwind included."""
        return self.turn_radius * (1 + self.wind_ratio) ** 2

    @property
    def tolerance(self) -> float:
        """The metres of rounding error that the checks allow."""
        return TOLERANCE * max(1.0, self.turn_radius)

    @cached_property
    def positions(self) -> Floats:
        return np.array([[s.x for s in self.sensors], [s.y for s in self.sensors]], float).T

    @cached_property
    def rewards(self) -> Floats:
        return np.array([sensor.reward for sensor in self.sensors], float)

    @cached_property
    def required(self) -> NDArray[np.bool_]:
        return np.array([sensor.required for sensor in self.sensors], bool)

    @cached_property
    def dwells(self) -> Floats:
        return np.array([sensor.dwell for sensor in self.sensors], float)

    @cached_property
    def has_dwell(self) -> bool:
        return bool(self.dwells.any())

    @cached_property
    def credits(self) -> Floats:
        """`heard_for`, for each sensor."""
        heard = dict(self.heard_for)
        return np.array([heard.get(sensor.id, 0.0) for sensor in self.sensors], float)

    @property
    def hold_rate(self) -> float:
        """The metres of budget that each second of a hold uses."""
        return (self.airspeed or 0.0) * (self.hover_cost or 1.0)

    @cached_property
    def radii(self) -> Floats:
        return np.array([sensor.radius for sensor in self.sensors], float)

    @cached_property
    def too_high(self) -> NDArray[np.bool_]:
        """Marks the sensors that are out of range even from right above."""
        return np.isnan(self._reaches)

    @cached_property
    def ground_radii(self) -> Floats:
        """Within these distances over the ground, the aircraft is surely in range."""
        return np.nan_to_num(self._reaches)

    @cached_property
    def heard_sensors(self) -> Sequence[Sensor]:
        """The sensors that are ever in range, each with its reach over the ground as its radius."""
        if not self.slant_height:
            return self.sensors
        rows = zip(self.sensors, self.ground_radii.tolist(), self.too_high, strict=True)
        return [replace(sensor, radius=reach) for sensor, reach, lost in rows if not lost]

    @cached_property
    def _reaches(self) -> Floats:
        radii, height, terrain = self.radii, self.slant_height, self.terrain
        if not (height and terrain):
            return np.where(radii < height, np.nan, over_ground(radii, height))
        ground = terrain.ground
        reaches = slant.reaches(ground, self.positions, radii, height)
        if terrain.start_altitude is None or terrain.may_slow:
            return reaches
        # A plane in the air may be above the ceiling for a while.
        apart = np.maximum(np.hypot(*(self.positions - self.start).T) - reaches, 0.0)
        soonest = apart / ((self.airspeed or 0.0) + self.wind.speed)
        lowest, highest = ground.around(np.array([self.start]), self.airspace.clearance)[:, 0]
        low, high = ground.bounds_at(self.positions)
        _, roof = terrain.limits(low, high, soonest, (lowest, highest))
        is_above = roof > low + height + TOLERANCE
        return np.where(is_above, np.minimum(reaches, slant.across(radii, roof - low)), reaches)

    @cached_property
    def planned_radii(self) -> Floats:
        """How near the path must come to each sensor: its range less the tracking margin."""
        return np.maximum(self.ground_radii - self.tracking_margin, 0.0)

    def air_distance(self, path: Path) -> float:
        """Return how much of the budget this path uses."""
        if not self.wind:
            return path.length
        return float(air_distances(path.array, self.wind, self.airspeed).sum())

    def air_distances_to(self, path: Path, along: Floats) -> Floats:
        """Return how much of the budget is used by each distance along this path."""
        used = np.append(0.0, np.cumsum(air_distances(path.array, self.wind, self.airspeed)))
        index, into = path.locate(along)
        begun = path.array[index].copy()
        begun[..., LENGTH] = into
        return used[index] + air_distances(begun, self.wind, self.airspeed)


def over_ground(radii: Floats, height: float) -> Floats:
    """Return how far over the ground these ranges through the air reach, from this height."""
    return np.sqrt(np.maximum(radii**2 - height**2, 0.0)) if height else radii


def check_sensors(sensors: Sequence[Sensor]) -> None:
    if len(sensors) > MAX_SENSORS:
        raise InputError(f"{len(sensors):,} sensors exceed the limit of {MAX_SENSORS:,}: use fewer")
    if not all(isinstance(sensor, Sensor) for sensor in sensors):
        raise InputError("a sensor is not a Sensor: build each as Sensor(id, x, y, reward, radius)")
    if not np.isfinite(sum(sensor.reward for sensor in sensors)):
        raise InputError("the rewards are too large to add up: scale them down")
    counts = Counter(sensor.id for sensor in sensors)
    if len(counts) < len(sensors):
        ((repeated, count),) = counts.most_common(1)
        raise InputError(f"duplicate id: {count} sensors are called {repeated!r}; rename them")


def check_wind(wind: Wind, airspeed: float | None) -> None:
    if not wind:
        return
    if airspeed is None:
        raise InputError("planning in wind needs the airspeed: give it too")
    # Converting from speed and direction may round a wind that equals the airspeed down.
    if wind.speed >= airspeed * (1 - 1e-9):
        raise InputError(
            f"the wind ({wind.speed:g} m/s) is at or above the airspeed ({airspeed:g} m/s), so the "
            "aircraft cannot hold a path: fly faster or wait for less wind"
        )


def check_airspace(airspace: Airspace) -> None:
    values.distance("the clearance", airspace.clearance)
    if all(id(zone) in _checked_zones for zone in (*airspace.keep_out, *airspace.fences)):
        return
    for zone, _, label in airspace.limits():
        _check_zone(zone, label)
        _checked_zones[id(zone)] = zone


def _check_zone(zone: Zone, label: str) -> None:
    if isinstance(zone, Circle):
        values.position(f"{label}: the centre's", (zone.x, zone.y))
        values.distance(
            f"{label}: the radius", values.positive(f"{label}: the radius", zone.radius)
        )
        return
    for ring in (zone.shell, *zone.holes):
        if len(ring) < 3:
            raise InputError(f"{label} has a ring of {len(ring)} corners: give at least 3")
        if not np.abs(ring).max() <= values.MAX_COORDINATE:
            for corner in ring:
                values.position(f"{label}: a corner's", corner)
    import shapely

    if not (shape := zone.shape).is_valid:
        raise InputError(
            f"{label} is not a valid polygon ({shapely.is_valid_reason(shape)}): "
            "redraw it so that its sides do not cross"
        )
