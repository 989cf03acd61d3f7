"""Draw pictures in a second process, which loads matplotlib while the first loads the solver.

A thread would not do: both imports hold the GIL, so one would only wait for the other.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from cedop_planner.formats.plans.write import PICTURES, DrawPicture, picture_bytes, suffix_of
from cedop_planner.planning.saved_plan import SavedPlan

_SCRIPT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


@contextmanager
def drawing_for(paths: Sequence[str]) -> Iterator[DrawPicture]:
    """Give what draws the pictures among these outputs. It draws here if the process fails."""
    wanted = any(suffix_of(path) in PICTURES for path in paths)
    process = _start() if wanted and _would_help() else None
    if process is None:
        yield picture_bytes
        return

    def draw(saved: SavedPlan, suffix: str) -> bytes:
        try:
            return _ask(process, saved, suffix)
        except (OSError, EOFError, pickle.PickleError):
            return picture_bytes(saved, suffix)

    try:
        yield draw
    finally:
        process.kill()
        with suppress(OSError):
            process.communicate()


def serve() -> None:
    """Answer each plan on standard input with its picture, until the input closes."""
    gc.disable()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    from cedop_planner.pictures.figure import load_fonts

    load_fonts()
    with suppress(EOFError):
        while True:
            pickle.dump(picture_bytes(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


def _would_help() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) > 1 and "matplotlib" not in sys.modules


def _start() -> "subprocess.Popen[bytes] | None":
    try:
        # In a session of its own, it does not get the Ctrl-C that only means to end the solve.
        return subprocess.Popen(
            [sys.executable, "-c", _SCRIPT, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
    except OSError:
        return None


def _ask(process: "subprocess.Popen[bytes]", saved: SavedPlan, suffix: str) -> bytes:
    assert process.stdin and process.stdout
    pickle.dump((saved, suffix), process.stdin)
    process.stdin.flush()
    return pickle.load(process.stdout)
