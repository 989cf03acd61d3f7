"""Slant ranges over made-up ground, judged in three dimensions by its formula."""

from dataclasses import replace

import numpy as np
import pytest
from support import hills

import cedop_planner as cedop
from cedop_planner.formats.plans.plan_file import plan_document, plan_from_document
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.stays import unservable
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning.saved_plan import SavedPlan


def slanted(shape, places, radius=150, **limits):
    terrain = {"altitude": 30, "ceiling": 60, **limits.pop("terrain", {})}
    problem = hills.problem(shape, places, terrain=terrain, **{"plane": False, **limits})
    sensors = [replace(sensor, radius=radius) for sensor in problem.sensors]
    return replace(problem, sensors=sensors, slant_height=60)


def summit(x, y):
    return 300 + 2 * np.maximum(200 - np.hypot(x - 800, y), 0)


def ridges(x, y):
    return 300 + 90 * np.sin(x / 130) * np.cos(y / 170)


@pytest.mark.parametrize("shape", [summit, ridges])
def test_all_of_a_disc_is_in_range_at_any_allowed_height_and_little_more_is(shape):
    places = [(800, 0), *np.random.default_rng(1).uniform((500, -300), (1100, 300), (30, 2))]
    problem, turn = slanted(shape, places), np.exp(1j * np.arange(0, 6.3, 0.05))
    for (x, y), reach in zip(places, problem.ground_radii, strict=True):
        offsets = np.outer(np.linspace(0, reach, 40), turn)
        rise = problem.terrain.ground.at(
            np.column_stack([x + offsets.real.ravel(), y + offsets.imag.ravel()])
        ) - problem.terrain.ground.at((x, y))
        farthest = np.hypot(np.abs(offsets.ravel()), [rise + 1, rise + 60]).max()
        assert 110 < farthest <= 150 + 1e-6


def test_a_long_range_is_surveyed_coarsely_and_errs_short():
    reach = slanted(ridges, [(0, 0)], radius=2000).ground_radii[0]
    assert 1930 < reach < np.sqrt(2000**2 - (90 + 60) ** 2)


def test_level_ground_takes_only_the_ceiling_off():
    problem = slanted(lambda x, y: 300 + 0 * x, [(800, 0)])
    assert problem.ground_radii[0] == pytest.approx(np.sqrt(150**2 - 60**2))


@pytest.mark.parametrize("dwell", [0, 4])
def test_a_plan_is_truly_in_range_of_what_it_claims_and_so_is_its_file(dwell):
    places = [*np.random.default_rng(2).uniform(-900, 900, (12, 2)), (2400, 2400)]
    problem = slanted(ridges, places, budget=5000, hover_cost=1.0)
    problem = replace(problem, sensors=[replace(s, dwell=dwell) for s in problem.sensors])
    plan = cedop.solve(problem, iterations=16)
    x, y, _, altitude, _ = hills.flown(plan, 1.0)
    assert len(plan.collected) > 3
    for s in (s for s in problem.sensors if s.id in plan.collected):
        assert np.hypot(np.hypot(x - s.x, y - s.y), altitude - ridges(s.x, s.y)).min() < 150
    saved = SavedPlan(plan, Vehicle.from_parameters({}), MissionSettings(), "")
    again = plan_from_document(plan_document(saved)).plan
    assert again.problem.ground_radii == pytest.approx(problem.ground_radii, abs=1e-8)
    assert again.collected == plan.collected


def test_a_plane_that_starts_above_the_ceiling_does_not_hear_what_is_below_it():
    high = {"start_altitude": 500}
    problem = slanted(hills.hill, [(-50, 0), (-2400, 2400)], plane=True, terrain=high)
    assert problem.too_high.tolist() == [True, False]


def test_a_sensor_of_unknown_elevation_is_named_and_a_ceiling_is_asked_for():
    problem = slanted(hills.void, [(500, 0), (200, 0)])
    assert cedop.solve(problem, iterations=1).collected == ("s1",)
    assert "not known" in unservable(problem)[0]
    with pytest.raises(cedop.RequiredSensorsError, match="not known"):
        cedop.solve(replace(problem, sensors=[replace(problem.sensors[0], required=True)]))
    with pytest.raises(cedop.InputError, match=r"give a ceiling$"):
        slanted(hills.hill, [], terrain={"ceiling": None})
