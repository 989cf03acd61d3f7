"""A table of zones, in which each row is a shape in one cell or a circle."""

import re
from dataclasses import replace

from cedop_planner.formats.gis.features import Layer
from cedop_planner.formats.gis.grids import Grid
from cedop_planner.formats.gis.wkt import cell_layer
from cedop_planner.formats.tables import cells, places
from cedop_planner.formats.tables.columns import (
    coordinate_roles,
    names_a_place,
    role_of,
    roles_in,
    unit_in,
)
from cedop_planner.formats.tables.rows import RowReader
from cedop_planner.formats.tables.table import Row, Table, is_number, place_column
from cedop_planner.formats.tables.units import as_metres, remark_doubt
from cedop_planner.formats.zones.circles import circle_features
from cedop_planner.formats.zones.coordinates import Units
from cedop_planner.model.text import some

_HASHED_NAME = re.compile(r"#[^\s#]")


def table_layers(table: Table, grid: Grid | None, warnings: list[str]) -> list[tuple[Layer, Units]]:
    _settle_comments(table, warnings)
    index, circles = _shape_column(table)
    if index is None:
        return [_circle_layer(table, grid, warnings)]
    if doubt := remark_doubt(table.remarks):
        bare = (h for h in map(str, table.header) if role_of(h) == "radius" and not unit_in(h))
        warnings += [f"column {as_metres(heading, doubt)}" for heading in bare]
    taken = {row.place for row in circles}
    shapes = replace(table, rows=[row for row in table.rows if row.place not in taken])
    layers = [(cell_layer(shapes, index, warnings), Units.OF_THE_FIELD)]
    if circles:
        layers.append(_circle_layer(replace(table, rows=circles), grid, warnings))
    return layers


def _settle_comments(table: Table, warnings: list[str]) -> None:
    """`#1 mast` may be a name, and in doubt a zone stays. `# mast` is a comment."""
    warnings += [note for note in table.notes if "commented out" not in note]
    has_names = role_of(cells.text(table.header[0])) in ("", "id")
    kept: list[Row] = []
    dropped: list[Row] = []
    for row in table.commented:
        is_name = has_names and _HASHED_NAME.match(str(row.cells[0]))
        (kept if is_name and len(row.cells) <= len(table.header) else dropped).append(row)
    for rows, event in (
        (kept, "kept, since a name may start with #; a space after it makes a comment"),
        (dropped, "zones commented out"),
    ):
        if labels := [f"{row.place} ({cells.text(row.cells[0])[:40]})" for row in rows]:
            warnings.append(f"{event}: {some(labels)}")
    if kept:
        table.rows = sorted(table.rows + kept, key=lambda row: int(row.place.split()[1]))


def _shape_column(table: Table) -> tuple[int | None, list[Row]]:
    """Return the column of shapes, and the rows that have coordinates of their own instead."""
    if not coordinate_roles(roles_in(table.header, {})):
        return place_column(table.header, table.rows), []
    roles = (role_of(cells.text(heading)) for heading in table.header)
    axes = [index for index, role in enumerate(roles) if role in ("lat", "lon", "x", "y")]

    def is_placed(row: Row) -> bool:
        return any(is_number(row.at(axis)) for axis in axes)

    def needs_its_shape(row: Row, index: int) -> bool:
        text = places.wkt(row.at(index))
        return bool(text and not (text[0].upper().startswith("POINT") and is_placed(row)))

    for index, heading in enumerate(table.header):
        if names_a_place(heading) and any(needs_its_shape(row, index) for row in table.rows):
            return index, [r for r in table.rows if cells.is_missing(r.at(index)) and is_placed(r)]
    return None, []


def _circle_layer(table: Table, grid: Grid | None, warnings: list[str]) -> tuple[Layer, Units]:
    table.notes = []
    doubts: list[str] = []
    reader = RowReader(table, {"reward": "none", "required": "none"}, grid, doubts)
    features = circle_features(table, reader, warnings)
    # Rows that were passed over are only a note for a field, but here each may be a zone. A table
    # in degrees has no use for the field's grid, and that is no cause for a warning.
    warnings += [doubt for doubt in (*doubts, *table.notes) if "not used for" not in doubt]
    return Layer(features), Units.DEGREES if reader.in_degrees or reader.grid else Units.METRES
