"""Fixtures for the tests that need ROS 2. The others run without it."""

import os
from importlib.util import find_spec

import pytest

HAS_ROS = bool(find_spec("rclpy"))
collect_ignore = [] if HAS_ROS else ["ros"]


def pytest_report_header():
    return None if HAS_ROS else "test/ros is left out, since there is no rclpy: use ./run test"


def pytest_configure(config):
    config.addinivalue_line("markers", "needs_launch: skipped where there is no `ros2 launch`")


def pytest_runtest_setup(item):
    if item.get_closest_marker("needs_launch"):
        pytest.importorskip("rclpy")
        from cedop_planner.ros.launching.processes import can_launch

        if not can_launch():
            pytest.skip(
                "launch_ros is not installed, and has no wheel: source a ROS 2 installation"
            )


@pytest.fixture
def ros(tmp_path):
    """A support.ros.Probe, on this machine alone and away from any real robot's domain."""
    pytest.importorskip("rclpy")
    from support.ros import Probe

    from cedop_planner.ros.launching.processes import isolate

    isolate(int(os.environ.get("CEDOP_TEST_DOMAIN_ID", 20 + os.getpid() % 40)))
    probe = Probe(tmp_path)
    yield probe
    probe.close()
    logs = "".join(process.output for process in probe.processes)
    print(logs)  # Shown if the test fails.
    assert "Traceback" not in logs
