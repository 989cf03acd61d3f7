"""From the launch arguments to the nodes that they ask for, each with its parameters."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ament_index_python import get_package_share_directory

from cedop_planner.formats.fields.read import Field, read_field, read_point
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.formats.zones.read import read_airspace
from cedop_planner.geometry.projection import Origin
from cedop_planner.model import values, vehicle
from cedop_planner.model.errors import InputError

#: Each launch argument's default and description.
ARGUMENTS = {
    "params_file": ("fixed_wing", "A parameter file, or the name of one in config/."),
    "namespace": ("", "The namespace of all the nodes."),
    "use_sim_time": ("false", "Follow /clock."),
    "field": ("", "A sensor file, or demo. Without one, the planner waits for the sensors topic."),
    "keep_out": ("", "A file of keep-out zones and fences, in the field's coordinates."),
    "start": ("", "X,Y in metres, or LAT,LON for a geographic field."),
    "goal": ("", "As start, which is its default."),
    "origin": ("", "LAT,LON of (0, 0). A geographic field's default is its start, or its middle."),
    "budget": ("", "The most metres to fly through the air."),
    "turn_radius": ("", "The tightest turn, in metres."),
    "radius": ("", "The range in metres of sensors that have none."),
    "wind": ("", "SPEED,FROM in m/s and degrees clockwise from north."),
    "rviz": ("false", "Open RViz."),
    "interactive": (
        "false",
        "Let RViz's Publish Point add a sensor, and 2D Goal Pose move the goal.",
    ),
    "sim": ("false", "Fly the plan in the simulator."),
    "sim_speed": ("", "Simulated seconds in a real one."),
    "mission": ("false", "Leave room in the budget for an autopilot's climb and landing."),
}

#: The planner's parameters that describe the simulated aircraft too.
SIMULATED = (*vehicle.PARAMETERS.values(), "start", "wind")

_ENDS = ("start", "goal")


class NodeSetup(NamedTuple):
    """An executable, and parameter files and mappings of which the later ones win."""

    executable: str
    name: str
    parameters: list[str | dict[str, Any]]


class Bringup(NamedTuple):
    nodes: list[NodeSetup]
    frame_id: str
    use_sim_time: bool
    rviz: bool
    #: Where the field's sensors and ends are, in metres.
    positions: list[tuple[float, float]]


def config_file(name: str) -> Path:
    return Path(get_package_share_directory("cedop_planner")) / "config" / name


def bring_up(given: Mapping[str, str]) -> Bringup:
    """Arguments override the parameter file, which overrides what the field's file says.

    The files are read here too, so that a bad one raises InputError before anything starts.
    """
    arguments = {name: given.get(name, default) for name, (default, _) in ARGUMENTS.items()}
    params_file = _parameter_file(arguments["params_file"] or ARGUMENTS["params_file"][0])
    from_file = read_parameters(params_file, namespace=arguments["namespace"])
    overrides = _overrides(arguments)
    field = _field(arguments, from_file | overrides)
    overrides |= _placed(arguments, from_file | overrides, field)
    merged = from_file | overrides

    nodes = []
    frame = {"frame_id": str(merged.get("frame_id", "map"))}
    if _flag(arguments, "sim"):
        # The file may address the planner alone, but the simulator flies the same aircraft.
        simulated = frame | {name: merged[name] for name in SIMULATED if name in merged}
        simulated |= {name: value for name, value in merged.items() if name.startswith("sim.")}
        if merged.get("sim.speed", 1) != 1:
            overrides["use_sim_time"] = True
        nodes.append(NodeSetup("simulator_node", "cedop_simulator", [params_file, simulated]))
    if arguments["field"] or arguments["keep_out"]:
        files = {name: _absolute(arguments[name]) for name in ("field", "keep_out")}
        # The planner applies the file's radius itself, so that it can be changed in flight.
        files |= {"radius": overrides.get("radius", 0.0), **frame}
        origin = {"origin": merged["origin"]} if merged.get("origin") else {}
        nodes.append(NodeSetup("field_node", "cedop_field", [files | origin]))
    use_sim_time = bool((from_file | overrides).get("use_sim_time"))
    planned = {name: value for name, value in overrides.items() if not name.startswith("sim.")}
    nodes.insert(0, NodeSetup("planner_node", "cedop_planner", [params_file, planned]))
    for node in nodes:
        node.parameters.append({"use_sim_time": use_sim_time})
    positions = [(sensor.x, sensor.y) for sensor in field.sensors] if field else []
    positions += [end for end in (field.start, field.goal) if end] if field else []
    return Bringup(nodes, frame["frame_id"], use_sim_time, _flag(arguments, "rviz"), positions)


def _overrides(arguments: Mapping[str, str]) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for name in ("budget", "turn_radius", "radius", "sim_speed"):
        if arguments[name]:
            overrides[name.replace("sim_", "sim.")] = values.non_negative(name, arguments[name])
    if overrides.get("turn_radius") == 0:
        overrides["bank_limit_deg"] = 0.0
    if arguments["origin"]:
        overrides["origin"] = list(read_point("origin", _pair(arguments["origin"]), True))
    if arguments["wind"]:
        if len(parts := _pair(arguments["wind"])) != 2:
            raise InputError(f"wind is {arguments['wind']}: give SPEED,FROM_DEGREES")
        overrides["wind"] = [values.finite("a part of the wind", part) for part in parts]
    flags = {
        "use_sim_time": "use_sim_time",
        "interactive": "interactive",
        "mission": "mission.enabled",
    }
    overrides |= {parameter: True for name, parameter in flags.items() if _flag(arguments, name)}
    if arguments["keep_out"]:
        overrides["wait_for_airspace"] = True
    return overrides


def _field(arguments: Mapping[str, str], known: Mapping[str, Any]) -> Field | None:
    if not arguments["field"]:
        return None
    start, goal = (_pair(arguments[name]) if arguments[name] else None for name in _ENDS)
    return read_field(_absolute(arguments["field"]), origin=_origin(known), start=start, goal=goal)


def _placed(
    arguments: Mapping[str, str], known: Mapping[str, Any], field: Field | None
) -> dict[str, Any]:
    """Return the ends in metres, the origin, and whatever else the field adds to what is known."""
    placed: dict[str, Any] = {}
    for name in _ENDS:
        if field and (end := getattr(field, name)) and (arguments[name] or not known.get(name)):
            placed[name] = [float(part) for part in end]
        elif arguments[name]:
            placed[name] = list(read_point(name, _pair(arguments[name]), False))
    if field and field.budget and not known.get("budget"):
        placed["budget"] = float(field.budget)
    if field and field.turn_radius and not {"turn_radius", "bank_limit_deg"} & known.keys():
        placed["turn_radius"] = float(field.turn_radius)
    if origin := field.origin if field else _origin(known):
        placed["origin"] = [float(origin.latitude), float(origin.longitude)]
    if zones := _absolute(arguments["keep_out"]):
        read_airspace([zones], origin=origin, geographic=field.geographic if field else None)
    return placed


def _origin(known: Mapping[str, Any]) -> Origin | None:
    return Origin(*read_point("origin", known["origin"], True)) if known.get("origin") else None


def _parameter_file(name: str) -> str:
    for shipped in (config_file(name), config_file(f"{name}.yaml")):
        if "/" not in name and not Path(name).is_file() and shipped.is_file():
            return str(shipped)
    return _absolute(name)


def _absolute(source: str) -> str:
    return source if source in ("", "demo") else str(Path(source).expanduser().absolute())


def _pair(text: str) -> list[str]:
    return [part.strip() for part in text.strip("[] ").split(",")]


def _flag(arguments: Mapping[str, str], name: str) -> bool:
    if (text := arguments[name].lower()) not in ("true", "false", "1", "0"):
        raise InputError(f"{name} is {arguments[name]!r}: give true or false")
    return text in ("true", "1")
