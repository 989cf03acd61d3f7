"""A table with a circle in each row."""

import numpy as np

from cedop_planner.formats.gis.features import FAULT, RADIUS, Feature
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import role_of
from cedop_planner.formats.tables.rows import RowReader
from cedop_planner.formats.tables.table import NoHeaderError, Table, is_number
from cedop_planner.model.errors import InputError


def circle_features(table: Table, reader: RowReader, warnings: list[str]) -> list[Feature]:
    """Positions are longitude and latitude, unless the table is in metres of no known grid."""
    if "radius" not in reader.columns:
        if not any(
            is_number(reader.cell(row, role)) for row in reader.rows for role in reader.columns
        ):
            raise NoHeaderError
        raise InputError("it has positions but no `radius` column: add one, to make each a circle")
    if unit := reader.unknown_units.get("radius"):
        heading = reader.columns["radius"].heading
        raise InputError(f"column {heading!r} has the unknown unit {unit!r}: give m, km, ft or NM")
    positions = [reader.position(row) for row in reader.rows]
    points = reader.on_earth(np.array([at for at in positions if at]).reshape(-1, 2), warnings)
    centres = iter((points[:, ::-1] if reader.in_degrees or reader.grid else points).tolist())
    headings = [cells.text(cell) for cell in table.header]
    features = []
    for row, position in zip(reader.rows, positions, strict=True):
        pairs = zip(headings, row.cells, strict=False)
        properties = {key: cell for key, cell in pairs if role_of(key) != "radius"}
        if not any(key.lower() == "name" for key in properties):
            first = row.at(0) if not is_number(row.at(0)) else None
            properties["name"] = reader.cell(row, "id") or first
        try:
            properties[RADIUS] = reader.length(row, "radius")
        except InputError:
            shown = cells.text(reader.cell(row, "radius"))[:40]
            properties[FAULT] = f"has the radius {shown!r}: write it like 1500, 1.5 km or 0.8 NM"
        centre = next(centres) if position else None
        features.append(Feature(row.place, "Point" if centre else "", centre, properties))
    return features
