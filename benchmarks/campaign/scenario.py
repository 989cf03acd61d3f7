"""What a seed draws: the aircraft, its field and weather, and the events of one or two flights."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cedop_planner.model.fields import LAYOUTS, generate
from cedop_planner.model.problem import Sensor

SIZE, ALTITUDE, CLEARANCE, RESERVE = 600.0, 30.0, 12.0, 0.2
_POWER = 120.0
_EVENTS = ("zone", "zone_on_goal", "zone_on_aircraft", "battery", "battery", "silence", "restart")


class Event(NamedTuple):
    kind: str
    #: When it comes, as a share of the first plan's time. Below 0 is before take-off.
    when: float
    #: From 0 to 1, for its size and place.
    draws: tuple[float, ...]


class Site(NamedTuple):
    x: float
    y: float
    z: float
    charge: float
    events: list[Event]


@dataclass(frozen=True)
class Scenario:
    seed: int
    parameters: dict[str, Any]
    sensors: list[Sensor]
    sites: list[Site]
    #: The true power over the stated one, and the true height of the cruise over the planned one.
    drain: float
    height: float
    #: Standard deviations, in metres and as a share of the battery.
    position_noise: float
    gauge_noise: float
    #: What the autopilot says of its phase: "nothing", "on_path" or "phase".
    tells: str
    has_payload_pack: bool


def draw(seed: int) -> Scenario:
    random = np.random.default_rng([seed, 11])
    is_plane, is_mission = random.random() < 0.6, random.random() < 0.35
    airspeed = random.uniform(13, 20) if is_plane else random.uniform(6, 11)
    radius = airspeed**2 / 9.81 / math.tan(math.radians(random.uniform(25, 40)))
    # Short flights have all the decisions of long ones, and less cruise between them.
    seconds = random.uniform(110, 190) + 90 * is_mission
    parameters = {
        "airframe": "fixed_wing" if is_plane else "multicopter",
        "airspeed": airspeed,
        "turn_radius": radius if is_plane or not is_mission else 0.0,
        "altitude": ALTITUDE,
        "clearance": CLEARANCE,
        "tracking_margin": 4.0,
        "battery.capacity_wh": seconds * _POWER / 3600,
        "battery.cruise_power_w": _POWER,
        "battery.reserve": RESERVE,
        "budget_margin": 0.04,  # About 5 s, where 0.02 of a real battery is 20 s.
        "mission.enabled": is_mission,
        "mission.descent_rate": 1.5,
        "mission.landing_slope_deg": 8.0,
        "time_limit": random.choice([0.25, 1.0]),
        "iterations": 6,
        "seed": seed,
    }
    if random.random() < 0.5:
        parameters["wind"] = [random.uniform(0, 0.35) * airspeed, random.uniform(0, 360)]
    if random.random() < 0.3:
        parameters["goal"] = random.uniform(0, SIZE, 2).tolist()
    if random.random() < 0.2:
        parameters["rally_points"] = random.uniform(0, SIZE, 4).tolist()
    layout = list(LAYOUTS)[random.integers(len(LAYOUTS))]
    return Scenario(
        seed,
        parameters,
        list(generate(layout, int(random.integers(12, 30)), seed, size=SIZE, radius=25)),
        [_site(random) for _ in range(1 + (random.random() < 0.15))],
        drain=random.choice([1.0, random.uniform(0.9, 1.12)]),
        height=random.choice([1.0, 1.0, 0.8]),
        position_noise=random.uniform(0, 1.0),
        gauge_noise=random.choice([0.0, random.uniform(0, 0.005)]),
        tells=random.choice(["nothing", "on_path", "phase"]),
        has_payload_pack=random.random() < 0.15,
    )


def _site(random: np.random.Generator) -> Site:
    events = [
        Event(random.choice(_EVENTS), random.uniform(-0.12, 1.0), tuple(random.random(4)))
        for _ in range(random.integers(1, 5))
    ]
    z = random.choice([0.0, 2.5, random.uniform(-10, 10)])
    events.sort(key=lambda event: event.when)
    return Site(*random.uniform(0, SIZE, 2).tolist(), z, random.uniform(0.7, 1.0), events)
