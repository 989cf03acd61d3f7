"""A supervisor with a clock and an aircraft that a test moves by hand."""

import math

from cedop_planner import Sensor
from cedop_planner.flight.request import Request
from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.flight.telemetry.messages import BatteryReading, Odometry
from cedop_planner.planning.settings import Settings

SPEED = 15.0
#: A whole battery flies 5,000 m, and 4,000 m of that are above the reserve.
BATTERY = {"battery.capacity_wh": 10.0, "battery.cruise_power_w": 108.0}
GRID = tuple(
    Sensor(f"s{column}{row}", 200.0 * column, 200.0 * row - 400, 1 + (column + row) % 3, 30)
    for column in range(1, 7)
    for row in range(5)
)
_PARAMETERS = {
    "start": [0, 0],
    "goal": [1000, 0],
    "airspeed": SPEED,
    "turn_radius": 30,
    "iterations": 30,
}


class Rig:
    def __init__(self, parameters=(), sensors=GRID, wall=None, now=100.0, **more):
        self.parameters = {**_PARAMETERS, **dict(parameters), **more}
        self.log = []
        self.now = now
        self.along = 0.0
        self.planner = Supervisor(
            Settings.from_parameters(self.parameters),
            log=lambda level, text: self.log.append((level, text)),
            wall=wall,
        )
        if sensors is not None:
            self.planner.set_sensors(sensors)

    @property
    def plan(self):
        return self.planner.current.plan

    @property
    def status(self):
        return self.planner.status(self.now)

    def configure(self, **changes):
        self.parameters |= changes
        self.planner.configure(Settings.from_parameters(self.parameters))

    def battery(self, percentage, **fields):
        self.planner.set_battery(BatteryReading(self.now, percentage, **fields), self.now)

    def at(self, x, y, course=0.0, speed=SPEED, z=50.0):
        attitude = (0.0, 0.0, math.sin(course / 2), math.cos(course / 2))
        self.planner.set_odometry(Odometry(self.now, (x, y, z), attitude, (speed, 0, 0)), self.now)

    def request(self, seconds=0.0, **overrides):
        return self.finish(self.planner.begin(Request(**overrides), self.now), seconds)

    def finish(self, job, seconds=0.0):
        job.run()
        self.now += seconds
        outcome = self.planner.finish(job, self.now)
        if outcome.published:
            self.along = 0.0
        return outcome

    def wait(self, seconds=0.1, each_step=lambda: None):
        """Let time pass, and return the outcomes of the automatic replans."""
        outcomes = []
        for _ in range(round(seconds / 0.1)):
            self.now += 0.1
            each_step()
            if self.planner.due(self.now):
                outcomes.append(self.finish(self.planner.begin(None, self.now)))
        return outcomes

    def fly(self, seconds, each_step=lambda: None):
        """As `wait`, with the aircraft exactly on the plan in force."""

        def step():
            self.along += SPEED * 0.1
            self.at(*self.plan.path.pose_at(self.along))
            each_step()

        return self.wait(seconds, step)


def flying(parameters=(), charge=None, seconds=5.0, **more):
    """Return a rig whose aircraft has flown the start of its first plan."""
    rig = Rig({**({"budget": 2500} if charge is None else BATTERY), **dict(parameters)}, **more)
    if charge is not None:
        rig.battery(charge)
    assert [outcome.success for outcome in rig.wait()] == [True]
    rig.at(*rig.plan.path.start)
    assert not rig.fly(seconds)
    return rig
