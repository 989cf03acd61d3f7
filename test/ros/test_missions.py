"""Closed-loop missions through the real planner and simulator nodes."""

import math
import subprocess
import sys

import pytest
from cedop_msgs.msg import Airspace, CollectedSensors, Dwell, DwellArray, Stays, Zone
from geometry_msgs.msg import Point
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String
from std_srvs.srv import Trigger
from support.planner_node import Planner, scattered, sensor

from cedop_planner.ros.common.conversions import plan_from_message

RESERVE = 0.2
SPEED = 20
GOAL = (600.0, 0.0)
#: 1.8 km above the reserve, which is about half of what the field needs.
AIRCRAFT = {
    "airspeed": 15,
    "bank_limit_deg": 30,
    "battery.capacity_wh": 5,
    "battery.cruise_power_w": 120,
    "battery.reserve": RESERVE,
    "budget_margin": 0.02,
    "radius": 30,
    "tracking_margin": 5,
    "goal": GOAL,
    "iterations": 30,
    "use_sim_time": True,
    "telemetry_timeout": 60,
    "sim.speed": SPEED,
    "sim.auto_start": False,
}
FIELD = scattered(30, seed=1, size=700)


class Mission:
    def __init__(self, ros, parameters=(), on_the_ground=lambda mission: None):
        self.ros, self.planner = ros, Planner(ros, parameters, base=AIRCRAFT)
        ros.start("simulator_node", self.planner.parameters)
        self.odometry = ros.listen(Odometry, "odom", 100)
        self.battery = ros.listen(BatteryState, "battery_state", 100)
        self.collected = ros.listen(CollectedSensors, "collected")
        self.phases = ros.listen(String, "flight_phase")
        self.planner.publish(FIELD)
        ros.wait_until(lambda: self.odometry and self.planner.plans and self.phases)
        on_the_ground(self)
        response = self.planner.replan()
        self.first = self.planner.plan_where(lambda plan: plan == response.plan)
        ros.call(Trigger, "start")
        ros.wait_until(lambda: self.position.z > 0)

    @property
    def position(self):
        return self.odometry[-1].pose.pose.position

    def disturb(self, act):
        """Fly in real time until the planner has answered, in case the machine is slow."""
        assert self.ros.set_parameters("cedop_simulator", {"sim.speed": 1}).successful
        count = len(self.planner.plans)
        act()
        self.ros.wait_until(lambda: len(self.planner.plans) > count, "a replan")
        assert self.ros.set_parameters("cedop_simulator", {"sim.speed": SPEED}).successful

    def set_charge(self, charge):
        self.disturb(lambda: self.ros.set_parameters("cedop_simulator", {"sim.charge": charge}))

    def fly_until(self, charge):
        self.ros.wait_until(lambda: self.battery[-1].percentage < charge, "the battery to drain")

    def land(self):
        """Return the charge on arrival at the goal."""
        self.ros.wait_until(lambda: self.position.z == 0, "the arrival")
        assert math.dist((self.position.x, self.position.y), GOAL) < 10
        count = len(self.battery)
        self.ros.wait_until(lambda: len(self.battery) > count + 5)
        return self.battery[-1].percentage


def test_an_undisturbed_flight_in_wind_collects_its_plan(ros):
    mission = Mission(ros, {"wind": [4, 250]})
    charge = mission.land()
    assert charge >= RESERVE
    assert (1 - charge) * 2250 == pytest.approx(mission.first.air_distance, rel=0.03)
    ros.wait_until(lambda: mission.collected[-1].reward >= 0.98 * mission.first.reward)


def test_a_slant_range_is_published_as_the_reach_over_the_ground(ros):
    planner = Planner(ros, {"slant_range": True, "altitude": 40, "radius": 50})
    planner.publish([sensor("heard", 300, 60), sensor("faint", 90, 0, 1, 39)])
    plan = planner.plan_where(lambda plan: plan.segments)
    assert [(sensor.id, sensor.radius) for sensor in plan.sensors] == [("heard", 30)]
    assert plan_from_message(plan).collected == tuple(plan.collected_ids) == ("heard",)
    ros.wait_for_log(planner.process, "cannot serve faint")


def test_a_multicopter_waits_for_the_sensor_that_needs_time(ros):
    timed = {"airframe": "multicopter", "dwell": 1, "slant_range": True, "altitude": 40}
    planner = Planner(ros, timed | {"radius": 50}, base=AIRCRAFT)
    stays, collected = ros.listen(Stays, "stays"), ros.listen(CollectedSensors, "collected")
    dwells = ros.publisher(DwellArray, "dwells", subscribers=1)
    dwells.publish(DwellArray(dwells=[Dwell(id="slow", seconds=30.0)]))
    planner.publish(
        [sensor("slow", 150, 40), sensor("quick", 300, 0), sensor("faint", 90, 0, 1, 39)]
    )
    simulator = ros.start("simulator_node", planner.parameters)
    ros.wait_until(lambda: stays and stays[-1].holds)
    plan = planner.plan_where(lambda plan: plan.header == stays[-1].header)
    assert {sensor.id: sensor.radius for sensor in plan.sensors} == {"slow": 30, "quick": 30}
    assert plan.flight_time == pytest.approx(plan.length / 15 + stays[-1].holds[0].seconds)
    ros.call(Trigger, "start")
    ros.wait_for_log(simulator, "arrived")
    assert collected[-1].ids == ["slow", "quick"]
    assert "cannot serve faint" in planner.process.output
    assert "flew through" not in planner.process.output


def test_a_plan_that_is_withdrawn_on_the_ground_is_not_flown_until_a_new_one_fits(ros):
    def withdraw(mission):
        planner, zones = mission.planner, ros.publisher(Airspace, "airspace")
        zone = Zone(name="airfield", center=Point(x=GOAL[0]), radius=90.0)
        zones.publish(Airspace(zones=[zone]))
        reason = planner.plan_where(lambda plan: not plan.segments).reason
        ros.wait_until(lambda: not planner.paths[-1].poses)
        ros.wait_for_log(ros.processes[-1], "withdrawn")
        refusal = ros.call(Trigger, "start")
        assert "airfield" in reason and not refusal.success and reason in refusal.message
        zones.publish(Airspace())
        planner.plan_where(lambda plan: plan.segments)

        ros.set_parameters("cedop_simulator", {"sim.charge": 0.25})
        planner.plan_where(lambda plan: not plan.segments)
        ros.wait_until(lambda: ros.processes[-1].output.count("withdrawn") > 1)
        ros.set_parameters("cedop_simulator", {"sim.auto_start": True})
        count = len(mission.odometry)
        ros.wait_until(lambda: len(mission.odometry) > count + 20)
        assert not any(message.pose.pose.position.z for message in mission.odometry)
        ros.set_parameters("cedop_simulator", {"sim.auto_start": False, "sim.charge": 0.7})
        planner.plan_where(lambda plan: plan.segments)

    mission = Mission(ros, on_the_ground=withdraw)
    assert mission.land() >= RESERVE
    ros.wait_until(lambda: mission.phases[-1].data == "landed")
    assert [phase.data for phase in mission.phases] == ["on_ground", "on_path", "landed"]


def test_a_multicopter_with_a_new_sensor_and_a_battery_drop_keeps_its_reserve(ros):
    mission = Mission(ros, {"airframe": "multicopter"})
    mission.fly_until(0.9)
    mission.disturb(lambda: mission.planner.publish([*FIELD, sensor("new", 560, 150, 100)]))
    mission.fly_until(0.85)
    mission.set_charge(0.65)
    assert mission.land() >= RESERVE
    assert "new" in mission.collected[-1].ids
    assert not any(plan.over_budget for plan in mission.planner.plans)


def test_a_zone_that_appears_is_avoided_and_a_dying_battery_sends_the_aircraft_home(ros):
    mission = Mission(ros)
    mission.fly_until(0.95)
    path = plan_from_message(mission.first).path
    x, y, _ = path.pose_at(path.length / 2)
    zone = Airspace(zones=[Zone(center=Point(x=x, y=y), radius=40.0)], clearance=10.0)
    mission.disturb(lambda: ros.publisher(Airspace, "airspace").publish(zone))
    assert plan_from_message(mission.planner.plans[-1]).path.closest([(x, y)])[0] >= 50 - 1e-6

    mission.fly_until(0.8)
    mission.set_charge(RESERVE + 0.01)
    mission.planner.plan_where(lambda plan: plan.over_budget)
    assert mission.planner.status_with("over budget").level == b"\x02"
    mission.land()
    flown = [message.pose.pose.position for message in mission.odometry]
    assert min(math.hypot(p.x - x, p.y - y) for p in flown) > 40


@pytest.mark.usefixtures("ros")
def test_the_demo_replans_arrives_and_writes_its_picture(tmp_path):
    command = [sys.executable, "-m", "cedop_planner.ros.demo"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    for words in ("Called replan", "Replanned", "Reached the goal"):
        assert words in done.stdout
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


def test_two_flights_in_a_row_share_the_field(ros):
    mission = Mission(ros, {"flights": 2, "goal": [0.0, 0.0], "battery.capacity_wh": 6})
    assert not ros.call(Trigger, "swap_battery").success
    assert not ros.call(Trigger, "next_flight").success
    ros.wait_until(lambda: mission.phases[-1].data == "landed", "the first landing")
    count = len(mission.battery)
    ros.wait_until(lambda: len(mission.battery) > count + 5)
    first = set(mission.collected[-1].ids)
    assert ros.call(Trigger, "swap_battery").success
    second = mission.planner.plan_where(lambda plan: plan.reason == "the next flight is due")
    assert (bool(second.collected_ids), first & set(second.collected_ids)) == (True, set())
    ros.wait_until(
        lambda: set(mission.collected[-1].ids) >= set(second.collected_ids), "the second"
    )
    assert min(battery.percentage for battery in mission.battery) >= RESERVE
