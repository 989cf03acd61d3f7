"""The kernel cache, tried on a copy of the package in fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cedop_planner

CALLEE = """
from cedop_planner.jit.compiler import kernel, step

@step
def factor() -> int:
    return {factor}

@kernel
def scaled(value: int) -> int:
    return factor() * value
"""
CALLER = """
from cedop_planner.callee import scaled
from cedop_planner.jit.compiler import kernel

@kernel
def answer() -> int:
    return scaled(7)
"""
PROGRAM = """
from cedop_planner.caller import answer
from cedop_planner.jit.loading import kernels_in, load_kernels
load_kernels(kernels_in("cedop_planner"), on_compile=lambda: print("compiling"))
print(answer())
"""


@pytest.fixture
def install(tmp_path):
    package = tmp_path / "cedop_planner"
    shutil.copytree(Path(cedop_planner.__file__).parent / "jit", package / "jit")
    (package / "__init__.py").touch()
    (package / "callee.py").write_text(CALLEE.format(factor=2))
    (package / "caller.py").write_text(CALLER)
    return package


def output(install, **folders):
    root = install.parent
    settings = {"CEDOP_CACHE_DIR": root / "kernels", "XDG_CACHE_HOME": root / "home"} | folders
    environment = os.environ | {name: str(folder) for name, folder in settings.items()}
    command = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.check_output(command, cwd=root, env=environment, text=True).split()


def test_kernels_compile_once_and_again_when_a_callee_changes_or_a_file_is_damaged(install):
    files = sorted(install.rglob("*"))
    assert output(install) == ["compiling", "14"]
    assert output(install) == ["14"]
    assert sorted(install.rglob("*")) == files

    (install / "callee.py").write_text(CALLEE.format(factor=3))
    assert output(install) == ["compiling", "21"]

    for stored in (install.parent / "kernels").glob("*scaled*"):
        stored.write_bytes(stored.read_bytes()[:-9])
    assert output(install) == ["compiling", "21"]


def test_a_home_that_cannot_be_written_falls_back_to_a_private_temporary_folder(install):
    blocked = install / "caller.py" / "folder"
    folders = {"CEDOP_CACHE_DIR": blocked, "XDG_CACHE_HOME": blocked, "TMPDIR": install.parent}
    assert output(install, **folders) == ["compiling", "14"]
    assert output(install, **folders) == ["14"]


def test_what_the_second_process_compiles_is_linked_to_its_callees_here(install):
    environment = os.environ | {"CEDOP_CACHE_DIR": str(install.parent / "kernels")}
    names = ["cedop_planner.caller.answer", "cedop_planner.callee.scaled"]
    command = [sys.executable, "-B", "-m", "cedop_planner.jit.loading", *names]
    subprocess.run(command, cwd=install.parent, env=environment, check=True)
    assert output(install) == ["14"]
