"""The entry point: parse the arguments, run a subcommand, and turn errors into exit statuses."""

import argparse
import atexit
import gc
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from cedop_planner import __version__
from cedop_planner.cli import bench, check, example, export, plan, review, sweep, terminal, upload
from cedop_planner.model.errors import CedopError, InfeasibleError, InputError

FAILED, BAD_INPUT, INFEASIBLE, INTERRUPTED = 1, 2, 3, 130

_COMMANDS = (plan, check, export, sweep, bench, upload, review, example)
_NEGATIVE = re.compile(r"-(?:[\d.]|inf|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break a script when an option is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"cedop: error: {message}; see `{self.prog} --help`\n")


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        _collect_garbage_rarely()
    parser = build_parser()
    words = _with_negatives_attached(sys.argv[1:] if arguments is None else arguments)
    if not words:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    args = parser.parse_args(words)
    try:
        return int(args.run(args))
    except CedopError as error:
        terminal.announce(f"error: {error}")
        if isinstance(error, InputError):
            return BAD_INPUT
        return INFEASIBLE if isinstance(error, InfeasibleError) else FAILED
    except KeyboardInterrupt:
        terminal.announce("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cedop",
        description="Plan a flyable, budgeted path over a field of sensors.",
        epilog="Try `cedop plan demo -o plan.png`. Exit status: 0 done, 1 a check failed, "
        "2 bad input, 3 no feasible plan.",
    )
    parser.add_argument("--version", action="version", version=f"cedop {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.add_parser(subparsers)
    return parser


def _collect_garbage_rarely() -> None:
    """Loading Numba makes many objects that never die. Searching them slows the start and exit."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """Join `--start -3,4` into `--start=-3,4`, which argparse would take for two options."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and _NEGATIVE.match(word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
