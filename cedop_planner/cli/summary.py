"""The rows that the commands print."""

from collections import Counter

from cedop_planner.cli.options.flight import FlightSetup
from cedop_planner.model.text import some
from cedop_planner.pictures import wording
from cedop_planner.pictures.sensor_results import COLLECTED, statuses
from cedop_planner.planning.account import Account


def field_rows(setup: FlightSetup) -> dict[str, str]:
    """Say how the files were read."""
    field = setup.field
    frame = "latitude and longitude" if field.geographic else "metres"
    rows = {"Field": f"{field.name}: {wording.counted(len(field.sensors), 'sensor')} in {frame}"}
    if used := [
        f"{role} = {heading}"
        for role, heading in field.columns.items()
        if not heading.startswith("geometry[")
    ]:
        rows["Columns"] = ", ".join(used)
    if notes := [*field.notes, *setup.zone_notes]:
        rows["Notes"] = "; ".join(notes)
    return rows


def budget_rows(setup: FlightSetup) -> dict[str, str]:
    """Say where a budget that was not typed is from, and what is kept back of it."""
    budget, vehicle, parts = setup.budget, setup.settings.vehicle, []
    if budget.from_battery:
        parts.append(
            f"from {vehicle.capacity_wh:g} Wh at {vehicle.cruise_power_w:g} W, flown from "
            f"{setup.charge:.0%} down to {vehicle.reserve:.0%}"
        )
    if setup.held_back:
        parts.append(f"with a margin of {wording.metres(setup.held_back)}")
    return {"Budget": ", ".join([wording.metres(budget.cautious), *parts])} if parts else {}


def plan_rows(account: Account) -> dict[str, str]:
    plan = account.plan
    rows = wording.conditions(plan) | wording.totals(account)
    missed = Counter(status for status in statuses(plan) if status != COLLECTED)
    if missed:
        counts = ", ".join(f"{count:,} {status}" for status, count in sorted(missed.items()))
        rows["Collected"] += f" ({counts})"
    if plan.collected:
        rows["Order"] = some(plan.collected, 12)
    work = wording.counted(plan.iterations, "iteration")
    rows["Solver"] = f"{plan.solver}, seed {plan.seed}, {work} in {plan.solve_seconds:.2f} s"
    return rows
