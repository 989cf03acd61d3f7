"""The nodes' entry points. They import ROS late, so as to say what is missing without it."""

import os
import signal
import sys
from importlib import import_module

_NO_ROS = (
    "ROS 2 is not available (there is no module {module!r}): source a ROS 2 installation, "
    "or put ./run before the command"
)
_NO_MESSAGES = """cedop_msgs has not been built, or its workspace is not sourced. In it, run:
  colcon build
  source install/setup.bash"""
_NO_LIBRARY = "there is no module {module!r}: install the dependencies as docs/install.md says"


def planner_node() -> None:
    _run("planner.node")


def field_node() -> None:
    _run("field_node")


def simulator_node() -> None:
    _run("simulator_node")


def px4_bridge() -> None:
    _run("bridge.node")


def _run(module: str) -> None:
    # Until the node exists there is nothing to tidy, and an import can swallow KeyboardInterrupt.
    signal.signal(signal.SIGINT, lambda *_: os._exit(0))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # The launch files hold it back.
    try:
        import_module("rclpy")
        # In the checkout, the unbuilt folder cedop_msgs/ can pass for an empty package.
        import_module("cedop_msgs.msg").FlightPlan  # noqa: B018
        main = import_module(f"cedop_planner.ros.{module}").main
    except AttributeError as error:
        if error.name != "FlightPlan":
            raise
        sys.exit(_NO_MESSAGES)
    except ModuleNotFoundError as error:
        missing = (error.name or "").partition(".")[0]
        advice = {"rclpy": _NO_ROS, "cedop_msgs": _NO_MESSAGES}.get(missing, _NO_LIBRARY)
        sys.exit(advice.format(module=missing))
    main()
