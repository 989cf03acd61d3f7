"""Dwell and holds, which travel beside the released messages that have no room for them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from cedop_msgs import msg
from rclpy.node import Node
from std_msgs.msg import Header

from cedop_planner.model.check import check_holds
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor, check_sensors
from cedop_planner.model.stays import Hold
from cedop_planner.ros.common.qos import LATCHED


def dwell_messages(sensors: Iterable[Sensor]) -> list[msg.Dwell]:
    return [msg.Dwell(id=sensor.id, seconds=sensor.dwell) for sensor in sensors if sensor.dwell]


def check_dwells(dwells: Sequence[msg.Dwell]) -> None:
    check_sensors([Sensor(dwell.id, 0, 0, dwell=dwell.seconds) for dwell in dwells])


def with_dwells(sensors: Iterable[Sensor], dwells: Iterable[msg.Dwell]) -> Iterable[Sensor]:
    """Raises InputError when it comes to a bad dwell."""
    seconds = {dwell.id: dwell.seconds for dwell in dwells}
    return (replace(s, dwell=seconds[s.id]) if s.id in seconds else s for s in sensors)


def stays_message(plan: Plan, header: Header) -> msg.Stays:
    problem = plan.problem
    return msg.Stays(
        header=header,
        holds=[msg.Hold(**hold._asdict()) for hold in plan.holds],
        dwells=dwell_messages(problem.sensors),
        heard_for=[msg.Dwell(id=id, seconds=seconds) for id, seconds in problem.heard_for],
        hover_cost=problem.hover_cost or 0.0,
    )


class StaysInbox:
    """Pairs `stays` with `flight_plan`, whichever comes first.

    A plan is safe without its stays, so it never waits for them: it is handed on again instead.
    """

    def __init__(self, node: Node, on_plan: Callable[[msg.FlightPlan], None]) -> None:
        self._on_plan = on_plan
        self._stays: msg.Stays | None = None
        self._plan: msg.FlightPlan | None = None
        node.create_subscription(msg.Stays, "stays", self._receive, LATCHED)

    def added_to(self, plan: Plan, message: msg.FlightPlan) -> Plan:
        """Return the plan of this message, with its stays if they have come. Raises CedopError."""
        self._plan, stays = message, self._stays
        if stays is None or stays.header != message.header:
            return plan
        problem = replace(
            plan.problem,
            sensors=tuple(with_dwells(plan.problem.sensors, stays.dwells)),
            hover_cost=stays.hover_cost or None,
            heard_for=[(heard.id, heard.seconds) for heard in stays.heard_for],
        )
        plan = replace(plan, problem=problem, holds=[Hold(h.along, h.seconds) for h in stays.holds])
        check_holds(plan)
        return replace(plan, forgone=frozenset(plan.collected) - set(message.collected_ids))

    def forget_plan(self) -> None:
        """A plan that has been withdrawn must not come back with its stays."""
        self._plan = None

    def _receive(self, stays: msg.Stays) -> None:
        self._stays = stays
        if self._plan and self._plan.header == stays.header:
            self._on_plan(self._plan)
