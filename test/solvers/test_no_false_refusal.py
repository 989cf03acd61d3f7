"""Required sensors on a flyable path must be found to fit a budget a little above its length."""

import pytest
from support.problems import along_a_flight, assert_sound

from cedop_planner import solve


@pytest.mark.parametrize("seed", range(120))
def test_required_sensors_on_a_flyable_path_are_never_refused(seed):
    assert_sound(solve(along_a_flight(seed), iterations=1), step=1.0)
