"""Several flights in a row, on the simulator."""

from dataclasses import replace

from cedop_planner.flight.status import Level
from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.model.fields import generate
from cedop_planner.planning.settings import Settings
from cedop_planner.sim.closed_loop import ClosedLoop

#: 2.2 km above the reserve.
AIRCRAFT = {
    "airspeed": 15,
    "bank_limit_deg": 40,
    "battery.capacity_wh": 6,
    "battery.cruise_power_w": 120,
    "budget_margin": 0.02,
    "tracking_margin": 5,
    "start": [500, 500],
    "iterations": 60,
    "flights": 2,
}
FIELD = generate("uniform", 40, seed=2, radius=30)


def day(parameters=(), sensors=FIELD, **more):
    return ClosedLoop(Settings.from_parameters(AIRCRAFT | dict(parameters)), sensors, **more)


def status(loop):
    return loop.supervisor.status(loop.now)


def test_the_next_flight_follows_a_fresh_battery_and_takes_what_is_left():
    loop = day()
    loop.fly()
    first, kept = set(loop.passed_at), int(status(loop).values["left_for_later"])
    loop.swap_battery(loop.model.charge + 0.05)  # As a pack recovers at rest.
    loop.fly(10)
    assert (len(loop.plans), kept > 5) == (1, True)
    assert "waiting for a fresh battery" in status(loop).message

    loop.swap_battery()
    loop.fly()
    assert [outcome.reason for outcome in loop.outcomes][1:] == ["the next flight is due"]
    assert not first & set(loop.plans[1].collected)
    assert len(loop.passed_at) >= len(first) + kept - 2
    assert min(loop.charges) >= 0.2

    loop.swap_battery()
    loop.fly(10)
    assert (len(loop.plans), status(loop).values["flights_flown"]) == (2, "2")


def test_required_sensors_of_a_later_flight_do_not_trouble_this_one():
    corners = [replace(FIELD[0], id=f"c{n}", x=n, y=n, required=True) for n in (-50, 1050)]
    loop = day(sensors=[*FIELD, *corners])
    loop.fly(30)
    loop.simulator.drop_battery(0.05)
    loop.fly(20)
    assert (len(loop.plans), status(loop).level) == (2, Level.OK)
    loop.fly()
    loop.swap_battery()
    loop.fly()
    assert {"c-50", "c1050"} <= loop.passed_at.keys()


def test_a_weak_first_battery_gets_a_flight_that_fits_it():
    loop = day({"flights": 0}, charge=0.5)
    loop.fly()
    assert (loop.reward > 0, min(loop.charges) >= 0.2) == (True, True)


def test_the_day_outlasts_a_restart_during_the_swap(tmp_path):
    loop = day({"state_file": str(tmp_path / "state.json")})
    loop.fly()
    loop.swap_battery(loop.model.charge)
    loop.supervisor = Supervisor(loop.settings, wall=None)
    loop.fly(5)
    assert loop.supervisor.current is None, "the flown plan must not be offered again"
    loop.model.charge = 1.0
    loop.fly(5)
    assert not set(loop.plans[0].collected) & set(loop.supervisor.current.plan.collected)
    assert status(loop).values["left_for_later"] == "0"


def test_without_a_battery_gauge_the_next_flight_is_asked_for():
    loop = day({"battery.capacity_wh": 0, "budget": 2000})
    loop.fly(20)
    assert not loop.supervisor.next_flight()
    loop.fly()
    loop.swap_battery()
    assert loop.supervisor.next_flight()
    loop.fly()
    assert [plan.air_distance > 1500 for plan in loop.plans] == [True, True]
