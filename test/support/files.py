"""Sample files, and a plan that needs no solver."""

import math
from pathlib import Path

import pytest

import cedop_planner as cp
from cedop_planner.geometry.projection import Origin

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"
_SHARED = Path(__file__).parents[3] / "shared"

ZURICH = Origin(47.37, 8.54)
MARKUP_ID = '</script><img src=x onerror="window.broken=1">&amp;'


def shared(name):
    """Return a file of the reference data beside the checkout, or skip the test."""
    if not (_SHARED / name).exists():
        pytest.skip(f"the reference data ../shared/{name} is absent")
    return _SHARED / name


def written(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def hairpin_plan(**changes):
    """East for 400 m, a left half turn of radius 50 m, and back west: 957.08 m."""
    settings = {
        "sensors": [
            cp.Sensor("007", 100, 0, reward=5, radius=20, required=True),
            cp.Sensor(MARKUP_ID, 200, 110, reward=2, radius=20),
            cp.Sensor("=1+1", 200, -120, reward=1, radius=20),
            cp.Sensor("far", 900, 500, reward=9, radius=20),
        ],
        "start": (0, 0),
        "goal": (0, 100),
        "budget": 1200,
        "turn_radius": 25,
        "airspeed": 10,
    }
    path = cp.Path(
        [(0, 0, 0, 400, 0), (400, 0, 0, 50 * math.pi, 1 / 50), (400, 100, math.pi, 400, 0)]
    )
    return cp.Plan(cp.Problem(**settings | changes), path, solver="hybrid", solve_seconds=0.5)


def sky_plan():
    """The same flight on Earth, in wind, round a zone and inside a fence."""
    barn = cp.Polygon(
        [(100, 30), (300, 30), (300, 70), (100, 70)], [[(150, 40), (200, 40), (200, 60)]], "barn"
    )
    airspace = cp.Airspace([barn, cp.Circle(380, 50, 20)], [cp.Circle(250, 50, 500, "farm")], 5)
    return hairpin_plan(origin=ZURICH, wind=cp.Wind.from_direction(3, 270), airspace=airspace)
