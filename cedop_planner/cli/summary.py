"""The rows that the commands print."""

from collections import Counter

from cedop_planner.formats.fields.read import Field
from cedop_planner.model.plan import Plan
from cedop_planner.pictures import wording
from cedop_planner.pictures.sensor_results import COLLECTED, statuses


def field_rows(field: Field) -> dict[str, str]:
    """Say how the file was read."""
    frame = "latitude and longitude" if field.geographic else "metres"
    rows = {"Field": f"{field.name}: {wording.counted(len(field.sensors), 'sensor')} in {frame}"}
    if used := [
        f"{role} = {heading}"
        for role, heading in field.columns.items()
        if not heading.startswith("geometry[")
    ]:
        rows["Columns"] = ", ".join(used)
    if field.notes:
        rows["Notes"] = "; ".join(field.notes)
    return rows


def plan_rows(plan: Plan) -> dict[str, str]:
    rows = wording.conditions(plan) | wording.totals(plan)
    missed = Counter(status for status in statuses(plan) if status != COLLECTED)
    if missed:
        counts = ", ".join(f"{count:,} {status}" for status, count in sorted(missed.items()))
        rows["Collected"] += f" ({counts})"
    if plan.collected:
        rows["Order"] = wording.some(plan.collected, 12)
    return rows
