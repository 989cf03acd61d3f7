"""From the launch arguments to the nodes that they ask for, each with its parameters."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ament_index_python import get_package_share_directory

from cedop_planner.formats.fields.read import Field, read_point
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import InputError
from cedop_planner.planning import schema
from cedop_planner.ros.common.node_settings import FILES, IN_DEGREES, PLANNER, SIMULATED, SIMULATION
from cedop_planner.ros.common.parameters import convert
from cedop_planner.ros.common.places import in_metres
from cedop_planner.ros.common.site_files import field_of, zones_of

_SETTINGS = {**PLANNER, **SIMULATION}

#: Each launch argument's default and description. An empty one leaves the matter to the file.
ARGUMENTS = {
    "params_file": ("fixed_wing", "A parameter file, or the name of one in config/."),
    "namespace": ("", "The namespace of all the nodes."),
    "use_sim_time": ("false", "Follow /clock."),
    **{name: ("", setting.help) for name, setting in FILES.items()},
    "rviz": ("false", "Open RViz."),
    "sim": ("false", "Fly the plan in the simulator."),
    "sim_speed": ("", "As sim.speed."),
    "mission": ("false", "true sets mission.enabled."),
    "publish_tf": ("", "Publish the aircraft's transform on /tf. On, unless the file says not."),
    **{name: ("", setting.help) for name, setting in _SETTINGS.items()},
    "start": ("", "X,Y in metres, or LAT,LON for a geographic field."),
    "goal": ("", "As start, which is its default."),
    "origin": ("", "LAT,LON of (0, 0). A geographic field's default is its start, or its middle."),
}

_ENDS = ("start", "goal")
_PATHS = ("field", "keep_out", "state_file")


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
    overrides = _overrides(arguments, from_file)
    files = _files(arguments, from_file | overrides)
    field = _field(arguments, files, from_file | overrides)
    overrides |= _placed(arguments, from_file | overrides, field)
    merged = from_file | overrides
    if zones_of(files, _origin(merged), field).overhead:
        # Messages cannot tell the planner of them, so it must not be allowed to climb later.
        overrides["max_altitude"] = min(files["altitude"], merged.get("max_altitude") or math.inf)

    nodes = []
    frame = {"frame_id": str(merged.get("frame_id", "map"))}
    if _flag("sim", arguments["sim"]):
        # The file may address the planner alone, but the simulator flies the same aircraft.
        simulated = frame | {name: merged[name] for name in SIMULATED if name in merged}
        if merged.get("start_geo"):
            simulated["start"] = in_metres({n: merged[n] for n in ("origin", "start_geo")})["start"]
        simulated["publish_tf"] = publishes_tf(arguments, from_file)
        simulated |= {name: value for name, value in merged.items() if name.startswith("sim.")}
        if merged.get("sim.speed", 1) != 1:
            overrides["use_sim_time"] = True
        nodes.append(NodeSetup("simulator_node", "cedop_simulator", [params_file, simulated]))
    if files["field"] or files["keep_out"]:
        # The planner applies the file's radius itself, so that it can be changed in flight.
        files |= {"radius": overrides.get("radius", 0.0), **frame}
        origin = {"origin": merged["origin"]} if merged.get("origin") else {}
        nodes.append(NodeSetup("field_node", "cedop_field", [files | origin]))
    use_sim_time = bool((from_file | overrides).get("use_sim_time"))
    planned = {name: value for name, value in overrides.items() if not name.startswith("sim.")}
    if "announce_frame" not in merged:
        planned["announce_frame"] = publishes_tf(arguments, from_file)
    nodes.insert(0, NodeSetup("planner_node", "cedop_planner", [params_file, planned]))
    for node in nodes:
        node.parameters.append({"use_sim_time": use_sim_time})
    positions = [(sensor.x, sensor.y) for sensor in field.sensors] if field else []
    positions += [end for end in (field.start, field.goal) if end] if field else []
    return Bringup(
        nodes, frame["frame_id"], use_sim_time, _flag("rviz", arguments["rviz"]), positions
    )


def publishes_tf(arguments: Mapping[str, str], from_file: Mapping[str, Any]) -> bool:
    text = arguments.get("publish_tf")
    return _flag("publish_tf", text) if text else bool(from_file.get("publish_tf", True))


def _overrides(arguments: Mapping[str, str], from_file: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters that the arguments set, but for the ends, which the field decides."""
    texts = {name: arguments[name] for name in _SETTINGS if name not in _ENDS}
    texts["sim.speed"] = texts["sim.speed"] or arguments["sim_speed"]
    overrides = {name: _value(name, text, _SETTINGS[name]) for name, text in texts.items() if text}
    # Where two parameters say one thing, the file's must give way to the argument.
    if overrides.get("turn_radius") == 0:
        overrides.setdefault("bank_limit_deg", 0.0)
    if overrides.get("bank_limit_deg"):
        overrides.setdefault("turn_radius", 0.0)
    for pair in IN_DEGREES.items():
        for name, other in (pair, pair[::-1]):
            if arguments[name] and from_file.get(other):
                overrides.setdefault(other, "")  # ROS cannot pass an empty list.
    for name, parameter in (("use_sim_time", "use_sim_time"), ("mission", "mission.enabled")):
        if _flag(name, arguments[name]):
            overrides[parameter] = True
    if arguments["keep_out"]:
        overrides.setdefault("wait_for_airspace", True)
    return overrides


def _value(name: str, text: str, setting: schema.Setting) -> Any:
    if setting.unit == "lat, lon":
        return list(read_point(name, _pair(text), True))
    if isinstance(setting.default, bool):
        return _flag(name, text)
    if name == "terrain":
        text = ";".join(_absolute(part.strip()) for part in text.split(";"))
    value = convert(name, _absolute(text) if name in _PATHS else text, setting)
    if name in schema.PARAMETERS:
        schema.checked(name, value)
    return "" if value == [] else value


def _files(arguments: Mapping[str, str], known: Mapping[str, Any]) -> dict[str, Any]:
    """Return the field node's parameters that say how to read its files."""
    files = {
        name: _value(name, arguments[name], setting) if arguments[name] else setting.default
        for name, setting in FILES.items()
    }
    if known.get("terrain"):
        return files | {"altitude": 0.0}  # The path may rise with the ground, so every zone counts.
    return files | {"altitude": max(schema.checked("altitude", known.get("altitude")), 0.0)}


def _field(
    arguments: Mapping[str, str], files: Mapping[str, Any], known: Mapping[str, Any]
) -> Field | None:
    if not files["field"]:
        return None
    start, goal = (_pair(arguments[name]) if arguments[name] else None for name in _ENDS)
    return field_of(files, _origin(known), start=start, goal=goal)


def _placed(
    arguments: Mapping[str, str], known: Mapping[str, Any], field: Field | None
) -> dict[str, Any]:
    """Return the ends in metres, the origin, and whatever else the field adds to what is known."""
    placed: dict[str, Any] = {}
    for name in _ENDS:
        is_set = known.get(name) or known.get(IN_DEGREES[name])
        if field and (end := getattr(field, name)) and (arguments[name] or not is_set):
            placed[name] = [float(part) for part in end]
        elif arguments[name]:
            placed[name] = list(read_point(name, _pair(arguments[name]), False))
    if field and field.budget and not known.get("budget"):
        placed["budget"] = float(field.budget)
    if field and field.turn_radius and not {"turn_radius", "bank_limit_deg"} & known.keys():
        placed["turn_radius"] = float(field.turn_radius)
    if origin := field.origin if field else _origin(known):
        placed["origin"] = [float(origin.latitude), float(origin.longitude)]
    return placed


def _origin(known: Mapping[str, Any]) -> Origin | None:
    name = "origin" if known.get("origin") else "start_geo"
    return Origin(*read_point(name, known[name], True)) if known.get(name) else None


def _parameter_file(name: str) -> str:
    for shipped in (config_file(name), config_file(f"{name}.yaml")):
        if "/" not in name and not Path(name).is_file() and shipped.is_file():
            return str(shipped)
    return _absolute(name)


def _absolute(source: str) -> str:
    return source if source in ("", "demo") else str(Path(source).expanduser().absolute())


def _pair(text: str) -> list[str]:
    return [part.strip() for part in text.strip("[] ").split(",")]


def _flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} is {text!r}: give true or false")
    return text.lower() in ("true", "1")
