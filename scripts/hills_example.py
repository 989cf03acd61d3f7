"""Write examples/hills.tif and examples/hills.csv: made-up hills with a cliff, and 40 sensors."""

from pathlib import Path

import numpy as np
import pyproj
import rasterio

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
GRID, EAST, NORTH, CELL, SIDE = "EPSG:32632", 465_600.0, 5_249_500.0, 30.0, 161
# East, north, height and width, in metres.
HILLS = ((900, 900, 190, 450), (-1100, 700, 120, 400), (300, 1700, 90, 350), (1300, -700, 70, 400))


def elevation(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    hills = sum(h * np.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * w**2)) for a, b, h, w in HILLS)
    cliff = 160 * np.exp(-(((x + 900) / 500) ** 6) - ((y + 950) / 70) ** 4)
    return 450 + hills + cliff


def main() -> None:
    offsets = CELL * (np.arange(SIDE) - SIDE // 2)
    heights = elevation(*np.meshgrid(offsets, -offsets)).round().astype("int16")
    corner = rasterio.Affine(CELL, 0, EAST - CELL * SIDE / 2, 0, -CELL, NORTH + CELL * SIDE / 2)
    shape = {"width": SIDE, "height": SIDE, "count": 1, "dtype": "int16"}
    with rasterio.open(
        EXAMPLES / "hills.tif", "w", crs=GRID, transform=corner, compress="deflate", **shape
    ) as file:
        file.write(heights, 1)
    random = np.random.default_rng(1)
    x, y = random.uniform(-1500, 1500, (2, 40))
    to_degrees = pyproj.Transformer.from_crs(GRID, "EPSG:4326")
    rows = zip(*to_degrees.transform(EAST + x, NORTH + y), random.integers(1, 10, 40), strict=True)
    lines = [f"H{n:02},{a:.6f},{b:.6f},{reward},40" for n, (a, b, reward) in enumerate(rows, 1)]
    (EXAMPLES / "hills.csv").write_text("\n".join(["id,lat,lon,reward,radius", *lines, ""]))


if __name__ == "__main__":
    main()
