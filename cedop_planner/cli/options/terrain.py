"""Read the ground that the options name, and say what it lacks."""

import numpy as np

from cedop_planner.cli import terminal
from cedop_planner.formats.fields.read import Field
from cedop_planner.formats.terrain.window import box_in_reach, ground_in
from cedop_planner.model.ground import Ground
from cedop_planner.model.terrain import unknown_ground
from cedop_planner.model.text import some
from cedop_planner.planning.settings import Settings


def read_terrain(field: Field, settings: Settings, budget: float) -> Ground | None:
    if not (settings.terrain_files and settings.start):
        return None
    ends = [settings.start, settings.goal or settings.start]
    box = box_in_reach(field.sensors, ends, budget)
    ground = ground_in(box, settings, settings.clearance)
    points = np.array([(sensor.x, sensor.y) for sensor in field.sensors]).reshape(-1, 2)
    is_near = np.hypot(*(points - settings.start).T) + np.hypot(*(points - ends[1]).T) <= budget
    lost = [field.sensors[n] for n in np.flatnonzero(is_near & np.isnan(ground.at(points)))]
    if lost and np.isfinite(ground.at(ends)).all():
        reason = unknown_ground((lost[0].x, lost[0].y), settings.origin)
        terminal.warn(f"no plan flies over {some([sensor.id for sensor in lost])}, since {reason}")
    return ground
