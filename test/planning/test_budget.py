"""The margin, and the tighter of two limits."""

import pytest

from cedop_planner.planning.budget import Budget, tightest


@pytest.mark.parametrize(("margin", "noise", "held"), [(0, 5, 10), (0.04, 5, 40), (0.04, 15, 60)])
def test_in_flight_a_hundredth_is_held_back_at_least_and_more_for_noise(margin, noise, held):
    assert Budget(500, 500, 1000, noise, True).held_back(margin, flying=True) == pytest.approx(held)


def test_one_low_reading_of_the_battery_does_not_hide_a_tighter_distance():
    both = tightest(Budget(900, 100, 1000, 5, True), Budget.of_distance(500))
    assert (both.steady, both.cautious) == (500, 100)
