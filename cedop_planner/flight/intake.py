"""The planner's inputs. No message raises: what is bad is reported, and the last good stays."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import median

import numpy as np

from cedop_planner.flight.collection import ActiveField
from cedop_planner.flight.day import Day
from cedop_planner.flight.errors import check_flyable_wind
from cedop_planner.flight.phase import Phase
from cedop_planner.flight.replanning import triggers
from cedop_planner.flight.situation import Situation
from cedop_planner.flight.status import Level
from cedop_planner.flight.storage.memory import Memory
from cedop_planner.flight.telemetry.jumps import JumpGuard, Sample
from cedop_planner.flight.telemetry.messages import BatteryReading, Odometry
from cedop_planner.flight.telemetry.navigation import Fix
from cedop_planner.flight.telemetry.packs import Packs
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.model.errors import CedopError, InputError
from cedop_planner.model.problem import Sensor, check_airspace
from cedop_planner.model.wind import Wind
from cedop_planner.planning.settings import Settings

# Across a gap in the odometry, a straight this near to the distance flown is what was flown.
_STRAIGHT = 0.95
_OLD_STAMP = "its stamp is older than telemetry_timeout; check the clocks and use_sim_time"
# The override that each parameter ends, when it is changed.
_OVERRIDDEN = {
    "start": "start",
    "start_heading_deg": "start_heading",
    "goal": "goal",
    "goal_heading_deg": "goal_heading",
    "budget": "budget",
    "solver": "solver",
}


class Intake:
    """The half of the Supervisor that listens. `now` is the node's clock, in seconds."""

    def __init__(
        self,
        settings: Settings,
        frame: str,
        log: Callable[[Level, str], None],
        wall: Callable[[], float] | None,
    ) -> None:
        self._log = log
        self._packs, self._jumps = Packs(), JumpGuard()
        self._memory = Memory(settings.state_file, log)
        self._situation, before = self._memory.recall(lambda: Situation(settings, frame, wall))
        #: Changes whenever the field, the zones, the plan or what is collected does.
        self.revision = 0
        situation = self._situation
        self._apply(settings.changes_from(before))
        if situation.in_force and not situation.changes:
            situation.last_good = settings, situation.field, situation.standing
        # An aircraft on the ground must not take off on a plan that may no longer hold.
        if not situation.phase.airborne:
            if situation.changes or situation.awaits_airspace or situation.is_between_flights:
                situation.in_force = None
            if settings.parameters["wind"]:  # It was given after the saved one was measured.
                self._forget_wind()

    def configure(self, settings: Settings) -> None:
        """Raises InputError, and changes nothing, if that would move the field on Earth."""
        situation, old = self._situation, self._situation.settings
        if old.origin and settings.origin != old.origin and (situation.field or situation.zones):
            raise InputError(
                "origin cannot change now, since the sensors and zones would move on Earth with "
                "it: start the nodes again with the new origin"
            )
        situation.gauge.change_vehicle(situation.spent, old.vehicle, settings.vehicle)
        situation.settings = settings
        self._apply(settings.changes_from(old.parameters))

    def set_frame(self, frame: str) -> None:
        if frame != self._situation.frame:
            self._situation.frame = frame
            self._changed("the frame changed")

    def set_sensors(self, sensors: Iterable[Sensor]) -> None:
        situation = self._situation
        try:
            field = ActiveField.of(sensors, situation.settings)
        except InputError as error:
            return self.refuse("sensors", error)
        self.accept("sensors")
        # A repeat of the last message must not undo the sensors that were added by hand since.
        if not field.same_as(situation.heard_field):
            situation.heard_field = situation.own_field = field
            situation.standing_field = None
            self._changed(triggers.SENSORS)

    def add_sensor(self, x: float, y: float) -> None:
        """Add a sensor with the field's middle reward, radius and dwell."""
        situation, settings = self._situation, self._situation.settings
        field = situation.field or ActiveField.of((), settings)
        others = field.sensors
        try:
            sensor = Sensor(
                field.unused_id(situation.collected),
                x,
                y,
                reward=median(other.reward for other in others) if others else 1.0,
                radius=median(other.radius for other in others) if others else 0.0,
                dwell=median(other.dwell for other in others) if others else 0.0,
            )
            situation.own_field = ActiveField.of((*field.given, sensor), settings)
        except InputError as error:
            return self._log(Level.WARN, f"cannot add a sensor there: {error}")
        situation.standing_field = None
        self._changed(triggers.SENSORS)

    def set_airspace(self, airspace: Airspace) -> None:
        try:
            check_airspace(airspace)
        except InputError as error:
            return self.refuse("airspace", error)
        self.accept("airspace")
        before, self._situation.zones = self._situation.zones, airspace
        if airspace != (Airspace() if before is None else before):
            self._changed(triggers.ZONES)

    def set_wind(self, east: float, north: float, stamp: float, now: float) -> None:
        situation, when = self._situation, self._time_of(stamp, now)
        if when is None or not (math.isfinite(east) and math.isfinite(north)):
            return
        try:
            check_flyable_wind(Wind(east, north), situation.settings.vehicle.airspeed)
        except InputError as error:
            situation.refused.setdefault("wind", error.with_traceback(None))
            return
        self.accept("wind")
        for smoothed, speed in zip(situation.measured_wind, (east, north), strict=True):
            smoothed.add(when, speed)

    def set_battery(self, battery: BatteryReading, now: float) -> None:
        situation, when = self._situation, self._time_of(battery.stamp, now)
        if when is None:
            situation.unusable["battery_state"] = _OLD_STAMP
            return
        flying = situation.phase.airborne
        charge = self._packs.read(battery, when, situation.settings.battery_id, flying)
        situation.unusable.pop("battery_state", None)
        if self._packs.trouble:
            situation.unusable["battery_state"] = self._packs.trouble
        if charge is not None:
            flown_since = situation.navigation.spending * (situation.clock.time - when)
            spent = situation.spent - flown_since
            situation.gauge.add(when, charge, spent, situation.settings.vehicle)
            if situation.awaits_battery and situation.day.is_fresh(
                situation.gauge.charge(spent, situation.settings.vehicle)
            ):
                self.next_flight()

    def set_odometry(self, odometry: Odometry, now: float) -> None:
        situation, when = self._situation, self._time_of(odometry.stamp, now)
        if when is None or not odometry.has_position:
            cause = _OLD_STAMP if when is None else "its position is not finite"
            situation.unusable["odom"] = cause
            return
        situation.unusable.pop("odom", None)
        self.accept("odom")
        if not situation.navigation.is_out_of_order(when):
            self._believe(self._jumps.admit((when, odometry), situation.navigation.joinable))

    def set_on_path(self, on_path: bool) -> None:
        """Whether a mission is following the plan, rather than climbing, holding or landing."""
        self._situation.phases.on_path = on_path
        self._situation.update_phase()

    def set_phase(self, word: str) -> None:
        """Take the autopilot's word for the phase. An empty one takes it back."""
        situation, names = self._situation, [phase.value for phase in Phase]
        situation.phases.word = Phase(word) if word in names else None
        self.accept("flight_phase")
        if word and word not in names:
            self.refuse("flight_phase", InputError(f"it is {word!r}: send {', '.join(names)}"))
        situation.update_phase()

    def confirm(self, id: str) -> None:
        field = self._situation.field
        if field and id in field.by_id:
            self._collect([field.by_id[id]])
        else:
            self._log(Level.WARN, f"cannot confirm {id!r}: no sensor has that id")

    def reset_collected(self) -> None:
        """Forget what was collected. On the ground that begins a new flight, with a new budget."""
        situation = self._situation
        self._believe(self._jumps.overdue(at_once=True))
        situation.collected.clear()
        situation.listener.heard_for = {}
        situation.day = Day()
        if not situation.phase.airborne:
            self._begin_flight()
        self._changed(triggers.RESET)

    def next_flight(self) -> bool:
        """Begin a new flight with a new budget, for what is left. False in the air."""
        self._believe(self._jumps.overdue(at_once=True))
        if self._situation.phase.airborne:
            return False
        self._begin_flight()
        self._changed(triggers.NEXT)
        return True

    def refuse(self, topic: str, error: CedopError) -> None:
        """Report a message that could not be used, until a good one follows it."""
        self._situation.refused[topic] = error.with_traceback(None)

    def accept(self, topic: str) -> None:
        self._situation.refused.pop(topic, None)

    def _begin_flight(self) -> None:
        situation = self._situation
        situation.phases.begin_flight()
        situation.budget_from = situation.standing_from = situation.spent
        situation.navigation.track.clear()
        situation.day.awaits_battery = False

    def _tick(self, now: float) -> None:
        if self._situation.clock.advance(now):
            self._situation.navigation.interrupt()
            self._jumps.clear()
            self._log(Level.WARN, "the clock jumped: keeping the plan and the collected sensors")

    def _time_of(self, stamp: float, now: float) -> float | None:
        self._tick(now)
        return self._situation.clock.time_of(stamp, self._situation.timeout)

    def _changed(self, reason: str | None = None) -> None:
        if reason:
            self._situation.note_change(reason)
        self.revision += 1
        self._memory.save(self._situation)

    def _apply(self, names: list[str]) -> None:
        situation = self._situation
        ended = {_OVERRIDDEN[name]: None for name in names if name in _OVERRIDDEN}
        situation.standing = replace(situation.standing, **ended)
        if "budget" in names:
            situation.budget_from = situation.spent
        if "flights" in names:
            situation.day = Day()
        if "wind" in names:
            self._forget_wind()
        if "wind" in names or "airspeed" in names:
            self.accept("wind")
        if {"radius", "dwell", "slant_range", "altitude", "terrain"} & {*names}:
            situation.apply_defaults()
        if names:
            self._changed("the parameters changed")

    def _forget_wind(self) -> None:
        for smoothed in self._situation.measured_wind:
            smoothed.clear()

    def _believe(self, samples: Iterable[Sample]) -> None:
        situation = self._situation
        for when, odometry in samples:
            vehicle = situation.settings.vehicle
            fix, before = situation.navigation.locate(when, odometry, vehicle)
            was = situation.phase
            situation.update_phase()
            situation.navigation.count(before, situation.phase.airborne, vehicle, situation.wind)
            self._follow(fix, before)
            if situation.phase is not was:
                self._changed()
            if situation.field:
                has_flown = was.airborne or situation.phase.airborne
                begin = before if before and has_flown and self._flew_straight(before, fix) else fix
                gap = fix.time - before.time if before else math.inf
                seconds = gap if gap <= situation.timeout else None
                reaches = situation.reaches(situation.field, begin.z, fix.z)
                served = situation.listener.served(
                    situation.field, begin.position, fix.position, seconds, reaches
                )
                self._collect([] if situation.settings.confirm_collection else served)

    def _follow(self, fix: Fix, before: Fix | None) -> None:
        situation, stray_distance = self._situation, self._situation.settings.stray_distance
        if not (in_force := situation.in_force):
            return
        if situation.phase is Phase.ON_GROUND or (
            situation.phase.airborne and situation.before_path
        ):
            in_force.rewind()
            in_force.cursor.offset, in_force.time = 0.0, fix.time
            return
        waiting_at = in_force.waiting_at
        if waiting_at is not None and abs(fix.position - waiting_at) > stray_distance:
            in_force.waiting_at = None
        along = in_force.cursor.along
        cursor, unseen = in_force.cursor, fix.time - in_force.time
        has_had_time = unseen > situation.timeout and abs(fix.velocity) * unseen >= cursor.remaining
        in_force.follow(fix, before, stray_distance)
        # It has passed the end of its path unseen, and is on its approach.
        to_goal = math.dist(fix.xy, in_force.path.end[:2])
        if has_had_time and stray_distance < cursor.offset and to_goal < in_force.account.landing:
            cursor.along, cursor.offset = in_force.path.length, to_goal
        if heights := in_force.current.plan.heights:
            # The plan's climbs are counted, since those of a noisy z would add up without end.
            rise = float(np.diff(heights.at([along, in_force.cursor.along]))[0])
            situation.navigation.spend(heights.terrain.climb_cost * max(rise, 0.0))

    def _flew_straight(self, before: Fix, fix: Fix) -> bool:
        seconds = fix.time - before.time
        flown = seconds * (abs(before.velocity) + abs(fix.velocity)) / 2
        is_brief = seconds <= self._situation.settings.telemetry_timeout
        return is_brief or abs(fix.position - before.position) >= _STRAIGHT * flown

    def _collect(self, sensors: list[Sensor]) -> None:
        collected = self._situation.collected
        if new := {sensor.id: sensor.reward for sensor in sensors if sensor.id not in collected}:
            collected.update(new)
            self._changed()
