"""The options that choose a solver and say when it stops."""

import argparse
from typing import Any

from cedop_planner.cli import arguments, terminal


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    from cedop_planner.solvers import SOLVER_NAMES

    add = parser.add_argument_group("solver").add_argument
    add("--solver", choices=SOLVER_NAMES, default="hybrid", help="the method (hybrid)")
    add("--time-limit", type=arguments.positive, metavar="S", help="when to stop (1 s)")
    add(
        "--iterations",
        type=arguments.whole(1, 10**12),
        metavar="N",
        help="stop after this much work instead, so that a run can be repeated exactly",
    )
    add("--seed", type=arguments.whole(0, 2**32 - 1), default=0, metavar="N", help="(0)")
    add("--threads", type=arguments.whole(1, 64), default=1, metavar="N", help="(1)")


def ready_solver(args: argparse.Namespace) -> dict[str, Any]:
    """Load the kernels, saying so if they must be compiled, and return the options for `solve`."""
    from cedop_planner.solvers.warm_up import load_solver

    load_solver(on_compile=terminal.announce)
    names = ("solver", "time_limit", "iterations", "seed", "threads")
    return {name: getattr(args, name) for name in names}
