"""The instances to solve: built in, or listed in a table."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from cedop_planner.formats.fields.read import read_field
from cedop_planner.formats.source import reading
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.delimited import SEPARATORS, split_rows
from cedop_planner.formats.tables.table import HEADER_ROWS, Row
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.fields import LAYOUTS, generate
from cedop_planner.model.problem import Problem, Sensor

_COLUMNS = ("instance", "budget", "turn_radius", "radius")
_NUMBERS = (*_COLUMNS[1:], "reward")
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
    if not Path(source).exists():
        raise InputError(f"there is no file {source}: give a table, or one of {', '.join(SUITES)}")
    with reading(source) as file:
        names, rows = _table(file.text())
        if not rows:
            raise InputError(f"it has no rows: list instances under {','.join(_COLUMNS)}")
        records = [dict(zip(names, row.cells, strict=False)) for row in rows]
        mark = cells.decimal_mark(record.get(name) for record in records for name in _NUMBERS)
        cases = []
        for row, record in zip(rows, records, strict=True):
            try:
                if any(row.cells[len(names) :]):
                    raise InputError("it has more cells than the header: quote decimal commas")
                cases.append(_case(Path(source).parent, record, mark))
            except InputError as error:
                raise InputError(f"{row.place}: {error}") from None
    return cases


def _table(text: str) -> tuple[list[str], list[Row]]:
    """Return the header's names, and the rows under it."""
    for separator in SEPARATORS:
        head: list[Row] = []
        with suppress(InputError):
            head.extend(islice(split_rows(text, separator), HEADER_ROWS))
        for index, header in enumerate(head):
            names = [_name(cell) for cell in header.cells]
            if {"instance", "budget"} <= set(names):
                body = islice(split_rows(text, separator), index + 1, None)
                return names, [row for row in body if not row.is_comment]
    raise InputError(f"it has no header: add a first line {','.join(_COLUMNS)}")


def _name(heading: object) -> str:
    return "_".join(re.findall("[a-z]+", cells.text(heading).lower().removesuffix("(m)")))


def _number(name: str, cell: object, mark: str | None) -> float:
    try:
        return values.non_negative(f"the {name}", cells.number(cell, mark))
    except cells.CellError as error:
        raise InputError(f"the {name} {cells.text(cell)[:40]!r} {error}") from None


def _case(folder: Path, record: dict[str, object], mark: str | None) -> Case:
    given = {name: cell for name, cell in record.items() if not cells.is_missing(cell)}
    if missing := [name for name in _COLUMNS if name not in given]:
        raise InputError(f"there is no {missing[0]}: fill the columns {', '.join(_COLUMNS)}")
    numbers = {name: _number(name, given[name], mark) for name in _NUMBERS if name in given}
    instance = cells.text(given["instance"])
    field = read_field(folder / instance, radius=numbers["radius"])
    if field.start is None:
        raise InputError(f"{instance} has no start: use a file that gives one")
    problem = Problem(
        field.sensors,
        start=field.start,
        goal=field.goal or field.start,
        budget=numbers["budget"],
        turn_radius=numbers["turn_radius"],
    )
    return Case(Path(instance).stem, numbers["radius"], problem, numbers.get("reward"))
