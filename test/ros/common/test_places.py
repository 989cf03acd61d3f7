import pytest

from cedop_planner import InputError
from cedop_planner.ros.common.places import in_metres

ZURICH = {"origin": [47.37, 8.54]}


def test_degrees_become_metres():
    placed = in_metres(ZURICH | {"goal_geo": [47.371, 8.54], "rally_points_geo": [47.37, 8.54] * 2})
    assert placed["goal"] == pytest.approx([0, 111.18], abs=0.01)
    assert placed["rally_points"] == pytest.approx([0] * 4, abs=1e-6)


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        ({"goal": [47.38, 8.55]}, "to goal_geo"),
        ({"start": [8.55, 47.38]}, "to start_geo"),
        ({"rally_points": [100, 0, 47.38, 8.55]}, "to rally_points_geo"),
        ({"goal_geo": [300, 0]}, "give metres to goal"),
        ({"goal_geo": [8.55, 47.38]}, "latitude first"),
        ({"goal_geo": [47.38]}, "two numbers"),
        ({"goal_geo": [47.38, 8.55], "goal": [1, 2]}, "one of them"),
        ({"goal_geo": [47.38, 8.55], "origin": []}, "set `origin`"),
    ],
)
def test_a_mix_up_is_refused_with_its_cure(given, cure):
    with pytest.raises(InputError, match=cure):
        in_metres(ZURICH | given)


@pytest.mark.parametrize(
    ("origin", "goal"), [([], [47.37, 8.54]), ([0.1, 0.2], [0, 0]), ([47.37, 8.54], [50, 10])]
)
def test_honest_metres_pass(origin, goal):
    assert in_metres({"origin": origin, "goal": goal})["goal"] == goal
