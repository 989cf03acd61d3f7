"""A user's workspace, under the real colcon. The messages are a stand-in that needs no compiler."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MESSAGES = """cmake_minimum_required(VERSION 3.16)
project(cedop_msgs NONE)
install(FILES CMakeLists.txt DESTINATION ${PYTHON_INSTALL_DIR}/cedop_msgs RENAME built)
"""


@pytest.fixture
def checkout(tmp_path):
    checkout = tmp_path / "src" / "cedop_planner"
    files = ["setup.py", "setup.cfg", "package.xml", "cedop_msgs/package.xml"]
    for name in [*files, "scripts/build_messages.py", "resource/cedop_planner"]:
        (checkout / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, checkout / name)
    (checkout / "cedop_msgs" / "CMakeLists.txt").write_text(MESSAGES)
    return checkout


def colcon(checkout, *arguments):
    """Run colcon as in a shell that has sourced ROS, and no earlier build of these packages."""
    prefixes = os.environ["AMENT_PREFIX_PATH"].split(os.pathsep)
    bare = [prefix for prefix in prefixes if not any(Path(prefix).glob("share/cedop_*"))]
    return subprocess.run(
        [sys.executable, "-m", "colcon", *arguments],
        cwd=checkout.parents[1],
        env=os.environ | {"AMENT_PREFIX_PATH": os.pathsep.join(bare)},
        capture_output=True,
        text=True,
        timeout=120,
    )


@pytest.mark.parametrize("options", [[], ["--symlink-install"]])
def test_a_plain_build_installs_the_messages_beside_the_package(checkout, options):
    done = colcon(checkout, "build", *options)
    assert done.returncode == 0, done.stderr
    prefix = checkout.parents[1] / "install" / "cedop_planner"
    (built,) = prefix.glob("lib/python3*/site-packages/cedop_msgs/built")
    hook = prefix / "share" / "cedop_planner" / "hook" / "pythonpath.dsv"
    assert str(built.parents[1].relative_to(prefix)) in hook.read_text()


def test_a_build_that_cannot_make_the_messages_fails_with_the_cure(checkout):
    (checkout / "cedop_msgs" / "CMakeLists.txt").write_text(
        f"{MESSAGES}find_package(absent REQUIRED)"
    )
    done = colcon(checkout, "build")
    assert done.returncode and "rosdep install --from-paths src" in done.stderr


def test_colcon_builds_the_messages_first_when_it_is_shown_them(checkout):
    paths = ["--base-paths", "src", "src/cedop_planner/cedop_msgs"]
    needed = colcon(checkout, "list", "-tn", *paths, "--packages-up-to", "cedop_planner")
    assert needed.stdout.split() == ["cedop_msgs", "cedop_planner"]
