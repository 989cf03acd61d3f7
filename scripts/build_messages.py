"""Builds cedop_msgs into this package's prefix, when colcon has not built it by itself.

colcon does not look for one package inside another, so a plain `colcon build` finds only the
outer one. setup.py runs this file as the last step of that build.
"""

import os
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1] / "cedop_msgs"
MARKER = "share/ament_index/resource_index/packages/cedop_msgs"


def paths(variable: str) -> list[str]:
    return [path for path in os.environ.get(variable, "").split(os.pathsep) if path]


def main() -> None:
    # colcon redirects sys.prefix to the package's own, from this folder of its build space.
    overrides = [path for path in paths("PYTHONPATH") if Path(path).name == "prefix_override"]
    if not overrides:
        return
    build, prefixes = Path(overrides[0]).with_name("messages"), paths("AMENT_PREFIX_PATH")
    if not build.exists() and any(Path(prefix, MARKER).exists() for prefix in prefixes):
        return
    environment = {"MAKEFLAGS": f"-j{os.cpu_count()}"} | os.environ
    environment["PYTHONPATH"] = os.pathsep.join(p for p in paths("PYTHONPATH") if p != overrides[0])
    environment["CMAKE_PREFIX_PATH"] = os.pathsep.join(paths("CMAKE_PREFIX_PATH") + prefixes)
    options = {
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": sys.prefix,
        "Python3_EXECUTABLE": sys.executable,
        # Where colcon points PYTHONPATH. Humble's ament would choose another folder.
        "PYTHON_INSTALL_DIR": "lib/python{}.{}/site-packages".format(*sys.version_info),
    }
    configure = ["-S", SOURCE, "-B", build, *(f"-D{name}={v}" for name, v in options.items())]
    try:
        for arguments in (configure, ["--build", build], ["--install", build]):
            subprocess.run(["cmake", *arguments], env=environment, check=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            "cedop_msgs could not be built. Source ROS 2, and in the workspace run: "
            "rosdep install --from-paths src --ignore-src -y"
        )


if __name__ == "__main__":
    main()
