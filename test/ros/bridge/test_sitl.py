"""Flights on a real PX4 SITL from the manual's own commands, judged by PX4's log."""

import math
import os
from contextlib import closing
from dataclasses import replace

import pytest
from cedop_msgs import msg
from nav_msgs.msg import Odometry
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Header, String
from std_srvs.srv import Trigger
from support.px4.bench import CONFIG, wait_until
from support.px4.sitl import Sitl

from cedop_planner.autopilot.errors import RejectedError
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.state import Mode
from cedop_planner.autopilot.link.transfer import check_vehicle, store_mission
from cedop_planner.cli.main import main
from cedop_planner.formats.plans.plan_file import read_plan
from cedop_planner.formats.plans.write import picture_bytes, write_saved
from cedop_planner.geometry.airspace import Airspace, Circle
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.geofence import Geofence
from cedop_planner.mission.items import CIRCLES, CORNERS, Command, Item, MavFrame, at_position
from cedop_planner.mission.review import Review
from cedop_planner.model.errors import InputError
from cedop_planner.planning.saved_plan import SavedPlan
from cedop_planner.ros.common.conversions import airspace_message, plan_from_message
from cedop_planner.ros.common.qos import TELEMETRY

pytestmark = [
    pytest.mark.skipif(
        not {"CEDOP_SITL", "CEDOP_SITL_LOGS"} <= os.environ.keys(),
        reason="CEDOP_SITL and CEDOP_SITL_LOGS give no PX4 SITL's address and log folder",
    ),
    pytest.mark.needs_launch,
]

MODES = pytest.mark.parametrize("mode", ["mission", "offboard"])
WHOLE_FLIGHT = 1800.0  # Seconds.
# How far from the goal each airframe may come to rest, in metres. A plane rolls on.
AT_THE_GOAL = {"fixed_wing": 60.0, "multicopter": 3.0}


@pytest.fixture
def sitl():
    with closing(Sitl()) as sitl:
        yield sitl


class Flight:
    """The demo field, flown by px4.launch.py."""

    def __init__(self, ros, sitl, mode):
        self.ros, self.sitl = ros, sitl
        self.plans = ros.listen(msg.FlightPlan, "flight_plan")
        self.phases = ros.listen(String, "flight_phase")
        self.collected = ros.listen(msg.CollectedSensors, "collected")
        self.batteries = ros.listen(BatteryState, "battery_state", TELEMETRY)
        self.zones = ros.publisher(msg.Airspace, "airspace")
        # A simulation runs faster or slower than the wall clock.
        clock = ros.node.create_publisher(Clock, "/clock", 1)
        sitl.on_time = lambda ms: clock.publish(Clock(clock=Time(nanoseconds=ms * 10**6).to_msg()))
        wind = {"wind": wind} if (wind := os.environ.get("CEDOP_SITL_WIND")) else {}
        given = {"model": sitl.model, "field": "demo", "mode": mode, "auto_start": "true"}
        # By default the battery limits the flight, and not the field's own budget.
        given["budget"] = os.environ.get("CEDOP_SITL_BUDGET", sitl.vehicle.full_range)
        ros.launch("px4.launch.py", address=sitl.address, use_sim_time="true", **given, **wind)
        self.wait_for_phase("climbing")
        self.first = plan_from_message(self.plans[-1])

    def wait_for_phase(self, phase):
        self.ros.wait_until(lambda: self.phases and self.phases[-1].data == phase, phase, 600)

    def wait_for_charge(self, charge):
        self.ros.wait_until(lambda: self.batteries[-1].percentage <= charge, timeout=WHOLE_FLIGHT)

    def add_zone(self, zone):
        airspace = Airspace([zone])
        self.zones.publish(airspace_message(airspace, Header(frame_id="map")))
        return airspace

    def land(self, **changes):
        """Return the review of the first plan, whose problem has these changes."""
        self.ros.wait_until(lambda: self.phases[-1].data == "landed", "the landing", WHOLE_FLIGHT)
        sitl, flight = self.sitl, self.sitl.flight()
        # The planner's (0, 0) is PX4's home, where the flight began.
        placed = replace(self.first.problem, origin=Origin(*flight.fixes[0, 1:3]))
        plan = replace(self.first, problem=placed)
        self.saved = SavedPlan(plan, sitl.vehicle, sitl.mission, for_mission=True)
        write_saved(self.saved, self.ros.folder / "plan.json", None, picture_bytes)
        review = Review(replace(plan, problem=replace(placed, **changes)), sitl.airframe, flight)
        check_the_end(review, self.saved)
        claimed = set(self.collected[-1].ids) if self.collected else set()
        assert claimed == {sensor.id for sensor in review.collected}
        return review


def planned_seconds(saved):
    return saved.account.total / saved.vehicle.airspeed


def check_the_end(review, saved):
    flight = review.flight
    print(
        f"reward {review.reward:g} of {review.plan.reward:g}; {flight.seconds:.0f} s of "
        f"{planned_seconds(saved):.0f} s; battery {flight.charge:.1%}; "
        f"{review.distance_from_goal:.1f} m from the goal; error {review.errors.max():.1f} m"
    )
    assert (flight.landed, flight.disarmed, flight.failsafe) == (True, True, False)
    assert flight.charge >= saved.vehicle.reserve
    assert review.distance_from_goal <= AT_THE_GOAL[review.airframe]
    assert not review.breach


def check_the_plan_was_flown(review, saved):
    assert review.reward >= 0.98 * review.plan.reward > 0
    assert review.flight.seconds == pytest.approx(planned_seconds(saved), rel=0.1)


@MODES
def test_the_plan_is_flown(ros, sitl, mode):
    flight = Flight(ros, sitl, mode)
    review = flight.land()
    check_the_plan_was_flown(review, flight.saved)
    if (sitl.airframe, mode) == ("multicopter", "mission") and not review.plan.problem.wind:
        assert review.flight.charge <= sitl.vehicle.reserve + 0.05


@MODES
def test_a_zone_and_a_battery_step_are_taken_up(ros, sitl, mode):
    flight = Flight(ros, sitl, mode)
    flight.wait_for_phase("on_path")
    x, y, _ = flight.first.path.pose_at(0.25 * flight.first.length)
    airspace = flight.add_zone(Circle(x, y, 40))
    ros.wait_until(lambda: flight.plans[-1].airspace.zones, "a plan round the zone")
    flight.wait_for_charge(0.72)
    plans = len(flight.plans)
    sitl.set(SIM_BAT_DRAIN=sitl.endurance / 10)
    flight.wait_for_charge(0.65)
    sitl.set(SIM_BAT_DRAIN=sitl.endurance)
    review = flight.land(airspace=airspace)
    assert len(flight.plans) > plans
    assert review.flight.seconds < 0.95 * planned_seconds(flight.saved)


def test_return_goes_round_a_zone(ros, sitl):
    flight = Flight(ros, sitl, "mission")
    flight.wait_for_phase("on_path")
    odometry, home = ros.listen(Odometry, "odom", TELEMETRY), flight.first.problem.start

    def far_out():
        place = odometry and odometry[-1].pose.pose.position
        return place and math.dist((place.x, place.y), home) > 500 and place

    place = ros.wait_until(far_out, timeout=WHOLE_FLIGHT)
    airspace = flight.add_zone(Circle((place.x + home[0]) / 2, (place.y + home[1]) / 2, 80))
    answer = ros.call(Trigger, "return")
    assert (answer.success, "PX4's Return" in answer.message) == (True, False)
    flight.land(airspace=airspace, goal=home)


@pytest.mark.parametrize("file", ["plan.json", "mission.plan"])
def test_an_upload_starts_and_its_log_is_reviewed(sitl, tmp_path, file):
    plan, (latitude, longitude) = tmp_path / "plan.json", sitl.place
    options = ["--params", str(CONFIG / f"{sitl.model}.yaml"), f"--origin={latitude},{longitude}"]
    options += ["-o", str(plan), "-o", str(tmp_path / "mission.plan")]
    (tmp_path / "zones.csv").write_text("x,y,radius\n420,520,45\n")
    assert main(["plan", "demo", "--keep-out", str(tmp_path / "zones.csv"), *options]) == 0
    assert main(["upload", str(tmp_path / file), "--address", sitl.address]) == 0
    with Link(sitl.address) as link:
        link.connect(30)
        assert len(link.download_fence()) == 1
        link.set_mode(Mode.MISSION)
        link.arm()
        wait_until(lambda: not link.telemetry.state.armed, WHOLE_FLIGHT)
    log, saved = sitl.finished_log(), read_plan(plan)
    assert main(["review", str(plan), str(log), "-o", str(tmp_path / "review.png")]) == 0
    review = Review(saved.plan, sitl.airframe, sitl.flight())
    check_the_end(review, saved)
    check_the_plan_was_flown(review, saved)


def test_a_mission_keeps_its_times_in_range(sitl, tmp_path):
    plan, field, (latitude, longitude) = tmp_path / "plan.json", tmp_path / "field.csv", sitl.place
    rows = {
        "fixed_wing": "200,0,80,6\n250,200,110,50",
        "multicopter": "60,0,20,3\n90,60,20,25\n70,75,20,20",
    }
    field.write_text(f"x,y,radius,dwell\n{rows[sitl.airframe]}\n")
    options = ["--params", str(CONFIG / f"{sitl.model}.yaml"), f"--origin={latitude},{longitude}"]
    options += ["--start", "0,0", "-o", str(plan), "-o", str(tmp_path / "mission.plan")]
    assert main(["plan", str(field), *options]) == 0
    if sitl.airframe == "fixed_wing":
        sitl.set(FW_LND_ANG=sitl.mission.landing_slope_deg)
    assert main(["upload", str(plan), "--address", sitl.address]) == 0
    with Link(sitl.address) as link:
        link.connect(30)
        link.set_mode(Mode.MISSION)
        link.arm()
        wait_until(lambda: not link.telemetry.state.armed, WHOLE_FLIGHT)
    log, saved = sitl.finished_log(), read_plan(plan)
    assert main(["review", str(plan), str(log), "-o", str(tmp_path / "review.png")]) == 0
    review = Review(saved.plan, sitl.airframe, sitl.flight())
    assert review.collected == list(saved.plan.problem.sensors)
    check_the_end(review, saved)


def test_px4_answers_on_the_ground_as_the_stand_in_does(sitl):
    def at(north, east=0):
        return round(sitl.place[0] + north * 1e-5, 7), round(sitl.place[1] + east * 1e-5, 7)

    def circle(command, north, radius):
        return (Item(command, MavFrame.GLOBAL, (radius, 0, 0, 0), *at(north)),)

    def store(*shapes):
        store_mission(link, items, fence=lambda _: Geofence(list(shapes)))
        return [item.params[0] for item in link.download_fence()]

    stops = [(Command.TAKEOFF, 200, 30), (Command.WAYPOINT, 600, 30), (Command.LAND, 0, 0)]
    items = [at_position(command, *at(north), height) for command, north, height in stops]
    corners = [at(0, 500), at(100, 500), at(0, 600)]
    triangle = tuple(Item(CORNERS[1], MavFrame.GLOBAL, (3, 0, 0, 0), *place) for place in corners)
    with Link(sitl.address) as link:
        link.connect(30)
        link.upload_fence(circle(CIRCLES[0], 0, 5000))
        assert store(circle(CIRCLES[1], -500, 20), triangle) == [3, 3, 3, 5000, 20]
        with pytest.raises(RejectedError, match="a waypoint is outside the geofence"):
            store(circle(CIRCLES[1], 600, 30))
        assert store() == [5000]
        link.upload_fence([])
        link.clear_mission()
        assert link.download_fence() == link.download() == []
        if sitl.airframe == "fixed_wing":
            items[1] = at_position(Command.WAYPOINT, *at(100), 30)
            with pytest.raises(RejectedError, match="its final is steeper"):
                store()
            sitl.set(FW_LND_USETER=1)
            with pytest.raises(InputError, match="set its FW_LND_USETER to 0"):
                check_vehicle(link, sitl.airframe)
