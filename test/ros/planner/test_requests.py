"""The service, the action and the Python client."""

import pytest
from action_msgs.msg import GoalStatus
from cedop_msgs.action import PlanMission
from cedop_msgs.msg import ErrorCode
from cedop_msgs.srv import Replan
from rclpy.action import ActionClient
from support.planner_node import Planner, scattered

from cedop_planner import Sensor
from cedop_planner.ros.client import PlannerClient, PlannerError
from cedop_planner.ros.common.conversions import plan_from_message

# Too many to collect them all, which would end a solve early.
LARGE_FIELD = scattered(100, size=2000)


def send(ros, action, on_feedback=None, **fields):
    ros.wait_until(action.server_is_ready)
    return ros.result(action.send_goal_async(PlanMission.Goal(**fields), on_feedback))


def test_overlapping_requests_are_all_answered_and_the_newest_stays(ros):
    planner = Planner(ros)
    planner.plan_for(scattered())
    client, budgets = ros.client(Replan, "replan"), [600.0 + 10 * n for n in range(30)]
    futures = [client.call_async(Replan.Request(budget=budget)) for budget in budgets]
    responses = [ros.result(future) for future in futures]
    assert [(r.success, r.plan.budget) for r in responses] == [(True, b) for b in budgets]
    for response in responses:
        points = [(p.pose.position.x, p.pose.position.y) for p in response.path.poses]
        assert plan_from_message(response.plan).path.closest(points)[0].max() < 1e-6
    assert planner.plan_where(lambda plan: plan.budget == budgets[-1]) == responses[-1].plan
    ros.wait_until(lambda: planner.paths[-1] == responses[-1].path)
    published = [plan.budget for plan in planner.plans[1:]]
    assert published == sorted(published)


def test_the_node_goes_on_during_a_long_action_which_can_be_cancelled(ros):
    planner = Planner(ros)
    planner.plan_for(LARGE_FIELD)
    assert planner.set({"iterations": 0}).successful
    action, feedback = ActionClient(ros.node, PlanMission, "plan_mission"), []
    long = send(ros, action, feedback.append, time_limit=600.0)
    ros.wait_until(lambda: feedback and feedback[-1].feedback.reward > 0)
    seen = len(planner.statuses)
    ros.wait_until(lambda: len(planner.statuses) >= seen + 2)

    queued = send(ros, action)
    queued.cancel_goal_async()
    assert ros.result(queued.get_result_async()).status == GoalStatus.STATUS_CANCELED
    long.cancel_goal_async()
    answer = ros.result(long.get_result_async())
    assert answer.status == GoalStatus.STATUS_CANCELED
    assert answer.result.error_code == ErrorCode.CANCELLED and answer.result.plan.reward > 0
    assert len(planner.plans) == 1

    done = ros.result(send(ros, action, iterations=10).get_result_async())
    assert done.status == GoalStatus.STATUS_SUCCEEDED and done.result.path.poses
    failed = ros.result(send(ros, action, budget=1.0).get_result_async())
    assert failed.status == GoalStatus.STATUS_ABORTED
    assert failed.result.error_code == ErrorCode.BUDGET_TOO_SMALL

    feedback.clear()
    send(ros, action, feedback.append, time_limit=600.0)
    ros.wait_until(lambda: feedback)
    assert planner.process.interrupt() == 0


def test_the_client_returns_a_plan_or_raises_the_planners_error(ros):
    with PlannerClient(ros.namespace, timeout=0.2) as early, pytest.raises(TimeoutError):
        early.replan()
    Planner(ros)
    with PlannerClient(ros.namespace) as planner:
        plan = planner.replan([Sensor("a", 200, 90)], start=(5, 5), goal=(9, 9), start_heading=0)
        assert plan.collected == ("a",)
        assert plan.path.start == pytest.approx((5, 5, 0))
        assert plan.path.end[:2] == pytest.approx((9, 9))
        with pytest.raises(PlannerError, match="negative") as caught:
            planner.replan(budget=-1)
    assert caught.value.code == ErrorCode.INVALID_INPUT
