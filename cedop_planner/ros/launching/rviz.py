"""The shipped RViz configuration, with its view on a field."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import yaml

from cedop_planner.ros.launching.bringup import config_file

# Of the window's width and height, this leaves room for the panels, the totals and the wind.
_FIELD_PIXELS = (790, 550)
_LEAST_EXTENT = 50.0


def write_configuration(file: Path, frame_id: str, positions: Sequence[Sequence[float]]) -> None:
    configuration = yaml.safe_load(config_file("cedop.rviz").read_text())
    manager = configuration["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame_id
    if positions:
        low, high = np.min(positions, axis=0), np.max(positions, axis=0)
        x, y = ((low + high) / 2).tolist()
        extent = np.maximum(high - low, _LEAST_EXTENT)
        scale = float(np.min(_FIELD_PIXELS / extent))
        manager["Views"]["Current"] |= {"X": x, "Y": y, "Scale": scale}
        manager["Views"]["Saved"][0]["Scale"] = 3 * scale
        grid = manager["Displays"][0]
        grid["Cell Size"] = cell = 10 ** round(math.log10(extent.max() / 10))
        grid["Name"] = f"Grid ({cell} m)"
        grid["Offset"] = {"X": round(x / cell) * cell, "Y": round(y / cell) * cell, "Z": 0}
    file.write_text(yaml.safe_dump(configuration))
