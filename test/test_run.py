"""./run, in a copy without an environment where that matters."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(script, *arguments, **options):
    return subprocess.run(
        [script, *arguments], capture_output=True, text=True, timeout=120, **options
    )


def test_without_a_command_it_shows_its_usage():
    done = run(ROOT / "run")
    assert done.returncode == 2 and "./run demo" in done.stderr


@pytest.mark.skipif("_CEDOP_ROS" not in os.environ, reason="the tests were not started by ./run")
def test_a_command_keeps_its_folder_arguments_input_and_status(tmp_path):
    script = 'echo "$PWD|$1|$(cat)"; exit 7'
    done = run(ROOT / "run", "bash", "-c", script, "", "a b", cwd=tmp_path, input="text")
    assert (done.returncode, done.stdout) == (7, f"{tmp_path}|a b|text\n")


def test_it_names_the_tools_that_are_missing(tmp_path):
    shutil.copy(ROOT / "run", tmp_path)
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("bash", "cksum", "dirname", "flock", "mkdir", "python3", "readlink", "uname"):
        (tools / name).symlink_to(os.path.realpath(shutil.which(name)))
    done = run(tmp_path / "run", "true", env={"PATH": str(tools)})
    assert done.returncode == 1
    assert "apt install cmake build-essential" in done.stderr or "no ROS 2 wheels" in done.stderr


@pytest.mark.parametrize("failing", ["nothing", "check .", "test/ros", "test/autopilot"])
def test_the_checks_all_run_and_fail_if_any_does(tmp_path, failing):
    for name in ("ruff", "lint-imports", "mypy", "pytest"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho "{name} $*"\n[ "$*" != "{failing}" ]\n')
        (tmp_path / name).chmod(0o755)
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    done = run("bash", ROOT / "scripts/checks.sh", env=os.environ | {"PATH": path})
    assert done.returncode == (failing != "nothing")
    assert done.stdout.count("pytest ") == 3
