"""A plan as PX4 mission items."""

from dataclasses import dataclass, replace
from functools import cached_property

from cedop_planner.geometry.frames import enu_to_geodetic
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.items import Command, Item, at_position, change_speed, circling, held_for
from cedop_planner.mission.preflight import check_first_waypoint, check_items, too_many_items
from cedop_planner.mission.route import Route, lay_out
from cedop_planner.mission.settings import RANGES, MissionSettings
from cedop_planner.mission.stops import Stop
from cedop_planner.model.errors import InputError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.values import rounded_up
from cedop_planner.model.vehicle import Vehicle

# A multicopter's legs keep the last speed until they are this many metres out in air distance.
_SPEED_SLACK = 2.0
# Rounding alone does not call for a lower speed.
_RATE_SLACK = 1.001
# A loiter's clock runs out this share of a lap early. PX4 then flies on to the planned heading.
_EARLY_LAP = 0.3
_MAX_CHORD_ERROR = RANGES["mission.chord_error"][1]
_PLAN_AGAIN = "plan again with `-o mission.plan` among the outputs"


@dataclass(frozen=True, eq=False)
class Mission:
    """The items that fly a plan, from take-off (unless `airborne`) to landing."""

    plan: Plan
    aircraft: Aircraft
    route: Route
    airborne: bool

    @classmethod
    def of(cls, plan: Plan, aircraft: Aircraft, *, airborne: bool = False) -> "Mission":
        """Lay a mission out without checking it."""
        require_origin(plan.problem)
        return cls(plan, aircraft, lay_out(plan, aircraft, airborne=airborne), airborne)

    @property
    def origin(self) -> Origin:
        return require_origin(self.plan.problem)

    @cached_property
    def items(self) -> tuple[Item, ...]:
        return tuple(item for _, item in self._numbered_items)

    def first_item_for(self, row: int) -> int:
        """Return the index of the first item that leads to this row of the route."""
        return next(index for index, (to, _) in enumerate(self._numbered_items) if to >= row)

    def row_for(self, index: int) -> int:
        """Return the row of the route that the aircraft heads for at this item."""
        return self._numbered_items[min(index, len(self.items) - 1)][0]

    @cached_property
    def air_distance(self) -> float:
        """The metres of budget that the whole mission uses: the total of its account."""
        climb, added, landing = self.route.extras(self.plan, self.aircraft)
        return self.plan.air_distance + (climb + float(added[-1]) + landing)

    def summary(self) -> str:
        aircraft = self.aircraft
        height = f"{aircraft.altitude:g} m{' or more above the ground' * bool(aircraft.terrain)}"
        return (
            f"{len(self.items)} items for a {aircraft.airframe.replace('_', '-')} at "
            f"{height} and {aircraft.airspeed:g} m/s; {self.air_distance:,.0f} m of "
            f"the budget with {self._additions}"
        )

    def check(self) -> None:
        """Raise MissionError unless PX4 will fly it, and it keeps the plan's promises."""
        self.check_feasible()
        if too_low := self.ground_fault():
            raise too_low
        for fault in (self.airspace_fault(), self.sensor_fault(), self.budget_fault()):
            if fault:
                raise fault

    def check_feasible(self) -> None:
        """Raise MissionError unless PX4 will fly it."""
        settings = self.aircraft.settings
        if len(self.items) > settings.max_items:
            raise too_many_items(len(self.items), settings, self._way_to_fewer_items())
        check_items(self.items, self.aircraft.airframe, settings, airborne=self.airborne)
        if not self.airborne:
            check_first_waypoint(self.items, enu_to_geodetic(self.origin, *self.plan.problem.start))

    def ground_fault(self, cure: str = _PLAN_AGAIN) -> MissionError | None:
        fault = self.route.faults.ground
        return MissionError("ground", f"{fault}: {cure}, or widen the clearance") if fault else None

    def airspace_fault(self, cure: str = _PLAN_AGAIN) -> MissionError | None:
        if not (breach := self.route.faults.breach):
            return None
        return MissionError(
            "airspace",
            f"its approach or a corner that PX4 cuts comes too near {breach.label}: {cure}, or "
            "move the start or the goal away from it",
        )

    def sensor_fault(self, cure: str = _PLAN_AGAIN) -> MissionError | None:
        if not (missed := self.route.faults.missed):
            return None
        names = ", ".join(sensor.id for sensor in missed[:5]) + ", ..." * (len(missed) > 5)
        return MissionError(
            "sensor",
            f"PX4 cuts corners by turning {self.aircraft.switch_distance:.0f} m early, and may "
            f"miss {names}{self._or_briefly}: {cure}; or, if that has been done, give a larger "
            f"radius or turn radius{', or a shorter dwell' * self.plan.problem.has_dwell}, "
            "or set mission.switch_distance if PX4 is tuned to turn later",
        )

    def budget_fault(self, cure: str = _PLAN_AGAIN, extra: float = 0.0) -> MissionError | None:
        """`extra` is the metres that the aircraft must fly to reach the start."""
        problem, needed = self.plan.problem, self.air_distance + extra
        if needed <= problem.budget + problem.tolerance:
            return None
        return MissionError(
            "budget",
            f"with its {self._additions} it needs {rounded_up(needed)} m, and the budget is "
            f"{problem.budget:.6g} m: {cure}",
        )

    @property
    def _or_briefly(self) -> str:
        return ", or leave too soon" if self.plan.problem.has_dwell else ""

    @property
    def _additions(self) -> str:
        return "landing" if self.airborne else "climb and landing"

    def _way_to_fewer_items(self) -> str:
        settings = self.aircraft.settings
        error = settings.chord_error
        while (error := 2 * error) <= min(self.plan.problem.turn_radius, _MAX_CHORD_ERROR):
            aircraft = replace(self.aircraft, settings=replace(settings, chord_error=error))
            coarser = Mission.of(self.plan, aircraft, airborne=self.airborne)
            if len(coarser.items) <= settings.max_items:
                return f"raise mission.chord_error to {error:g}, or lower the budget"
        return "lower the budget"

    @cached_property
    def _numbered_items(self) -> list[tuple[int, Item]]:
        """Each item, with the row of the route that it leads to."""
        aircraft, route = self.aircraft, self.route
        acceptance = 0.0 if aircraft.is_fixed_wing else aircraft.switch_distance
        items: list[tuple[int, Item]] = []
        speed = 0.0
        for row, leg in enumerate(route.legs.segments, start=1):
            x, y, height = route.points[row].tolist()
            position = (*enu_to_geodetic(self.origin, x, y), height)
            if row == 1 and not self.airborne:
                items.append((row, at_position(Command.TAKEOFF, *position)))
                continue
            # A multicopter is told its ground speed, which must vary to keep its airspeed in wind.
            rise = height - float(route.points[row - 1, 2]) if row <= route.goal else 0.0
            over_ground = not aircraft.is_fixed_wing
            wanted = (
                aircraft.leg_speed(leg.heading, leg.length, rise)
                if over_ground
                else aircraft.airspeed
            )
            # However short a leg is, the last speed must not take it past the terrain's rates.
            is_too_fast = over_ground and speed > _RATE_SLACK * aircraft.fastest_on(
                leg.length, rise
            )
            if not speed or is_too_fast or leg.length * abs(wanted - speed) > _SPEED_SLACK * speed:
                speed = wanted
                items.append((row, change_speed(speed, over_ground=over_ground)))
            if aircraft.is_fixed_wing and row == max(route.goal, 1):
                items.append((row, Item(Command.LAND_START)))
            if row == len(route.points) - 1:
                items.append((row, at_position(Command.LAND, *position)))
            else:
                waypoint = at_position(Command.WAYPOINT, *position, acceptance)
                items += [(row, item) for item in self._with_stop(waypoint, route.stops.get(row))]
        return items

    def _with_stop(self, waypoint: Item, stop: Stop | None) -> list[Item]:
        if stop is None:
            return [waypoint]
        if not stop.laps:
            return [held_for(waypoint, stop.seconds + stop.settling)]
        centre = enu_to_geodetic(self.origin, *stop.centre)
        seconds = stop.seconds * (1 - _EARLY_LAP / stop.laps)
        return [waypoint, circling(*centre, waypoint.altitude, stop.radius, seconds)]


def build_mission(plan: Plan, vehicle: Vehicle, settings: MissionSettings | None = None) -> Mission:
    """Return the mission that takes off, flies the plan and lands, having checked it.

    Raises InputError, NoRouteError or MissionError, each with the cure.
    """
    for name, headroom in plan.problem.airspace.overhead:
        if vehicle.altitude > headroom:
            raise InputError(f"the plan passes under {name}: fly at most {headroom:.0f} m high")
    mission = Mission.of(
        plan, Aircraft.flying(plan.problem, vehicle, settings or MissionSettings())
    )
    mission.check()
    return mission


def require_origin(problem: Problem) -> Origin:
    if problem.origin is None:
        raise InputError(
            "a mission is in latitude and longitude, and this field is in local metres: "
            "give the origin, where (0, 0) lies, with --origin LAT,LON"
        )
    return problem.origin
