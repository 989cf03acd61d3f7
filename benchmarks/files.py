"""Time `cedop plan` on large sheets and zone files. Prints the best of three runs of each."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl

PLAN = "--start 47.37,8.539 --budget 3km --turn-radius 20 --iterations 30 -o plan.json"
CASES = {
    "two sensors": "two.csv",
    "with 5,000 zones of 100 corners, GeoJSON": "two.csv --keep-out country.geojson",
    "the same as KML": "two.csv --keep-out country.kml",
    "with 5,000 such zones within 17 km": "two.csv --keep-out city.geojson",
    "with an outline of 99,000 corners": "two.csv --keep-out intricate.geojson",
    "50,000 rows of 20 columns, CSV": "sheet.csv",
    "the same as xlsx": "sheet.xlsx",
}


def ring(centre: np.ndarray, size: float, corners: int, waves: int) -> list[list[float]]:
    angles = np.linspace(0, 2 * np.pi, corners + 1)
    radii = size * (1 + 0.08 * np.sin(waves * angles) * np.sin(7 * angles))
    return (centre + np.c_[1.5 * radii * np.cos(angles), radii * np.sin(angles)]).round(9).tolist()


def write_files() -> None:
    random, middle = np.random.default_rng(0), np.array([8.545, 47.37])
    Path("two.csv").write_text("lat,lon\n47.37,8.54\n47.37,8.55\n")
    files = {"intricate": [ring(middle, 0.002, 99_000, 4950)]}
    for name, spread, size in (("country", 1.5, 0.005), ("city", 0.15, 0.0005)):
        offsets = random.uniform(-spread, spread, (6000, 2))
        offsets = offsets[np.hypot(*offsets.T) > 0.006 + 2 * size][:5000]
        files[name] = [ring(middle + offset, size, 100, 3) for offset in offsets]
    for name, rings in files.items():
        shapes = [{"geometry": {"type": "Polygon", "coordinates": [each]}} for each in rings]
        collection = {"type": "FeatureCollection", "features": shapes}
        Path(f"{name}.geojson").write_text(json.dumps(collection))
    mark = "<Placemark><LinearRing><coordinates>{}</coordinates></LinearRing></Placemark>"
    marks = (mark.format(" ".join(f"{x},{y},0" for x, y in each)) for each in files["country"])
    Path("country.kml").write_text(f"<kml>{''.join(marks)}</kml>")

    rows: list[list[object]] = [["id", "lat", "lon", "reward", *(f"c{n}" for n in range(16))]]
    for index, (north, east, *rest) in enumerate(random.random((50_000, 10)).tolist()):
        words = [f"t{value:.4f}" for value in rest]
        rows.append([f"s{index}", 47.3 + north / 10, 8.5 + east / 10, index % 9, *rest, *words])
    with open("sheet.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save("sheet.xlsx")


def measure(arguments: str) -> tuple[float, float, float]:
    """Return the processor's seconds, the clock's, and the peak megabytes."""
    command = [sys.executable, "-m", "cedop_planner.cli", "plan", *f"{arguments} {PLAN}".split()]
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"cedop plan {arguments} failed")
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - began, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        # A child's peak memory starts from its parent's, so the files are made elsewhere.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_files).result()
        for name, arguments in CASES.items():
            busy, clock, memory = np.min([measure(arguments) for _ in range(3)], axis=0)
            print(f"{name:42} {busy:4.1f} s busy {clock:5.1f} s in all {memory:4.0f} MB")


if __name__ == "__main__":
    main()
