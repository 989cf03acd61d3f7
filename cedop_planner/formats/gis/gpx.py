"""GPX."""

from xml.etree.ElementTree import Element

from cedop_planner.formats.gis.features import Feature, Layer


def gpx_layer(root: Element) -> Layer:
    """Return the waypoints or, if there are none, the points of the routes."""
    features = []
    for number, point in enumerate(list(root.iter("wpt")) or root.iter("rtept"), start=1):
        properties = {leaf.tag: leaf.text for leaf in point.iter() if not len(leaf) and leaf.text}
        position = [point.get("lon"), point.get("lat")]
        features.append(Feature(f"waypoint {number}", "Point", position, properties))
    for number, _ in enumerate(root.iter("trk"), start=1):
        features.append(Feature(f"track {number}", "LineString", [], {}))
    return Layer(features)
