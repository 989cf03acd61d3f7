"""All that the planner knows at a moment, and what follows directly from it."""

import copy
import math
from collections.abc import Callable
from dataclasses import replace

from cedop_planner.flight.collection import ActiveField, Listener
from cedop_planner.flight.day import Day
from cedop_planner.flight.errors import NoBudgetError, NoSensorsError, NotReadyError
from cedop_planner.flight.in_force import PlanInForce
from cedop_planner.flight.judge import Verdict, judge
from cedop_planner.flight.landscape import Landscape
from cedop_planner.flight.phase import CARRIED, Evidence, Phase, PhaseTracker
from cedop_planner.flight.request import Outcome, Request
from cedop_planner.flight.telemetry.clock import SteadyClock
from cedop_planner.flight.telemetry.gauge import Gauge
from cedop_planner.flight.telemetry.navigation import Navigation
from cedop_planner.flight.telemetry.smoothing import Smoothed
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import CedopError
from cedop_planner.model.problem import Sensor
from cedop_planner.model.wind import Wind
from cedop_planner.planning.budget import Budget, tightest
from cedop_planner.planning.settings import Position, Settings

# Seconds of wind estimates to smooth over, and the m/s that make a step rather than a gust.
_WIND_WINDOW, _WIND_STEP = 5.0, 2.0


class Situation:
    def __init__(self, settings: Settings, frame: str, wall: Callable[[], float] | None) -> None:
        self.settings, self.frame = settings, frame
        self.clock = SteadyClock(wall)
        self.navigation = Navigation()
        self.gauge = Gauge()
        self.measured_wind = Smoothed(_WIND_WINDOW, _WIND_STEP), Smoothed(_WIND_WINDOW, _WIND_STEP)
        #: None until a message has given them.
        self.zones: Airspace | None = None
        self._airspace: tuple[object, object, Airspace] = None, None, Airspace()
        #: The field of the last message, and that field with the sensors added by hand.
        self.heard_field: ActiveField | None = None
        self.own_field: ActiveField | None = None
        #: The reward of each collected id, in the order of collection.
        self.collected: dict[str, float] = {}
        self.landscape = Landscape()
        self.listener = Listener()
        self.in_force: PlanInForce | None = None
        #: The overrides of the request that made the plan. Automatic replans keep to them.
        self.standing = Request()
        self.standing_field: ActiveField | None = None
        #: What had been flown when the `budget` parameter, and the standing budget, were given.
        self.budget_from = self.standing_from = 0.0
        self.phases = PhaseTracker()
        self.day = Day()
        #: Why the last automatic replan failed, and why a plan was withdrawn, until the next plan.
        self.failure: Outcome | None = None
        self.withdrawn: str | None = None
        #: The settings, the field and the overrides that last gave a plan.
        self.last_good: tuple[Settings, ActiveField | None, Request] | None = None
        #: Why the last message on a topic was refused, or could not be used.
        self.refused: dict[str, CedopError] = {}
        self.unusable: dict[str, str] = {}
        #: The changes that no plan has yet answered, each with its place in the order of changes.
        self.changes: dict[str, int] = {}
        self.edition = 0

    def note_change(self, reason: str) -> None:
        self.edition += 1
        self.changes[reason] = self.edition

    def apply_defaults(self) -> None:
        self.heard_field, self.own_field, self.standing_field = (
            field and ActiveField.of(field.given, self.settings)
            for field in (self.heard_field, self.own_field, self.standing_field)
        )

    def stand_by(self, request: Request, field: ActiveField | None, spent: float) -> None:
        """Keep to a request's overrides until the next request, or a change to what they hide."""
        self.standing = replace(request, sensors=None, time_limit=None, iterations=None, seed=None)
        self.standing_field = field
        self.standing_from = spent

    def as_last_planned(self) -> "Situation":
        """Return a view with the present aircraft, battery, wind and zones, to plan from."""
        assert self.last_good
        earlier = copy.copy(self)
        earlier.settings, earlier.standing_field, earlier.standing = self.last_good
        return earlier

    @property
    def field(self) -> ActiveField | None:
        return self.standing_field or self.own_field

    def uncollected(self, field: ActiveField) -> list[Sensor]:
        """In the air, those that are kept for later flights are not this one's concern."""
        later = self.day.later if self.phase.airborne else ()
        return [s for s in field.sensors if s.id not in self.collected and s.id not in later]

    def reaches(self, field: ActiveField, *zs: float) -> Floats | None:
        """Over terrain, a slant range is measured from the aircraft's own height."""
        if not (self.settings.slant_range and self.settings.terrain_files):
            return None
        planned = self.in_force.current.plan.problem.terrain if self.in_force else None
        return field.reaches_from(zs, self.landscape.latest or planned)

    @property
    def is_between_flights(self) -> bool:
        return self.settings.flights != 1 and self.day.awaits_battery

    @property
    def awaits_battery(self) -> bool:
        """Whether it has landed from one of several flights, and another is worth flying."""
        if not (self.is_between_flights and self.field and self.day.left(self.settings.flights)):
            return False
        return any(sensor.reward or sensor.required for sensor in self.uncollected(self.field))

    @property
    def airspace(self) -> Airspace:
        """The same object while nothing changes, since it carries the zones' index."""
        if self._airspace[0] is not self.zones or self._airspace[1] is not self.settings:
            self._airspace = (
                self.zones,
                self.settings,
                self.settings.airspace(self.zones or Airspace()),
            )
        return self._airspace[2]

    @property
    def awaits_airspace(self) -> bool:
        return self.zones is None and self.settings.wait_for_airspace

    @property
    def wind(self) -> Wind:
        """The wind to plan for."""
        east, north = self.measured_wind
        return Wind(east.prompt, north.prompt) if east else self.settings.wind

    @property
    def steady_wind(self) -> Wind:
        east, north = self.measured_wind
        return (
            Wind(east.steady(self.clock.time), north.steady(self.clock.time)) if east else self.wind
        )

    def goal(self, request: Request) -> Position:
        return request.goal or self.settings.goal or self.home

    @property
    def home(self) -> Position:
        """Where this flight takes off. The `start` parameter is more exact, if it is that place."""
        seen, start = self.phases.home, self.settings.start
        return (
            start if start and (not seen or math.dist(seen, start) <= CARRIED) else seen or (0, 0)
        )

    @property
    def timeout(self) -> float:
        """A clock that races makes every delay in delivery look that much longer."""
        return self.settings.telemetry_timeout * max(self.clock.rate, 1.0)

    def is_stale(self, time: float) -> bool:
        return self.clock.time - time > self.timeout

    @property
    def phase(self) -> Phase:
        return self.phases.phase

    def update_phase(self) -> None:
        navigation, in_force = self.navigation, self.in_force
        seen = Evidence(
            navigation.fix,
            navigation.moving,
            navigation.spent,
            self.gauge.reading,
            in_force.account if in_force else None,
            self.arrived,
        )
        was_down = not self.phase.airborne
        self.phases.update(seen._replace(at_end=seen.at_end and not was_down), self.settings)
        if self.phase.airborne:
            self.day.awaits_battery = False
        elif not was_down:
            self.day.land(self.gauge.charge(self.spent, self.settings.vehicle) if self.gauge else 1)
        if in_force and was_down and seen.at_end and self.phase.airborne:
            in_force.rewind()  # The same plan is flown again.

    @property
    def is_lost(self) -> bool:
        """Whether the aircraft may be flying, and no position of it could be used."""
        if self.navigation.fix:
            return False
        word = self.phases.word
        return word.airborne if word else "odom" in (*self.refused, *self.unusable)

    @property
    def before_path(self) -> bool:
        """Whether all of the path in force lies ahead, after a take-off or the rest of a climb."""
        climbs = self.in_force and self.in_force.account.climb
        return not self.phase.airborne or (self.phase is Phase.CLIMBING and bool(climbs))

    @property
    def is_away_from_start(self) -> bool:
        """Whether the plan in force begins elsewhere, though nobody asked for that."""
        fix, in_force = self.navigation.fix, self.in_force
        if not (fix and in_force) or in_force.waiting_at is not None:
            return False
        return math.dist(fix.xy, in_force.current.plan.problem.start) > CARRIED

    @property
    def climbed(self) -> float:
        """The metres of budget that the plan in force has for its climb, and that are flown."""
        if not (self.in_force and self.phase is Phase.CLIMBING):
            return 0.0
        return min(self.spent - self.phases.spent_before, self.in_force.account.climb)

    @property
    def speed(self) -> float:
        """Over the ground. Without odometry the airspeed is the better guess, over many turns."""
        fix = self.navigation.fix
        if fix is None or not (self.navigation.moving and self.phase.airborne):
            return 0.0
        return self.navigation.spending if self.is_stale(fix.time) else abs(fix.velocity)

    @property
    def along(self) -> float:
        """Metres along the plan in force, reckoned on from the last odometry."""
        if self.in_force and self.phases.word is Phase.LANDING and self.in_force.cursor.along:
            return self.in_force.path.length  # An autopilot turns to land short of the end.
        speed = self.speed if self.phase is Phase.ON_PATH else 0.0
        return self.in_force.along_at(self.clock.time, speed) if self.in_force else 0.0

    @property
    def arrived(self) -> bool:
        """At the end of the plan, or so near it that no new plan could come in time."""
        if not self.in_force or self.phase is Phase.ON_GROUND:
            return False
        if not (self.in_force.cursor.along or self.speed) or self.in_force.waits.seconds_left:
            return False
        return self.in_force.path.length - self.along <= max(self.speed, 1.0)

    @property
    def is_finishing(self) -> bool:
        """Landing, or circling over the end of its path: no new plan could be shorter."""
        if self.phase is Phase.LANDING or not (self.in_force and self.arrived):
            return self.phase is Phase.LANDING
        circling = 4 * self.in_force.current.plan.problem.ground_turn_radius
        return self.in_force.cursor.offset <= circling + self.settings.stray_distance

    @property
    def spent(self) -> float:
        """Metres flown. An aircraft that falls silent is taken to fly on to the end of its plan."""
        navigation, in_force = self.navigation, self.in_force
        if not (navigation.fix and navigation.spending):
            return navigation.spent
        until = navigation.fix.time + self.timeout
        if in_force:
            until = max(until, in_force.time + in_force.seconds_left(navigation.spending))
        unseen = max(min(self.clock.time, until) - navigation.fix.time, 0.0)
        return navigation.spent + navigation.spending * unseen

    def budget(self, request: Request | None = None) -> Budget | None:
        """Return the tighter of the battery and the given budget, for a request or the plan."""
        spent = self.spent
        given, since = self.standing.budget, self.standing_from
        if request:
            given, since = request.budget, spent
        if given is None:
            given, since = self.settings.budget or None, self.budget_from
        battery = self.gauge.budget(self.clock.time, spent, self.settings.vehicle)
        return tightest(battery, Budget.of_distance(given, max(spent - since, 0.0)))

    def held_back(self, budget: Budget) -> float:
        return budget.held_back(self.settings.budget_margin, flying=self.phase.airborne)

    def verdict(self, metres: float) -> Verdict:
        """Judge the rest of the plan in force, with so much budget left."""
        in_force, airspace = self.in_force, self.airspace
        assert in_force
        # For a multicopter on its way down, landing is the quickest way out of any zone.
        descends = self.phase is Phase.LANDING and self.settings.vehicle.airframe == "multicopter"
        is_open = descends or airspace == in_force.suits
        verdict = judge(
            in_force.account,
            metres,
            Airspace() if is_open else airspace,
            self.steady_wind,
            along=0.0 if self.before_path else self.along,
            climb=in_force.account.climb - self.climbed if self.before_path else 0.0,
            detour=self._detour(in_force),
            holding=in_force.waits.seconds_left,
        )
        if not (is_open or verdict.breach):
            in_force.suits = airspace
        return verdict

    def _detour(self, in_force: PlanInForce) -> float:
        fix, account = self.navigation.fix, in_force.account
        if self.phase is Phase.LANDING:
            return -min(self.spent - self.phases.spent_before, account.landing)
        if not (fix and self.phase.airborne) or in_force.waiting_at is not None:
            return 0.0
        away = in_force.cursor.offset
        if self.before_path:
            away = math.dist(fix.xy, account.plan.problem.start) - account.climb + self.climbed
        return away if away > self.settings.stray_distance else 0.0

    def no_position(self) -> CedopError:
        cause = self.unusable.get("odom", "nothing has come on odom")
        return self.refused.get("odom") or NotReadyError(
            f"the aircraft's position is unknown ({cause}): publish nav_msgs/Odometry on odom"
        )

    def no_sensors(self) -> CedopError:
        return self.refused.get("sensors") or NoSensorsError("waiting for sensors")

    def no_airspace(self) -> CedopError:
        return self.refused.get("airspace") or NotReadyError("waiting for the zones on airspace")

    def no_budget(self) -> CedopError:
        if self.settings.vehicle.has_battery_model:
            return NoBudgetError(
                "waiting for a budget: publish a known charge on battery_state, or set `budget`"
            )
        return NoBudgetError(
            "waiting for a budget: set `budget`, or set battery.capacity_wh, "
            "battery.cruise_power_w and airspeed and publish battery_state"
        )
