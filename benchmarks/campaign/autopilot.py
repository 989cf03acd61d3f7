"""The flight model under an autopilot that climbs, follows the newest plan and lands."""

from cedop_planner.flight.phase import Phase
from cedop_planner.mission import circuits
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.planning.account import Account
from cedop_planner.planning.settings import Settings
from cedop_planner.sim.follower import Follower
from cedop_planner.sim.model import Demand, FlightModel

_STEP = 0.1


class Autopilot:
    """Without `mission.enabled`, it is in cruise from the start of a path to the end of one."""

    def __init__(self, model: FlightModel, settings: Settings, height: float) -> None:
        self.model, self.phase = model, Phase.ON_GROUND
        self._settings, self._height = settings, height
        self._account: Account | None = None
        self._follower: Follower | None = None

    @property
    def is_ending(self) -> bool:
        """On the ground, or within a few seconds of it."""
        follower, model = self._follower, self.model
        if not self.phase.airborne or follower is None:
            return model.z - model.ground < 3
        return follower.cursor.remaining < 2 * model.airspeed

    def take_off(self, account: Account) -> None:
        model, path = self.model, account.plan.path
        self._account, self._follower, self.phase = account, None, Phase.CLIMBING
        if not (aircraft := self._aircraft()):
            model.launch(model.x, model.y, self._height, path.start.heading)
            self._cruise()
        elif aircraft.is_fixed_wing:
            problem = account.plan.problem
            climb = circuits.climb(aircraft, problem.start, path.start.heading, problem.airspace)
            model.launch(model.x, model.y, model.ground + 0.01, climb.straight.start.heading)
            self._follower = Follower(climb.straight + climb.turn, self._height)

    def replace_plan(self, account: Account) -> None:
        self._account = account
        is_vertical = self._follower is None
        if self.phase.airborne and not (
            self.phase is Phase.CLIMBING and (account.climb or is_vertical)
        ):
            self._cruise()

    def fly(self, seconds: float) -> None:
        for _ in range(round(seconds / _STEP)):
            self.model.step(_STEP, self._demand())

    def _aircraft(self) -> Aircraft | None:
        assert self._account
        vehicle, mission = self._settings.vehicle, self._settings.mission
        return mission and Aircraft.flying(self._account.plan.problem, vehicle, mission)

    def _cruise(self) -> None:
        assert self._account
        self._follower, self.phase = Follower(self._account.plan.path, self._height), Phase.ON_PATH

    def _demand(self) -> Demand:
        model, mission, follower = self.model, self._settings.mission, self._follower
        if not self.phase.airborne:
            return Demand()
        if follower:
            if self.phase is Phase.LANDING:
                follower.altitude = min(
                    self._height, model.ground + 1 + follower.cursor.remaining / 8
                )
            demand = follower.demand(model)
            if not follower.finished:
                return demand
        elif mission and self.phase is Phase.CLIMBING and model.z < self._height:
            return Demand(up=mission.climb_rate)
        elif mission and self.phase is Phase.LANDING and model.airborne:
            assert self._account
            x, y = self._account.plan.problem.goal
            return Demand((x - model.x) / 3, (y - model.y) / 3, -mission.descent_rate)
        self._next_phase()
        return Demand()

    def _next_phase(self) -> None:
        assert self._account
        plan, aircraft = self._account.plan, self._aircraft()
        if self.phase is Phase.CLIMBING:
            self._cruise()
        elif self.phase is Phase.LANDING or not aircraft:
            self.phase, self.model.z = Phase.LANDED, self.model.ground
            self.model.velocity = (0.0, 0.0, 0.0)
        else:
            self.phase, self._follower = Phase.LANDING, None
            if aircraft.is_fixed_wing:
                goal, zones = plan.problem.goal, plan.problem.airspace
                way = circuits.approach(aircraft, goal, plan.path.end.heading, zones, must=True)
                self._follower = Follower(way.turn + way.straight, self._height)
