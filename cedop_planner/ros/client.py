"""A blocking client of the planner node, for scripts."""

import time
import uuid
from collections.abc import Iterable

import rclpy
from cedop_msgs.srv import Replan
from rclpy.executors import SingleThreadedExecutor

from cedop_planner.model.errors import CedopError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor
from cedop_planner.ros.common.conversions import plan_from_message, point, sensor_messages

__all__ = ["PlannerClient", "PlannerError"]

_POLL_SECONDS = 0.1


class PlannerError(CedopError):
    """The planner's refusal. `code` is one of cedop_msgs/ErrorCode; `response` is all of it."""

    def __init__(self, response: Replan.Response) -> None:
        super().__init__(response.message)
        self.code: int = response.error_code
        self.response = response


class PlannerClient:
    """Has its own ROS context, so it needs no `rclpy.init` and disturbs no other node.

    `timeout` is how many seconds to wait for the planner, beyond the time limit of a request.
    """

    def __init__(self, namespace: str = "", *, timeout: float = 120.0) -> None:
        self._timeout = timeout
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context)
        name = f"cedop_client_{uuid.uuid4().hex[:8]}"
        self._node = rclpy.create_node(
            name, namespace=namespace, context=self._context, start_parameter_services=False
        )
        self._client = self._node.create_client(Replan, "replan")
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)

    def __enter__(self) -> "PlannerClient":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.try_shutdown()

    def replan(
        self,
        sensors: Iterable[Sensor] = (),
        *,
        start: tuple[float, float] | None = None,
        goal: tuple[float, float] | None = None,
        start_heading: float | None = None,
        goal_heading: float | None = None,
        budget: float = 0.0,
        solver: str = "",
        time_limit: float = 0.0,
        iterations: int = 0,
        seed: int = 0,
    ) -> Plan:
        """Have the node plan and publish. What is left out comes from its current state.

        Raises PlannerError, or TimeoutError if there is no planner or it does not answer.
        """
        request = Replan.Request(
            sensors=sensor_messages(sensors),
            use_start=start is not None,
            start=point(*(start or (0, 0))),
            use_goal=goal is not None,
            goal=point(*(goal or (0, 0))),
            use_start_heading=start_heading is not None,
            start_heading=float(start_heading or 0),
            use_goal_heading=goal_heading is not None,
            goal_heading=float(goal_heading or 0),
            budget=float(budget),
            solver=solver,
            time_limit=float(time_limit),
            iterations=int(iterations),
            seed=int(seed),
        )
        response = self._call(request, self._timeout + max(0.0, time_limit))
        if not response.success:
            raise PlannerError(response)
        return plan_from_message(response.plan)

    def _call(self, request: Replan.Request, timeout: float) -> Replan.Response:
        service = self._node.resolve_service_name("replan")
        if not self._client.wait_for_service(self._timeout):
            raise TimeoutError(
                f"nothing serves {service}: start the planner, or check the namespace"
            )
        future, deadline = self._client.call_async(request), time.monotonic() + timeout
        while not future.done():
            if time.monotonic() > deadline:
                future.cancel()
                raise TimeoutError(
                    f"{service} gave no answer in {timeout:g} s: see the planner's log"
                )
            self._executor.spin_once(_POLL_SECONDS)
        return future.result()
