from dataclasses import replace

import numpy as np
import pytest
from support import hills

import cedop_planner as cedop
from cedop_planner.model.check import check_plan
from cedop_planner.model.terrain import Profile
from cedop_planner.pictures.sensor_results import sensor_results
from cedop_planner.planning.account import Account
from cedop_planner.planning.steep_ground import left_by_steep_ground


def solved(problem):
    return cedop.solve(problem, iterations=1)


def required(problem):
    return replace(problem, sensors=[replace(s, required=True) for s in problem.sensors])


def test_a_plane_keeps_its_band_over_the_corridor_and_its_rates_in_wind():
    wind, airspace = cedop.Wind(4, 0), cedop.Airspace(clearance=15)
    plan = solved(hills.problem(hills.hill, wind=wind, airspace=airspace, budget=12_000))
    x, y, heading, altitude, along = hills.flown(plan)
    assert plan.collected == ("s0",)
    for side in (0, *15 * np.exp(1j * np.arange(0, 6.3, 0.3))):
        above = altitude - hills.hill(x + side.real, y + side.imag)
        assert above.min() > 49.7
        assert above.max() < 120.3
    speed = np.sqrt(15**2 - (4 * np.sin(heading)) ** 2) + 4 * np.cos(heading)
    rates = np.diff(altitude) / np.diff(along) * (speed[1:] + speed[:-1]) / 2
    assert rates.min() > -1.51
    assert rates.max() < 2.51


def test_a_multicopter_slows_down_and_pays_for_its_climb():
    plan = solved(hills.problem(hills.hill, plane=False, terrain={"climb_cost": 3}))
    *_, altitude, along = hills.flown(plan, 0.5)
    rises = np.diff(altitude)
    seconds = np.max([np.diff(along) / 15, rises / 2.5, -rises / 1.5], axis=0).sum()
    assert plan.length == pytest.approx(1560, abs=1)
    assert plan.flight_time == pytest.approx(seconds, rel=1e-3)
    assert plan.flight_time > plan.length / 15 + 20
    assert plan.air_distance == pytest.approx(15 * seconds + 3 * rises[rises > 0].sum(), rel=1e-3)


@pytest.mark.parametrize("plane", [True, False])
@pytest.mark.parametrize("shape", [hills.cliff, hills.void])
def test_a_sensor_behind_a_cliff_or_a_void_is_reached_round_its_end(shape, plane):
    problem = hills.problem(shape, plane=plane)
    for plan in (solved(problem), cedop.direct_plan(replace(problem, goal=(800, 0)))):
        x, y, *_ = hills.flown(plan)
        assert plan.collected == ("s0",)
        assert (shape(x, y) == 300).all()


@pytest.mark.parametrize("plane", [True, False])
def test_with_no_ceiling_a_cliff_that_is_dear_to_cross_is_still_gone_round(plane):
    problem = hills.problem(hills.cliff, plane=plane, budget=3500, terrain={"ceiling": None})
    assert solved(required(problem)).heights.climbed < 1


def test_a_cheap_sensor_on_the_plain_is_taken_when_the_hilltop_does_not_fit():
    plan = solved(hills.problem(hills.hill, [(800, 0), (-900, 0)], plane=False, budget=2200))
    assert plan.collected == ("s1",)


def test_a_limit_too_short_for_a_round_still_gives_a_plan_that_collects():
    problem = hills.problem(hills.cliff, [(800, 0), (-500, 0)], plane=False)
    assert cedop.solve(problem, time_limit=0.02).collected


def test_the_budget_that_an_error_names_covers_the_climbs():
    problem = required(hills.problem(hills.hill, plane=False, budget=1700))
    with pytest.raises(cedop.RequiredSensorsError, match="with its climbs") as caught:
        solved(problem)
    assert solved(replace(problem, budget=1.001 * caught.value.needed)).collected == ("s0",)


def test_unknown_ground_is_refused_with_the_tile_that_holds_it():
    problem = hills.problem(hills.void, [(500, 0)], origin=cedop.Origin(-33.5, -70.5))
    with pytest.raises(cedop.RequiredSensorsError, match="S34W071"):
        solved(required(problem))
    with pytest.raises(cedop.GoalBlockedError, match="S34W071"):
        solved(replace(problem, goal=(9000, 0)))


@pytest.mark.parametrize("plane", [True, False])
@pytest.mark.parametrize("height", [35, 60, 150])
def test_an_aircraft_in_the_air_starts_from_its_own_height(plane, height):
    first = float(hills.hill(350, 0)) + height
    ends = {"start": (350, 0), "goal": (1600, 0), "start_heading": 0.0}
    plan = cedop.direct_plan(
        hills.problem(hills.hill, plane=plane, terrain={"start_altitude": first}, **ends)
    )
    x, y, _, altitude, along = hills.flown(plan)
    above = altitude - hills.hill(x, y)
    assert plan.profile.altitude[0] == first
    assert above.min() > 24.7
    assert np.abs(above[along > 900] - 85).max() < 35.3


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda z: z - 3, "below the altitude"),
        (lambda z: z + 75, "above the ceiling"),
        (lambda z: z + 60 * (np.arange(len(z)) % 2), "steeper"),
        (lambda z: z * np.nan, "finite"),
    ],
)
def test_the_checker_refuses_a_profile_that_breaks_a_limit(change, fault):
    plan = solved(hills.problem(hills.hill))
    changed = Profile(plan.profile.along, tuple(change(np.array(plan.profile.altitude))))
    with pytest.raises(cedop.InvalidPlanError, match=fault):
        check_plan(replace(plan, profile=changed))
    with pytest.raises(cedop.InvalidPlanError, match="no profile"):
        check_plan(replace(plan, profile=None))


def test_a_sensor_over_a_void_is_given_that_reason_but_not_one_beyond_the_budget():
    plan = solved(hills.problem(hills.void, [(500, 0), (200, 0), (9000, 0)], plane=False))
    assert ["not known" in result.reason for result in sensor_results(plan)] == [True, False, False]


def mesa(x, y):
    """A table that no plane gets onto, joined to a steep bank that it can follow."""
    bank = np.clip(x - 450, 0, 200) * (np.abs(y) < 1500)
    return 300 + np.where((x > 450) & (np.abs(y) < 200), 400.0, bank)


def test_the_wall_round_a_cliff_does_not_shut_a_required_sensor_in():
    problem = hills.problem(mesa, [(490, 900), (800, 0)])
    near, top = problem.sensors
    plan = solved(replace(problem, sensors=[replace(near, required=True), top]))
    assert plan.collected == ("s0",)
    with pytest.raises(cedop.RequiredSensorsError, match="s1 was not found"):
        solved(replace(problem, sensors=[near, replace(top, required=True)]))


def test_a_cliff_does_not_cost_the_slopes_beside_it_and_what_it_costs_is_explained():
    plan = solved(hills.problem(mesa, [(490, 900), (490, -900), (800, 0)]))
    assert set(plan.collected) == {"s0", "s1"}
    assert "steep ground to s2 was found under the ceiling" in left_by_steep_ground(Account(plan))
    assert left_by_steep_ground(Account(solved(hills.problem(hills.hill)))) is None
