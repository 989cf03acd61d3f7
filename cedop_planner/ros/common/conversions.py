"""Sensors, zones and plans, to and from cedop_msgs."""

import math
from collections.abc import Iterable, Iterator, Sequence

from builtin_interfaces.msg import Time
from cedop_msgs import msg
from geometry_msgs.msg import Point, Quaternion, Vector3
from std_msgs.msg import Header

from cedop_planner.geometry.airspace import Airspace, Circle, Polygon, Zone
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import InputError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem, Sensor
from cedop_planner.model.wind import Wind
from cedop_planner.ros.common.message_frames import OWN_FRAME, Frame


def seconds(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def point(x: float, y: float, z: float = 0.0) -> Point:
    return Point(x=float(x), y=float(y), z=float(z))


def quaternion(yaw: float) -> Quaternion:
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def sensor_messages(sensors: Iterable[Sensor]) -> list[msg.Sensor]:
    return [
        msg.Sensor(
            id=s.id, position=point(s.x, s.y), reward=s.reward, radius=s.radius, required=s.required
        )
        for s in sensors
    ]


def sensors_from(messages: Iterable[msg.Sensor], frame: Frame = OWN_FRAME) -> Iterator[Sensor]:
    """Raises InputError when it comes to a bad sensor."""
    for sensor in messages:
        x, y, _ = frame.position(sensor.position)
        yield Sensor(sensor.id, x, y, sensor.reward, sensor.radius, sensor.required)


def airspace_message(airspace: Airspace, header: Header) -> msg.Airspace:
    zones = [_zone_message(zone, is_fence) for zone, is_fence, _ in airspace.limits()]
    return msg.Airspace(header=header, zones=zones, clearance=float(airspace.clearance))


def airspace_from(message: msg.Airspace, frame: Frame = OWN_FRAME) -> Airspace:
    return Airspace(
        keep_out=[_zone_from(zone, frame) for zone in message.zones if not zone.fence],
        fences=[_zone_from(zone, frame) for zone in message.zones if zone.fence],
        clearance=message.clearance,
    )


def _zone_message(zone: Zone, is_fence: bool) -> msg.Zone:
    def ring(corners: Sequence[tuple[float, float]]) -> msg.Ring:
        return msg.Ring(points=[point(*corner) for corner in corners])

    message = msg.Zone(name=zone.name, fence=is_fence)
    if isinstance(zone, Circle):
        message.center, message.radius = point(zone.x, zone.y), float(zone.radius)
    else:
        message.outline, message.holes = ring(zone.shell), [ring(hole) for hole in zone.holes]
    return message


def _zone_from(zone: msg.Zone, frame: Frame) -> Zone:
    if not zone.outline.points:
        return Circle(*frame.position(zone.center)[:2], zone.radius, zone.name)
    holes = [frame.positions(hole.points) for hole in zone.holes]
    return Polygon(frame.positions(zone.outline.points), holes, zone.name)


def plan_message(
    plan: Plan, header: Header, altitude: float, set_aside: float = 0.0, reason: str = ""
) -> msg.FlightPlan:
    problem, origin = plan.problem, plan.problem.origin
    return msg.FlightPlan(
        header=header,
        segments=[msg.Segment(**segment._asdict()) for segment in plan.segments],
        altitude=float(altitude),
        collected_ids=list(plan.collected),
        reward=float(plan.reward),
        length=plan.length,
        air_distance=plan.air_distance,
        budget=problem.budget,
        set_aside=float(set_aside),
        flight_time=plan.flight_time or 0.0,
        over_budget=bool(plan.over_budget),
        reason=reason,
        solver=plan.solver,
        seed=int(plan.seed),
        iterations=int(plan.iterations),
        solve_seconds=float(plan.solve_seconds),
        sensors=sensor_messages(problem.heard_sensors),
        tracking_margin=problem.tracking_margin,
        turn_radius=problem.turn_radius,
        airspeed=problem.airspeed or 0.0,
        wind=Vector3(x=problem.wind.east, y=problem.wind.north),
        airspace=airspace_message(problem.airspace, header),
        has_origin=origin is not None,
        origin_latitude=float(origin.latitude) if origin else 0.0,
        origin_longitude=float(origin.longitude) if origin else 0.0,
    )


def plan_from_message(message: msg.FlightPlan) -> Plan:
    """Return the plan with its problem, whose headings are free. Raises InputError."""
    rows = [(s.x, s.y, s.heading, s.length, s.curvature) for s in message.segments]
    if not rows or not all(all(map(math.isfinite, row)) and row[3] >= 0 for row in rows):
        raise InputError("the flight plan has no segments, or one that is negative or not finite")
    path = Path(rows)
    origin = Origin(message.origin_latitude, message.origin_longitude)
    problem = Problem(
        tuple(sensors_from(message.sensors)),
        start=path.start[:2],
        goal=path.end[:2],
        budget=message.budget,
        turn_radius=message.turn_radius,
        tracking_margin=message.tracking_margin,
        airspeed=message.airspeed or None,
        wind=Wind(message.wind.x, message.wind.y),
        airspace=airspace_from(message.airspace),
        origin=origin if message.has_origin else None,
    )
    return Plan(
        problem,
        path,
        solver=message.solver,
        seed=message.seed,
        iterations=message.iterations,
        solve_seconds=message.solve_seconds,
    )
