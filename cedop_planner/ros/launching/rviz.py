"""The shipped RViz configuration, with its view on a field."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import yaml

from cedop_planner.ros.launching.bringup import config_file

# Of the window's height, this leaves room for the tool bar and the line of totals.
_FIELD_PIXELS = 600
_LEAST_EXTENT = 50.0


def write_configuration(file: Path, frame_id: str, positions: Sequence[Sequence[float]]) -> None:
    configuration = yaml.safe_load(config_file("cedop.rviz").read_text())
    manager = configuration["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame_id
    if positions:
        low, high = np.min(positions, axis=0), np.max(positions, axis=0)
        x, y = ((low + high) / 2).tolist()
        scale = _FIELD_PIXELS / max(float(np.max(high - low)), _LEAST_EXTENT)
        manager["Views"]["Current"] |= {"X": x, "Y": y, "Scale": scale}
    file.write_text(yaml.safe_dump(configuration))
