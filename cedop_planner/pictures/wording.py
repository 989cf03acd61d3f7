"""A plan's figures in words, the same in the terminal, the picture and the report."""

import math

from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.problem import Problem
from cedop_planner.model.stays import CUT_SHORT, unservable
from cedop_planner.model.text import some
from cedop_planner.model.wind import Wind
from cedop_planner.planning.account import Account
from cedop_planner.planning.saved_flights import SavedFlights

_MOST_REASONS = 5


def amount(value: float) -> str:
    """Format a number to four significant digits or the nearest whole, never as an exponent."""
    if value == 0 or not 1e-6 <= abs(value) < 1e15:
        return f"{value:g}"
    decimals = max(0, 3 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def metres(value: float) -> str:
    return f"{amount(value)} m"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if not minutes:
        return f"{seconds:.1f} s"
    return f"{minutes // 60} h {minutes % 60} min" if minutes >= 60 else f"{minutes} min {rest} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def place(point: tuple[float, float], origin: Origin | None) -> str:
    """Return `lat,lon`, or else `x,y`, as an option or a map's search box takes it."""
    if origin is None:
        return f"{point[0]:.1f},{point[1]:.1f}"
    return "{:.6f},{:.6f}".format(*origin.to_geographic(*point))


def wind_text(wind: Wind) -> str:
    return f"{wind.speed:.3g} m/s from {round(wind.from_degrees) % 360}°"


def airspace_text(airspace: Airspace) -> str:
    kinds = ((airspace.keep_out, "keep-out zone"), (airspace.fences, "fence"))
    parts = [counted(len(zones), noun) for zones, noun in kinds if zones]
    return ", ".join([*parts, f"clearance {metres(airspace.clearance)}"])


def totals(account: Account) -> dict[str, str]:
    """Return the main figures by label."""
    plan, problem = account.plan, account.plan.problem
    budget = f"of {metres(problem.budget)} budget"
    is_plain = not (problem.wind or plan.holds or account.extra or plan.heights)
    rows = {
        "Reward": f"{amount(plan.reward)} of {amount(float(problem.rewards.sum()))}",
        "Collected": f"{len(plan.collected):,} of {counted(len(problem.sensors), 'sensor')}",
        "Length": f"{metres(plan.length)} {budget if is_plain else 'over the ground'}",
    }
    if not is_plain:
        whole = ", with climb and landing" if account.extra else ""
        rows["Air distance"] = f"{metres(account.total)} {budget}{whole}"
    if heights := plan.heights:
        rows["Climbs"] = f"{metres(heights.climbed)} for {metres(heights.cost)} of budget"
        along, lowest, highest = heights.survey
        least, most = (heights.at(along) - highest).min(), (heights.at(along) - lowest).max()
        rows["Height"] = f"{least:.0f}–{most:.0f} m above the ground"
    if plan.holds:
        rows["Holds"] = f"{counted(len(plan.holds), 'hold')} for {duration(plan.hold_seconds)}"
    if plan.forgone:
        rows["Not counted"] = f"{some(sorted(plan.forgone))}: {CUT_SHORT}"
    if problem.airspeed:
        rows["Flight time"] = f"{duration(account.seconds)} at {amount(problem.airspeed)} m/s"
    return rows


def totals_of_flights(day: SavedFlights) -> dict[str, str]:
    problem, accounts = day.problem, [saved.account for saved in day.flights]
    collected = len(problem.sensors) - len(day.missed)
    rows = {
        "Flights": f"{len(accounts)}",
        "Reward": f"{amount(day.reward)} of {amount(float(problem.rewards.sum()))}",
        "Collected": f"{collected:,} of {counted(len(problem.sensors), 'sensor')}",
        "Air distance": f"{metres(sum(account.total for account in accounts))} in all",
    }
    if problem.airspeed:
        rows["Flight time"] = f"{duration(sum(account.seconds for account in accounts))} in all"
    return rows


def unserved(problem: Problem) -> list[str]:
    """Name the sensors that this aircraft can never serve, a line for each reason."""
    names: dict[str, list[str]] = {}
    for index, reason in unservable(problem).items():
        names.setdefault(reason, []).append(problem.sensors[index].id)
    lines = [f"cannot serve {some(ids)}: {reason}" for reason, ids in names.items()]
    if rest := sum(map(len, list(names.values())[_MOST_REASONS:])):
        lines[_MOST_REASONS:] = [f"cannot serve {rest:,} more: a .sensors.csv file says why"]
    return lines


def conditions(problem: Problem) -> dict[str, str]:
    """Return what a plan had to respect, by label."""
    rows = {"Turn radius": metres(problem.turn_radius)}
    if not problem.turn_radius:
        rows["Turn radius"] += ": straight legs with corners"
    elif problem.wind:
        rows["Turn radius"] += f", widened to {metres(problem.ground_turn_radius)} for the wind"
    if problem.tracking_margin:
        rows["Margin"] = f"{metres(problem.tracking_margin)} off each radius"
    if problem.has_dwell:
        least, most = problem.dwells.min(), problem.dwells.max()
        rows["Dwell"] = f"{amount(least)} to " * bool(least < most) + f"{amount(most)} s in range"
    if problem.slant_height:
        rows["Ranges"] = f"through the air, from {metres(problem.slant_height)} up"
        rows["Ranges"] += ", less the relief round each sensor" if problem.terrain else ""
    if problem.wind:
        rows["Wind"] = wind_text(problem.wind)
    if problem.airspace:
        rows["Airspace"] = airspace_text(problem.airspace)
    if terrain := problem.terrain:
        top = "or more" if terrain.ceiling is None else f"to {metres(terrain.ceiling)}"
        rates = f"up at {terrain.climb_rate:g} m/s, down at {terrain.sink_rate:g} m/s"
        rows["Terrain"] = f"{metres(terrain.altitude)} {top} above it, {rates}"
    if overhead := problem.airspace.overhead:
        lowest = metres(min(zone.headroom for zone in overhead))
        rows["Overhead"] = f"stay below {lowest}: {some([zone.name for zone in overhead], 4)}"
    if required := [sensor.id for sensor in problem.sensors if sensor.required]:
        rows["Required"] = some(required)
    if problem.origin:
        rows["Origin"] = f"{problem.origin.latitude:.7f},{problem.origin.longitude:.7f}"
    return rows
