import math
from dataclasses import replace

import pytest
from support.problems import air_distance, box, track

from cedop_planner import Airspace, InvalidPlanError, Path, Plan, Problem, Sensor, Wind
from cedop_planner.model.check import check_plan

HAIRPIN = [(0, 0, 0, 100, 0), (100, 0, 0, 20 * math.pi, 0.05), (100, 40, math.pi, 100, 0)]
SENSORS = [
    Sensor("late", 20, 45, 2, 5),
    Sensor("early", 50, -3, 1, 4),
    Sensor("far", 50, 20, 9, 19),
]
PROBLEM = Problem(SENSORS, start=(0, 0), goal=(0, 40), budget=263, turn_radius=20)


def test_a_sound_plan_passes_and_lists_its_sensors_in_flight_order():
    plan = Plan(PROBLEM, Path(HAIRPIN))
    check_plan(plan)
    assert (plan.collected, plan.reward) == (("early", "late"), 3)


def test_the_tracking_margin_shrinks_every_radius():
    assert Plan(replace(PROBLEM, tracking_margin=0.5), Path(HAIRPIN)).collected == ("early",)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"budget": 262.8}, "over the budget"),
        ({"turn_radius": 20.01}, "segment 1 turns tighter"),
        ({"start": (0, 0.001)}, "segment 0 does not start"),
        ({"goal": (0, 40.001)}, "does not end at the goal"),
        ({"start_heading": 0.001}, "kink"),
        ({"goal_heading": 0}, "goal's heading"),
        ({"airspace": Airspace([box(119, 0, 150, 40)])}, "enters keep-out zone 1"),
        ({"airspace": Airspace(fences=[box(-5, -5, 119, 50)])}, "leaves fence 1"),
        ({"sensors": [replace(SENSORS[2], required=True)]}, "misses required sensors: far"),
        ({"airspeed": 15, "wind": Wind(1, 0), "budget": 999}, "turns tighter"),
        ({"airspeed": 15, "wind": Wind(5, 0), "turn_radius": 5}, "over the budget"),
    ],
)
def test_each_fault_is_caught(changes, fault):
    with pytest.raises(InvalidPlanError, match=fault):
        check_plan(Plan(replace(PROBLEM, **changes), Path(HAIRPIN)))


@pytest.mark.parametrize("speed", [0.1, 6, 14])
@pytest.mark.parametrize("direction", [0, 75, 200])
def test_air_distance_is_airspeed_times_flight_time(speed, direction):
    problem = replace(PROBLEM, airspeed=15, wind=Wind.from_direction(speed, direction))
    plan = Plan(problem, Path(HAIRPIN))
    assert plan.air_distance == pytest.approx(air_distance(track(HAIRPIN, 0.01)[0], problem))
    assert plan.flight_time == plan.air_distance / 15
