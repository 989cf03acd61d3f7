"""Measure the compiled kernels: compiling, blocks of Dubins lengths, and the SOM."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

import numba
import numpy as np

from cedop_planner import solve
from cedop_planner.bench.cases import set_66
from cedop_planner.geometry.dubins_lengths import single_lengths
from cedop_planner.jit.struct import SingleTable

BLOCK, REPEATS = 80, 10_000


@numba.njit
def fill_repeatedly(block: SingleTable) -> None:
    for _ in range(REPEATS):
        single_lengths(block, block.shape[1], 1.0)


def report_lengths() -> None:
    ahead, left, heading = np.random.default_rng(0).uniform(-5, 5, (3, BLOCK))
    block = np.array([ahead, left, np.cos(heading), np.sin(heading), ahead], dtype=np.float32)
    times = []
    for _ in range(31):
        began = time.perf_counter()
        fill_repeatedly(block)
        times.append((time.perf_counter() - began) / (BLOCK * REPEATS))
    assembly = fill_repeatedly.inspect_asm(fill_repeatedly.signatures[0]).splitlines()
    wide = sum("ymm" in line or "zmm" in line or ".4s" in line for line in assembly)
    print(f"Dubins lengths: {1e9 * median(times):.1f} ns each, with {wide} vector instructions")


def report_som() -> None:
    for radius in (0, 0.5, 1):
        plans = [solve(set_66(60, radius).problem, solver="som", seed=seed) for seed in range(5)]
        seconds = median(plan.solve_seconds for plan in plans)
        print(f"SOM, 150 epochs of Set 66, budget 60, radius {radius}: {seconds:.2f} s")


def report_compiling() -> None:
    with tempfile.TemporaryDirectory() as folder:
        began, program = time.perf_counter(), "import cedop_planner; cedop_planner.warm_up()"
        environment = os.environ | {"CEDOP_CACHE_DIR": folder}
        subprocess.run([sys.executable, "-c", program], env=environment, check=True)
        print(f"Compiling: {time.perf_counter() - began:.0f} s")


if __name__ == "__main__":
    report_lengths()
    report_som()
    report_compiling()
