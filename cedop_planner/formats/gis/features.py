"""The one shape that every kind of map file is read into."""

from typing import Any, NamedTuple

#: Properties that a reader adds: a circle's metres, and words that continue a shape's name to say
#: why it cannot be read, or what had to be assumed.
RADIUS, FAULT, DOUBT = "[own] radius (m)", "[fault]", "[doubt]"


class Feature(NamedTuple):
    """One shape. Positions are x, y or longitude, latitude, as the file spells them.

    `kind` is `Point`, `Polygon` (a list of rings), `LineString`, or empty if there is no geometry.
    """

    place: str
    kind: str
    coordinates: Any
    properties: dict[str, Any]


class Layer(NamedTuple):
    """Shapes, and the coordinate system that their file declares for them."""

    features: list[Feature]
    crs: str | None = None
    name: str = ""
