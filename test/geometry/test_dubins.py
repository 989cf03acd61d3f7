import math

import numpy as np
import pytest
from ompl import base as ompl

from cedop_planner import Pose
from cedop_planner.geometry.dubins import dubins_path
from cedop_planner.geometry.dubins_lengths import RESULT, double_lengths, single_lengths
from cedop_planner.jit.compiler import kernel
from cedop_planner.jit.struct import DoubleTable, SingleTable

UP, DOWN = math.pi / 2, -math.pi / 2


def ompl_length(start, goal, radius):
    space = ompl.DubinsStateSpace(radius)
    states = space.allocState(), space.allocState()
    for state, (x, y, heading) in zip(states, (start, goal), strict=True):
        state.setXY(x, y)
        state.setYaw(heading)
    return space.distance(*states)


def word_of(path):
    return "".join("RSL"[int(np.sign(segment.curvature)) + 1] for segment in path.segments)


def assert_joins(path, start, goal, tolerance=1e-9):
    for pose, wanted in ((path.start, start), (path.end, goal)):
        assert math.dist(pose[:2], wanted[:2]) < tolerance
        assert abs(math.remainder(pose[2] - wanted[2], math.tau)) < tolerance


def test_lengths_agree_with_ompl_and_all_six_words_occur():
    random, words = np.random.default_rng(0), set()
    for _ in range(2000):
        radius = random.choice([0.3, 1.0, 40.0])
        start, goal = (Pose(*random.uniform(-3, 3, 3) * (radius, radius, 1)) for _ in range(2))
        path = dubins_path(start, goal, radius)
        assert path.length == pytest.approx(ompl_length(start, goal, radius), abs=1e-9)
        assert_joins(path, start, goal)
        words.add(word_of(path))
    assert words == {"LSL", "RSR", "LSR", "RSL", "LRL", "RLR"}


@pytest.mark.parametrize(("ahead", "radius"), [(4, 3), (1, 1)])
def test_a_tight_reversal_turns_away_first(ahead, radius):
    assert word_of(dubins_path(Pose(0, 0, UP), Pose(ahead, 0, DOWN), radius)) == "LRL"


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("turn", [0, 1e-6, 0.5, math.pi / 2, math.pi, 5.0])
@pytest.mark.parametrize("error", [0, 1e-9, -1e-9])
def test_a_goal_on_the_turning_circle_takes_no_extra_turn(side, turn, error):
    radius, heading = 7.0, 0.3
    end = heading + side * turn
    x = side * radius * (math.sin(end) - math.sin(heading))
    y = side * radius * (math.cos(heading) - math.cos(end))
    start, goal = Pose(0, 0, heading), Pose(x + error, y - error, end + error)
    path = dubins_path(start, goal, radius)
    assert path.length <= radius * turn + 1e-6
    assert_joins(path, start, goal, 1e-6)


def test_lattice_states_are_joined_without_a_jump_in_length():
    for x, y, quarter in np.ndindex(9, 9, 4):
        goal = Pose(x - 4, y - 4, quarter * math.pi / 2)
        path = dubins_path(Pose(0, 0, 0), goal, 1.0)
        assert path.length <= ompl_length((0, 0, 0), goal, 1.0) + 1e-7
        assert_joins(path, (0, 0, 0), goal, 1e-7)


def test_no_turn_radius_gives_a_straight_leg():
    path = dubins_path(Pose(1, 1, 2), Pose(4, 5, -1), 0)
    assert (word_of(path), path.length) == ("S", 5)


@kernel
def fill_blocks(single: SingleTable, double: DoubleTable, radius: float) -> None:
    single_lengths(single, single.shape[1], radius)
    double_lengths(double, double.shape[1], radius)


def test_blocks_of_lengths_match_the_exact_paths_also_on_a_lattice():
    goals = np.random.default_rng(1).uniform(-9, 9, (400, 3))
    goals = np.vstack([goals, (np.array(list(np.ndindex(5, 5, 4))) - 2) * (2, 2, math.pi / 2)])
    double = np.array([*goals.T[:2], np.cos(goals[:, 2]), np.sin(goals[:, 2]), goals[:, 0]])
    single = double.astype(np.float32)
    fill_blocks(single, double, 2.0)
    exact = [dubins_path(Pose(0, 0, 0), Pose(*goal), 2.0).length for goal in goals]
    assert double[RESULT] == pytest.approx(exact, abs=1e-6)
    assert single[RESULT] == pytest.approx(exact, abs=5e-3)
