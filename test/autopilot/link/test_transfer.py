"""Uploads over real UDP."""

import socket
import sys
import threading
from dataclasses import replace

import pytest
from support.px4.bench import HOME, wait_until

from cedop_planner.autopilot.errors import LinkError, RefusedError, RejectedError
from cedop_planner.autopilot.link.connection import Link, connection_url
from cedop_planner.autopilot.link.transfer import store_mission
from cedop_planner.mission.geofence import Geofence
from cedop_planner.mission.items import CIRCLES, CORNERS, Command, Item, MavFrame, at_position
from cedop_planner.model.errors import InputError


def mission(count, height=30):
    north = [(HOME[0] + 1e-4 * step, HOME[1]) for step in range(count - 2)]
    waypoints = [at_position(Command.WAYPOINT, *place, height) for place in north]
    return [
        at_position(Command.TAKEOFF, *HOME, 30),
        *waypoints,
        at_position(Command.LAND, *HOME, 0),
    ]


def stored(px4):
    return [(item.command, item.x / 1e7, item.y / 1e7, item.z) for item in px4.store.items]


def sent(items):
    return [(item.command, item.latitude, item.longitude, item.altitude) for item in items]


def test_an_upload_survives_the_loss_of_a_tenth_of_the_packets(bench):
    px4, link = bench.px4("multicopter"), bench.link()
    px4.loss = 0.1
    store_mission(link, mission(30))
    assert stored(px4) == sent(mission(30))


def test_an_upload_survives_a_link_cut_halfway_and_the_earlier_mission_stays_meanwhile(bench):
    px4, link = bench.px4("multicopter"), bench.link()
    store_mission(link, mission(5))
    meanwhile = []

    def restore():
        meanwhile.append((stored(px4), link.telemetry.state.connected))
        px4.cut = False

    def cut(index):
        if index == 20:
            px4.cut, px4.store.on_item = True, lambda _: None
            threading.Timer(4.0, restore).start()

    px4.store.on_item, px4.store.give_up_after = cut, 3.0
    store_mission(link, mission(40))
    assert meanwhile == [(sent(mission(5)), False)]
    assert stored(px4) == sent(mission(40))


def test_a_refusal_quotes_px4(bench):
    px4, link = bench.px4("multicopter"), bench.link()
    px4.store.capacity = 10
    with pytest.raises(RefusedError, match="too many items"):
        store_mission(link, mission(11))
    local_frame = [replace(item, frame=1) for item in mission(4)]
    with pytest.raises(RefusedError, match="IGN MISSION_ITEM: Invalid item"):
        store_mission(link, local_frame)


def test_a_mission_that_is_accepted_and_then_rejected_is_an_error(bench):
    bench.px4("fixed_wing")
    with pytest.raises(RejectedError, match="its final is steeper than FW_LND_ANG"):
        store_mission(bench.link(), mission(5))


def test_a_copy_that_differs_is_found(bench):
    px4, link = bench.px4("multicopter"), bench.link()
    px4.store.on_complete = lambda items: setattr(items[2], "x", items[2].x + 10)
    with pytest.raises(RejectedError, match="item 3 has changed"):
        store_mission(link, mission(5))


def test_one_stale_read_back_is_not_taken_for_a_damaged_mission(bench):
    px4, link = bench.px4("multicopter"), bench.link()
    px4.store.stale_reads = 1
    store_mission(link, mission(5))
    assert (stored(px4), px4.store.stale_reads) == (sent(mission(5)), 0)


def test_the_same_mission_again_starts_from_its_beginning(bench):
    px4, link = bench.px4("multicopter"), bench.link()
    store_mission(link, mission(9), current=lambda: 7)
    wait_until(lambda: px4.navigator.index == 7)
    store_mission(link, mission(9))
    assert px4.navigator.index == 0


def test_silence_and_a_port_in_use_are_told_apart(bench):
    with Link(bench.address) as link, pytest.raises(LinkError, match="no heartbeat on udpin"):
        link.connect(0.1)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as taken, Link(bench.address) as link:
        taken.bind(("127.0.0.1", bench.port))
        with pytest.raises(LinkError, match=r"cannot open .* stop any other program"):
            link.connect(0.1)


@pytest.mark.parametrize("address", ["", "14540", "localhost", "127.0.0.1:99999", "ftp://x:1"])
def test_a_bad_address_is_refused(address):
    with pytest.raises(InputError, match="give HOST:PORT"):
        connection_url(address)


def test_without_mavsdk_the_error_says_how_to_get_it(bench, monkeypatch):
    monkeypatch.setitem(sys.modules, "mavsdk", None)
    with pytest.raises(InputError, match="pip install"):
        Link(bench.address)


def circle(north, radius=20.0):
    return (Item(CIRCLES[1], MavFrame.GLOBAL, (radius, 0, 0, 0), HOME[0] + north, HOME[1]),)


def triangle(north):
    corners = [(north, 0.001), (north + 0.001, 0.001), (north, 0.002)]
    places = [(round(HOME[0] + up, 7), round(HOME[1] + right, 7)) for up, right in corners]
    return tuple(Item(CORNERS[1], MavFrame.GLOBAL, (3, 0, 0, 0), *place) for place in places)


def test_our_geofence_is_replaced_and_the_users_is_kept(bench):
    px4, link = bench.px4("multicopter"), bench.link()
    link.upload_fence(circle(-0.01, 77.0))
    rooms = []

    def store(count, *shapes):
        store_mission(link, mission(count), fence=lambda n: rooms.append(n) or Geofence([*shapes]))
        return [item.param1 for item in px4.store.fence]

    # PX4 v1.16 needs the polygons first.
    assert store(5, circle(0.002), triangle(0.01)) == [3, 3, 3, 77, 20]
    # Each of these missions has a waypoint in the other's zone.
    assert store(30, circle(0.004, 30.0)) == [77, 30]
    assert store(5, circle(0.002)) == [77, 20]
    assert store(5) == [77]
    assert (rooms, px4.rejections) == ([63] * 4, [])


@pytest.mark.parametrize(("name", "value"), [("GF_ACTION", 0), ("GF_ACTION", 4), ("GF_PREDICT", 1)])
def test_a_geofence_that_px4_would_ignore_or_misuse_is_warned_of(bench, name, value):
    px4, link = bench.px4("multicopter"), bench.link()
    px4.parameters[name] = value
    assert f"set {name} to" in store_mission(
        link, mission(5), fence=lambda _: Geofence([circle(1)])
    )
