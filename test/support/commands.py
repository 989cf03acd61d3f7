"""Run the cedop command inside the test's process."""

import contextlib
import io
import json
import shlex
from typing import NamedTuple

from cedop_planner.cli.main import main


class Result(NamedTuple):
    status: int
    out: str
    err: str

    def row(self, label):
        """Return the summary's line with this label."""
        return next(line for line in self.out.splitlines() if line.startswith(label))


def cedop(line):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
    return Result(status, out.getvalue(), err.getvalue())


def planned(line):
    """Run `cedop plan` briefly in the current folder, and return its result and its plan file."""
    result = cedop(f"plan {line} --iterations 20 -o plan.json")
    assert result.status == 0, result.err
    with open("plan.json") as file:
        return result, json.load(file)
