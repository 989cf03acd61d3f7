import logging

import pytest
from rclpy.qos import ReliabilityPolicy
from std_msgs.msg import String

from cedop_planner.ros.common import inbox
from cedop_planner.ros.common.qos import LOSSLESS, TELEMETRY


@pytest.mark.parametrize("subscribe", [inbox.subscribe_to_state, inbox.subscribe_to_events])
def test_a_reliable_publisher_meets_only_reliable_subscriptions(ros, subscribe):
    heard = []
    subscribe(ros.node, String, "news", lambda message: heard.append(message.data))
    ros.publisher(String, "news", LOSSLESS, subscribers=1).publish(String(data="once"))
    assert ros.wait_until(heard.copy) == ["once"]
    met = ros.node.get_subscriptions_info_by_topic(f"{ros.namespace}/news")
    assert {each.qos_profile.reliability for each in met} == {ReliabilityPolicy.RELIABLE}

    careless = ros.publisher(String, "news", TELEMETRY, subscribers=1)
    ros.wait_until(lambda: careless.publish(String(data="again")) or "again" in heard)


def test_a_burst_of_events_arrives_whole(ros):
    heard = []
    inbox.subscribe_to_events(ros.node, String, "news", lambda message: heard.append(message.data))
    publisher, sent = (
        ros.publisher(String, "news", LOSSLESS, subscribers=1),
        [*map(str, range(300))],
    )
    for text in sent:
        publisher.publish(String(data=text))
    ros.wait_until(lambda: heard == sent)


@pytest.mark.skipif(not inbox._REPORTS_MATCHES, reason="Humble does not report matches")
def test_a_publisher_that_leaves_unheard_is_reported(ros, monkeypatch, caplog):
    monkeypatch.setattr(ros.node, "get_logger", logging.getLogger)
    monkeypatch.setattr(inbox, "_VISIT_SECONDS", 60.0)
    inbox.subscribe_to_state(ros.node, String, "news", print)
    ros.node.destroy_publisher(ros.publisher(String, "news", LOSSLESS, subscribers=1))
    ros.wait_until(lambda: "news left before a message arrived" in caplog.text)
