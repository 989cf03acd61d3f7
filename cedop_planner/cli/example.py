"""`cedop example`: copy out the files that the manual's commands use."""

import os
from typing import Any

from cedop_planner.cli import shipped, terminal
from cedop_planner.formats.atomic import write_atomically
from cedop_planner.model.errors import InputError


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "example",
        help="copy example files into this folder",
        description="Copy an example field, zones and a fence into this folder, to try or to edit. "
        "No file is overwritten.",
    )
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="only these, such as sensors.csv, or a parameter file such as fixed_wing.yaml",
    )
    parser.set_defaults(run=lambda args: run(args.names))


def run(names: list[str]) -> int:
    examples = shipped.files("examples")
    known = examples | {
        n: path for n, path in shipped.files("config").items() if n.endswith(".yaml")
    }
    for name in names:
        if name not in known:
            raise InputError(f"there is no example {name!r}: give one of {', '.join(known)}")
    for name in names or examples:
        if os.path.lexists(name):
            terminal.warn(f"{name} is already here, and was left as it is")
        else:
            write_atomically(name, known[name].read_bytes())
            terminal.say_rows({"Wrote": name})
    return 0
