"""Running the supervisor's solves one at a time, away from the thread that serves callbacks."""

import gc
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from typing import Any

from rclpy.node import Node
from rclpy.task import Future

import cedop_planner
from cedop_planner.flight.request import Request
from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.ros.common.spin import now
from cedop_planner.solvers.progress import Progress

_FEEDBACK_SECONDS = 0.05
_CLOSING_SECONDS = 0.5


@dataclass(eq=False)
class Ticket:
    """A request's place in the queue. `done` gets `on_finish`'s result, or None if it never ran."""

    request: Request | None = None
    cancelled: Callable[[], bool] = lambda: False
    on_progress: Callable[[Progress], None] | None = None
    done: Future = field(default_factory=Future)


class Jobs:
    """Requests are solved in the order of arrival, so an older solve never ends after a newer.

    The worker thread touches nothing but its job. All else happens on the executor's thread.
    """

    def __init__(
        self,
        node: Node,
        supervisor: Supervisor,
        on_finish: Callable[[Any], Any],
        answer_seconds: Callable[[], float],
    ) -> None:
        self._node, self._supervisor, self._on_finish = node, supervisor, on_finish
        self._answer_seconds = answer_seconds
        self._waiting: deque[Ticket] = deque()
        self._work: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._events: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._wake = node.create_guard_condition(self._handle_events)
        self._closing = False
        self._last_feedback = 0.0
        self._busy = True
        #: What the worker is doing before it can solve, or "" once it is ready.
        self.preparing = "loading the solver"
        self._work.put(self._warm_up)
        self._thread = threading.Thread(target=self._serve, name="solver", daemon=True)
        self._thread.start()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def submit(self, ticket: Ticket) -> None:
        self._waiting.append(ticket)
        self.poll()

    def poll(self) -> None:
        """Start the next request, or else a replan that the supervisor finds due."""
        for ticket in [ticket for ticket in self._waiting if ticket.cancelled()]:
            self._waiting.remove(ticket)
            ticket.done.set_result(None)
        due = self._supervisor.due(now(self._node))
        if self._busy or not (self._waiting or due):
            return
        ticket = self._waiting.popleft() if self._waiting else Ticket()
        answering = self._answer_seconds() if ticket.request else 0.0
        job = self._supervisor.begin(ticket.request, now(self._node), answering)
        self._busy = True
        self._work.put(partial(self._solve, job, ticket))

    def close(self) -> None:
        """Stop the worker, unless it is compiling, which cannot be interrupted."""
        self._closing = True
        self._work.put(None)
        self._thread.join(_CLOSING_SECONDS)

    def _handle_events(self) -> None:
        while not self._events.empty():
            self._events.get()()

    def _announce(self, text: str) -> None:
        self.preparing = text
        self._node.get_logger().info(text)

    def _ready(self) -> None:
        # The solver's libraries bring so many objects that a full collection stalls the callbacks.
        gc.freeze()
        self.preparing, self._busy = "", False
        self.poll()

    def _finish(self, job: Any, ticket: Ticket) -> None:
        self._busy, answer = False, None
        try:
            answer = self._on_finish(self._supervisor.finish(job, now(self._node)))
        finally:
            ticket.done.set_result(answer)
        self.poll()

    # The methods below run on the worker thread.

    def _serve(self) -> None:
        while work := self._work.get():
            work()

    def _post(self, event: Callable[[], None]) -> None:
        if not self._closing:
            self._events.put(event)
            self._wake.trigger()

    def _warm_up(self) -> None:
        try:
            cedop_planner.warm_up(lambda text: self._post(partial(self._announce, text)))
        except Exception as error:  # Each solve will fail with it too, and so be answered.
            self._node.get_logger().error(f"the solver cannot be loaded: {error}")
        self._post(self._ready)

    def _solve(self, job: Any, ticket: Ticket) -> None:
        def report(progress: Progress) -> None:
            if ticket.on_progress and time.monotonic() - self._last_feedback >= _FEEDBACK_SECONDS:
                self._last_feedback = time.monotonic()
                self._post(partial(ticket.on_progress, progress))

        self._last_feedback = 0.0
        job.run(report if ticket.on_progress else None, lambda: self._closing or ticket.cancelled())
        self._post(partial(self._finish, job, ticket))
