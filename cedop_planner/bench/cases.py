"""The instances to solve: built in, or listed in a table."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cedop_planner.formats.field import read_field
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.fields import LAYOUTS, generate
from cedop_planner.model.problem import Problem, Sensor

_COLUMNS = ("instance", "budget", "turn_radius", "radius")
_LATTICE_RADII = (0.0, 0.5, 1.0)


class Case(NamedTuple):
    """Cases with one `name`, turn radius and `radius` are averaged together."""

    name: str
    radius: float
    problem: Problem
    reference: float | None = None


def set_64(budget: float, radius: float) -> Case:
    """Chao, Golden and Wasil's diamond: rewards rise from its top and bottom to its sides."""
    span = range(-7, 8)
    points = [(x, y) for y in span for x in span if (x + y) % 2 and abs(x) + abs(y) <= 7]
    sensors = [
        Sensor(f"{x},{y}", x, y, 3 * (abs(x) - abs(y) + 7), radius) for x, y in points if abs(y) < 7
    ]
    problem = Problem(sensors, start=(0, -7), goal=(0, 7), budget=budget, turn_radius=1)
    return Case("set64", radius, problem)


def set_66(budget: float, radius: float) -> Case:
    """Chao, Golden and Wasil's square: rewards rise from its middle to its rim."""
    span = range(-7, 8, 2)
    sensors = [
        Sensor(f"{x},{y}", x, y, 5 * max(abs(x), abs(y)), radius) for x in span for y in span
    ]
    problem = Problem(sensors, start=(-0.5, 0), goal=(0.5, 0), budget=budget, turn_radius=1)
    return Case("set66", radius, problem)


def generated() -> Iterator[Case]:
    """100 sensors in each layout, with ranges from 10 to 50 m and the goal at the start."""
    for layout in LAYOUTS:
        sensors = generate(layout, 100, seed=1)
        mixed = [replace(sensor, radius=10.0 * (1 + n % 5)) for n, sensor in enumerate(sensors)]
        yield Case(layout, 30.0, Problem(mixed, start=(100, 50), budget=2500, turn_radius=40))


def lattices() -> Iterator[Case]:
    """Sets 64 and 66 at every budget of the paper's Table I."""
    for build, budgets in ((set_64, range(15, 81, 5)), (set_66, range(5, 131, 5))):
        yield from (build(budget, radius) for budget in budgets for radius in _LATTICE_RADII)


def quick() -> Iterator[Case]:
    yield from (set_64(45, radius) for radius in _LATTICE_RADII)
    yield from (set_66(60, radius) for radius in _LATTICE_RADII)
    yield from generated()


SUITES: dict[str, Callable[[], Iterator[Case]]] = {
    "quick": quick,
    "lattices": lattices,
    "generated": generated,
}


def read_cases(source: str) -> list[Case]:
    """Return a built-in suite, or the rows of a CSV table whose paths are relative to it."""
    if source in SUITES:
        return list(SUITES[source]())
    try:
        text = Path(source).read_bytes()
        text = text.decode("utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        separator = max(",;\t", key=text.strip().partition("\n")[0].count)
        header, *rows = csv.reader(
            io.StringIO(text.strip() or ",", newline=""), delimiter=separator
        )
    except (OSError, UnicodeError, csv.Error) as error:
        reason = getattr(error, "strerror", None) or "it is not a CSV table in UTF-8"
        raise InputError(
            f"cannot read {source}: {reason}. Give a table, or one of {', '.join(SUITES)}"
        ) from None
    names = [name.strip().lower() for name in header]
    cases = []
    for number, row in enumerate(rows, start=2):
        cells = {name: cell.strip() for name, cell in zip(names, row, strict=False)}
        try:
            cases += [_case(Path(source).parent, cells)] if any(cells.values()) else []
        except InputError as error:
            raise InputError(f"{source}, row {number}: {error}") from None
    if not cases:
        raise InputError(f"{source} has no rows: list instances under {','.join(_COLUMNS)}")
    return cases


def _case(folder: Path, cells: dict[str, str]) -> Case:
    if missing := [name for name in _COLUMNS if not cells.get(name)]:
        raise InputError(f"there is no {missing[0]}: fill the columns {', '.join(_COLUMNS)}")
    numbers = {
        name: values.non_negative(f"the {name}", cells[name].replace(",", "."))
        for name in (*_COLUMNS[1:], "reward")
        if cells.get(name)
    }
    field = read_field(folder / cells["instance"], radius=numbers["radius"])
    if field.start is None:
        raise InputError(f"{cells['instance']} has no start: use a file that gives one")
    problem = Problem(
        field.sensors,
        start=field.start,
        goal=field.goal or field.start,
        budget=numbers["budget"],
        turn_radius=numbers["turn_radius"],
    )
    return Case(Path(cells["instance"]).stem, numbers["radius"], problem, numbers.get("reward"))
