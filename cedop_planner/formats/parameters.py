"""Read a ROS 2 parameter file without ROS."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.documents import parse_yaml
from cedop_planner.formats.source import reading
from cedop_planner.model.errors import InputError

_SECTION = "ros__parameters"
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def read_parameters(path: FilePath, node: str = "cedop_planner") -> dict[str, Any]:
    """Return the node's parameters by dotted name, from every section that names it.

    Wildcards and any namespace match, and a later section overrides an earlier one.
    """
    with reading(path) as source:
        document = parse_yaml(source.text())
        sections = [
            section
            for name, section in _sections(document, "")
            if fnmatchcase(node, name.rpartition("/")[2])
        ]
        if not sections:
            raise InputError(
                f"it has no parameters for {node}: put them under `{node}:` or `/**:`, "
                f"then `{_SECTION}:`"
            )
        return {name: value for section in sections for name, value in _flattened(section, "")}


def typed(value: Any) -> Any:
    """Return a parameter's text as the number, truth value or list that it spells."""
    if isinstance(value, list):
        return [typed(item) for item in value]
    if not isinstance(value, str):
        return value
    for number in (int, float):
        try:
            return number(value)
        except ValueError:
            pass
    return _BOOLEANS.get(value.lower(), value)


def _sections(value: Any, name: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, inner in value.items() if isinstance(value, dict) else ():
        if key == _SECTION and isinstance(inner, dict):
            yield name, inner
        else:
            yield from _sections(inner, f"{name}/{key}")


def _flattened(section: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, typed(value)
