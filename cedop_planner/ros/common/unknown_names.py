"""Warnings for the parameters and launch arguments that ROS would drop without a word."""

import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from cedop_planner.planning.schema import nearest_name
from cedop_planner.ros.common import node_settings

_LIKENESS = 0.5


def _warnings(kind: str, given: Iterable[str], known: Collection[str]) -> list[str]:
    warnings = []
    for name in given:
        if name not in known:
            nearest = nearest_name(name, known, _LIKENESS)
            hint = f": did you mean {nearest!r}?" if nearest else ""
            warnings.append(f"there is no {kind} {name!r}, so it is ignored{hint}")
    return warnings


def argument_warnings(file: str, argv: Iterable[str], known: Collection[str]) -> list[str]:
    """When another launch file includes this one, the command line's arguments are not ours."""
    if Path(file).name not in (Path(word).name for word in sys.argv):
        return []
    return _warnings("launch argument", (word.partition(":=")[0] for word in argv), known)


def parameter_warnings(given: Iterable[str], declared: Collection[str]) -> list[str]:
    """One file serves the planner, the simulator and the bridge, so each allows the others'."""
    known = {*declared, *node_settings.PLANNER, *node_settings.SIMULATOR, *node_settings.TRANSFORM}
    if unknown := [name for name in given if name not in known]:
        from cedop_planner.ros.bridge.node import SPECS  # Slow to import, and seldom needed.

        known.update(SPECS)
    return _warnings("parameter", unknown, known)
