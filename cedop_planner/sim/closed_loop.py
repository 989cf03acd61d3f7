"""The supervisor and the simulator joined without ROS, in simulated time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from cedop_planner.flight.collection import ActiveField, Listener
from cedop_planner.flight.replanning.job import Job
from cedop_planner.flight.request import Outcome
from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.flight.telemetry.messages import BatteryReading, Odometry
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor
from cedop_planner.model.wind import Wind
from cedop_planner.planning.settings import Settings
from cedop_planner.sim.model import Dynamics, FlightModel
from cedop_planner.sim.record import FlightRecord
from cedop_planner.sim.simulator import Simulator

#: Seconds between two rounds of telemetry.
STEP = 0.1
# ROS takes a time of 0 for none.
_EPOCH = 1000.0
# Seconds of telemetry before the sensors arrive, as on a real field.
_BEFORE_SENSORS = 3.0
_SWAPPING = 15.0


@dataclass(frozen=True, kw_only=True)
class Noise:
    """Standard deviations of each sample's error: metres, m/s and a share of the battery."""

    position: float = 0.0
    velocity: float = 0.0
    charge: float = 0.0
    seed: int = 0


@dataclass
class ClosedLoop:
    """One mission. With `iterations` among the settings it is repeatable.

    Each solve takes its time limit in simulated time, and the aircraft flies on meanwhile.
    """

    settings: Settings
    sensors: Sequence[Sensor]
    charge: float = 1.0
    #: The true wind. The planner knows only what its settings or its topic say.
    wind: Wind = field(default_factory=Wind)
    noise: Noise = field(default_factory=Noise)

    def __post_init__(self) -> None:
        self.supervisor = Supervisor(self.settings, wall=None)
        x, y = self.settings.start or (0.0, 0.0)
        dynamics = Dynamics.of(self.settings.vehicle)
        self.model = FlightModel(dynamics, x, y, wind=self.wind, charge=self.charge)
        self.simulator = Simulator(self.model)
        self.outcomes: list[Outcome] = []
        self.plans: list[Plan] = []
        #: The true position and charge at each step in the air.
        self.track: list[tuple[float, float]] = []
        self.charges: list[float] = []
        #: The step at which each plan came into force, and each sensor was truly passed.
        self.planned_at: list[int] = []
        self.passed_at: dict[str, int] = {}
        self._field = ActiveField.of(self.sensors, self.settings)
        self._listener = Listener()
        self._random = np.random.default_rng(self.noise.seed)
        self._solving: tuple[Job, float] | None = None
        while self.model.time < _BEFORE_SENSORS:
            self.step()
        self.supervisor.set_sensors(self.sensors)

    @property
    def now(self) -> float:
        return _EPOCH + self.model.time

    @property
    def reward(self) -> float:
        """What the true track has collected."""
        return math.fsum(self._field.by_id[id].reward for id in self.passed_at)

    @property
    def record(self) -> FlightRecord:
        return FlightRecord(self._field.sensors, self.plans, self.track, self.passed_at.keys())

    def add_sensors(self, sensors: Sequence[Sensor]) -> None:
        self.sensors = (*self.sensors, *sensors)
        self._field = ActiveField.of(self.sensors, self.settings)
        self.supervisor.set_sensors(self.sensors)

    def fly(self, seconds: float = 7200.0, until: Callable[[], bool] = lambda: False) -> None:
        """Go on for so long, or until a condition holds or the aircraft has arrived."""
        end = self.model.time + seconds - STEP / 2
        while self.model.time < end and not self.simulator.arrived and not until():
            self.step()

    def swap_battery(self, charge: float = 1.0) -> None:
        """Stand on the ground a while, and put another battery in. `fly` then goes on."""
        for _ in range(round(_SWAPPING / STEP)):
            self.step()
        self.model.charge, self.simulator.arrived = charge, False

    def step(self) -> None:
        model, was_airborne = self.model, self.model.airborne
        before, z, reaches = complex(model.x, model.y), model.z, None
        self.simulator.step(STEP)
        if was_airborne:
            terrain = self.plans[-1].problem.terrain if self.plans else None
            if terrain and self.settings.slant_range:
                reaches = self._field.reaches_from((z, model.z), terrain)
            for sensor in self._listener.served(
                self._field, before, complex(model.x, model.y), STEP, reaches
            ):
                self.passed_at.setdefault(sensor.id, len(self.track))
            self.track.append((model.x, model.y))
            self.charges.append(model.charge)
        self._send_telemetry()
        self._replan()

    def _send_telemetry(self) -> None:
        model, noise, now = self.model, self.noise, self.now
        dx, dy, d_forward, d_left, d_charge = self._random.standard_normal(5).tolist()
        forward, left, up = model.body_velocity
        odometry = Odometry(
            now,
            (model.x + noise.position * dx, model.y + noise.position * dy, model.z),
            (0.0, 0.0, math.sin(model.heading / 2), math.cos(model.heading / 2)),
            (forward + noise.velocity * d_forward, left + noise.velocity * d_left, up),
        )
        self.supervisor.set_odometry(odometry, now)
        if math.isfinite(model.dynamics.endurance):
            charge = min(max(model.charge + noise.charge * d_charge, 0.0), 1.0)
            self.supervisor.set_battery(BatteryReading(now, charge), now)

    def _replan(self) -> None:
        if self.supervisor.due(self.now) and not self.simulator.arrived:
            job = self.supervisor.begin(None, self.now)
            job.run()
            self._solving = (job, self.now + job.seconds)
        if self._solving and self.now >= self._solving[1] - 1e-6:
            outcome = self.supervisor.finish(self._solving[0], self.now)
            self._solving = None
            self.outcomes.append(outcome)
            if outcome.published and outcome.plan:
                self.plans.append(outcome.plan)
                self.planned_at.append(len(self.track))
                plan, altitude = outcome.plan, self.settings.vehicle.altitude
                heights = plan.heights.table() if plan.heights else None
                self.simulator.follow(plan.path, altitude, plan.holds, heights)
