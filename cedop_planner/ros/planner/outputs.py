"""The planner's latched topics: the plan, its path, what is collected, and the origin."""

import math
from typing import NamedTuple

from cedop_msgs.msg import CollectedSensors, FlightPlan, HeightProfile, Stays
from nav_msgs.msg import Path
from rclpy.node import Node
from sensor_msgs.msg import NavSatFix, NavSatStatus

from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import InputError
from cedop_planner.model.plan import Plan
from cedop_planner.ros.common.conversions import plan_message
from cedop_planner.ros.common.height_profile import TOPIC as PROFILE_TOPIC
from cedop_planner.ros.common.height_profile import profile_message
from cedop_planner.ros.common.message_frames import Frames
from cedop_planner.ros.common.path_message import serialized_path, timed_samples
from cedop_planner.ros.common.qos import LATCHED
from cedop_planner.ros.common.spin import header
from cedop_planner.ros.common.stays import stays_message

_FALLBACK_SAMPLES = 10_000
# rclpy converts an answer's path pose by pose, at both ends. A short one is not worth allowing for.
_SECONDS_PER_POSE, _FREE_POSES = 80e-6, 500


class Converted(NamedTuple):
    """A plan's message and samples. `fault` says why the samples are coarser than was asked."""

    plan: FlightPlan
    samples: Floats
    fault: str


class Outputs:
    def __init__(self, node: Node, supervisor: Supervisor, frames: Frames, step: float) -> None:
        self._node, self._supervisor, self._frames = node, supervisor, frames
        self.sample_step = step
        #: What was wrong with the last path that was published, if anything.
        self.fault = ""
        self._path = node.create_publisher(Path, "path", LATCHED)
        self._plan = node.create_publisher(FlightPlan, "flight_plan", LATCHED)
        self._stays = node.create_publisher(Stays, "stays", LATCHED)
        self._had_stays = False
        # Its mere presence tells a subscriber to wait for each plan's profile.
        has_terrain = bool(supervisor.settings.terrain_files)
        self._profile = (
            node.create_publisher(HeightProfile, PROFILE_TOPIC, LATCHED) if has_terrain else None
        )
        self._collected = node.create_publisher(CollectedSensors, "collected", LATCHED)
        self._origin = node.create_publisher(NavSatFix, "origin", LATCHED)
        self._published_withdrawal: str | None = None
        self._published_ids: list[str] | None = None
        self._published_revision: int | None = None

    def answer_seconds(self) -> float:
        """Return how long an answer is held up by a path as long as the one in force."""
        current = self._supervisor.current
        poses = current.plan.length / self.sample_step if current else 0.0
        return _SECONDS_PER_POSE * max(poses - _FREE_POSES, 0.0)

    def convert(
        self, plan: Plan, altitude: float, set_aside: float, reason: str, along: float = 0.0
    ) -> Converted:
        """The aircraft is now `along` metres into the plan."""
        stamped = header(self._node, self._frames.name)
        try:
            samples, fault = timed_samples(plan, self.sample_step, along), ""
        except InputError as error:
            # The aircraft needs its path all the same.
            samples, fault = timed_samples(plan, plan.length / _FALLBACK_SAMPLES, along), str(error)
        return Converted(plan_message(plan, stamped, altitude, set_aside, reason), samples, fault)

    def publish_plan(self, *, path_only: bool = False) -> Converted | None:
        """Publish the supervisor's current plan, if it has one."""
        if (current := self._supervisor.current) is None:
            return None
        converted = self.convert(
            current.plan, current.altitude, current.reserved, current.reason, self._supervisor.along
        )
        message, samples, self.fault = converted
        self._published_withdrawal = None
        self._path.publish(serialized_path(samples, message.altitude, message.header))
        if not path_only:
            self._had_stays |= current.plan.problem.has_dwell
            if self._had_stays:
                self._stays.publish(stays_message(current.plan, message.header))
            if self._profile and (heights := current.plan.heights):
                self._profile.publish(profile_message(current.plan, heights, message.header))
            self._plan.publish(message)
        return converted

    def publish_withdrawal(self) -> None:
        """Replace a latched plan that may no longer be flown with an empty one that says why."""
        reason = self._supervisor.withdrawn
        if reason and reason != self._published_withdrawal:
            self._published_withdrawal, self.fault = reason, ""
            stamped = header(self._node, self._frames.name)
            self._plan.publish(FlightPlan(header=stamped, reason=reason))
            self._path.publish(Path(header=stamped))

    def publish_collected(self) -> None:
        """Publish what is collected, if that has changed."""
        if self._supervisor.revision == self._published_revision:
            return
        self._published_revision, collected = self._supervisor.revision, self._supervisor.collected
        if (ids := list(collected)) != self._published_ids:
            self._published_ids = ids
            stamped, reward = header(self._node, self._frames.name), math.fsum(collected.values())
            self._collected.publish(CollectedSensors(header=stamped, ids=ids, reward=reward))

    def publish_origin(self, origin: Origin) -> None:
        fix = NavSatFix(header=header(self._node, self._frames.name), altitude=math.nan)
        fix.latitude, fix.longitude = float(origin.latitude), float(origin.longitude)
        fix.status = NavSatStatus(status=NavSatStatus.STATUS_FIX, service=NavSatStatus.SERVICE_GPS)
        self._origin.publish(fix)
