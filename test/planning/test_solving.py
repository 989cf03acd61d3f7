"""Ordinary missions are produced, and claim only what an aircraft that cuts corners collects."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import hills

from cedop_planner import BudgetTooSmallError, Origin, Path, Plan, Problem, Sensor
from cedop_planner.formats.plans.plan_file import plan_from_document, plan_text
from cedop_planner.mission.build import build_mission
from cedop_planner.mission.items import Command
from cedop_planner.mission.placement import tracks
from cedop_planner.model.terrain import Profile
from cedop_planner.model.wind import Wind
from cedop_planner.pictures import wording
from cedop_planner.planning.explain import why_empty
from cedop_planner.planning.free_goal import plan_open_flight
from cedop_planner.planning.saved_plan import SavedPlan
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight

HERE = Origin(47.4, 8.5)
PLANE, COPTER = (
    Settings.from_parameters({"airframe": airframe, "altitude": altitude, "mission.enabled": True})
    for airframe, altitude in (("fixed_wing", 50.0), ("multicopter", 30.0))
)
TWO = [Sensor("near", 75, 0, 10, 10), Sensor("far", 830, 0, 5, 10)]
LAP = 2 * np.pi * 50


def field(radius, dwell, **more):
    places = np.random.default_rng(1).uniform(-400, 400, (12, 2)).tolist()
    sensors = [Sensor(f"s{n}", x, y, 1, radius, n < 2, dwell) for n, (x, y) in enumerate(places)]
    limits = {"start": (0, 0), "budget": 20_000, "turn_radius": 40, "airspeed": 15}
    return Problem(sensors, origin=HERE, **limits | more)


def flown(problem, settings, planner=plan_flight):
    account = planner(problem, settings, Search(iterations=10))
    mission = build_mission(account.plan, settings.vehicle)
    assert mission.air_distance == pytest.approx(account.total)
    return account, mission


@pytest.mark.parametrize(("radius", "dwell"), [(30, 0.5), (30, 2), (30, 3), (50, 2), (50, 5)])
def test_a_plane_keeps_short_stays_however_early_it_turns(radius, dwell):
    account, mission = flown(field(radius, dwell, tracking_margin=5), PLANE)
    assert len(account.plan.collected) == 12
    assert account.plan.problem.tracking_margin == 5
    for track in tracks(mission.route.points, mission.aircraft.switch_distance):
        points = track.poses_at(np.arange(0, track.length, 0.1))[:, :2]
        for place in account.plan.problem.positions:
            outside = np.flatnonzero(np.hypot(*(points - place).T) > radius)
            assert 0.1 * np.diff(outside).max() >= 15 * dwell


def test_a_stay_that_no_mission_keeps_is_not_claimed():
    path = Path([(0, 0, 0, 300, 0), (300, 0, 0, LAP / 2, 1 / 50), (300, 100, np.pi, 300, 0)])
    sensors = [Sensor("tight", 300, 50, 1, 51, dwell=11.5), Sensor("easy", 100, 0, 1, 30, dwell=1)]

    class Fixed(Search):
        def solve(self, charged, initial, price):
            return Plan(charged, path)

    problem = replace(field(0, 0), sensors=sensors, goal=(0, 100), turn_radius=50)
    account = plan_flight(problem, PLANE, Fixed())
    assert (account.plan.collected, account.plan.reward) == (("easy",), 1)
    assert wording.totals(account)["Not counted"].startswith("tight: PX4 cuts")
    saved = plan_from_document(json.loads(plan_text(SavedPlan(account.plan))))
    assert build_mission(saved.plan, PLANE.vehicle).plan.collected == ("easy",)


def test_a_multicopter_holds_right_over_sensors_with_no_range():
    account, mission = flown(field(0, 10, turn_radius=0, airspeed=8, hover_cost=1), COPTER)
    assert len(account.plan.collected) == 12
    holds = [item.params[0] for item in mission.items if item.command == Command.WAYPOINT]
    assert list(filter(None, holds)) == pytest.approx([12] * 12, abs=0.11)


def test_a_plane_loiters_level_over_hills():
    problem = hills.problem(hills.hill, origin=HERE, budget=12_000, terrain={"ceiling": None})
    sensors = [Sensor(str(x), x, 0, 1, 90, dwell=40) for x in (600, 1100)]
    account, mission = flown(replace(problem, sensors=sensors), PLANE)
    loiters = [item for item in mission.items if item.command == Command.LOITER_TIME]
    assert len(loiters) == len(account.plan.collected) == 2
    for item in loiters:
        x, y = HERE.to_local(item.latitude, item.longitude)
        ring = complex(x, y) + item.params[2] * np.exp(1j * np.arange(0, 6.3, 0.1))
        assert (item.altitude + hills.hill(0, 0) - hills.hill(ring.real, ring.imag)).min() > 50
    cruise = np.diff(mission.route.points[mission.route.start : mission.route.goal + 1], axis=0)
    rates = 15 * cruise[:, 2] / np.hypot(*cruise[:, :2].T)
    assert -1.8 < rates.min() < rates.max() < 2.8


@pytest.mark.parametrize(("height", "loiters"), [(370, 1), (440, 0)])
def test_a_circle_that_is_needed_for_climbing_is_no_loiter(height, loiters):
    level = hills.problem(lambda x, y: 300 + 0 * x, origin=HERE, terrain={"ceiling": None})
    problem = replace(level, sensors=[Sensor("a", 300, 50, 1, 120, dwell=30)], goal=(1500, 0))
    path = Path([(0, 0, 0, 300, 0), (300, 0, 0, 2 * LAP, 1 / 50), (300, 0, 0, 1200, 0)])
    profile = Profile((0, 300 + 2 * LAP, path.length), (360, height, 360))
    items = build_mission(Plan(problem, path, profile=profile), PLANE.vehicle).items
    assert sum(item.command == Command.LOITER_TIME for item in items) == loiters


def test_a_ring_that_px4_cuts_short_is_planned_again_for_longer():
    random = np.random.default_rng(8)
    places = [random.uniform((0, -600), (1400, 600)) for _ in range(6)]
    sensors = [Sensor(str(n), *place, 1, 100, n < 1, 30) for n, place in enumerate(places)]
    problem = hills.problem(hills.hill, origin=HERE, budget=14_000, terrain={"ceiling": 130})
    account, _ = flown(replace(problem, sensors=sensors), PLANE)
    assert len(account.plan.collected) == 6
    assert account.corners < 100


def test_the_guess_at_slow_arcs_refuses_nothing_that_fits():
    problem = field(0, 0, turn_radius=15, airspeed=8, goal=(823, 0), budget=1500)
    problem = replace(problem, sensors=TWO)
    assert flown(problem, COPTER)[0].plan.reward == 15
    with pytest.raises(BudgetTooSmallError) as caught:
        flown(replace(problem, budget=1000), COPTER)
    assert caught.value.needed < 1350
    flown(replace(problem, budget=caught.value.needed), COPTER)


@pytest.mark.parametrize(("planner", "budget"), [(plan_open_flight, 1500), (plan_flight, 2350)])
def test_the_guess_at_slow_arcs_leaves_no_sensor_that_fits(planner, budget):
    problem = replace(field(0, 0, turn_radius=20, airspeed=8, budget=budget), sensors=TWO)
    assert flown(problem, COPTER, planner)[0].plan.reward == 15


def test_a_mission_states_the_total_of_its_account():
    account, mission = flown(field(30, 0, wind=Wind(4, 1)), PLANE)
    assert f"{account.total:,.0f} m" in mission.summary()


def test_an_empty_open_flight_names_a_budget_and_blames_no_zones():
    def planned(problem):
        return plan_open_flight(problem, Settings.from_parameters({}), Search(iterations=10)).plan

    problem = Problem(TWO, start=(0, 0), budget=60, turn_radius=20)
    reason = why_empty(planned(problem), planned)
    assert "75 m from the start" in reason
    budget = float(reason.partition("a budget of ")[2].split()[0])
    assert planned(replace(problem, budget=budget)).collected == ("near",)
