from dataclasses import replace

import pytest

from cedop_planner import Sensor
from cedop_planner.flight.collection import ActiveField, Listener
from cedop_planner.flight.request import Request
from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.flight.waits import Waits
from cedop_planner.model.stays import Hold
from cedop_planner.planning.settings import Settings
from cedop_planner.sim.closed_loop import ClosedLoop

COMMON = {"iterations": 8, "start": [0.0, 0.0], "goal": [300.0, 0.0], "tracking_margin": 3.0}
MULTICOPTER = COMMON | {"airframe": "multicopter", "airspeed": 8.0, "turn_radius": 15.0}
MULTICOPTER |= {"battery.capacity_wh": 12.0, "battery.cruise_power_w": 200.0}
MULTICOPTER |= {"battery.hover_power_w": 260.0, "budget_margin": 0.03}
PLANE = COMMON | {"airspeed": 15.0, "turn_radius": 40.0, "budget": 2000.0}
FIELD = [Sensor("long", 120, 40, 5, 60, dwell=45), Sensor("short", 230, -30, 1, 30)]


def flight(parameters, **more):
    return ClosedLoop(Settings.from_parameters(parameters | {"dwell": 2.0} | more), FIELD)


def test_a_stay_counts_once_it_is_served_and_a_gap_ends_it():
    field, listener = ActiveField([Sensor("a", 0, 0, 1, 50, dwell=9)], 0), Listener()
    assert not listener.served(field, -100, 100, 16)
    assert not listener.served(field, 100, 0, 10)
    assert not listener.served(field, 0, 0, None)
    assert not listener.served(field, 0, 0, 8)
    assert listener.served(field, 0, 0, 1)


def test_a_sensor_is_not_heard_from_too_high():
    field = ActiveField([Sensor("a", 0, 0, 1, 40), Sensor("b", 0, 35, 1, 60)], 0, slant_height=50)
    assert not field.met(-9, 9)
    assert [sensor.id for sensor, *_ in field.met(0, 9j)] == ["b"]


@pytest.mark.parametrize("parameters", [MULTICOPTER, PLANE], ids=["waits", "circles"])
def test_a_flight_serves_its_stays_on_one_plan(parameters):
    loop = flight(parameters)
    loop.fly(400)
    assert loop.simulator.arrived
    assert list(loop.supervisor.collected) == list(loop.passed_at) == ["long", "short"]
    assert loop.passed_at["long"] > 450
    assert len(loop.plans) == 1
    assert loop.model.flight_time == pytest.approx(loop.plans[0].flight_time, abs=5)


@pytest.mark.parametrize("parameters", [MULTICOPTER, PLANE], ids=["waits", "circles"])
def test_a_replan_in_the_midst_of_a_stay_does_not_begin_it_again(parameters):
    loop = flight(parameters)
    loop.fly(36)
    job = loop.supervisor.begin(Request(), loop.now)
    job.run()
    plan = loop.supervisor.finish(job, loop.now).plan
    assert "long" in plan.collected
    assert plan.flight_time < loop.plans[0].flight_time - 25


def test_a_battery_that_drops_in_a_hold_ends_it():
    loop = flight(MULTICOPTER)
    loop.fly(22)
    assert loop.model.ground_speed < 1
    loop.model.charge = 0.38
    loop.fly(200)
    assert loop.simulator.arrived
    assert "long" not in loop.passed_at
    assert loop.model.charge >= 0.2


def test_a_restart_keeps_the_dwell_and_the_holds(tmp_path):
    loop = flight(MULTICOPTER, state_file=str(tmp_path / "state.json"))
    loop.fly(8)
    again = Supervisor(loop.settings, wall=None)
    assert again.current.plan.holds == loop.plans[0].holds != ()
    assert again.sensors == (FIELD[0], replace(FIELD[1], dwell=2))


def test_a_hold_that_is_flown_through_is_noticed():
    waits = Waits([Hold(50, 30), Hold(200, 10)])
    for second in range(12):
        waits.update(8.0 * second, second)
    assert (waits.skipped, waits.next_stop, waits.seconds_left) == (1, 200, 10)
