"""The planner node in flight: its latency with 100 sensors, and 1,000 replans under telemetry.

./run python benchmarks/node_in_flight.py [latency | load]
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from cedop_msgs.msg import SensorArray
from cedop_msgs.srv import Replan
from nav_msgs import msg
from sensor_msgs.msg import BatteryState
from support.planner_node import NODE, battery, field, scattered
from support.ros import Probe

from cedop_planner.flight.errors import ErrorCode
from cedop_planner.ros.common.qos import LATCHED, TELEMETRY
from cedop_planner.ros.launching.processes import isolate

AIRCRAFT = {"airspeed": 15, "bank_limit_deg": 30, "radius": 30, "tracking_margin": 5}
#: 10 km above the reserve.
BATTERY = {"battery.capacity_wh": 27.8, "battery.cruise_power_w": 120}
ENDURANCE = 27.8 * 3600 / 120
OVERLAPPING = 4


def take_off(ros):
    """Start a flight over 100 sensors, with odometry and battery readings at 50 Hz each."""
    planner = ros.start("planner_node", AIRCRAFT, BATTERY)
    ros.start("simulator_node", AIRCRAFT)
    ros.publisher(SensorArray, "sensors").publish(field(scattered(100, size=3000)))
    gauge, begun = ros.publisher(BatteryState, "battery_state", TELEMETRY), time.monotonic()
    ros.node.create_timer(
        0.02, lambda: gauge.publish(battery(1 - (time.monotonic() - begun) / ENDURANCE))
    )
    ros.wait_until(lambda: ros.call(Replan, "replan").success, timeout=300)
    return planner


def latency(ros):
    take_off(ros)
    heard = []
    ros.node.create_subscription(
        msg.Path, "path", lambda _: heard.append(time.monotonic()), LATCHED, raw=True
    )
    ros.wait_until(lambda: heard)
    client = ros.client(Replan, "replan")
    print("ms beyond the time limit, from the request to:")
    for limit in (0.1, 0.25, 1.0):
        to_path, to_answer = [], []
        for _ in range(20):
            time.sleep(0.3)
            heard.clear()
            answered, due = [], time.monotonic() + limit
            future = client.call_async(Replan.Request(time_limit=limit))
            future.add_done_callback(lambda _, answered=answered: answered.append(time.monotonic()))
            ros.wait_until(lambda answered=answered: heard and answered)
            to_path.append(1000 * (heard[-1] - due))
            to_answer.append(1000 * (answered[0] - due))
        print(
            f"  limit {limit:4} s, {len(future.result().path.poses)} poses: "
            f"`path` median {statistics.median(to_path):.0f}, most {max(to_path):.0f}; "
            f"the answer median {statistics.median(to_answer):.0f}, most {max(to_answer):.0f}"
        )


def load(ros, count=1000):
    planner = take_off(ros)
    diagnostics = ros.diagnostics(NODE)
    client, codes, begun = ros.client(Replan, "replan"), Counter(), time.monotonic()
    for sent in range(OVERLAPPING, count + 1, OVERLAPPING):
        futures = [client.call_async(Replan.Request(time_limit=0.05)) for _ in range(OVERLAPPING)]
        codes.update(ErrorCode(ros.result(future).error_code).name for future in futures)
        if sent % 100 == 0:
            print(f"{sent:5} replans: {resident_megabytes(planner):.1f} MB resident")
    seconds = time.monotonic() - begun
    print(f"{codes.total()} of {count} answered in {seconds:.0f} s, by error code: {dict(codes)}")
    print(f"{len(diagnostics)} diagnostics meanwhile; the last: {diagnostics[-1].message}")


def resident_megabytes(process):
    status = Path(f"/proc/{process.popen.pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1024


def main():
    benchmarks = {"latency": latency, "load": load}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("only", nargs="?", choices=benchmarks)
    only = parser.parse_args().only
    isolate(59)
    for name in [only] if only else benchmarks:
        with tempfile.TemporaryDirectory() as folder:
            ros = Probe(Path(folder))
            try:
                benchmarks[name](ros)
            finally:
                ros.close()


if __name__ == "__main__":
    main()
