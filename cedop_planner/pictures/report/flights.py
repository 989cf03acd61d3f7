"""Several flights as one page: a row for each, one map, and each one's own briefing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from html import escape
from string import Template

from cedop_planner.model.text import printable, some
from cedop_planner.pictures import palette, wording
from cedop_planner.pictures.report import briefing, markup, report_text
from cedop_planner.planning.saved_flights import SavedFlights
from cedop_planner.planning.saved_plan import SavedPlan

_APART = "The flights are for one after another. Nothing separates aircraft that fly at once."
_KEY = "Each row gives the reward that one more battery adds."
_FURTHER = " Those in italics are not planned, and planning with more flights may give more."
_MOST_NAMED = 200


def flights_report_text(day: SavedFlights) -> str:
    from cedop_planner.pictures.figure import figure_bytes, flights_figure

    first = day.flights[0]
    cautions = [_APART]
    if first.account.route is None and (first.vehicle.has_battery_model or day.problem.origin):
        cautions.append("Climb and landing are not counted: see each flight's briefing.")
    conditions = briefing.conditions(first)
    conditions = {k: v for k, v in conditions.items() if k not in ("Of the budget", "Required")}
    return Template(markup.resource("flights.html")).substitute(
        title=escape(printable(first.name) or "Flight plans"),
        style=markup.style(),
        conditions=markup.terms(conditions | briefing.places(first)),
        cautions=markup.items(cautions),
        totals=markup.totals(wording.totals_of_flights(day)),
        map=markup.address(figure_bytes(flights_figure(day, titled=False), ".png"), "png"),
        rows="\n".join(_rows(day)),
        key=_KEY + _FURTHER * bool(day.further),
        missed=markup.terms(_missed(day)),
        briefings="\n".join(_briefing(n, saved) for n, saved in enumerate(day.flights, 1)),
    )


def _rows(day: SavedFlights) -> Iterator[str]:
    whole, reward = float(day.problem.rewards.sum()) or 1.0, 0.0
    has_time, has_battery = bool(day.problem.airspeed), day.flights[0].vehicle.has_battery_model
    headings = ["Flight", "Adds", "In all", "Sensors", "Uses", "Budget"]
    headings += ["Time"] * has_time + ["Left"] * has_battery
    yield f"<tr>{_cells(headings, 'th')}</tr>"
    for number, saved in enumerate(day.flights, 1):
        account, reward = saved.account, reward + saved.plan.reward
        cells = [*_gains(saved.plan.reward, reward, whole), f"{len(saved.plan.collected):,}"]
        cells += map(wording.metres, (account.total, saved.plan.problem.budget))
        cells += [wording.duration(account.seconds)] if has_time else []
        cells += [briefing.battery_after(saved, account)] if has_battery else []
        yield f'<tr><td><a href="#flight-{number}">{_name(number)}</a></td>{_cells(cells)}</tr>'
    for number, added in enumerate(day.further, 1):
        name, reward = f"Battery {len(day.flights) + number}", reward + added
        cells = [name, *_gains(added, reward, whole), *[""] * (len(headings) - 3)]
        yield f'<tr class="further">{_cells(cells)}</tr>'


def _gains(added: float, reward: float, whole: float) -> list[str]:
    return [f"+{wording.amount(added)}", f"{wording.amount(reward)} ({reward / whole:.1%})"]


def _cells(texts: Iterable[str], tag: str = "td") -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _name(number: int) -> str:
    return f'<i style="background:{palette.of_flight(number)}"></i>Flight {number}'


def _missed(day: SavedFlights) -> dict[str, str]:
    rows = {}
    for label, beyond in (("Left out", False), ("No flight can reach", True)):
        if ids := [sensor.id for sensor, is_beyond in day.missed.items() if is_beyond == beyond]:
            rows[label] = some(ids, _MOST_NAMED)
    return rows


def _briefing(number: int, saved: SavedPlan) -> str:
    """The page would otherwise hold what is missed once for every flight."""
    plan, collected = saved.plan, set(saved.plan.collected)
    own = replace(plan.problem, sensors=[s for s in plan.problem.sensors if s.id in collected])
    page = report_text(replace(saved, plan=replace(plan, problem=own), name=f"Flight {number}"))
    frame = (
        f'<iframe id="flight-{number}" title="Flight {number}" srcdoc="{escape(page)}"></iframe>'
    )
    return f"<details><summary>{_name(number)}: the briefing</summary>{frame}</details>"
