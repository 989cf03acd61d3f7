"""A plan as CSV: its path's samples, or its sensors."""

import csv
import io

import numpy as np

from cedop_planner.model.plan import MAX_SAMPLES, Plan
from cedop_planner.model.text import printable
from cedop_planner.pictures.sensor_results import sensor_results


def default_step(plan: Plan) -> float:
    """Return a step that follows the turns: a tenth of their radius, within 100 to 100,000 rows."""
    step = min(plan.problem.turn_radius / 10 or plan.length / 1000, plan.length / 100)
    return max(step, plan.length / (MAX_SAMPLES / 10)) or 1.0


def samples_text(plan: Plan, step: float | None = None) -> str:
    """Return `x,y,heading` in metres and radians, then any `lat,lon` and `altitude,ground`."""
    samples = plan.sample(step := default_step(plan) if step is None else step)
    header, row = "x,y,heading", "%.9f,%.9f,%.9f"
    if origin := plan.problem.origin:
        samples = np.column_stack([samples, *origin.to_geographic(samples[:, 0], samples[:, 1])])
        header, row = f"{header},lat,lon", f"{row},%.9f,%.9f"
    if heights := plan.heights:
        along = plan.path.sample_distances(step)
        samples = np.column_stack([samples, heights.at(along), heights.ground_at(along)])
        header, row = f"{header},altitude,ground", f"{row},%.4f,%.4f"
    rows = (samples.round(9) + 0.0).tolist()
    return "\n".join([header, *(row % tuple(sample) for sample in rows)]) + "\n"


def sensors_text(plan: Plan) -> str:
    """Return what became of each sensor, those collected first and in order."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    header = ["id", "reward", "status", "order", "arrival_m", "arrival_s", "closest_m"]
    writer.writerow([*header, "in_range_s", "dwell_s", "reason"])
    for outcome in sorted(sensor_results(plan), key=lambda outcome: outcome.order or np.inf):
        measured = (outcome.arrival, outcome.arrival_time, outcome.closest, outcome.in_range)
        writer.writerow(
            [
                _as_text(outcome.sensor.id),
                f"{outcome.sensor.reward:.15g}",
                outcome.status,
                outcome.order,
                *(None if value is None else round(value, 3) for value in measured),
                f"{outcome.sensor.dwell:.15g}",
                outcome.reason,
            ]
        )
    return text.getvalue()


def _as_text(name: str) -> str:
    """Keep a spreadsheet from running an id as a formula."""
    name = printable(name)
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name
