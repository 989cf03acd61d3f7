"""The one flight phase. The autopilot's word decides it; without one it is guessed from odometry.

The phase says where a new plan starts and what it must pay for. No phase switches off the replans
for the battery and the zones, so a wrong guess costs reward, not safety.
"""

import math
from enum import Enum
from typing import NamedTuple

from cedop_planner.flight.telemetry.navigation import Fix
from cedop_planner.planning.account import Account
from cedop_planner.planning.settings import Position, Settings

#: Metres that an aircraft on the ground is carried before it is at another site.
CARRIED = 10.0
# Metres of height that are more than noise, and the m/s that no one carries an aircraft uphill at.
_CLEARLY_ABOVE, _UPHILL = 3.0, 0.4
# Seconds without a change of height after which a climb is over, or a descent was a landing.
_LEVEL, _SETTLED = 8.0, 5.0
# The same at the height of the take-off, where only the last metres of a descent must be told.
_TOUCHED_DOWN = 3.0
# Shares of the altitude: the top of a climb, and how near an aircraft at rest is taken to hover.
_TOP, _AT_CRUISE = 0.9, 0.2
# The share of a battery that a hover must have used before its drain tells it from standing.
_TELLING_DRAIN = 0.02
# A change between two readings of more than this share is a step.
_STEP = 0.025


class Phase(Enum):
    ON_GROUND = "on_ground"
    CLIMBING = "climbing"
    ON_PATH = "on_path"
    #: In the air and off the plan: holding, or under a pilot or a failsafe.
    HELD = "held"
    LANDING = "landing"
    LANDED = "landed"

    @property
    def airborne(self) -> bool:
        return self not in (Phase.ON_GROUND, Phase.LANDED)


class Evidence(NamedTuple):
    fix: Fix | None
    moving: bool
    #: Metres of budget flown so far, and the battery's last reading.
    spent: float
    charge: float | None
    #: The plan in force, and whether the aircraft has come to the end of its path.
    account: Account | None
    at_end: bool


class _Level(NamedTuple):
    """A height that the aircraft has kept since a time."""

    time: float
    z: float
    charge: float | None


class PhaseTracker:
    def __init__(self) -> None:
        self.phase = Phase.ON_GROUND
        #: The autopilot's word, and its older form, which tells only the path from the rest.
        self.word: Phase | None = None
        self.on_path: bool | None = None
        #: Where this flight takes off, and the height of the ground there.
        self.home: Position | None = None
        self.ground = 0.0
        #: The metres of budget that had been flown when the phase began.
        self.spent_before = 0.0
        self._last: Fix | None = None
        self._rest: _Level | None = None
        self._charge = 0.0
        self._top = _Level(0.0, -math.inf, None)
        self._site_before: tuple[Position | None, float] | None = None

    def update(self, seen: Evidence, settings: Settings) -> None:
        fix, was = seen.fix, self.phase
        if self.word:
            phase = self.word if self.word.airborne else self._on_the_ground(fix)
        elif fix is None:
            return
        elif self._is_airborne(fix, seen, settings):
            phase = self._in_the_air(fix, seen, settings)
        else:
            phase = self._on_the_ground(fix)
        if phase is not was:
            self.phase, self.spent_before = phase, seen.spent
        self._last = fix

    def resume(
        self,
        phase: Phase,
        fix: Fix | None,
        *,
        home: Position | None,
        ground: float,
        spent_before: float,
    ) -> None:
        self.phase, self.home, self.ground, self.spent_before = phase, home, ground, spent_before
        if fix:
            self._last, self._top = fix, _Level(fix.time, fix.z, None)

    def begin_flight(self) -> None:
        """What has landed now waits for its next flight."""
        if self.phase is Phase.LANDED:
            self.phase = Phase.ON_GROUND

    def _on_the_ground(self, fix: Fix | None) -> Phase:
        landing = self.phase.airborne
        if landing:
            self._site_before = self.home, self.ground
        if fix:
            carried = not self.home or math.dist(self.home, fix.xy) > CARRIED
            risen = _UPHILL * (fix.time - self._last.time) if self._last else math.inf
            self.ground = fix.z if landing or carried else min(fix.z, self.ground + risen)
            self._top = _Level(fix.time, fix.z, None)
            if carried:
                self.home = fix.xy
                if not landing:
                    self._site_before = None
                    return Phase.ON_GROUND
        return Phase.LANDED if landing else self.phase

    def _is_airborne(self, fix: Fix, seen: Evidence, settings: Settings) -> bool:
        if seen.moving:
            self._rest, self._site_before = None, None
            return True
        if not self._rest or abs(fix.z - self._rest.z) > _CLEARLY_ABOVE / 2:
            self._rest = _Level(fix.time, fix.z, seen.charge)
        rested, vehicle = fix.time - self._rest.time, settings.vehicle
        if vehicle.airframe == "fixed_wing" and rested >= _SETTLED:
            return False
        if (hovers := self._drains_as_in_flight(rested, seen.charge, settings)) is not None:
            if hovers and self._site_before and not self.phase.airborne:
                self.home, self.ground = self._site_before
            return hovers
        at_cruise = abs(fix.z - vehicle.altitude) < _AT_CRUISE * vehicle.altitude
        above = fix.z - self.ground
        if not self.phase.airborne:
            in_place = self._last and abs(fix.position - self._last.position) <= CARRIED
            return above > _CLEARLY_ABOVE and bool(in_place or at_cruise)
        came_down = self._top.z - fix.z > _CLEARLY_ABOVE
        if abs(above) <= _CLEARLY_ABOVE and not at_cruise:
            return vehicle.airframe == "multicopter" and rested < _TOUCHED_DOWN
        return not (came_down and rested >= _SETTLED and (seen.at_end or above < 0))

    def _drains_as_in_flight(
        self, rested: float, charge: float | None, settings: Settings
    ) -> bool | None:
        """At rest, only the battery tells a hover from standing. None is no verdict."""
        vehicle = settings.vehicle
        if not (self._rest and vehicle.has_battery_model) or charge is None:
            return None
        # A sudden loss says nothing of the drain, so the measurement begins again after it.
        before, self._charge = self._charge, charge
        if self._rest.charge is None or abs(charge - before) > _STEP:
            self._rest = _Level(self._rest.time + rested, self._rest.z, charge)
            return None
        expected = rested * vehicle.airspeed / vehicle.full_range
        if expected < _TELLING_DRAIN:
            return None
        share = (self._rest.charge - charge) / expected
        if share < 0.25:
            return False
        return True if 0.6 < share <= 2.5 and expected < 3 * _TELLING_DRAIN else None

    def _in_the_air(self, fix: Fix, seen: Evidence, settings: Settings) -> Phase:
        was, account = self.phase, seen.account
        if fix.z > self._top.z + 1.0:
            self._top = _Level(fix.time, fix.z, None)
        on_path = self.on_path if settings.mission else None
        flown = seen.spent - self.spent_before if was.airborne else 0.0
        took_off = not was.airborne and self._last is not None
        if settings.mission and not on_path and (took_off or was is Phase.CLIMBING):
            below = fix.z - self.ground < _TOP * settings.vehicle.altitude
            rising = below and fix.time - self._top.time < _LEVEL
            if rising or (on_path is False and account and not _overdue(flown, account.climb)):
                return Phase.CLIMBING
        if account and seen.at_end and not on_path:
            overdue = was is Phase.LANDING and _overdue(flown, account.landing)
            return Phase.HELD if overdue or was is Phase.HELD else Phase.LANDING
        return Phase.HELD if on_path is False else Phase.ON_PATH


def _overdue(flown: float, planned: float) -> bool:
    return flown > 1.5 * planned + 100.0
