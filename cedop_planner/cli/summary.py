"""What the commands print of a solve."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from cedop_planner.cli import terminal
from cedop_planner.cli.options.flight import FlightSetup
from cedop_planner.model.plan import Plan
from cedop_planner.model.text import some
from cedop_planner.pictures import wording
from cedop_planner.pictures.sensor_results import COLLECTED, LEFT_OUT, OUT_OF_REACH, statuses
from cedop_planner.planning.account import Account
from cedop_planner.planning.explain import why_empty
from cedop_planner.planning.saved_flights import SavedFlights
from cedop_planner.planning.solving import Search
from cedop_planner.solvers.progress import Progress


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
    rows = wording.conditions(plan.problem) | wording.totals(account)
    rows["Collected"] += _missed(status for status in statuses(plan) if status != COLLECTED)
    if plan.collected:
        rows["Order"] = some(plan.collected, 12)
    return rows | _solver_row(plan)


def flights_rows(day: SavedFlights) -> dict[str, str]:
    rows = wording.conditions(day.problem) | wording.totals_of_flights(day)
    rows["Collected"] += _missed(OUT_OF_REACH if far else LEFT_OUT for far in day.missed.values())
    for number, saved in enumerate(day.flights, 1):
        plan, account = saved.plan, saved.account
        parts = [
            f"reward {wording.amount(plan.reward)}",
            wording.counted(len(plan.collected), "sensor"),
            f"{wording.metres(account.total)} of {wording.metres(plan.problem.budget)}",
            wording.duration(account.seconds) if account.seconds else "",
        ]
        rows[f"Flight {number}"] = ", ".join(filter(None, parts))
    return rows | (_solver_row(day.flights[0].plan) if day.flights else {})


def why_nothing(setup: FlightSetup, account: Account) -> str | None:
    """The budget that it names covers the climb, the landing and the margin too."""
    return why_empty(
        account.plan,
        lambda problem: setup.solve(problem, Search(iterations=20), held_back=setup.held_back),
    )


@contextmanager
def watched(search: Search, stopped: threading.Event) -> Iterator[Search]:
    """Give the search a progress bar, and let the event stop it."""
    with terminal.progress_bar() as show:

        def on_progress(best: Progress) -> None:
            text = f"reward {wording.amount(best.reward)} in {wording.metres(best.air_distance)}"
            show(best.seconds, best.fraction, text)

        yield replace(search, on_progress=on_progress, cancel=stopped.is_set)


def _missed(reasons: Iterator[str]) -> str:
    counts = ", ".join(f"{count:,} {why}" for why, count in sorted(Counter(reasons).items()))
    return counts and f" ({counts})"


def _solver_row(plan: Plan) -> dict[str, str]:
    work = wording.counted(plan.iterations, "iteration")
    return {"Solver": f"{plan.solver}, seed {plan.seed}, {work} in {plan.solve_seconds:.2f} s"}
