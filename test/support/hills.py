"""Made-up ground, as formulas that tests can judge a plan by without the product's own reading."""

import numpy as np

from cedop_planner import Ground, Problem, Sensor, Terrain

CELL, HALF = 20.0, 2500.0


def hill(x, y):
    return 300 + 150 * np.exp(-((x - 800) ** 2 + y**2) / (2 * 250**2))


def cliff(x, y):
    """A wall 400 m high across the way east, which ends 400 m to either side."""
    return 300 + 400.0 * ((np.abs(x - 500) < 50) & (np.abs(y) < 400))


def void(x, y):
    return np.where(cliff(x, y) > 300, np.nan, 300.0)


def ground(shape):
    axis = np.arange(-HALF, HALF + 1, CELL)
    return Ground.from_grid(shape(*np.meshgrid(axis, axis)), -HALF, -HALF, CELL)


def problem(shape, places=((800, 0),), *, plane=True, terrain=None, **limits):
    sensors = [Sensor(f"s{n}", x, y, radius=20) for n, (x, y) in enumerate(places)]
    limits = {"start": (0, 0), "budget": 9000, "airspeed": 15, **limits}
    heights = Terrain(ground(shape), **{"ceiling": 120, "may_slow": not plane, **(terrain or {})})
    return Problem(sensors, turn_radius=40 * plane, terrain=heights, **limits)


def flown(plan, step=3.0):
    """Return x, y, heading, altitude and the distance along the path."""
    along = np.linspace(0, plan.length, int(plan.length / step) + 2)
    return *plan.path.poses_at(along).T, plan.heights.at(along), along


def geotiff(path, shape, origin):
    import rasterio

    axis = np.arange(-HALF, HALF + 1, CELL)
    corner = rasterio.Affine(CELL, 0, -HALF - CELL / 2, 0, -CELL, HALF + CELL / 2)
    size = {"width": len(axis), "height": len(axis), "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", crs=origin.projection, transform=corner, **size) as file:
        file.write(shape(*np.meshgrid(axis, -axis)).astype("float32"), 1)
    return path
