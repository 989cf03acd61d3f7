"""Missions from plans: their shape, their cost, and what they keep of the plan's promises."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cedop_planner import Origin, Plan, Problem, Sensor, solve
from cedop_planner.geometry.airspace import Airspace, Circle, Polygon
from cedop_planner.geometry.dubins import dubins_path
from cedop_planner.geometry.path import Path, Pose
from cedop_planner.mission.build import build_mission
from cedop_planner.mission.chords import chord_ends, cut_track, polyline
from cedop_planner.mission.cost import charge_mission, mission_charge
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.items import Command
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model import fields
from cedop_planner.model.errors import BudgetTooSmallError, InputError, NoRouteError
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.model.wind import Wind
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight

PLANE, COPTER = Vehicle(), Vehicle(airframe="multicopter", altitude=20)
VEHICLES = pytest.mark.parametrize("vehicle", [PLANE, COPTER], ids=["plane", "copter"])
DEFAULTS = MissionSettings()


def problem_of(sensors=None, **changes):
    limits = {"start": (0, 0), "budget": 5000, "turn_radius": 50, "origin": Origin(47.4, 8.5)}
    return Problem(fields.demo_sensors() if sensors is None else sensors, **limits | changes)


def planned(problem, vehicle, settings=DEFAULTS, search=None):
    given = vehicle.to_parameters() | settings.to_parameters() | {"mission.enabled": True}
    search = search or Search(iterations=30)
    return plan_flight(problem, Settings.from_parameters(given), search).plan


def tracks(mission):
    """The legs themselves, and the tracks of aircraft that leave them early."""
    for share in (0.0, 0.5, 1.0):
        yield polyline(cut_track(mission.route.points, share * mission.aircraft.switch_distance)[0])


@pytest.mark.parametrize("error", [0.1, 2.0, 20.0])
def test_chords_stay_within_their_error(error):
    random = np.random.default_rng(0)
    for _ in range(20):
        start, end = (Pose(*random.uniform(-200, 200, 3)) for _ in range(2))
        path = dubins_path(start, end, random.uniform(5, 150))
        legs = polyline(path.poses_at(chord_ends(path, error)))
        assert legs.closest(path.sample(1.0)[:, :2])[0].max() <= error


def test_a_straight_needs_only_its_ends():
    path = Path([(0, 0, 0, 400, 0), (400, 0, 0, 600, 0)])
    assert chord_ends(path, 2.0).tolist() == [0, 1000]


@VEHICLES
def test_a_mission_takes_off_sets_its_speed_and_lands_at_the_goal(vehicle):
    plan = planned(problem_of(goal=(1000, 0), airspeed=12), vehicle)
    mission = build_mission(plan, vehicle)
    takeoff, speed, *_, land = mission.items
    assert (takeoff.command, speed.command, land.command) == (22, 178, 21)
    assert (speed.frame, speed.params[1]) == (2, 12)
    assert mission.origin.to_local(land.latitude, land.longitude) == pytest.approx(
        (1000, 0), abs=0.02
    )
    assert all(math.isnan(item.params[3]) for item in mission.items if item.has_position)
    assert plan.air_distance + 200 < mission.air_distance <= 5000


@pytest.mark.parametrize("slope", [3, 5, 8])
def test_the_final_is_into_wind_and_within_the_slope(slope):
    settings = MissionSettings(landing_slope_deg=slope)
    plan = planned(problem_of(airspeed=15, wind=Wind.from_direction(5, 270)), PLANE, settings)
    (x, y, height), touchdown = build_mission(plan, PLANE, settings).route.points[-2:]
    assert touchdown.tolist() == [0, 0, 0]
    assert y == pytest.approx(0, abs=1e-6)
    assert 0.9 * slope < math.degrees(math.atan2(height, x)) < slope


@VEHICLES
@pytest.mark.parametrize("seed", range(5))
def test_sensors_zones_and_budget_hold_however_early_the_aircraft_turns(vehicle, seed):
    random = np.random.default_rng(seed)
    sensors = fields.generate([*fields.LAYOUTS][seed % len(fields.LAYOUTS)], 40, seed, radius=35)
    zones = [Circle(*random.uniform(250, 900, 2), random.uniform(20, 80)) for _ in range(5)]
    wind = Wind.from_direction(random.uniform(0, 4), random.uniform(0, 360))
    airspace = Airspace(zones, clearance=5)
    turn_radius = 40 if vehicle is PLANE else 10 * (seed % 2)
    problem = problem_of(
        sensors, airspace=airspace, wind=wind, airspeed=14, turn_radius=turn_radius
    )
    plan = planned(problem, vehicle)
    mission = build_mission(plan, vehicle)
    collected = [sensor for sensor in sensors if sensor.id in plan.collected]
    assert collected
    assert mission.air_distance <= problem.budget
    for track in tracks(mission):
        assert (track.closest([(s.x, s.y) for s in collected])[0] <= 35).all()
        assert not airspace.breach(track)


def test_waypoints_move_out_to_keep_a_sensor_that_a_cut_corner_would_lose():
    u_turn = Path([(0, 0, 0, 300, 0), (300, 0, 0, 50 * math.pi, 0.02), (300, 100, math.pi, 300, 0)])
    plan = Plan(problem_of([Sensor("edge", 379, 50, radius=30)], goal=(0, 100)), u_turn)
    plain, _ = cut_track(u_turn.poses_at(chord_ends(u_turn, 2.0)), 34)
    assert polyline(plain).closest((379, 50))[0] > 30
    assert all(track.closest((379, 50))[0] <= 30 for track in tracks(build_mission(plan, PLANE)))


def test_the_approach_goes_round_a_zone_or_is_a_named_error():
    north = Airspace([Polygon([(-900, 90), (900, 90), (900, 900), (-900, 900)])])
    mission = build_mission(planned(problem_of([], goal=(500, 0), airspace=north), PLANE), PLANE)
    assert not any(map(north.breach, tracks(mission)))
    with pytest.raises(NoRouteError, match="no landing approach"):
        planned(problem_of([], airspace=Airspace(fences=[Circle(0, 0, 200)])), PLANE)


@VEHICLES
def test_climb_and_landing_are_charged_before_the_solve(vehicle):
    problem = problem_of()
    grounded = charge_mission(problem, vehicle, DEFAULTS).budget
    assert grounded < charge_mission(problem, vehicle, DEFAULTS, airborne=True).budget < 4850
    assert mission_charge(problem, vehicle, DEFAULTS).whole_for(grounded) == pytest.approx(5000)


@VEHICLES
@pytest.mark.parametrize("goal", [(0, 0), (700, 0)])
def test_the_budget_that_the_error_asks_for_is_enough(vehicle, goal):
    with pytest.raises(BudgetTooSmallError, match="climb and landing take") as caught:
        planned(problem_of(budget=100, goal=goal), vehicle)
    enough = problem_of(budget=caught.value.needed + 0.01, goal=goal)
    assert build_mission(planned(enough, vehicle), vehicle).air_distance <= enough.budget


def test_a_plan_whose_mission_is_too_long_is_ruled_out_even_if_it_left_budget_unused():
    zigzag = polyline(np.array([(100.0 * (n % 2), 20.0 * n) for n in range(31)]))
    roomy = problem_of([], goal=(0, 600), turn_radius=0)
    settings = MissionSettings(allowance=0)
    needed = build_mission(Plan(roomy, zigzag), COPTER, settings).air_distance
    problem = replace(roomy, budget=needed - 1)
    assert charge_mission(problem, COPTER, settings).budget > zigzag.length + 300

    class Zigzagging(Search):
        def solve(self, charged, initial, price):
            fits = zigzag.length + 29 * price <= charged.budget
            return Plan(charged, zigzag) if fits else solve(charged, iterations=1)

    plan = planned(problem, COPTER, settings, Zigzagging())
    assert build_mission(plan, COPTER, settings).air_distance <= problem.budget


def test_a_plan_that_spends_its_whole_budget_has_no_room_to_land():
    with pytest.raises(MissionError, match=r"budget rule.*plan again with `-o mission\.plan`"):
        build_mission(solve(problem_of(budget=3000), iterations=10), COPTER)


def test_too_many_items_come_with_a_cure_that_works():
    settings = MissionSettings(chord_error=0.01)
    plan = planned(problem_of(), PLANE)
    with pytest.raises(MissionError, match=r"holds 500: raise mission\.chord_error to") as caught:
        build_mission(plan, PLANE, settings)
    cure = float(caught.value.reason.partition("chord_error to ")[2].partition(",")[0])
    assert len(build_mission(plan, PLANE, replace(settings, chord_error=cure)).items) <= 500


def test_a_multicopter_keeps_its_airspeed_in_wind():
    problem = problem_of([Sensor("far", 900, 0)], turn_radius=0, airspeed=8, wind=Wind(3, 0))
    items = build_mission(planned(problem, COPTER), COPTER).items
    assert [item.params[1] for item in items if item.command == Command.CHANGE_SPEED] == [11, 5]


def test_a_field_in_metres_needs_an_origin():
    with pytest.raises(InputError, match="--origin LAT,LON"):
        build_mission(planned(problem_of(origin=None), PLANE), PLANE)
