"""Starting and stopping the nodes from Python, for the demo, the tests and the benchmarks."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml
from ament_index_python import get_package_prefix

PACKAGE = "cedop_planner"


def can_launch() -> bool:
    return bool(find_spec("launch_ros") and find_spec("ros2launch") and shutil.which("ros2"))


def interrupt_guard(configurations: Mapping[str, str]) -> str | None:
    """Return a launch prefix that holds Ctrl-C back until the node can take it quietly.

    While Python starts, it would end in a traceback. None leaves a user's own prefix in place.
    """
    guard = "env --block-signal=INT"
    works = not subprocess.run([*guard.split(), "true"], capture_output=True).returncode
    return guard if works and not configurations.get("launch-prefix") else None


def isolate(domain: int) -> None:
    """Keep the ROS traffic of this process and its children on this machine, in one domain."""
    os.environ["ROS_DOMAIN_ID"] = str(domain)
    os.environ.pop("ROS_STATIC_PEERS", None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    else:
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"


class Process:
    """A command in its own process group, with its output kept."""

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        if shutil.which("setpriv"):  # So that it stops even if this process is killed.
            command = ["setpriv", "--pdeathsig", "INT", *command]
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".log", delete=False) as log:
            self._log = Path(log.name)
            self.popen = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                env=os.environ | {"PYTHONUNBUFFERED": "1", "ROS_LOG_DIR": str(folder)},
                start_new_session=True,
            )

    @classmethod
    def node(
        cls,
        executable: str,
        folder: Path,
        parameters: Sequence[Mapping[str, Any] | str | Path] = (),
        namespace: str = "",
    ) -> "Process":
        """Start a node. `parameters` holds files and mappings, of which the later ones win."""
        command = [f"{get_package_prefix(PACKAGE)}/lib/{PACKAGE}/{executable}", "--ros-args"]
        if namespace:
            command += ["-r", f"__ns:=/{namespace.lstrip('/')}"]
        for source in filter(None, parameters):
            if isinstance(source, Mapping):
                source = write_parameters(source, folder)
            command += ["--params-file", str(source)]
        return cls(command, folder)

    @classmethod
    def launch(cls, file: str, folder: Path, arguments: Mapping[str, Any]) -> "Process":
        given = [f"{name}:={value}" for name, value in arguments.items()]
        return cls(["ros2", "launch", PACKAGE, file, *given], folder)

    @property
    def output(self) -> str:
        return self._log.read_text(errors="replace")

    @property
    def running(self) -> bool:
        return self.popen.poll() is None

    def interrupt(self, timeout: float = 20.0) -> int:
        """Press Ctrl-C, kill the process if that does not end it, and return its exit status."""
        self._signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            return self.popen.wait(timeout)
        return self.kill()

    def kill(self) -> int:
        self._signal(signal.SIGKILL)
        return self.popen.wait()

    def _signal(self, number: int) -> None:
        if self.running:
            os.killpg(self.popen.pid, number)


def write_parameters(parameters: Mapping[str, Any], folder: Path) -> Path:
    """Write a parameter file that applies to any node."""
    values = {k: list(v) if isinstance(v, tuple) else v for k, v in parameters.items()}
    with tempfile.NamedTemporaryFile("w", dir=folder, suffix=".yaml", delete=False) as file:
        yaml.safe_dump({"/**": {"ros__parameters": values}}, file)
    return Path(file.name)
