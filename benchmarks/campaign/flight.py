"""Fly a scenario through the planner's own decisions, and keep a log for the referee."""

import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.campaign import referee
from benchmarks.campaign.autopilot import Autopilot
from benchmarks.campaign.scenario import ALTITUDE, CLEARANCE, RESERVE, SIZE, Event, Scenario, Site
from cedop_planner import Airspace, Circle, Polygon
from cedop_planner.flight.phase import Phase
from cedop_planner.flight.replanning.job import Job
from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.flight.telemetry.messages import BatteryReading, Odometry
from cedop_planner.planning.settings import Settings
from cedop_planner.sim.model import Dynamics, FlightModel

STEP = 0.5
# Seconds on the ground for the planner to answer, and in the air before a flight is given up.
_WAIT, _LONGEST = 6.0, 900.0


def fly(scenario: Scenario) -> Iterator[referee.Log]:
    with tempfile.TemporaryDirectory() as folder:
        restarts = any(e.kind == "restart" for site in scenario.sites for e in site.events)
        day = _Day(scenario, f"{folder}/state.json" if restarts else "")
        for site in scenario.sites:
            yield day.flight_from(site)


class _Day:
    def __init__(self, scenario: Scenario, state_file: str) -> None:
        self.scenario = scenario
        self.settings = Settings.from_parameters(scenario.parameters | {"state_file": state_file})
        dynamics = Dynamics.of(self.settings.vehicle)
        dynamics = replace(dynamics, endurance=dynamics.endurance / scenario.drain)
        self.model = FlightModel(dynamics, wind=self.settings.wind)
        self.autopilot = Autopilot(self.model, self.settings, scenario.height * ALTITUDE)
        self.random = np.random.default_rng(scenario.seed)
        self.zones: list[Circle | Polygon] = []
        self.planner: Supervisor | None = None
        self.solving: tuple[Job, float] | None = None
        self.down_until = self.silent_until = 0.0
        self.told: object = None

    def flight_from(self, site: Site) -> referee.Log:
        model, vehicle = self.model, self.settings.vehicle
        self.log = log = referee.Log(
            airspeed=vehicle.airspeed,
            turn_radius=vehicle.turn_radius,
            wind=complex(model.wind.east, model.wind.north),
            endurance=model.dynamics.endurance,
            reserve=RESERVE,
            clearance=CLEARANCE,
            gauge_noise=self.scenario.gauge_noise,
            lands=vehicle.airframe if self.settings.mission else "",
            goal=complex(*self.settings.goal or site[:2]),
        )
        self._carry_to(site)
        events = list(site.events)
        while events and events[0].when < 0:
            self._happen(events.pop(0))
            self._run(_WAIT + max(self.down_until, self.silent_until, model.time) - model.time)
        # Like a follower that knows nothing else, it flies whatever is published.
        if not (self.planner and (account := self.planner.account) and account.plan.length):
            return log
        self.autopilot.take_off(account)
        began, duration = model.time, account.total / vehicle.airspeed
        while self.autopilot.phase.airborne and model.time < began + _LONGEST:
            while events and model.time >= began + events[0].when * duration:
                self._happen(events.pop(0))
            self._run(STEP)
        self._run(_WAIT + 2 + max(self.down_until, self.silent_until, model.time) - model.time)
        return log

    def _carry_to(self, site: Site) -> None:
        model = self.model
        model.x, model.y, model.z, model.ground, model.charge = *site[:3], site.z, site.charge
        model.time += 120.0
        self.zones = []
        if self.planner:
            self.planner.set_airspace(Airspace())
            self._run(2.0)
            self.planner.reset_collected()
        self._run(_WAIT)

    def _happen(self, event: Event) -> None:
        model, (size, across, along, shape) = self.model, event.draws
        is_unseen = event.kind in ("silence", "restart") and self.scenario.drain > 1
        if event.kind == "battery" or is_unseen:
            self.log.losses.append(model.time)
        if event.kind == "battery":
            model.charge = max(model.charge - 0.03 - 0.25 * size**2, 0.0)
        elif event.kind == "silence":
            self.silent_until = model.time + 2 + 15 * size
        elif event.kind == "restart":
            self.planner, self.solving, self.down_until = None, None, model.time + 1 + 5 * size
        else:
            radius, centre = 25 + 110 * size, SIZE * complex(across, along)
            if event.kind != "zone":
                near = self.log.goal if event.kind == "zone_on_goal" else complex(model.x, model.y)
                centre = near + radius * complex(2 * across - 1, 2 * along - 1)
            turned = radius * complex(math.cos(9 * shape), math.sin(9 * shape))
            corners = [centre + turned * at for at in (1 + 0.7j, -1 + 0.7j, -1 - 0.7j, 1 - 0.7j)]
            ring = [(corner.real, corner.imag) for corner in corners] if shape < 0.5 else []
            self.zones.append(Polygon(ring) if ring else Circle(centre.real, centre.imag, radius))
            self.log.zones.append(referee.Zone(model.time, centre, radius, ring))
            if self.planner:
                self.planner.set_airspace(Airspace(self.zones))

    def _run(self, seconds: float) -> None:
        model = self.model
        for _ in range(math.ceil(seconds / STEP)):
            self.autopilot.fly(STEP)
            if not self.planner and model.time >= self.down_until:
                self.planner, self.told = Supervisor(self.settings, wall=None), None
                self.planner.set_airspace(Airspace(self.zones))
                self.planner.set_sensors(self.scenario.sensors)
            is_heard = bool(self.planner) and model.time >= self.silent_until
            is_ok = False
            if self.planner:
                if is_heard:
                    self._report(self.planner)
                self._replan(self.planner)
                # Diagnostics count only where the referee may ask for them.
                is_ok = not self.planner.status(model.time).level if self._is_asked else True
            position, velocity = complex(model.x, model.y), complex(*model.velocity[:2])
            self.log.samples.append(
                referee.Sample(
                    model.time, position, model.z - model.ground, velocity, model.charge,
                    self.autopilot.phase.value, is_heard, is_ok,
                )
            )  # fmt: skip

    @property
    def _is_asked(self) -> bool:
        model = self.model
        near = (abs(complex(model.x, model.y) - z.centre) < 1.3 * z.radius for z in self.log.zones)
        return self.autopilot.is_ending or model.charge < RESERVE or any(near)

    def _report(self, planner: Supervisor) -> None:
        model, scenario, phase, now = (
            self.model,
            self.scenario,
            self.autopilot.phase,
            self.model.time,
        )
        dx, dy, dz, du, dv, dq = self.random.standard_normal(6).tolist()
        spread, (forward, left, up) = scenario.position_noise, model.body_velocity
        if phase is not self.told:
            self.told = phase
            if scenario.tells == "phase":
                planner.set_phase(phase.value)
            if scenario.tells != "nothing":
                planner.set_on_path(phase is Phase.ON_PATH)
        odometry = Odometry(
            now,
            (model.x + spread * dx, model.y + spread * dy, model.z + 0.3 * spread * dz),
            (0.0, 0.0, math.sin(model.heading / 2), math.cos(model.heading / 2)),
            (forward + 0.1 * du, left + 0.1 * dv, up),
        )
        planner.set_odometry(odometry, now)
        charge = min(max(model.charge + scenario.gauge_noise * dq, 0.0), 1.0)
        planner.set_battery(BatteryReading(now, charge, location="id0"), now)
        if scenario.has_payload_pack:
            planner.set_battery(BatteryReading(now, 1.0, location="id1"), now)

    def _replan(self, planner: Supervisor) -> None:
        now = self.model.time
        if planner.due(now):
            job = planner.begin(None, now)
            job.run()
            self.solving = job, now + job.seconds
        if self.solving and now >= self.solving[1] - STEP / 2:
            outcome, self.solving = planner.finish(self.solving[0], now), None
            self.log.notes.append(f"{now:.1f} s: {outcome.reason}: {outcome.message}")
            if outcome.published and planner.account:
                self.autopilot.replace_plan(planner.account)
