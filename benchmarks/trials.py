"""Seeded missions, for the closed-loop tests and benchmarks."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import cedop_planner
from cedop_planner.model.fields import LAYOUTS, generate
from cedop_planner.model.problem import Sensor
from cedop_planner.model.wind import Wind
from cedop_planner.planning.settings import Settings
from cedop_planner.sim.closed_loop import ClosedLoop, Noise

_SIZE = 1200.0
_FIXED_WING = {"airframe": "fixed_wing", "airspeed": 15.0, "bank_limit_deg": 30.0}
_MULTICOPTER = {"airframe": "multicopter", "airspeed": 10.0, "turn_radius": 15.0}
_POWER = 120.0


class Trial(NamedTuple):
    loop: ClosedLoop
    #: The share of the battery that was to spare on the direct way home, after the worst drop.
    #: Below 0, no plan could have kept the reserve.
    room: float = math.inf

    @property
    def above_reserve(self) -> float:
        return self.loop.model.charge - self.loop.settings.vehicle.reserve

    @property
    def kept_reserve(self) -> bool:
        model, goal = self.loop.model, self.loop.supervisor.goal
        at_goal = self.loop.simulator.arrived and math.dist((model.x, model.y), goal) < 10
        return at_goal and self.above_reserve >= 0

    @property
    def share_collected(self) -> float:
        """The reward that the true track collected, over the first plan's."""
        return self.loop.reward / self.loop.plans[0].reward

    @property
    def farthest_off_path(self) -> float:
        """Metres from the plan that was in force."""
        loop = self.loop
        ends = [*loop.planned_at[1:], len(loop.track)]
        return max(
            float(plan.path.closest(loop.track[begin:end])[0].max())
            for plan, begin, end in zip(loop.plans, loop.planned_at, ends, strict=True)
            if end > begin
        )

    @property
    def energy_ratio(self) -> float:
        """The energy used, over what the first plan predicted."""
        predicted = self.loop.plans[0].air_distance / self.loop.settings.vehicle.full_range
        return (self.loop.charge - self.loop.model.charge) / predicted


def undisturbed(seed: int, iterations: int) -> Trial:
    """Fly with noisy telemetry, and nothing else wrong."""
    loop = _mission(seed, iterations)
    loop.fly()
    return Trial(loop)


def disturbed(seed: int, iterations: int) -> Trial:
    """Fly the same mission, losing battery once or twice and gaining a few sensors."""
    loop, random = _mission(seed, iterations), np.random.default_rng([seed, 1])
    loop.fly(60, until=lambda: bool(loop.plans))
    duration = loop.plans[0].flight_time or 0.0
    events = ["drop"] * int(random.integers(1, 3)) + ["sensors"]
    room = math.inf
    for event, share in zip(random.permutation(events), random.dirichlet([2] * 4), strict=False):
        loop.fly(0.8 * share * duration)
        if loop.simulator.arrived:
            break
        if event == "drop":
            loop.simulator.drop_battery(random.uniform(0.03, 0.2))
            room = min(room, _room(loop))
        else:
            places = random.uniform(0, _SIZE, (int(random.integers(1, 7)), 2))
            reward = 2 * max(sensor.reward for sensor in loop.sensors)
            loop.add_sensors([Sensor(f"new{n}", x, y, reward) for n, (x, y) in enumerate(places)])
    loop.fly()
    return Trial(loop, room)


def windy(seed: int, iterations: int, *, knows_wind: bool, replans: bool) -> Trial:
    """Fly in a wind of 40% of the airspeed, from a seeded direction."""
    speed = 0.4 * _vehicle(seed)["airspeed"]
    wind = [speed, np.random.default_rng([seed, 2]).uniform(0, 360)]
    loop = _mission(seed, iterations, Wind.from_direction(*wind), wind if knows_wind else [])
    loop.fly(60, until=lambda: bool(loop.plans))
    loop.supervisor.configure(replace(loop.settings, auto_replan=replans))
    loop.fly()
    return Trial(loop)


def _vehicle(seed: int) -> dict[str, Any]:
    return _MULTICOPTER if seed % 4 == 3 else _FIXED_WING


def _mission(
    seed: int, iterations: int, wind: Wind | None = None, forecast: list[float] | None = None
) -> ClosedLoop:
    random, vehicle = np.random.default_rng(seed), _vehicle(seed)
    layout = list(LAYOUTS)[random.integers(len(LAYOUTS))]
    sensors = generate(layout, int(random.integers(40, 101)), seed, size=_SIZE, radius=30)
    start, goal = random.uniform(0, _SIZE, (2, 2)).tolist()
    full_range = random.uniform(4500, 7000)
    settings = Settings.from_parameters(
        {
            **vehicle,
            "start": start,
            "goal": goal if random.random() < 0.5 else start,
            "radius": 30.0,
            "tracking_margin": 5.0,
            "budget_margin": 0.02,
            "battery.capacity_wh": full_range / vehicle["airspeed"] * _POWER / 3600,
            "battery.cruise_power_w": _POWER,
            "wind": forecast,
            "iterations": iterations,
            "seed": seed,
        }
    )
    noise = Noise(position=random.uniform(0.5, 2.0), velocity=0.2, charge=0.003, seed=seed)
    return ClosedLoop(settings, sensors, random.uniform(0.8, 1.0), wind or Wind(), noise)


def _room(loop: ClosedLoop) -> float:
    """Judge from the true state, as if a perfect planner turned for home this instant."""
    model, vehicle = loop.model, loop.settings.vehicle
    problem = replace(
        loop.plans[-1].problem, sensors=(), start=(model.x, model.y), start_heading=model.course
    )
    needed = cedop_planner.direct_plan(problem).air_distance / vehicle.full_range
    return model.charge - vehicle.reserve - needed
