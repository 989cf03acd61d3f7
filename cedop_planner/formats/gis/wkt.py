"""Tables that hold each position, or shape, in one cell."""

from collections.abc import Mapping

from cedop_planner.formats.gis.features import Feature, Layer
from cedop_planner.formats.gis.layers import shape_features
from cedop_planner.formats.tables import cells, places
from cedop_planner.formats.tables.columns import coordinate_roles, roles_in, words
from cedop_planner.formats.tables.table import Table, place_column
from cedop_planner.model.errors import InputError


def sensor_column(table: Table, named: Mapping[str, str]) -> int | None:
    """Return the column of whole positions, unless a column for each coordinate serves."""
    index = place_column(table.header, table.rows)
    if index is None or coordinate_roles(named):
        return None
    if not coordinate_roles(roles_in(table.header, named)):
        return index
    heads = [str(row.at(index))[:40].upper() for row in table.rows]
    is_mixed = all(any(kind in head for head in heads) for kind in ("POINT", "POLYGON"))
    return index if is_mixed else None


def cell_layer(table: Table, index: int, warnings: list[str]) -> Layer:
    """Return the rows as the shapes that they have in the column `index`."""
    headings = [cells.text(cell) or f"column {n + 1}" for n, cell in enumerate(table.header)]
    spelled = "".join(words(headings[index]))
    names_order = "lat" in spelled
    east_first = names_order and any(
        0 <= spelled.find(lon) < spelled.find("lat") for lon in ("lon", "lng")
    )
    features: list[Feature] = []
    systems, is_guess = set(), False
    for row in table.rows:
        cell = row.at(index)
        properties = {name: row.at(n) for n, name in enumerate(headings) if n != index}
        if text := places.wkt(cell):
            systems.add(text[1])
            features += shape_features(_parsed(text[0], row.place), row.place, properties)
        elif pair := places.halves(cell):
            is_lettered = cells.has_hemisphere(pair[0])
            is_guess |= not is_lettered and not names_order
            position = list(pair if east_first and not is_lettered else pair[::-1])
            features.append(Feature(row.place, "Point", position, properties))
        elif cells.is_missing(cell):
            features.append(Feature(row.place, "", None, properties))
        else:
            raise InputError(
                f"{row.place}, column {headings[index]!r}: {cells.text(cell)[:40]!r} is not a "
                "position: write it like 47.37 N 8.54 E"
            )
    if len(systems - {None}) > 1:
        raise InputError("its shapes name several coordinate systems: export them in one")
    if is_guess:
        warnings.append(
            f"column {headings[index]!r} was read with the latitude first; if that is wrong, head "
            "it `lon lat`"
        )
    table.notes.append(f"positions from {headings[index]!r}")
    return Layer(features, next(iter(systems - {None}), None))


def _parsed(text: str, place: str) -> object:
    import shapely

    try:
        return shapely.from_wkt(" ".join(text.split()))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"{place} is not valid WKT ({error}): export it again") from None
