"""The height profile, which travels beside the released message that has no room for it."""

import json
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from cedop_msgs.msg import FlightPlan, HeightProfile
from rclpy.node import Node
from std_msgs.msg import Header

from cedop_planner.formats.terrain.stored import stored_profile, stored_terrain, terrain_keys
from cedop_planner.model.errors import InputError
from cedop_planner.model.heights import Heights, HeightTable
from cedop_planner.model.plan import Plan
from cedop_planner.ros.common.qos import LATCHED

TOPIC = "height_profile"


def profile_message(plan: Plan, heights: Heights, header: Header) -> HeightProfile:
    table = heights.table()._asdict()
    return HeightProfile(
        header=header,
        launch_elevation=heights.launch,
        altitude=heights.terrain.altitude,
        ceiling=heights.terrain.ceiling or 0.0,
        stored=json.dumps(terrain_keys(plan), default=float),
        **{name: np.asarray(value, dtype=float).tolist() for name, value in table.items()},
    )


class ProfileInbox:
    """Holds each `flight_plan` back until its profile has come, if the planner publishes any."""

    def __init__(self, node: Node, on_plan: Callable[[FlightPlan], None]) -> None:
        self._on_plan = on_plan
        self._profile: HeightProfile | None = None
        self._plan: FlightPlan | None = None
        node.create_subscription(HeightProfile, TOPIC, self._receive_profile, LATCHED)
        self._is_expected = lambda: node.count_publishers(node.resolve_topic_name(TOPIC)) > 0
        node.create_subscription(FlightPlan, "flight_plan", self._receive_plan, LATCHED)

    def table_for(self, message: FlightPlan) -> HeightTable | None:
        if not (profile := self._of(message)):
            return None
        rows = [np.array(row) for row in (profile.along, profile.z, profile.ground)]
        rates = profile.climb_rate, profile.sink_rate
        is_whole = len(rows[0]) == len(rows[1]) == len(rows[2]) > 0 and np.isfinite(rows).all()
        if not (is_whole and all(rate > 0 for rate in rates)):
            raise InputError(f"its {TOPIC} lacks heights or rates")
        return HeightTable(rows[0], rows[1], rows[2], *rates, profile.climb_cost)

    def added_to(self, plan: Plan, message: FlightPlan) -> Plan:
        """Return the plan of this message, with any terrain and profile. Raises InputError."""
        if not (profile := self._of(message)):
            return plan
        try:
            stored = json.loads(profile.stored)
            problem = replace(plan.problem, terrain=stored_terrain(stored))
            plan = replace(plan, problem=problem, profile=stored_profile(stored))
            if not plan.heights:
                raise ValueError("it has no ground")
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"its {TOPIC} is damaged ({error})") from None
        return plan

    def _of(self, message: FlightPlan) -> HeightProfile | None:
        return self._profile if self._profile and self._profile.header == message.header else None

    def _receive_plan(self, message: FlightPlan) -> None:
        self._plan = message
        if not message.segments or self._of(message) or not self._is_expected():
            self._on_plan(message)

    def _receive_profile(self, profile: HeightProfile) -> None:
        self._profile = profile
        if self._plan and self._plan.segments and self._of(self._plan):
            self._on_plan(self._plan)
