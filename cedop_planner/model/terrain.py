"""The limits on height over the ground, and the profile of a flight that keeps them."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.errors import GoalBlockedError, InputError, StartBlockedError
from cedop_planner.model.ground import Ground

Point = tuple[float, float]

#: The least room between the altitude and the ceiling, in metres.
NARROWEST_BAND = 5.0
#: What a metre of climb takes of the budget. A plane's is about its glide ratio.
CLIMB_COSTS = {"fixed_wing": 8.0, "multicopter": 2.0}
# A plane that is out of its limits returns at this share of its rates, within these seconds more.
_RECOVERY_SHARE, _RECOVERY_SECONDS = 0.8, 30.0
_GIVE = 2.0
#: To be this share of the altitude too low is worth neither a circle nor a warning.
SLIGHT_DIP = 0.1


@dataclass(frozen=True)
class Terrain:
    """The ground, and how to fly over it.

    Attributes
    ----------
    altitude, ceiling
        The least and the most metres above all the ground within the airspace's clearance.
    climb_rate, sink_rate
        In m/s.
    climb_cost
        The metres of budget that each metre of climb takes. Descent gives none back.
    may_slow
        A multicopter slows down where the ground is too steep. A plane circles instead.
    start_altitude
        For an aircraft in the air, its metres above sea level.
    launch
        The elevation at which it took off, if that was not at the start.
    """

    ground: Ground
    _: KW_ONLY
    altitude: float = 50.0
    ceiling: float | None = None
    climb_rate: float = 2.5
    sink_rate: float = 1.5
    climb_cost: float = CLIMB_COSTS["fixed_wing"]
    may_slow: bool = False
    start_altitude: float | None = None
    launch: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.ground, Ground):
            raise InputError(f"the ground is {self.ground!r}: read it with read_ground(...)")
        for name in ("altitude", "climb_rate", "sink_rate"):
            vars(self)[name] = values.positive(f"the {name.replace('_', ' ')}", vars(self)[name])
        vars(self)["climb_cost"] = values.non_negative("the climb cost", self.climb_cost)
        for name in ("ceiling", "start_altitude", "launch"):
            if vars(self)[name] is not None:
                vars(self)[name] = values.finite(f"the {name.replace('_', ' ')}", vars(self)[name])
        if self.band < NARROWEST_BAND:
            raise InputError(
                f"the ceiling is {self.ceiling:g} m, and the altitude {self.altitude:g} m: give a "
                f"ceiling of at least {self.altitude + NARROWEST_BAND:g} m, or a lower altitude"
            )

    @property
    def band(self) -> float:
        return math.inf if self.ceiling is None else self.ceiling - self.altitude

    def check_suits(self, airspeed: float | None, slant_height: float) -> None:
        if airspeed is None:
            raise InputError("terrain needs the airspeed, to turn rates into slopes: give it too")
        if slant_height and self.ceiling is None:
            raise InputError(
                "over terrain, a slant range needs a limit on the height: give a ceiling"
            )
        if self.ceiling and 0 < slant_height < self.ceiling:
            raise InputError(f"slant_height is under the ceiling: give at least {self.ceiling:g} m")

    def check_ends(self, start: Point, goal: Point, reach: float, origin: Origin | None) -> None:
        ends = (("start", start, StartBlockedError), ("goal", goal, GoalBlockedError))
        for name, end, error in ends:
            lowest, highest = self.ground.around(np.array([end]), reach)[:, 0]
            if math.isnan(highest):
                raise error(f"at the {name}, {unknown_ground(end, origin)}")
            if highest - lowest > self.band - 1:
                raise error(
                    f"the ground within the clearance of the {name} rises by {highest - lowest:.0f}"
                    f" m, so no height fits there: move the {name}, or raise the ceiling"
                )

    def limits(
        self, lowest: Floats, highest: Floats, seconds: Floats, first: tuple[float, float]
    ) -> tuple[Floats, Floats]:
        """Return the floor and the roof over ground that is reached after these seconds.

        `first` is the lowest and the highest ground at the start. A plane in the air cannot choose
        its first height, so for a while it may be as low as half the altitude, if it climbs.
        """
        floor, roof = highest + self.altitude, lowest + self.altitude + self.band
        if (start := self.start_altitude) is None or self.may_slow:
            return floor, roof
        up, down = _RECOVERY_SHARE * self.climb_rate, _RECOVERY_SHARE * self.sink_rate
        too_low = first[1] + self.altitude - start
        too_high = start - first[0] - self.altitude - self.band
        is_early = seconds < _RECOVERY_SECONDS + max(too_low / up, too_high / down, 0.0)
        least = highest + np.clip(start - first[1] - _GIVE, _GIVE, max(self.altitude / 2, _GIVE))
        rising = np.minimum(floor, np.maximum(start - _GIVE + up * seconds, least))
        sinking = np.maximum(roof, np.maximum(start - down * seconds, rising) + _GIVE)
        return np.where(is_early, rising, floor), np.where(is_early, sinking, roof)

    def waits(self, rises: Floats, seconds: Floats) -> Floats:
        """Return the seconds that each rise or fall needs, beyond these."""
        needed = np.maximum(rises / self.climb_rate, -rises / self.sink_rate)
        return np.maximum(needed - seconds, 0.0)


@dataclass(frozen=True)
class Profile:
    """Metres above sea level at distances along a path. Between them the vertical speed is steady.

    Two heights at one distance are a multicopter's vertical climb or descent.
    """

    along: tuple[float, ...]
    altitude: tuple[float, ...]


def unknown_ground(point: Point, origin: Origin | None) -> str:
    """Say where the ground is not known, and which SRTM tile holds that place."""
    if origin is None:
        return f"the ground at {point[0]:.0f},{point[1]:.0f} is not known: give a grid that has it"
    latitude, longitude = map(float, origin.to_geographic(*point))
    south, west = math.floor(latitude), math.floor(longitude)
    tile = f"{'NS'[south < 0]}{abs(south):02d}{'EW'[west < 0]}{abs(west):03d}"
    return (
        f"the ground at {latitude:.5f},{longitude:.5f} is missing or void: add a terrain file "
        f"that has it, such as the SRTM tile {tile}"
    )
