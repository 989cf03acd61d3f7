"""All that the planner knows at a moment, and what follows directly from it."""

from collections.abc import Callable
from dataclasses import replace

from cedop_planner.flight.collection import ActiveField
from cedop_planner.flight.errors import NoBudgetError, NoSensorsError, NotReadyError
from cedop_planner.flight.in_force import PlanInForce
from cedop_planner.flight.request import Request
from cedop_planner.flight.telemetry.clock import SteadyClock
from cedop_planner.flight.telemetry.gauge import Gauge
from cedop_planner.flight.telemetry.navigation import Navigation
from cedop_planner.flight.telemetry.smoothing import Smoothed
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.model.errors import CedopError
from cedop_planner.model.problem import Sensor
from cedop_planner.model.wind import Wind
from cedop_planner.planning.budget import Budget, tightest
from cedop_planner.planning.settings import Position, Settings

# Metres above z = 0 from which an aircraft is off the ground.
_ALOFT = 2.0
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
        #: The field of the last message, and that field with the sensors added by hand.
        self.heard_field: ActiveField | None = None
        self.own_field: ActiveField | None = None
        #: The reward of each collected id, in the order of collection.
        self.collected: dict[str, float] = {}
        self.in_force: PlanInForce | None = None
        #: The overrides of the request that made the plan. Automatic replans keep to them.
        self.standing = Request()
        self.standing_field: ActiveField | None = None
        #: What had been flown when the `budget` parameter, and the standing budget, were given.
        self.budget_from = self.standing_from = 0.0
        #: Where the aircraft stood before it flew.
        self.home: Position | None = None
        #: What the autopilot's bridge says, and whether the climb to the path is over.
        self.on_path: bool | None = None
        self.departed = False
        #: Why the last message on a topic was refused, or could not be used.
        self.refused: dict[str, CedopError] = {}
        self.unusable: dict[str, str] = {}
        #: The changes that no plan has yet answered, each with its place in the order of changes.
        self.changes: dict[str, int] = {}
        self.edition = 0

    def note_change(self, reason: str) -> None:
        self.edition += 1
        self.changes[reason] = self.edition

    def apply_radius(self) -> None:
        self.heard_field, self.own_field, self.standing_field = (
            field and ActiveField(field.given, self.settings.radius)
            for field in (self.heard_field, self.own_field, self.standing_field)
        )

    def stand_by(self, request: Request, field: ActiveField | None, spent: float) -> None:
        """Keep to a request's overrides until the next request, or a change to what they hide."""
        self.standing = replace(request, sensors=None, time_limit=None, iterations=None, seed=None)
        self.standing_field = field
        self.standing_from = spent

    @property
    def field(self) -> ActiveField | None:
        return self.standing_field or self.own_field

    def uncollected(self, field: ActiveField) -> list[Sensor]:
        return [sensor for sensor in field.sensors if sensor.id not in self.collected]

    @property
    def airspace(self) -> Airspace:
        return self.settings.airspace(self.zones or Airspace())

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
        return request.goal or self.settings.goal or self.settings.start or self.home or (0.0, 0.0)

    @property
    def timeout(self) -> float:
        """A clock that races makes every delay in delivery look that much longer."""
        return self.settings.telemetry_timeout * max(self.clock.rate, 1.0)

    def is_stale(self, time: float) -> bool:
        return self.clock.time - time > self.timeout

    @property
    def aloft(self) -> bool:
        fix = self.navigation.fix
        return fix is not None and (self.navigation.flying or fix.z > _ALOFT)

    @property
    def following(self) -> bool:
        """False in the parts of a mission that are not the plan: climb, hold, approach."""
        fix = self.navigation.fix
        if not self.settings.mission:
            return True
        if self.on_path is not None:
            return self.on_path
        return fix is not None and fix.z >= 0.9 * self.settings.vehicle.altitude

    @property
    def before_climb(self) -> bool:
        """Whether a plan made now is a mission's first, which begins with a take-off."""
        return bool(self.settings.mission) and not self.departed

    @property
    def speed(self) -> float:
        """Over the ground. Without odometry the airspeed is the better guess, over many turns."""
        fix = self.navigation.fix
        if fix is None or not self.navigation.moving:
            return 0.0
        return self.navigation.spending if self.is_stale(fix.time) else abs(fix.velocity)

    @property
    def along(self) -> float:
        """Metres along the plan in force, reckoned on from the last odometry."""
        speed = self.speed if self.following else 0.0
        return self.in_force.along_at(self.clock.time, speed) if self.in_force else 0.0

    @property
    def arrived(self) -> bool:
        """At the end of the plan, or so near it that no new plan could come in time."""
        if not self.in_force or (not self.in_force.cursor.along and not self.speed):
            return False
        return self.in_force.path.length - self.along <= max(self.speed, 1.0)

    @property
    def spent(self) -> float:
        """Metres flown. An aircraft that falls silent is taken to fly on to the end of its plan."""
        navigation, in_force = self.navigation, self.in_force
        if not (navigation.fix and navigation.spending):
            return navigation.spent
        until = navigation.fix.time + self.timeout
        if in_force:
            until = max(until, in_force.time + in_force.cursor.remaining / navigation.spending)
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
        return budget.held_back(self.settings.budget_margin, flying=self.navigation.flying)

    def slack(self, budget: Budget) -> float:
        """Return the metres of budget that the rest of the plan in force leaves over."""
        if not self.in_force:
            return 0.0
        account = self.in_force.account
        climb = 0.0 if self.departed else account.climb
        return budget.steady - climb - account.needed_from(self.along, self.steady_wind)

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
