"""The relief and the profile, as pictures inside the page."""

import io
from typing import Any

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.plan import Plan
from cedop_planner.pictures.relief import Relief, draw_profile
from cedop_planner.pictures.report.markup import address


def relief_layer(plan: Plan, low: Floats, high: Floats) -> dict[str, Any] | None:
    """Return an image for the map, with its corners, somewhat wider than this view."""
    if not (terrain := plan.problem.terrain):
        return None
    from matplotlib.image import imsave

    margin = (high - low).max() / 4
    low, high = low - margin, high + margin
    imsave(
        png := io.BytesIO(), Relief.of(terrain.ground, low, high, 400).colours[::-1], format="png"
    )
    return {"image": address(png.getvalue(), "png"), "box": [*low.tolist(), *high.tolist()]}


def profile_section(plan: Plan) -> str:
    if not plan.heights:
        return ""
    from matplotlib.figure import Figure

    from cedop_planner.pictures.figure import figure_bytes

    figure = Figure(figsize=(9, 1.9))
    draw_profile(figure.add_axes((0.07, 0.23, 0.91, 0.73)), plan.heights)
    source = address(figure_bytes(figure, ".svg"), "svg+xml")
    image = f'<img id="profile" width="100%" alt="The altitude over the ground" src="{source}">'
    return f"<section><h2>Height along the path</h2>{image}</section>"
