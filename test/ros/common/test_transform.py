from importlib.util import find_spec

import pytest
from nav_msgs.msg import Odometry


def test_the_simulator_publishes_its_transform_only_when_asked(ros):
    messages = pytest.importorskip("tf2_msgs.msg", reason="tf2 is not installed, and has no wheel")
    transforms, poses = ros.listen(messages.TFMessage, "/tf", 10), ros.listen(Odometry, "odom", 10)
    ros.start("simulator_node", {"airspeed": 15, "start": [30, 40], "frame_id": "site"})
    ros.wait_until(lambda: len(poses) > 10)
    assert not transforms
    assert ros.set_parameters("cedop_simulator", {"publish_tf": True}).successful
    (stamped,) = ros.wait_until(transforms.copy)[0].transforms
    assert (stamped.header.frame_id, stamped.child_frame_id) == ("site", "base_link")
    assert (stamped.transform.translation.x, stamped.transform.translation.y) == (30, 40)


@pytest.mark.skipif(bool(find_spec("tf2_msgs")), reason="tf2 is installed")
def test_without_tf2_the_transform_is_missed_aloud(ros):
    simulator = ros.start("simulator_node", {"airspeed": 15, "publish_tf": True})
    ros.wait_for_log(simulator, "publish_tf needs tf2_msgs")


def test_the_planner_announces_its_frame_for_a_late_rviz(ros):
    messages = pytest.importorskip("tf2_msgs.msg", reason="tf2 is not installed, and has no wheel")
    ros.start("planner_node", {"announce_frame": True, "frame_id": "site"})
    (stamped,) = ros.wait_until(ros.listen(messages.TFMessage, "/tf_static").copy)[0].transforms
    assert (stamped.header.frame_id, stamped.child_frame_id) == ("site", "site_origin")
