"""Measure the seconds that `cedop plan` spends outside the solve."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cedop_planner.geometry.projection import Origin
from cedop_planner.model.fields import generate

RUNS = 3
ORIGIN = Origin(47.0, 8.0)


def geographic_field(folder: Path, count: int) -> list[str]:
    """Write a CSV in latitude and longitude, and return the arguments that plan it."""
    sensors = generate("uniform", count, 0, size=100 * count**0.5)
    rows = (
        "{},{:.7f},{:.7f},{}\n".format(s.id, *ORIGIN.to_geographic(s.x, s.y), s.reward)
        for s in sensors
    )
    path = folder / f"field{count}.csv"
    path.write_text("id,lat,lon,reward\n" + "".join(rows))
    return [str(path), "--start=47,8", f"--budget={20 * count}", "--turn-radius=20", "--radius=30"]


def seconds_outside(arguments: list[str], folder: Path, suffix: str) -> float:
    outputs = [f"--output={folder / 'plan.json'}", f"--output={folder / f'plan{suffix}'}"]
    command = [sys.executable, "-m", "cedop_planner.cli", "plan", *arguments, *outputs]
    began = time.perf_counter()
    subprocess.run([*command, "--time-limit=0.3"], check=True, capture_output=True)
    elapsed = time.perf_counter() - began
    return elapsed - json.loads((folder / "plan.json").read_text())["solve_seconds"]


def main() -> None:
    suffixes = (".json", ".html", ".png")
    print(f"Median of {RUNS} runs, in seconds\n{'':24}", *(f"{s:>6}" for s in suffixes))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = {"demo": ["demo"]}
        cases |= {f"{n:,} sensors, lat/lon": geographic_field(folder, n) for n in (1000, 10_000)}
        seconds_outside(["demo"], folder, ".png")  # Compiles the kernels and indexes the fonts.
        for label, arguments in cases.items():
            medians = [
                statistics.median(seconds_outside(arguments, folder, suffix) for _ in range(RUNS))
                for suffix in suffixes
            ]
            print(f"{label:24}", *(f"{median:6.2f}" for median in medians), flush=True)


if __name__ == "__main__":
    main()
