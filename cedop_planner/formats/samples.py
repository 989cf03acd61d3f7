"""A plan's path as CSV samples."""

import numpy as np

from cedop_planner.model.plan import MAX_SAMPLES, Plan


def default_step(plan: Plan) -> float:
    """Return a step that follows the turns: a tenth of their radius, within 100 to 100,000 rows."""
    step = min(plan.problem.turn_radius / 10 or plan.length / 1000, plan.length / 100)
    return max(step, plan.length / (MAX_SAMPLES / 10)) or 1.0


def samples_text(plan: Plan, step: float | None = None) -> str:
    """Return `x,y,heading` in metres and radians, and `lat,lon` if the plan has an origin."""
    samples = plan.sample(default_step(plan) if step is None else step)
    header, row = "x,y,heading", "%.9f,%.9f,%.9f"
    if origin := plan.problem.origin:
        samples = np.column_stack([samples, *origin.to_geographic(samples[:, 0], samples[:, 1])])
        header, row = f"{header},lat,lon", f"{row},%.9f,%.9f"
    rows = (samples.round(9) + 0.0).tolist()
    return "\n".join([header, *(row % tuple(sample) for sample in rows)]) + "\n"
