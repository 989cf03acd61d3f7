"""A node that publishes the sensors and zones of files."""

from dataclasses import replace
from typing import Any

from cedop_msgs.msg import Airspace, DwellArray, SensorArray
from rclpy.node import Node

from cedop_planner.formats.fields.read import Field, read_point
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import some
from cedop_planner.ros.common.conversions import airspace_message, sensor_messages
from cedop_planner.ros.common.node_settings import FIELD
from cedop_planner.ros.common.parameters import Parameters
from cedop_planner.ros.common.qos import LATCHED
from cedop_planner.ros.common.site_files import field_of, reworded, zones_of
from cedop_planner.ros.common.spin import header, spin
from cedop_planner.ros.common.stays import dwell_messages

# In a message, a radius of 0 asks for the planner's default. This one means flying over.
_OVERHEAD = 1e-9
_LISTED = 10


class FieldNode(Node):
    """Reads the files again whenever a parameter is set. A bad file leaves the last good one."""

    def __init__(self) -> None:
        super().__init__("cedop_field")
        self._sensors = self.create_publisher(SensorArray, "sensors", LATCHED)
        self._airspace = self.create_publisher(Airspace, "airspace", LATCHED)
        self._dwells = self.create_publisher(DwellArray, "dwells", LATCHED)
        self._origin: Origin | None = None
        self._given: Origin | None = None
        self._had_zones = self._had_dwells = False
        self._publish(Parameters(self, FIELD, self._publish).values)

    def _publish(self, values: dict[str, Any]) -> None:
        if not values["field"] and not values["keep_out"]:
            raise InputError("there is nothing to publish: set `field` to a sensor file or to demo")
        given = values["origin"] and Origin(*read_point("origin", values["origin"], True))
        # Once chosen, the origin stays: the planner's frame must not move under the aircraft.
        if self._given and given and given != self._given:
            raise InputError(
                "origin cannot change now, since the planner would still use the old one: start "
                "the nodes again with the new origin"
            )
        origin, field = given or self._origin, None
        if values["field"]:
            field = _read(values, origin)
            origin = field.origin
        stamped = header(self, values["frame_id"])
        if values["keep_out"] or self._had_zones:
            airspace = zones_of(values, origin, field, self._warn)
            if airspace.overhead:
                names = some([zone.name for zone in airspace.overhead], _LISTED)
                self._warn(f"left out as above a flight at {values['altitude']:g} m: {names}")
            self._airspace.publish(airspace_message(airspace, stamped))
            self._had_zones = True
            self.get_logger().info(f"published {len(airspace.limits())} zones")
        self._origin, self._given = origin, given or self._given
        if field is not None:
            if (dwells := dwell_messages(field.sensors)) or self._had_dwells:
                self._dwells.publish(DwellArray(header=stamped, dwells=dwells))
                self._had_dwells = True
            self._sensors.publish(
                SensorArray(header=stamped, sensors=sensor_messages(field.sensors))
            )
            self._describe(field)

    def _describe(self, field: Field) -> None:
        details = [f"{role} from {heading!r}" for role, heading in field.columns.items()]
        if origin := field.origin:
            details.append(f"origin [{origin.latitude:.7f}, {origin.longitude:.7f}]")
        text = f"published {len(field.sensors)} sensors of {field.name}"
        self.get_logger().info(f"{text}: {', '.join(details)}" if details else text)
        for warning in field.warnings:
            self._warn(reworded(warning))

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text)


def _read(values: dict[str, Any], origin: Origin | None) -> Field:
    radius = values["radius"] or None
    field = field_of(values, origin, radius=radius)
    if all(sensor.radius for sensor in field.sensors):
        return field
    # Only a radius that the file itself gives as 0 is still 0 when there is a default.
    defaulted = field if radius else field_of(values, origin, radius=1.0)
    pairs = zip(field.sensors, defaulted.sensors, strict=True)
    sensors = (
        sensor if twin.radius else replace(sensor, radius=_OVERHEAD) for sensor, twin in pairs
    )
    return replace(field, sensors=tuple(sensors))


def main() -> None:
    spin(FieldNode)
