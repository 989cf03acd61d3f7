"""The `replan` service and the `plan_mission` action, which are alike, and `replan_now`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cedop_msgs.action import PlanMission
from cedop_msgs.msg import ErrorCode
from cedop_msgs.srv import Replan
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from std_srvs.srv import Trigger

from cedop_planner.flight.request import Outcome, Request
from cedop_planner.model.errors import InputError
from cedop_planner.ros.common.conversions import sensors_from
from cedop_planner.ros.common.message_frames import Frames
from cedop_planner.ros.common.path_message import path_message
from cedop_planner.ros.common.qos import LOSSLESS
from cedop_planner.ros.planner.jobs import Jobs, Ticket
from cedop_planner.ros.planner.outputs import Converted
from cedop_planner.solvers.progress import Progress

# rclpy would keep each result, with its path, for a quarter of an hour.
_RESULT_SECONDS = 60
_FAILED = "the planner failed: see its log"


class Answer(NamedTuple):
    outcome: Outcome
    converted: Converted | None = None


class Servers:
    """The callbacks are coroutines, so any number can wait for their turn on one thread."""

    def __init__(self, node: Node, jobs: Jobs, frames: Frames) -> None:
        self._jobs, self._frames = jobs, frames
        self._spare_poses: Sequence[PoseStamped] = ()
        group = ReentrantCallbackGroup()
        node.create_service(
            Replan, "replan", self._replan, qos_profile=LOSSLESS, callback_group=group
        )
        node.create_service(
            Trigger, "replan_now", self._replan_now, qos_profile=LOSSLESS, callback_group=group
        )
        self._action = ActionServer(
            node,
            PlanMission,
            "plan_mission",
            self._plan_mission,
            callback_group=group,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            goal_service_qos_profile=LOSSLESS,
            result_service_qos_profile=LOSSLESS,
            cancel_service_qos_profile=LOSSLESS,
            result_timeout=_RESULT_SECONDS,
        )

    def destroy(self) -> None:
        self._action.destroy()

    async def _replan(self, request: Replan.Request, response: Replan.Response) -> Replan.Response:
        await self._answer(request, Ticket(), response, self._spare_poses)
        # rclpy sends a response before the next is filled, whereas it keeps an action's result.
        self._spare_poses = response.path.poses or self._spare_poses
        return response

    async def _replan_now(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        """An empty `replan`, answered in one line for a person to read."""
        ticket = Ticket(Request())
        self._jobs.submit(ticket)
        answer = await ticket.done
        response.success = bool(answer and answer.outcome.success)
        response.message = answer.outcome.message if answer else _FAILED
        return response

    async def _plan_mission(self, goal: ServerGoalHandle) -> PlanMission.Result:
        def feed_back(progress: Progress) -> None:
            feedback = PlanMission.Feedback(
                reward=float(progress.reward),
                air_distance=float(progress.air_distance),
                solve_seconds=float(progress.seconds),
                iterations=int(progress.iterations),
                fraction=float(progress.fraction),
            )
            goal.publish_feedback(feedback)

        result = PlanMission.Result()
        ticket = Ticket(cancelled=lambda: goal.is_cancel_requested, on_progress=feed_back)
        await self._answer(goal.request, ticket, result, spare=())
        if result.error_code == ErrorCode.CANCELLED and goal.is_cancel_requested:
            goal.canceled()
        elif result.success:
            goal.succeed()
        else:
            goal.abort()
        return result

    async def _answer(
        self, message: Any, ticket: Ticket, result: Any, spare: Sequence[PoseStamped]
    ) -> None:
        try:
            ticket.request = self._request(message)
        except InputError as error:
            _fill(result, Answer(Outcome.failure(error)), spare)
            return
        self._jobs.submit(ticket)
        if answer := await ticket.done:
            _fill(result, answer, spare)
        elif ticket.cancelled():
            result.error_code, result.message = ErrorCode.CANCELLED, "cancelled before it began"
        else:
            result.error_code, result.message = ErrorCode.INTERNAL, _FAILED

    def _request(self, message: Any) -> Request:
        frame = self._frames.find(message.frame_id, "the request")
        for what, points in (
            ("sensors", [sensor.position for sensor in message.sensors]),
            ("start", [message.start] * message.use_start),
            ("goal", [message.goal] * message.use_goal),
        ):
            self._frames.check_metres(frame, ((p.x, p.y) for p in points), f"the request's {what}")
        return Request(
            sensors=tuple(sensors_from(message.sensors, frame)) or None,
            start=frame.position(message.start)[:2] if message.use_start else None,
            goal=frame.position(message.goal)[:2] if message.use_goal else None,
            start_heading=(
                frame.heading(message.start_heading) if message.use_start_heading else None
            ),
            goal_heading=frame.heading(message.goal_heading) if message.use_goal_heading else None,
            budget=message.budget or None,
            solver=message.solver or None,
            time_limit=message.time_limit or None,
            iterations=message.iterations or None,
            seed=message.seed or None,
        )


def _fill(result: Any, answer: Answer, spare: Sequence[PoseStamped]) -> None:
    outcome, converted = answer
    result.success, result.error_code = bool(outcome.success), int(outcome.code)
    result.message = outcome.message
    result.needed_budget = float(outcome.needed_budget)
    result.required_ids = list(outcome.required_ids)
    if converted:
        result.plan = plan = converted.plan
        result.path = path_message(converted.samples, plan.altitude, plan.header, spare)
        if converted.fault and result.success:
            result.success, result.error_code = False, ErrorCode.INVALID_INPUT
            result.message = converted.fault
