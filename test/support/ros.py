"""A test's own ROS node, and the executables that it starts."""

import threading
import time
import uuid

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from cedop_planner.ros.common.qos import LATCHED, LOSSLESS
from cedop_planner.ros.launching.processes import Process

PATIENCE = 90.0  # Seconds. Only a failing test waits this long.


class Probe:
    """Spins in the background, in a namespace that it shares only with the nodes that it starts."""

    def __init__(self, folder):
        self.folder = folder
        self.namespace = f"/test_{uuid.uuid4().hex[:8]}"
        self.processes = []
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context)
        self.node = rclpy.create_node("probe", namespace=self.namespace, context=self.context)
        self._clients = {}
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self._closing = False
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        while not self._closing:
            self._executor.spin_once(timeout_sec=0.1)

    def start(self, executable, *parameters):
        """Start a node, with parameter files and dictionaries of which the later ones win."""
        self.processes.append(Process.node(executable, self.folder, parameters, self.namespace))
        return self.processes[-1]

    def launch(self, file, **arguments):
        """Run `ros2 launch`, in the probe's namespace. Mark the test with `needs_launch`."""
        arguments = {"namespace": self.namespace} | arguments
        self.processes.append(Process.launch(file, self.folder, arguments))
        return self.processes[-1]

    def listen(self, kind, topic, qos=LATCHED):
        """Return a list that grows as messages arrive."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def diagnostics(self, node):
        """Return a list that grows with this node's DiagnosticStatus messages."""
        statuses = []
        name = f"{self.namespace}/{node}"

        def keep(message):
            statuses.extend(status for status in message.status if status.name.startswith(name))

        self.node.create_subscription(DiagnosticArray, "/diagnostics", keep, 100)
        return statuses

    def publisher(self, kind, topic, qos=LATCHED, *, subscribers=0):
        """Return a publisher once it has this many subscribers."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.wait_until(lambda: publisher.get_subscription_count() >= subscribers)
        return publisher

    def client(self, kind, name):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name, qos_profile=LOSSLESS)
        self.wait_until(self._clients[name].service_is_ready, f"the service {name}")
        return self._clients[name]

    def call(self, kind, name, **fields):
        return self.result(self.client(kind, name).call_async(kind.Request(**fields)))

    def result(self, future):
        self.wait_until(future.done, "an answer")
        return future.result()

    def set_parameters(self, node, values):
        """Return the SetParametersResult of setting these together."""
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        service = f"{node}/set_parameters_atomically"
        return self.call(SetParametersAtomically, service, parameters=parameters).result

    def wait_until(self, condition, what="a condition", timeout=PATIENCE):
        """Return the condition's first true value. Fails early if a node crashes."""
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            crashed = any(process.popen.poll() == 1 for process in self.processes)
            assert not crashed, f"a node crashed while the test waited for {what}"
            time.sleep(0.01)
        return value

    def wait_for_log(self, process, text):
        self.wait_until(lambda: text in process.output, f"{text!r} in the log")

    def close(self):
        for process in self.processes:
            process.interrupt()
        self._closing = True
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self.context.try_shutdown()
