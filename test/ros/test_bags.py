"""The manual's way to report a fault."""

from importlib.util import find_spec

import pytest
from support.planner_node import Planner, scattered

from cedop_planner.ros.launching.processes import Process


@pytest.mark.skipif(not find_spec("ros2bag"), reason="ros2 bag is not installed, and has no wheel")
def test_recorded_inputs_give_the_same_plan_again(ros, tmp_path):
    def bag(*arguments):
        ros.processes.append(Process(["ros2", "bag", *arguments], tmp_path))
        return ros.processes[-1]

    folder, planner = str(tmp_path / "fault"), Planner(ros)
    recorder = bag("record", "-o", folder, f"{ros.namespace}/sensors")
    first = planner.plan_for(scattered(40))
    ros.wait_for_log(recorder, "Subscribed to topic")
    planner.replan()  # Meanwhile, the latched message is recorded.
    recorder.interrupt()
    planner.process.interrupt()
    ros.node.destroy_publisher(planner.sensors)

    planner.plans.clear()
    ros.wait_for_log(ros.start("planner_node", planner.parameters), "to supply sensors")
    bag("play", folder, "--delay", "2", "--loop")
    assert ros.wait_until(planner.plans.copy)[0].segments == first.segments
