"""Results go to standard output, and everything else to standard error."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TextIO

from cedop_planner.model.text import printable

# A bar that only flashes up is noise, and drawing it takes time from a short solve.
_QUIET_SECONDS = 1.2


def say(text: str) -> None:
    _write(text, sys.stdout)


def say_rows(rows: Mapping[str, str]) -> None:
    width = max(map(len, rows))
    say("\n".join(f"{label:<{width}}  {printable(text)}" for label, text in rows.items()))


def announce(text: str) -> None:
    _write(f"cedop: {printable(text)}", sys.stderr)


def warn(text: str) -> None:
    announce(f"warning: {text}")


@contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Make the first Ctrl-C set an event. A second one interrupts as usual."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return

    def on_interrupt(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, float, str], None]]:
    """Give a function of (seconds, fraction done, text) that shows a long job on a terminal."""
    bar: Any = None

    def show(seconds: float, fraction: float, text: str) -> None:
        nonlocal bar
        if bar is None and seconds >= _QUIET_SECONDS and sys.stderr.isatty():
            bar = _new_bar(text)
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=fraction, description=text)

    try:
        yield show
    finally:
        if bar is not None:
            bar.stop()


def _new_bar(text: str) -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    columns = (BarColumn(24), TaskProgressColumn(), "{task.description}", "[dim]Ctrl-C keeps it")
    bar = Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=5)
    bar.add_task(text, total=1.0)
    return bar


def _write(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
