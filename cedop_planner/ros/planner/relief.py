"""The terrain as a surface for RViz."""

from functools import lru_cache

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA

from cedop_planner.model.ground import Box, Ground, grid_points
from cedop_planner.pictures.relief import Relief
from cedop_planner.ros.common.conversions import point

#: The nodes along each side. rclpy is slow to send more.
SIDE = 32
# Dark enough for the white route and labels.
_SHADE = 0.4


@lru_cache(maxsize=1)
def surface(ground: Ground, box: Box, launch: float) -> tuple[list[Point], list[ColorRGBA]]:
    """Return the corners of triangles, with their colours. Unknown ground is left as a hole."""
    xs, ys, elevation, colours = Relief.of(ground, np.array(box[:2]), np.array(box[2:]), SIDE)
    nodes = np.column_stack([grid_points(xs, ys), elevation.ravel() - launch])
    first = np.arange(SIDE**2).reshape(SIDE, SIDE)[:-1, :-1].reshape(-1, 1)
    triangles = (first + np.array([0, 1, SIDE + 1, 0, SIDE + 1, SIDE])).reshape(-1, 3)
    corners = triangles[np.isfinite(nodes[triangles, 2]).all(axis=1)].ravel().tolist()
    points = [point(*node) for node in np.nan_to_num(nodes).tolist()]
    tints = (_SHADE * colours.reshape(-1, 3)).tolist()
    painted = [ColorRGBA(r=red, g=green, b=blue, a=1.0) for red, green, blue in tints]
    return [points[corner] for corner in corners], [painted[corner] for corner in corners]
