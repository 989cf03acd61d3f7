import math

import numpy as np
import pytest
from support.problems import track

from cedop_planner import Path, Pose
from cedop_planner.geometry.dubins import dubins_path


def wandering(seed, legs):
    poses = [Pose(*row) for row in np.random.default_rng(seed).uniform(-20, 20, (legs + 1, 3))]
    paths = [dubins_path(*poses[n : n + 2], 3.0) for n in range(legs)]
    return sum(paths[1:], paths[0])


@pytest.mark.parametrize("step", [0.1, 1.7, 1000])
def test_samples_are_at_most_a_step_apart_and_end_on_the_goal(step):
    path = wandering(0, 3)
    samples = path.sample(step)
    assert np.hypot(*np.diff(samples[:, :2], axis=0).T).max() <= step + 1e-9
    assert samples[-1] == pytest.approx(path.end)


@pytest.mark.parametrize(("legs", "count"), [(2, 50), (25, 400)])
def test_distances_and_entries_match_a_finely_flown_track(legs, count):
    path, random = wandering(legs, legs), np.random.default_rng(2)
    targets, radii = random.uniform(-25, 25, (count, 2)), random.uniform(0, 4, count)
    points, _ = track(path.segments, 0.02)
    along = np.append(0, np.cumsum(np.abs(np.diff(points))))
    distances, entries = path.closest(targets)[0], path.first_within(targets, radii)
    for target, radius, distance, entry in zip(targets, radii, distances, entries, strict=True):
        apart = np.abs(points - complex(*target))
        assert distance == pytest.approx(apart.min(), abs=0.011)
        if (
            np.abs(apart[np.r_[True, np.diff(np.sign(np.diff(apart))) > 0, True]] - radius).min()
            > 0.02
        ):
            assert entry == pytest.approx(along[apart <= radius].min(initial=math.inf), abs=0.03)


def test_slices_add_up_to_the_whole():
    path = wandering(3, 4)
    head, tail = path.slice(0, 17.3), path.slice(17.3)
    assert (head.length, head.length + tail.length) == pytest.approx((17.3, path.length))
    assert head.end[:2] == pytest.approx(tail.start[:2])
    assert tail.end == pytest.approx(path.end)


def test_a_path_cannot_be_empty():
    with pytest.raises(ValueError, match="at least one segment"):
        Path([])
