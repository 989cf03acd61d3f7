"""What shows only in a process of its own: signals, the terminal and imports."""

import os
import pty
import select
import signal
import subprocess
import sys

import pytest
from support.commands import cedop

pytestmark = pytest.mark.usefixtures("folder")

CEDOP = [sys.executable, "-m", "cedop_planner.cli"]


def read_until(terminal, wanted):
    shown = b""
    while wanted not in shown:
        assert select.select([terminal], [], [], 300)[0], shown
        shown += os.read(terminal, 4096)


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(folder):
    rows = (f"{37 * i % 1009},{101 * i % 997}" for i in range(300))
    (folder / "many.csv").write_text("\n".join(["x,y", *rows]))
    line = "plan many.csv --start 0,0 --budget 4000 --turn-radius 9 --time-limit 900 -o plan.json"
    terminal, its_end = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        [*CEDOP, *line.split()], stdout=subprocess.PIPE, stderr=its_end, env=environment
    ) as process:
        os.close(its_end)
        try:
            read_until(terminal, b"reward")
            process.send_signal(signal.SIGINT)
            read_until(terminal, b"keeping the best plan")
            assert process.wait(120) == 0
        finally:
            process.kill()
            os.close(terminal)
    assert cedop("check plan.json").status == 0


def test_starting_the_command_loads_nothing_slow_and_no_ros():
    script = (
        "import sys; from cedop_planner.cli.main import build_parser; build_parser();"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    slow = {"numba", "scipy", "shapely", "pyproj", "matplotlib", "openpyxl", "mavsdk", "rclpy"}
    assert not loaded & slow


def test_a_terminal_without_unicode_still_gets_the_summary():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    shown = subprocess.check_output([*CEDOP, "check", "plan_version_1.json"], env=environment)
    assert b"3 m/s from 270" in shown


@pytest.mark.parametrize("command", ["", "plan", "check", "export", "sweep", "upload", "bench"])
def test_every_command_has_help(command):
    result = cedop(f"{command} --help")
    assert result.status == 0
    assert result.out.startswith(f"usage: cedop {command}")
