"""`cedop plan --flights`: several flights over one field, and their files."""

import os
import threading
from contextlib import suppress
from dataclasses import replace

from cedop_planner.cli import summary, terminal
from cedop_planner.cli.options.flight import FlightOptions, FlightSetup
from cedop_planner.cli.options.outputs import OutputOptions
from cedop_planner.formats.plans import write
from cedop_planner.model.errors import CedopError, InfeasibleError, InputError
from cedop_planner.model.text import some
from cedop_planner.pictures import wording
from cedop_planner.planning.flights import plan_flights
from cedop_planner.planning.saved_flights import SavedFlights
from cedop_planner.planning.solving import Search
from cedop_planner.solvers.solve import MAX_FLIGHTS
from cedop_planner.solvers.warm_up import get_ready_for

# The report says what this many more batteries would add, from a solve of this share of the limit.
_FURTHER, _FURTHER_SHARE = 3, 0.3
_MOST_NAMED = 1000


def run(flight: FlightOptions, outputs: OutputOptions) -> int:
    if flight.free_goal:
        raise InputError("--flights needs one goal for all of them: give --goal A,B, or none")
    most = flight.flights or MAX_FLIGHTS
    for number in range(1, most + 1):
        _of_flight(outputs, number).check(flight.input_files)
    together = [path for path in outputs.paths if write.suffix_of(path) in write.TOGETHER]
    OutputOptions(together).check(flight.input_files)
    setup = flight.read(for_mission=outputs.has_mission)
    outputs.check_suits(setup.problem, setup.problem.budget)
    get_ready_for(setup.problem, "hybrid", shares=True, on_compile=terminal.announce)
    with terminal.interruptible() as stopped:
        with summary.watched(setup.search, stopped) as search:
            plans = plan_flights(setup.problem, setup.settings, search, setup.budgets)
        if stopped.is_set():
            terminal.announce("interrupted: keeping the best flights so far")
        day = SavedFlights(setup.problem, tuple(map(setup.saved, plans)))
        is_open = len(plans) < setup.budgets.count(max(setup.budgets))
        day = replace(day, is_exhausted=is_open and not stopped.is_set())
        if ".html" in map(write.suffix_of, together) and not (day.is_exhausted or stopped.is_set()):
            day = _with_further(day, setup, stopped)
        written, failures = _write(day, outputs, together)
    rows = summary.field_rows(setup) | summary.budget_rows(setup) | summary.flights_rows(day)
    terminal.say_rows(rows | ({"Wrote": ", ".join(written)} if written else {}))
    _warn(day, outputs, is_all=flight.flights == 0)
    if not day.flights:
        reason = "it was stopped too soon" if stopped.is_set() else _why_none(setup)
        terminal.warn(f"no flight collects anything, so none is written: {reason}")
    if failures:
        raise failures[0]
    return 0


def _of_flight(outputs: OutputOptions, number: int) -> OutputOptions:
    own = [path for path in outputs.paths if write.suffix_of(path) not in write.TOGETHER]
    return replace(outputs, paths=[write.numbered(path, number) for path in own])


def _with_further(day: SavedFlights, setup: FlightSetup, stopped: threading.Event) -> SavedFlights:
    left = [sensor for sensor, is_beyond in day.missed.items() if not is_beyond]
    search = replace(setup.search.part(_FURTHER_SHARE), cancel=stopped.is_set)
    with suppress(InfeasibleError):
        budgets = [max(setup.budgets)] * _FURTHER
        more = plan_flights(replace(day.problem, sensors=left), setup.settings, search, budgets)
        return replace(day, further=tuple(plan.reward for plan in more))
    return day


def _write(
    day: SavedFlights, outputs: OutputOptions, together: list[str]
) -> tuple[list[str], list[CedopError]]:
    """Write every file that can be, so that one failure loses no other."""
    written, failures = [], []
    for number, saved in enumerate(day.flights, 1):
        rows, failure = _of_flight(outputs, number).write_all(saved)
        written += [rows["Wrote"]] if "Wrote" in rows else []
        if failure:
            failure.args = (f"flight {number}: {failure}",)
            failures.append(failure)
    for path in dict.fromkeys(together if day.flights else ()):
        try:
            write.write_flights(day, path)
        except CedopError as error:
            failures.append(error)
        else:
            written.append(path)
    return written, failures


def _warn(day: SavedFlights, outputs: OutputOptions, *, is_all: bool) -> None:
    for warning in wording.unserved(day.problem):
        terminal.warn(warning)
    for number, saved in enumerate(day.flights, 1):
        for warning in _of_flight(outputs, number).without_holds(saved.plan):
            terminal.warn(warning)
    if beyond := [sensor.id for sensor, is_beyond in day.missed.items() if is_beyond and is_all]:
        cure = "; over terrain, a higher ceiling or more time may help" * bool(day.problem.terrain)
        terminal.warn(f"no flight can reach {some(beyond, _MOST_NAMED)}{cure}")
    left = [sensor for sensor, is_beyond in day.missed.items() if sensor.reward and not is_beyond]
    if is_all and left and day.flights:
        terminal.warn(f"{wording.counted(len(left), 'sensor')} left: plan again, with --done")
    later = range(len(day.flights) + 1, MAX_FLIGHTS + 1)
    old = [path for n in later for path in _of_flight(outputs, n).paths if os.path.exists(path)]
    if old:
        terminal.warn(f"not of these flights, and left from before: {some(old)}")


def _why_none(setup: FlightSetup) -> str:
    alone = setup.solve(setup.problem, Search(iterations=1), held_back=setup.held_back)
    return summary.why_nothing(setup, alone) or "no reward is in reach"
