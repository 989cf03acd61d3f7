"""The search against brute force, and on fields that differ only in their frame."""

import cmath
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from support.problems import assert_sound

from cedop_planner import Pose, Problem, Sensor, solve
from cedop_planner.bench.cases import set_66
from cedop_planner.geometry.dubins import dubins_path
from cedop_planner.model.fields import generate

HEADINGS = np.arange(8) * math.tau / 8


def brute_force(problem, headings):
    """Return the best reward and then length over every order, through the sensors' centres."""
    points = [problem.start, problem.goal, *((s.x, s.y) for s in problem.sensors)]
    poses = [[Pose(*point, heading) for heading in headings] for point in points]
    legs = np.array(
        [
            [
                [[dubins_path(a, b, problem.turn_radius).length for b in to] for a in of]
                for to in poses
            ]
            for of in poses
        ]
    )
    best = (0.0, -math.inf)
    for count in range(len(problem.sensors) + 1):
        for order in itertools.permutations(range(2, len(points)), count):
            lengths = np.zeros(len(headings))
            for here, there in itertools.pairwise((0, *order, 1)):
                lengths = (lengths[:, None] + legs[here, there]).min(axis=0)
            if lengths.min() <= problem.budget:
                best = max(
                    best, (sum(problem.sensors[n - 2].reward for n in order), -lengths.min())
                )
    return best[0], -best[1]


@pytest.mark.parametrize("seed", range(8))
def test_straight_legs_reach_the_optimum_and_its_shortest_path(seed):
    sensors = generate("uniform", 7, seed, radius=0)
    problem = Problem(
        sensors, start=(0, 0), goal=(900, 100), budget=1700 + 200 * seed, turn_radius=0
    )
    plan = solve(problem, iterations=10)
    assert (plan.reward, plan.length) == pytest.approx(brute_force(problem, [0.0]))


@pytest.mark.parametrize("seed", range(6))
def test_dubins_legs_match_or_beat_every_sampled_tour(seed):
    sensors = generate("uniform", 5, seed, radius=40 * (seed % 2))
    problem = Problem(sensors, start=(0, 0), goal=(900, 100), budget=2300, turn_radius=120)
    reward, length = brute_force(problem, HEADINGS)
    plan = solve(problem, iterations=40)
    assert (plan.reward, -plan.length) >= (reward, -length)


@pytest.mark.parametrize(
    ("scale", "turn", "shift"), [(1e-2, 0, 0), (50, 0.7, 0), (1, 2.0, 5e6 + 5e6j)]
)
def test_scaling_turning_or_shifting_a_field_keeps_its_reward(scale, turn, shift):
    def moved(x, y):
        point = complex(x, y) * cmath.rect(scale, turn) + shift
        return point.real, point.imag

    sensors = generate("clusters", 25, 3, radius=25)
    problem = Problem(sensors, start=(0, 0), budget=2200, turn_radius=40)
    other = Problem(
        [Sensor(s.id, *moved(s.x, s.y), s.reward, scale * s.radius) for s in sensors],
        start=moved(0, 0),
        budget=scale * problem.budget,
        turn_radius=scale * problem.turn_radius,
    )
    reward = solve(problem, iterations=60).reward
    assert solve(other, iterations=60).reward == pytest.approx(reward, rel=0.03)


def test_hybrid_beats_both_of_the_papers_solvers():
    problem = set_66(60, 0.5).problem
    som, vns = solve(problem, solver="som"), solve(problem, solver="vns", iterations=2)
    assert som.iterations == 150
    assert solve(problem, iterations=150).reward > max(som.reward, vns.reward)
    assert min(som.reward, vns.reward) > 700


def test_sensors_at_one_position_are_collected_together():
    crowd = [Sensor(f"c{n}", 0, 100, 1) for n in range(6)]
    problem = Problem(
        [*crowd, Sensor("rich", 0, -100, 5)], start=(0, 0), budget=260, turn_radius=10
    )
    assert solve(problem, iterations=10).reward == 6


@pytest.mark.parametrize("radius", [0, 25])
def test_a_large_field_gets_a_sound_plan_far_above_the_first(radius):
    problem = Problem(
        generate("uniform", 1500, 0, radius=radius), start=(0, 0), budget=6000, turn_radius=15
    )
    plan = solve(problem, iterations=300, threads=2)
    assert plan.reward > 1.2 * solve(problem, solver="som", iterations=1).reward
    assert_sound(replace(plan, problem=replace(problem, sensors=problem.sensors[::10])))
