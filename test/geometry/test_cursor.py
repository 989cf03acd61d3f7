import math

import numpy as np
import pytest

from cedop_planner import Path
from cedop_planner.geometry.cursor import Cursor

FIGURE_OF_EIGHT = Path([(0, 0, 0, math.tau * 30, 1 / 30), (0, 0, 0, math.tau * 30, -1 / 30)])
THERE_AND_BACK = Path([(0, 0, 0, 100, 0), (100, 0, math.pi, 100, 0)])


@pytest.mark.parametrize("path", [FIGURE_OF_EIGHT, THERE_AND_BACK])
@pytest.mark.parametrize("step", [1.0, 25.0])
def test_a_path_that_meets_itself_is_followed_in_order(path, step):
    cursor = Cursor(path)
    for along in np.arange(0, path.length, step):
        x, y, _ = path.pose_at(along)
        cursor.advance(x, y, 1.5 * step)
        assert (cursor.along, cursor.offset) == pytest.approx((along, 0), abs=1e-6)
        assert cursor.pose[:2] == pytest.approx((x, y), abs=1e-6)


def test_it_never_moves_back_or_beyond_its_reach():
    cursor = Cursor(THERE_AND_BACK, along=50)
    cursor.advance(20, 0, 10)
    assert (cursor.along, cursor.offset) == (50, 30)
    cursor.advance(90, 0, 10)
    assert cursor.along == 60
