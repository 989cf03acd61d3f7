"""Seeded random problems, and a check of plans that shares no code with the package."""

import math
from dataclasses import replace

import numpy as np
import shapely

from cedop_planner import Airspace, Circle, Path, Polygon, Problem, Sensor, Wind
from cedop_planner.model.fields import LAYOUTS, generate


def random_problem(seed, *, most_sensors=40):
    """Still, open air, with any mix of radii, headings and a goal that may be the start."""
    random = np.random.default_rng(seed)
    count = int(random.integers(1, most_sensors + 1))
    layout = list(LAYOUTS)[seed % len(LAYOUTS)]
    sensors = generate(layout, count, seed, radius=float(random.choice([0, 10, 40, 100])))
    if random.random() < 0.4:
        sensors = [replace(s, radius=s.radius * random.uniform(0, 2)) for s in sensors]
    start, goal = random.uniform(0, 1000, (2, 2)).tolist()
    return Problem(
        sensors,
        start=start,
        goal=start if random.random() < 0.4 else goal,
        budget=float(random.uniform(2200, 4500)),
        turn_radius=float(random.choice([0, 10, 40, 80])),
        start_heading=random.uniform(-7, 7) if random.random() < 0.5 else None,
        goal_heading=random.uniform(-7, 7) if random.random() < 0.3 else None,
    )


def with_wind(problem, seed):
    random = np.random.default_rng(seed)
    wind = Wind.from_direction(random.uniform(1, 9), random.uniform(0, 360))
    return replace(problem, airspeed=15, wind=wind, budget=2.5 * problem.budget)


def with_zones(problem, seed, count=10):
    """Add circles and concave polygons that leave room to turn at the start and the goal."""
    random, zones = np.random.default_rng(seed), []
    room = 2.5 * problem.ground_turn_radius + 20
    for _ in range(count):
        centre, size = random.uniform(0, 1000, 2), random.uniform(20, 70)
        if (
            min(math.dist(centre, problem.start), math.dist(centre, problem.goal))
            < room + 1.4 * size
        ):
            continue
        corners = int(random.integers(2, 9))
        angles = (np.arange(corners) + random.uniform(0, 0.4, corners)) * math.tau / corners
        spokes = size * random.uniform(0.4, 1.4, (corners, 1))
        ring = centre + spokes * np.column_stack([np.cos(angles), np.sin(angles)])
        zones.append(Circle(*centre, size) if corners == 2 else Polygon(ring))
    fences = [Circle(500, 500, 710 + room)] if random.random() < 0.5 else []
    return replace(problem, airspace=Airspace(zones, fences, float(random.choice([0, 8]))))


def box(west, south, east, north, name=""):
    return Polygon([(west, south), (east, south), (east, north), (west, north)], name=name)


def track(segments, step):
    """Return points and headings along segments, asserting that they join up."""
    points, headings = [], []
    for x, y, heading, length, curvature in segments:
        along = np.linspace(0, length, 2 + int(length / step))
        turned = heading + curvature * along
        if curvature:
            moved = (np.exp(1j * turned) - np.exp(1j * heading)) / (1j * curvature)
        else:
            moved = along * np.exp(1j * heading)
        assert not points or abs(points[-1][-1] - complex(x, y)) < 1e-4
        points.append(complex(x, y) + moved)
        headings.append(turned)
    return np.concatenate(points), np.concatenate(headings)


def assert_sound(plan, step=0.25):
    """Fly a plan in small steps, and compare what happens with all that it claims."""
    problem = plan.problem
    points, headings = track(plan.segments, step)
    assert abs(points[0] - complex(*problem.start)) < 1e-4
    assert abs(points[-1] - complex(*problem.goal)) < 1e-4
    if problem.turn_radius:
        radius = problem.turn_radius * (1 + problem.wind.speed / (problem.airspeed or 1)) ** 2
        turns = np.abs(np.angle(np.exp(1j * np.diff(headings))))
        assert (turns <= 1.001 * np.abs(np.diff(points)) / radius + 1e-5).all()
        for given, flown in (
            (problem.start_heading, headings[0]),
            (problem.goal_heading, headings[-1]),
        ):
            assert given is None or abs(math.remainder(flown - given, math.tau)) < 1e-5

    used = air_distance(points, problem)
    assert math.isclose(used, plan.air_distance, rel_tol=1e-3, abs_tol=1e-4)
    assert plan.air_distance <= problem.budget * (1 + 1e-12)

    line = shapely.LineString(np.column_stack([points.real, points.imag]))
    sagitta = step**2 / (8 * problem.turn_radius) if problem.turn_radius else 0.0
    for sensor in problem.sensors:
        outside = line.distance(shapely.Point(sensor.x, sensor.y)) - sensor.radius
        if sensor.id in plan.collected:
            assert outside <= sagitta + 1e-4
        else:
            assert outside > -sagitta and not sensor.required
    assert math.isclose(
        plan.reward, sum(s.reward for s in problem.sensors if s.id in plan.collected)
    )

    least = problem.airspace.clearance - sagitta - 1e-6
    for zone, is_fence, _ in problem.airspace.limits():
        if isinstance(zone, Circle):
            beyond = np.abs(points - complex(zone.x, zone.y)) - zone.radius
            assert (-beyond if is_fence else beyond).min() >= least
        else:
            shape = shapely.Polygon(zone.shell, zone.holes)
            forbidden = shape.envelope.buffer(1e4).difference(shape) if is_fence else shape
            assert not line.intersects(forbidden.buffer(least))


def air_distance(points, problem):
    """Add up airspeed × time over the steps, from the wind triangle."""
    steps = np.diff(points)
    steps = steps[np.abs(steps) > 1e-9]
    if not problem.wind:
        return np.abs(steps).sum()
    wind = complex(problem.wind.east, problem.wind.north) * np.conj(steps) / np.abs(steps)
    ground_speed = wind.real + np.sqrt(problem.airspeed**2 - wind.imag**2)
    return problem.airspeed * (np.abs(steps) / ground_speed).sum()


def along_a_flight(seed):
    """Draw a flyable path, and require sensors of no range on it, with 2% or more to spare."""
    random = np.random.default_rng(seed)
    wind = Wind.from_direction(random.uniform(1, 7), random.uniform(0, 360))
    air = Problem(
        [],
        start=(0, 0),
        budget=0,
        turn_radius=float(random.choice([0, 15, 40, 80], p=[0.1, 0.3, 0.3, 0.3])),
        airspeed=15,
        wind=wind if random.random() < 0.4 else Wind(),
    )
    pose, segments = (0.0, 0.0, random.uniform(0, math.tau)), []
    for _ in range(random.integers(2, 11)):
        radius = (air.ground_turn_radius or 20) * random.choice([1, random.uniform(1, 3)])
        arc = (radius * random.uniform(0.2, 3.5), random.choice([-1, 1]) / radius)
        segments.append((*pose, *(arc if random.random() < 0.6 else (random.uniform(20, 400), 0))))
        pose = Path(segments).end
    path, zones = Path(segments), []
    for _ in range(12 if random.random() < 0.4 else 0):
        x, y = path.pose_at(random.uniform(0, path.length))[:2] + random.normal(0, 100, 2)
        size = random.uniform(15, 60)
        zone = Circle(x, y, size) if len(zones) % 2 else box(x - size, y - size, x + size, y + size)
        zones += [] if Airspace([zone], clearance=10).breach(path) else [zone]
    places = path.poses_at(random.uniform(0, path.length, random.integers(1, 11)))
    return replace(
        air,
        sensors=[Sensor(f"s{n}", x, y, required=True) for n, (x, y, _) in enumerate(places)],
        goal=path.end[:2],
        budget=air.air_distance(path) * random.choice([1.02, 1.02, 1.05, 1.2]),
        start_heading=path.start.heading if random.random() < 0.5 else None,
        goal_heading=path.end.heading if random.random() < 0.5 else None,
        airspace=Airspace(zones, clearance=5),
    )
