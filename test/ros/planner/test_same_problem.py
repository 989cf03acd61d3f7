"""The command and the node make the same problem of the same files."""

from dataclasses import replace
from pathlib import Path

import pytest
from sensor_msgs.msg import BatteryState
from support.planner_node import Planner, battery

from cedop_planner.cli.main import main
from cedop_planner.formats import read_plan
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.ros.common.conversions import plan_from_message
from cedop_planner.ros.common.qos import TELEMETRY

FIELD = "id,x,y,reward\na,300,200,2\nb,600,-150,3\nc,900,250,1\nd,1900,0,5\n"
MORE = """
    start: [10.0, 20.0]
    goal: [400.0, 0.0]
    wind: [3.0, 250.0]
    origin: [47.4, 8.5]
    iterations: 20
    mission:
      enabled: {}
"""


@pytest.mark.parametrize("mission", ["false", "true"])
def test_the_command_and_the_node_get_the_same_problem_and_plan(ros, tmp_path, mission):
    field, file, output = (tmp_path / name for name in ("field.csv", "plane.yaml", "plan.json"))
    field.write_text(FIELD)
    shipped = Path(__file__).parents[3] / "config" / "fixed_wing.yaml"
    file.write_text(shipped.read_text() + MORE.format(mission))
    assert main(f"plan {field} --params {file} --charge 0.375 -o {output}".split()) == 0
    typed = read_plan(output).plan

    planner = Planner(ros, base=read_parameters(file))
    ros.start("field_node", {"field": str(field)})
    gauge = ros.publisher(BatteryState, "battery_state", TELEMETRY)
    ros.wait_until(lambda: gauge.publish(battery(0.375)) or planner.plans, "a plan")
    message = planner.plans[0]
    flown = plan_from_message(message)
    whole = replace(flown.problem, budget=round(message.budget + message.set_aside, 6))
    assert (*whole.start, *whole.goal) == pytest.approx((10, 20, 400, 0))
    assert replace(whole, start=(10, 20), goal=(400, 0)) == replace(
        typed.problem, budget=round(typed.problem.budget, 6)
    )
    assert flown.path == typed.path
