"""The planner node. It converts, schedules and publishes; the supervisor decides."""

import os
import sys
from typing import Any

from rclpy.node import Node
from std_srvs.srv import Trigger

from cedop_planner.flight.request import Outcome, level_altitude
from cedop_planner.flight.status import Level
from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.model.errors import InputError
from cedop_planner.planning.settings import Settings
from cedop_planner.ros.common.diagnostics import Diagnostics
from cedop_planner.ros.common.message_frames import GEOGRAPHIC_FRAME, Frames
from cedop_planner.ros.common.node_settings import IN_DEGREES, PLANNER
from cedop_planner.ros.common.parameters import Parameters
from cedop_planner.ros.common.places import in_metres
from cedop_planner.ros.common.spin import now, spin, steady_timer
from cedop_planner.ros.common.transform import announce_frame
from cedop_planner.ros.planner.display import Display
from cedop_planner.ros.planner.inputs import Inputs
from cedop_planner.ros.planner.interactive import Interactive
from cedop_planner.ros.planner.jobs import Jobs
from cedop_planner.ros.planner.outputs import Outputs
from cedop_planner.ros.planner.servers import Answer, Servers

_TICK_SECONDS = 0.1
# Discovery of a publisher can take 3 s.
_HINT_SECONDS = 4.0


class PlannerNode(Node):
    def __init__(self) -> None:
        super().__init__("cedop_planner")
        self._values = Parameters(self, PLANNER, self._reconfigure, IN_DEGREES.items())
        settings = _checked(self._values.values)
        self._frames = frames = Frames(self, self._values["frame_id"], settings.origin)
        self._supervisor = supervisor = Supervisor(settings, frame=frames.name, log=self._log)
        self._outputs = Outputs(self, supervisor, frames, self._values["sample_step"])
        self._jobs = Jobs(self, supervisor, self._finish, self._outputs.answer_seconds)
        self._inputs = Inputs(self, supervisor, frames, on_change=self._jobs.poll)
        self._interactive = Interactive(self, supervisor, frames, self._values["interactive"])
        self._diagnostics = Diagnostics(self, self._status)
        self._servers = Servers(self, self._jobs, frames)
        self._display = Display(self, supervisor, frames)
        self.create_service(Trigger, "reset_collected", self._reset_collected)
        self.create_service(Trigger, "next_flight", self._next_flight)
        steady_timer(self, _TICK_SECONDS, self._tick)
        self._hint_timer = steady_timer(self, _HINT_SECONDS, self._hint)
        if self._values["announce_frame"]:
            announce_frame(self, frames.name)
        if settings.origin:
            self._outputs.publish_origin(settings.origin)
        self._outputs.publish_plan()  # One that was kept in the state file.

    def destroy_node(self) -> None:
        self._jobs.close()
        self._servers.destroy()
        super().destroy_node()

    def _tick(self) -> None:
        self._values.show_emptied()
        self._inputs.retry()
        self._jobs.poll()
        self._outputs.publish_withdrawal()
        self._outputs.publish_collected()

    def _finish(self, outcome: Outcome) -> Answer:
        converted = None
        self._outputs.publish_withdrawal()
        if outcome.published:
            converted = self._outputs.publish_plan()
            if self._outputs.fault:
                self._log(Level.ERROR, self._outputs.fault)
        elif outcome.plan:
            altitude = level_altitude(outcome.plan, self._supervisor.settings.vehicle)
            converted = self._outputs.convert(
                outcome.plan, altitude, outcome.reserved, outcome.reason
            )
        if outcome.plan and outcome.plan.over_budget:
            self._diagnostics.publish()
        return Answer(outcome, converted)

    def _reconfigure(self, values: dict[str, Any]) -> None:
        settings, frames, outputs = _checked(values), self._frames, self._outputs
        resampled = values["sample_step"] != outputs.sample_step
        if resampled and (current := self._supervisor.current):
            current.plan.sample(values["sample_step"])  # Refuses a step that is too small.
        self._supervisor.configure(settings)
        if resampled:
            outputs.sample_step = values["sample_step"]
            outputs.publish_plan(path_only=True)
        self._interactive.enabled = values["interactive"]
        if (values["frame_id"], settings.origin) != (frames.name, frames.origin):
            frames.name, frames.origin = values["frame_id"], settings.origin
            self._supervisor.set_frame(frames.name)
            self._inputs.reframe()
            if settings.origin:
                outputs.publish_origin(settings.origin)

    def _reset_collected(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = True
        response.message = f"{len(self._supervisor.collected)} sensors are no longer collected"
        self._supervisor.reset_collected()
        self._tick()
        return response

    def _next_flight(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self._supervisor.next_flight()
        response.message = "planning for what is left" if response.success else "land first"
        self._tick()
        return response

    def _status(self) -> tuple[int, str, dict[str, str]]:
        level, message, values = self._supervisor.status(now(self))
        for own_level, text in (
            (Level.WARN, self._jobs.preparing),
            (Level.ERROR, self._outputs.fault),
        ):
            if text:
                level, message = max(level, own_level), f"{message}; {text}"
        return level, message, values | {"requests_waiting": str(self._jobs.waiting)}

    def _hint(self) -> None:
        if self._jobs.preparing:  # Meanwhile, a field node has time to start.
            return
        self._hint_timer.cancel()
        if not self._supervisor.sensors and not self.count_publishers("sensors"):
            self.get_logger().info(
                f"to supply sensors, publish cedop_msgs/msg/SensorArray on "
                f"{self.resolve_topic_name('sensors')}, or launch with field:=FILE or field:=demo"
            )

    def _log(self, level: Level, text: str) -> None:
        # rclpy ties a severity to each line that logs.
        if level == Level.ERROR:
            self.get_logger().error(text)
        elif level == Level.WARN:
            self.get_logger().warning(text)
        else:
            self.get_logger().info(text)


def _checked(values: dict[str, Any]) -> Settings:
    if values["frame_id"].strip("/ ") in ("", GEOGRAPHIC_FRAME):
        raise InputError(f"frame_id is {values['frame_id']!r}: name a frame in metres, such as map")
    if 0 < values["max_altitude"] < values["altitude"]:
        raise InputError(
            f"altitude is {values['altitude']:g}, above max_altitude, and zones over "
            f"{values['max_altitude']:g} m may have been left out: launch again with that altitude"
        )
    if values["terrain"] and values["max_altitude"]:
        raise InputError(
            "over terrain the path may rise above max_altitude, into zones that were left out: "
            "give the field node no altitude, and the planner no max_altitude"
        )
    return Settings.from_parameters(in_metres(values))


def main() -> None:
    # Callbacks give up the GIL at every call into ROS, and by default wait 5 ms to get it back.
    sys.setswitchinterval(0.0005)
    spin(PlannerNode)
    # Taking the interpreter down is slow, and under a thread that is compiling it would crash.
    os._exit(0)
