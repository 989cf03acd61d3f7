"""From the arguments of px4.launch.py to what the planner and the bridge are given."""

from collections.abc import Mapping
from typing import Any

from cedop_planner.autopilot.link.connection import DEFAULT_ADDRESS, connection_url
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.model.errors import InputError
from cedop_planner.ros.launching import bringup

MODELS = ("gz_x500", "gz_rc_cessna")

_NOT_OFFERED = (
    "params_file",
    "start",
    "start_geo",
    "sim",
    "sim_speed",
    "mission",
    "mission.enabled",
)
_SHARED = ("airframe", "airspeed", "clearance", "frame_id", "origin", "use_sim_time")
_SHARED_GROUPS = ("battery.", "mission.")

#: Each launch argument's default and description.
ARGUMENTS = {
    "model": (MODELS[0], f"The settings for a Gazebo model: {' or '.join(MODELS)}."),
    "params_file": ("", "A parameter file to use instead of the model's."),
    "address": ("", f"HOST:PORT to listen on, or a MAVSDK URL. The default is {DEFAULT_ADDRESS}."),
    "mode": ("", "mission, the default, or offboard."),
    "auto_start": ("", "true arms and flies the first plan without a call to start."),
    **{
        name: spec
        for name, spec in bringup.ARGUMENTS.items()
        if name not in _NOT_OFFERED and not name.startswith("sim.")
    },
}


def planner_arguments(given: Mapping[str, str]) -> dict[str, str]:
    """Return what plan.launch.py needs besides the arguments that both files have."""
    model = given.get("model", MODELS[0])
    if model not in MODELS:
        raise InputError(f"model is {model!r}: give {' or '.join(MODELS)}, or a params_file")
    return {"params_file": given.get("params_file") or model, "mission": "true", "sim": "false"}


def bridge_parameters(given: Mapping[str, str]) -> list[str | dict[str, Any]]:
    """Return the bridge's parameters. It builds the mission that the planner has paid for."""
    planner = bringup.bring_up({**given, **planner_arguments(given)}).nodes[0]
    planned: dict[str, Any] = {}
    for source in planner.parameters:
        planned |= read_parameters(source) if isinstance(source, str) else source
    values = {
        n: v
        for n, v in planned.items()
        if v != [] and (n in _SHARED or n.startswith(_SHARED_GROUPS))
    }
    values["publish_tf"] = bringup.publishes_tf(given, planned)
    values |= {name: given[name] for name in ("address", "mode") if given.get(name)}
    connection_url(values.get("address", DEFAULT_ADDRESS))
    if auto_start := given.get("auto_start", "").lower():
        if auto_start not in ("true", "false"):
            raise InputError(f"auto_start is {given['auto_start']!r}: give true or false")
        values["auto_start"] = auto_start == "true"
    return [planner.parameters[0], values]
