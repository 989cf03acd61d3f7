"""Running a node until it is interrupted."""

import signal
import sys
import traceback
from collections.abc import Callable

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer
from std_msgs.msg import Header

from cedop_planner.model.errors import CedopError
from cedop_planner.ros.common.unknown_names import parameter_warnings

_SIGNAL_POLL_SECONDS = 0.1
_BAD_INPUT = 2


def spin(make_node: Callable[[], Node]) -> None:
    """Run a node's callbacks on this thread until SIGINT or SIGTERM, then destroy the node.

    rclpy's own handlers end the context under a running callback, so these only raise a flag.
    A CedopError from `make_node` ends the process with its message.
    """
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f"error: {_explain(error)}", file=sys.stderr)
        sys.exit(_BAD_INPUT)
    try:
        node = make_node()
    except CedopError as error:
        print(f"error: {error}", file=sys.stderr)
        rclpy.shutdown()
        sys.exit(_BAD_INPUT)
    # rclpy has no public list of what a node was given.
    for warning in parameter_warnings(node._parameter_overrides, node.get_parameters_by_prefix("")):
        node.get_logger().warning(warning)
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    steady_timer(node, _SIGNAL_POLL_SECONDS, lambda: None)
    try:
        while not signals:
            try:
                executor.spin_once()
            except Exception:
                # An aircraft is better served by a node that has dropped one callback than by none.
                node.get_logger().error(traceback.format_exc(), throttle_duration_sec=1.0)
    finally:
        # Ctrl-C comes twice, from the terminal and from launch, and Python's exit drops handlers.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        node.destroy_node()
        rclpy.try_shutdown()


def steady_timer(node: Node, period: float, callback: Callable[[], None]) -> Timer:
    """Return a timer that goes on while simulated time is paused or has not begun."""
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def now(node: Node) -> float:
    """Return the node's time in seconds."""
    return float(node.get_clock().now().nanoseconds * 1e-9)


def header(node: Node, frame_id: str) -> Header:
    return Header(stamp=node.get_clock().now().to_msg(), frame_id=frame_id)


def _explain(error: Exception) -> str:
    if "Sequence should be of same type" in str(error):
        return f"ROS cannot read a list that mixes 0 with 0.5: write [0.0, 0.5]. It says: {error}"
    return f"ROS could not start: {error}"
