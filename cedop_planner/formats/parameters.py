"""Read a ROS 2 parameter file without ROS."""

import re
from collections.abc import Iterator
from typing import Any

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.documents import parse_yaml
from cedop_planner.formats.source import reading
from cedop_planner.model.errors import InputError

_SECTION = "ros__parameters"
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def read_parameters(
    path: FilePath, node: str = "cedop_planner", namespace: str | None = None
) -> dict[str, Any]:
    """Return the node's parameters by dotted name, from every section that names it.

    A later section overrides an earlier one. With no `namespace`, sections of any namespace
    count; with one, which is empty for the root, only those that ROS would apply there.
    """
    with reading(path) as source:
        document = parse_yaml(source.text())
        sections = [
            section for name, section in _sections(document, "") if _applies(name, node, namespace)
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


def _applies(section: str, node: str, namespace: str | None) -> bool:
    tokens = [token for token in section.split("/") if token]
    if namespace is None:
        return bool(tokens) and tokens[-1] in (node, "*", "**")
    wildcards = {"*": "/[^/]+", "**": "(?:/[^/]+)*"}
    pattern = "".join(wildcards.get(token, f"/{re.escape(token)}") for token in tokens)
    name = "".join(f"/{token}" for token in (*namespace.split("/"), node) if token)
    return bool(re.fullmatch(pattern, name))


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
