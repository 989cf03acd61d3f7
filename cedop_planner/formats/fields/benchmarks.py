"""The orienteering benchmarks' own formats: classic, team, and OPLib."""

import math
import re
from itertools import islice

from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.delimited import check_widths, split_rows
from cedop_planner.formats.tables.table import Row, Table, limited
from cedop_planner.model.errors import InputError

_CLASSIC = re.compile(r"^[ \t]*[\d.]+[ \t]+\d+[ \t]*(?:#.*)?$", re.MULTILINE)
_TEAM = re.compile(
    r"^[ \t]*n[ \t;]+\d+[\s;]+m[ \t;]+\d+[\s;]+tmax[ \t;]", re.IGNORECASE | re.MULTILINE
)
_OPLIB = re.compile(r"^[ \t]*(?:COST_LIMIT|EDGE_WEIGHT_TYPE)[ \t]*:", re.IGNORECASE | re.MULTILINE)
#: By how much each of TSPLIB's planar distances divides the Euclidean one.
_SCALES = {"EUC_2D": 1.0, "CEIL_2D": 1.0, "ATT": math.sqrt(10)}


def benchmark_table(text: str) -> Table | None:
    head = text[:100_000]
    if _OPLIB.search(head):
        return _oplib_table(text)
    if _TEAM.search(head):
        return _team_table(text)
    return _classic_table(text) if _CLASSIC.search(head) else None


def _classic_table(text: str) -> Table | None:
    """Read `Tmax P`, then rows of `x y reward`: the start, the goal and the sensors."""
    rows = (row for row in split_rows(text, " ") if not row.is_comment)
    head = list(islice(rows, 3))
    if [len(row.cells) for row in head] != [2, 3, 3]:
        return None
    try:
        (budget, paths), start, goal = ([cells.number(cell) for cell in r.cells] for r in head)
    except cells.CellError:
        return None
    return _table("classic orienteering", limited(rows), budget, start, goal, paths)


def _team_table(text: str) -> Table:
    """Read `n`, `m` and `tmax`, then rows of `x y reward`: the start, the sensors and the goal."""
    rows = [row for row in split_rows(text.replace(";", " "), " ") if not row.is_comment]
    first = next(index for index, row in enumerate(rows) if str(row.cells[0]).lower() == "n")
    count, paths, budget = (_numbers(row, 1, skip=1)[0] for row in rows[first : first + 3])
    points = rows[first + 3 :]
    if len(points) != count or count < 2:
        raise InputError(f"it announces {count:g} points, and has {len(points)}: get it again")
    start, goal = _numbers(points[0], 3), _numbers(points[-1], 3)
    return _table("team orienteering", limited(points[1:-1]), budget, start, goal, paths)


def _oplib_table(text: str) -> Table:
    keys: dict[str, Row] = {}
    sections: dict[str, list[Row]] = {}
    section: list[Row] = []
    for row in split_rows(text.replace(":", " "), " "):
        word = str(row.cells[0]).upper()
        if word.endswith("_SECTION"):
            section = sections.setdefault(word, [])
        elif word[:1].isalpha():
            keys[word] = row
        elif not row.is_comment:
            section.append(row)
    metric = str(keys["EDGE_WEIGHT_TYPE"].at(1)).upper() if "EDGE_WEIGHT_TYPE" in keys else "EUC_2D"
    if metric not in _SCALES:
        raise InputError(
            f"its distances are {metric}, not those of a plane: choose an instance in "
            f"{', '.join(_SCALES)}"
        )
    for name in ("COST_LIMIT", "NODE_COORD_SECTION", "NODE_SCORE_SECTION"):
        if name not in keys and not sections.get(name):
            raise InputError(f"it has no {name}: give an OPLib instance")
    scores = {pair[0]: pair[1] for pair in (_numbers(r, 2) for r in sections["NODE_SCORE_SECTION"])}
    nodes = {}
    for row in limited(sections["NODE_COORD_SECTION"]):
        node, x, y = _numbers(row, 3)
        if node not in scores or node in nodes:
            raise InputError(f"{row.place}: node {node:g} is repeated, or has no score: correct it")
        nodes[node] = Row(row.place, [x / _SCALES[metric], y / _SCALES[metric], scores[node], node])
    if "DIMENSION" in keys and _numbers(keys["DIMENSION"], 1, skip=1) != [len(nodes)]:
        raise InputError(f"it has {len(nodes)} nodes, which is not its DIMENSION: get it again")
    depots = sections.get("DEPOT_SECTION")
    depot = nodes.get(_numbers(depots[0], 1)[0] if depots else min(nodes))
    if depot is None:
        raise InputError("its depot is not one of its nodes: correct DEPOT_SECTION")
    # OPLib's results count the depot's own score.
    rows = [row for row in nodes.values() if row is not depot or row.cells[2]]
    budget, ends = _numbers(keys["COST_LIMIT"], 1, skip=1)[0], _numbers(depot, 4)
    table = _table("OPLib", rows, budget, ends, None, 1, "id")
    table.notes.append("distances are exact, where OPLib rounds each to a whole number")
    return table


def _table(
    name: str,
    rows: list[Row],
    budget: float,
    start: list[float],
    goal: list[float] | None,
    paths: float,
    *more: str,
) -> Table:
    table = Table(["x", "y", "reward", *more], rows, mark=".", notes=[f"{name} format"])
    table.settings = {"budget": budget, "start": start[:2], "turn_radius": 0.0}
    if goal:
        table.settings["goal"] = goal[:2]
    if paths != 1:
        table.notes.append(f"the header asks for {paths:g} paths, which --flights {paths:g} plans")
    check_widths(table, " ")
    for row in rows:
        if len(row.cells) < 3:
            raise InputError(f"{row.place} has {len(row.cells)} numbers: give x, y and the reward")
    return table


def _numbers(row: Row, count: int, skip: int = 0) -> list[float]:
    try:
        numbers = [cells.number(cell) for cell in row.cells[skip:]]
    except cells.CellError as error:
        raise InputError(f"{row.place} has a value that {error}") from None
    if len(numbers) != count:
        raise InputError(f"{row.place} has {len(numbers)} numbers: give {count}")
    return numbers
