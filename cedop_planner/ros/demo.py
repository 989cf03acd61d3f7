"""`./run demo`: fly the built-in field through the real nodes, and draw what happened."""

import argparse
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import rclpy
from cedop_msgs.msg import CollectedSensors, FlightPlan
from nav_msgs.msg import Odometry
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import BatteryState
from std_srvs.srv import Trigger

from cedop_planner.formats.atomic import check_writable
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.model.errors import CedopError
from cedop_planner.model.plan import Plan
from cedop_planner.ros.client import PlannerClient
from cedop_planner.ros.common.conversions import plan_from_message
from cedop_planner.ros.common.qos import LATCHED, TELEMETRY
from cedop_planner.ros.launching.bringup import bring_up, config_file
from cedop_planner.ros.launching.processes import Process, can_launch, isolate
from cedop_planner.sim.picture import write_mission_picture
from cedop_planner.sim.record import FlightRecord

_ARGUMENTS = {"field": "demo", "params_file": str(config_file("demo.yaml")), "sim": "true"}
# Long enough for the planner to compile its solver, should it have to.
_PATIENCE = 300.0


class DemoError(CedopError):
    """The mission did not go as it should."""


class Observer:
    """Listens to the mission."""

    def __init__(self, namespace: str, processes: list[Process]) -> None:
        self.node = rclpy.create_node("cedop_demo", namespace=namespace)
        self._processes = processes
        self.plans: list[FlightPlan] = []
        self.track: list[tuple[float, float]] = []
        self.collected = CollectedSensors()
        self.charge: float | None = None
        self.landed = False
        self.node.create_subscription(FlightPlan, "flight_plan", self.plans.append, LATCHED)
        self.node.create_subscription(CollectedSensors, "collected", self._collected, LATCHED)
        self.node.create_subscription(Odometry, "odom", self._odometry, TELEMETRY)
        self.node.create_subscription(BatteryState, "battery_state", self._battery, TELEMETRY)

    def wait(self, what: str, condition: Callable[[], Any]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            if not all(process.running for process in self._processes):
                raise DemoError(f"a node stopped while the demo waited for {what}")
            if time.monotonic() > deadline:
                raise DemoError(f"gave up waiting for {what}")
            rclpy.spin_once(self.node, timeout_sec=0.1)

    def next_plan(self) -> FlightPlan:
        self.wait("a plan", lambda: self.plans)
        return self.plans.pop(0)

    def _collected(self, message: CollectedSensors) -> None:
        self.collected = message

    def _battery(self, message: BatteryState) -> None:
        self.charge = message.percentage

    def _odometry(self, message: Odometry) -> None:
        position = message.pose.pose.position
        if position.z > 0:
            self.track.append((position.x, position.y))
        self.landed = bool(self.track) and position.z <= 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run demo", description=__doc__.partition(": ")[2])
    parser.add_argument("-o", "--output", default="demo.png", help="the picture: .png or .svg")
    output = Path(parser.parse_args().output)
    if output.suffix.lower() not in (".png", ".svg"):
        parser.error(f"{output} is not a picture: end its name in .png or .svg")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # The demo must reach no real aircraft, and its clock no other simulation.
    isolate(91 + os.getpid() % 10)
    processes: list[Process] = []
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cedop_demo_")))
        cleanup.callback(lambda: [process.interrupt() for process in processes])
        try:
            check_writable(output)
            namespace = f"/cedop_demo_{os.getpid()}"
            processes += _start(namespace, folder)
            rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
            cleanup.callback(rclpy.try_shutdown)
            observer = Observer(namespace, processes)
            cleanup.callback(observer.node.destroy_node)
            _report(observer, _fly(observer, namespace), output)
        except KeyboardInterrupt:
            return 130
        except (CedopError, TimeoutError) as error:
            logs = "".join(process.output for process in processes)
            print(f"{logs}demo: {error}", file=sys.stderr)
            return 1
    return 0


def _start(namespace: str, folder: Path) -> list[Process]:
    if can_launch():
        print("Starting plan.launch.py with the demo field and the simulator.")
        return [Process.launch("plan.launch.py", folder, _ARGUMENTS | {"namespace": namespace})]
    nodes = bring_up(_ARGUMENTS).nodes
    print(f"Starting {', '.join(node.executable for node in nodes)} (there is no launch_ros here).")
    return [Process.node(node.executable, folder, node.parameters, namespace) for node in nodes]


def _fly(observer: Observer, namespace: str) -> list[Plan]:
    """Return the plans that were flown."""
    observer.wait("the first plan", lambda: observer.plans and observer.charge is not None)
    with PlannerClient(namespace, timeout=_PATIENCE) as planner:
        plans = [planner.replan()]
    print(f"Called replan: {_totals(plans[0])}")
    while observer.next_plan().solve_seconds != plans[0].solve_seconds:
        pass  # Skips the plans up to this one, which were never flown.

    start = observer.node.create_client(Trigger, "start")
    observer.wait("the simulator", start.service_is_ready)
    observer.wait("the take-off", start.call_async(Trigger.Request()).done)
    print(f"Flying, with the battery at {observer.charge:.0%}.")
    while not observer.landed:
        observer.wait("the arrival", lambda: observer.landed or observer.plans)
        if observer.plans and not observer.landed:
            message = observer.next_plan()
            plans.append(plan_from_message(message))
            print(f"Replanned at {observer.charge:.0%} ({message.reason}): {_totals(plans[-1])}")
    settled = time.monotonic() + 0.5  # For the last battery reading and the last sensor.
    observer.wait("the last messages", lambda: time.monotonic() > settled)
    return plans


def _totals(plan: Plan) -> str:
    return (
        f"{len(plan.collected)} of {len(plan.problem.sensors)} sensors, reward {plan.reward:g}, "
        f"{plan.air_distance:.0f} m of a {plan.problem.budget:.0f} m budget."
    )


def _report(observer: Observer, plans: list[Plan], output: Path) -> None:
    reserve = read_parameters(_ARGUMENTS["params_file"])["battery.reserve"]
    collected, charge = observer.collected, observer.charge or 0.0
    print(
        f"Reached the goal with the battery at {charge:.1%} (the reserve is {reserve:.0%}), "
        f"and collected {len(collected.ids)} sensors, reward {collected.reward:g}."
    )
    record = FlightRecord(plans[0].problem.sensors, plans, observer.track, collected.ids)
    write_mission_picture(record, output)
    print(f"Wrote {output}")
    if charge < reserve:
        raise DemoError("the aircraft arrived below its reserve")


if __name__ == "__main__":
    sys.exit(main())
