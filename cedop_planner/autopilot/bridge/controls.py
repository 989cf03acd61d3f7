"""Who is flying the aircraft. Every arming and every change of mode is made here."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from cedop_planner.autopilot.bridge.sortie import Sortie
from cedop_planner.autopilot.bridge.states import BridgeState
from cedop_planner.autopilot.errors import LinkError, RefusedError
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.state import HEARTBEAT_TIMEOUT, Mode

# PX4 enters Offboard only when it has had setpoints for a while: these take a second.
_PRIMING = 20
_ON_THE_PLAN = (BridgeState.CLIMBING, BridgeState.FOLLOWING, BridgeState.LANDING)
_ENDINGS = (BridgeState.LANDING, BridgeState.RETURNING)


class Controls:
    """Control is taken only by `launch`, and is lost to any mode that was not asked for here."""

    def __init__(self, link: Link, on_landing: Callable[[], None]) -> None:
        self.phase = BridgeState.IDLE
        #: The mode that was last asked for.
        self.mode = Mode.MISSION
        self.release_note = ""
        #: Whether it is arming an aircraft, to take off.
        self.is_arming = False
        #: How many times the user has asked for a mode.
        self.requests = 0
        self._link, self._on_landing = link, on_landing
        self._before_start = BridgeState.IDLE
        self._mode_at_start = Mode.OTHER
        self._entering_offboard = self._offboard_refused = False
        self._lock = threading.RLock()

    @property
    def in_control(self) -> bool:
        """Whether PX4 is flying a route of ours: the plan, or our way home."""
        is_homeward = self.phase is BridgeState.RETURNING and self.mode is Mode.MISSION
        return is_homeward or self.phase in _ON_THE_PLAN

    @property
    def is_streaming(self) -> bool:
        if self._entering_offboard:
            return True
        in_offboard = self._link.telemetry.state.mode is self.mode is Mode.OFFBOARD
        return in_offboard and self.in_control

    def begin_start(self) -> bool:
        """Return whether a start may go ahead. `launch` or `cancel_start` must follow."""
        with self._lock:
            self.watch()
            if self.phase in (*_ON_THE_PLAN, BridgeState.STARTING):
                return False
            self._before_start, self.phase = self.phase, BridgeState.STARTING
            self._mode_at_start = self._link.telemetry.state.mode
            return True

    def cancel_start(self) -> None:
        with self._lock:
            if self.phase is BridgeState.STARTING:
                self.phase = self._before_start
            self.is_arming = False

    def launch(self, sortie: Sortie) -> None:
        """Arm if need be, and fly the mission that PX4 holds."""
        with self._lock:
            state = self._link.telemetry.state
            if self.phase is not BridgeState.STARTING:
                raise RefusedError("the start was called off")
            if state.armed and state.mode is not self._mode_at_start:
                raise RefusedError(f"the mode was changed to {state.mode} during the start")
            try:
                if not state.armed:
                    self.is_arming = True
                    self._link.arm()
                self._link.set_mode(Mode.MISSION)
            except LinkError:
                now = self._link.telemetry.state
                if not state.armed and now.armed and now.on_ground:
                    with suppress(LinkError):
                        self._link.arm(False)
                raise
            self.mode, self.phase, self._offboard_refused = (
                Mode.MISSION,
                BridgeState.CLIMBING,
                False,
            )
            self.follow(sortie)

    def interrupt(self, mode: Mode, phase: BridgeState) -> str:
        """Enter a mode because the user asks."""
        with self._lock:
            self.cancel_start()
            self.requests += 1
            telemetry = self._link.telemetry
            if not telemetry.state.connected:
                raise LinkError(self._link.silence())
            if not telemetry.state.armed:
                telemetry.next_heartbeat()  # It may have been armed since the last.
            if not telemetry.state.armed:
                return "the aircraft is not armed, and stays so"
            self._change(mode, phase)
            return phase.value

    def follow(self, sortie: Sortie) -> None:
        with self._lock:
            if self.phase in _ON_THE_PLAN:
                on_plan = BridgeState.LANDING if sortie.is_landing else BridgeState.FOLLOWING
                # Offboard ends by `leave_offboard` alone.
                if self.mode is Mode.MISSION:
                    self.phase = BridgeState.CLIMBING if sortie.is_climbing else on_plan

    def watch(self) -> None:
        """Notice a landing, or that someone else has taken over."""
        with self._lock:
            state, phase = self._link.telemetry.state, self.phase
            if phase in (BridgeState.IDLE, BridgeState.STARTING, BridgeState.LANDED):
                return
            if not state.armed:
                self._on_landing()
                self.phase = BridgeState.LANDED
            elif phase in _ENDINGS and (state.on_ground or state.mode is Mode.LAND):
                return  # PX4 may end a mission in another mode.
            elif state.mode is not self.mode and phase is not BridgeState.RELEASED:
                self.phase = BridgeState.RELEASED
                note = f"the pilot or a failsafe chose {state.mode} mode; call start to go on"
                self.release_note = self._link.telemetry.quoting(note, time.monotonic() - 5)

    def enter_offboard(self) -> None:
        """If PX4 refuses, the mission flies on, and it is not asked again."""
        if self._offboard_refused:
            return
        self._entering_offboard = True
        try:
            link, enough = self._link, self._link.setpoints_sent + _PRIMING
            if link.telemetry.wait(lambda _: link.setpoints_sent >= enough, HEARTBEAT_TIMEOUT):
                self._change_if_still_ours(Mode.OFFBOARD, BridgeState.FOLLOWING)
        except RefusedError:
            self._offboard_refused = True
            raise
        finally:
            self._entering_offboard = False

    def leave_offboard(self) -> None:
        self._change_if_still_ours(Mode.MISSION, BridgeState.LANDING)

    def _change_if_still_ours(self, mode: Mode, phase: BridgeState) -> None:
        """The last heartbeat may be a second old, so only the next can say whose it is."""
        if self._link.telemetry.next_heartbeat():
            with self._lock:
                self.watch()
                if self.phase is BridgeState.FOLLOWING:
                    self._change(mode, phase)

    def _change(self, mode: Mode, phase: BridgeState) -> None:
        self._link.set_mode(mode)
        self.mode, self.phase = mode, phase
