"""The bridge's decisions: when to upload, to arm and to change mode."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from cedop_planner.autopilot.bridge import clearance, offboard
from cedop_planner.autopilot.bridge.clearance import Offer
from cedop_planner.autopilot.bridge.controls import Controls
from cedop_planner.autopilot.bridge.sortie import Sortie
from cedop_planner.autopilot.bridge.states import BridgeState, BridgeStatus
from cedop_planner.autopilot.errors import LinkError, RefusedError, RejectedError
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.state import GlobalFix, Mode, VehicleState
from cedop_planner.autopilot.link.transfer import PATIENCE, check_vehicle, store_mission
from cedop_planner.flight.status import Level
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import CedopError, InputError
from cedop_planner.model.vehicle import Vehicle

# Seconds between decisions, by this clock and at most by PX4's.
_TICK, _PX4_TICK = 0.05, 0.5
# Seconds before an upload or an automatic start that failed is tried again.
_RETRY = 2.0


@dataclass(frozen=True, kw_only=True)
class BridgeSettings:
    airframe: str = "fixed_wing"
    mode: str = "mission"
    at_end: str = "land"
    auto_start: bool = False
    mission: MissionSettings = field(default_factory=MissionSettings)

    def __post_init__(self) -> None:
        Vehicle(airframe=self.airframe)
        for name, choices in (("mode", ("mission", "offboard")), ("at_end", ("land", "return"))):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} is {getattr(self, name)!r}: give {' or '.join(choices)}")


class Bridge:
    """Flies the plans that it is offered, from threads of its own.

    Take-off and landing are a mission in both modes, since a plane can do neither in Offboard.
    """

    def __init__(self, link: Link, settings: BridgeSettings, origin: Origin | None = None) -> None:
        self.link = link
        self.settings = settings
        self.controls = Controls(link, on_landing=self._forget_plan)
        #: Where (0, 0) lies, for plans that do not say. Without it, PX4's first home is taken.
        self.origin = origin
        #: The mission that PX4 holds.
        self.sortie: Sortie | None = None
        self._offer: Offer | None = None
        self._handled: Offer | None = None
        self._stored: Offer | None = None
        self._auto_start = settings.auto_start
        self._link_error = self._error = self._warning = ""
        self._retry_at = 0.0
        self._working = threading.Lock()
        self._stop = threading.Event()
        self._threads = [
            threading.Thread(target=self._run, daemon=True),
            threading.Thread(
                target=offboard.stream, args=(link, self._streamed, self._stop), daemon=True
            ),
        ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Stop without a word to PX4: a mission goes on, and Offboard ends in its failsafe."""
        self._stop.set()
        self.controls.cancel_start()
        while any(thread.is_alive() for thread in self._threads) or self._working.locked():
            self.link.cancel_transfer()
            time.sleep(_TICK)

    def offer(self, offer: Offer) -> None:
        self.origin = offer.plan.problem.origin or self.origin
        self._offer, self._retry_at = offer, 0.0

    def start(self) -> str:
        """Upload, check, arm and fly; or go on with a flight. Raises CedopError if it cannot."""
        self._auto_start = False
        return self._start()

    def hold(self) -> str:
        self._auto_start = False
        return self.controls.interrupt(Mode.HOLD, BridgeState.HOLDING)

    def return_home(self) -> str:
        self._auto_start = False
        return self.controls.interrupt(Mode.RETURN, BridgeState.RETURNING)

    def status(self) -> BridgeStatus:
        state, phase = self.link.telemetry.state, self.controls.phase
        if not state.connected:
            return BridgeStatus(Level.ERROR, self._link_error or self.link.silence())
        released = self.controls.release_note if phase is BridgeState.RELEASED else ""
        if released or self._error:
            message = ". ".join(filter(None, (released, self._error)))
            return BridgeStatus(Level.ERROR if self._error else Level.WARN, message)
        if phase is BridgeState.IDLE and not (state.fix and self._offer):
            awaited = "a plan on flight_plan" if state.fix else "a position from PX4"
            return BridgeStatus(Level.WARN, f"waiting for {awaited}")
        if self._warning:
            return BridgeStatus(Level.WARN, f"{phase.value}, but {self._warning}")
        return BridgeStatus(Level.OK, phase.value)

    def _forget_plan(self) -> None:
        """It was made for a battery that has now been used."""
        self._offer, self._error, self._warning = None, "", ""

    def _run(self) -> None:
        telemetry = self.link.telemetry
        while not self._stop.is_set():
            telemetry.wait_for_clock(telemetry.state.fix, _PX4_TICK, _TICK)
            try:
                self.link.connect(_TICK)
            except LinkError as error:
                self._link_error = str(error)
                self._stop.wait(5 * _TICK)
                continue
            self._link_error = ""
            try:
                self._step()
            except Exception as error:
                # The aircraft needs this thread whatever went wrong with one plan.
                if not isinstance(error, CedopError):
                    logging.getLogger(__name__).exception("the bridge failed")
                self._error, self._retry_at = str(error), time.monotonic() + _RETRY

    def _step(self) -> None:
        state = self.link.telemetry.state
        self.origin = self.origin or state.home
        # An aircraft that someone else has armed is theirs.
        self._auto_start &= not state.armed
        self.controls.watch()
        is_due = time.monotonic() >= self._retry_at
        if self._auto_start and is_due and self._offer and state.fix and self.origin:
            self._start()
            self._auto_start = False
        elif state.fix and self._working.acquire(blocking=False):
            try:
                self._work(state, state.fix, is_due)
            finally:
                self._working.release()

    def _work(self, state: VehicleState, fix: GlobalFix, is_due: bool) -> None:
        controls, sortie, offer = self.controls, self.sortie, self._offer
        if sortie and controls.phase.in_control:
            if controls.mode is Mode.MISSION:
                sortie.follow_index(state)
            sortie.locate(fix)
            controls.follow(sortie)
            if controls.phase is BridgeState.FOLLOWING and self.settings.mode == "offboard":
                self._hand_over(sortie)
        if not offer or offer is self._handled or not is_due:
            return
        if sortie and controls.phase is BridgeState.FOLLOWING:
            self._replace(offer, sortie)
        elif (
            controls.phase in (BridgeState.IDLE, BridgeState.LANDED)
            and not state.armed
            and self.origin
        ):
            # Uploading now shows a fault, and the mission in QGroundControl, before the start.
            self._attempt(offer, lambda: self._prepare(offer, patience=0.0))

    def _attempt(self, offer: Offer, action: Callable[[], Sortie]) -> Sortie:
        """Do something with an offer once, or again later if only the link failed."""
        self._handled = offer
        try:
            sortie = action()
        except LinkError as error:
            if not isinstance(error, RefusedError):
                self._handled = None
            raise
        self._error = ""
        return sortie

    def _start(self) -> str:
        if not self.controls.begin_start():
            return f"already {self.controls.phase.value}"
        try:
            with self._working:
                if not (offer := self._offer):
                    raise InputError(
                        "there is no plan yet for this flight: call the planner's replan"
                    )
                sortie = self._attempt(offer, lambda: self._prepare(offer, patience=PATIENCE))
                self.controls.launch(sortie)
        except CedopError as error:
            # Waiting for the link or a plan shows by itself, and ends by itself.
            if self._offer and self.link.telemetry.state.connected:
                self._error = str(error)
            raise
        finally:
            self.controls.cancel_start()
        self._error = ""
        return f"{self.controls.phase.value}: {sortie.mission.summary()}"

    def _prepare(self, offer: Offer, patience: float) -> Sortie:
        state = self.link.telemetry.state
        if not state.connected:
            raise LinkError(self.link.silence())
        check_vehicle(state, self.settings.airframe)
        if not (state.fix and self.origin):
            raise LinkError("PX4 has no position yet: wait for its GNSS fix")
        if state.airborne and self.sortie and offer is self._stored:
            sortie = self.sortie
            sortie.resume(state.fix)
        else:
            sortie = self._sortie_of(offer, airborne=state.airborne)
        if state.airborne:
            self._warning = clearance.clear_to_join(sortie, state.fix)
        else:
            self._warning = clearance.clear_for_takeoff(sortie, state.fix)
        self._store(sortie, offer, patience)
        return sortie

    def _replace(self, offer: Offer, earlier: Sortie) -> None:
        def replace() -> Sortie:
            # A mission that was stored, but not read back, is tried again from where it has got to.
            sortie = earlier if offer is earlier_offer else self._sortie_of(offer, airborne=True)
            fix = self.link.telemetry.state.fix
            assert fix
            self._warning = clearance.clear_to_replace(sortie, earlier, fix)
            try:
                self._store(sortie, offer, patience=0.0)
            except RejectedError:
                self._store(earlier, earlier_offer, PATIENCE)
                raise
            return sortie

        earlier_offer = self._stored
        try:
            self._attempt(offer, replace)
        except CedopError as error:
            outcome = "is not flown, and the earlier mission goes on"
            if self._stored is offer:
                outcome = "is on PX4, but is not confirmed"
            raise LinkError(f"the new plan {outcome}: {error}") from None

    def _sortie_of(self, offer: Offer, *, airborne: bool) -> Sortie:
        origin = offer.plan.problem.origin or self.origin
        assert origin
        return offer.sortie(
            self.settings.airframe, self.settings.mission, origin, airborne=airborne
        )

    def _store(self, sortie: Sortie, offer: Offer | None, patience: float) -> None:
        def stored() -> None:
            self.sortie, self._stored = sortie, offer

        store_mission(
            self.link,
            sortie.mission.items,
            current=lambda: sortie.next_item(self.link.telemetry.state.fix),
            on_stored=stored,
            patience=patience,
            give_up=lambda: self._stop.is_set() or self.controls.phase is BridgeState.IDLE,
        )

    def _hand_over(self, sortie: Sortie) -> None:
        """Enter Offboard once on the path, and leave it at the goal."""
        controls, mission = self.controls, sortie.mission
        at_goal = sortie.remaining <= mission.aircraft.switch_distance
        if not at_goal and controls.mode is Mode.MISSION:
            controls.enter_offboard()
        elif at_goal and controls.mode is Mode.OFFBOARD:
            if self.settings.at_end == "return":
                controls.leave_offboard(Mode.RETURN, BridgeState.RETURNING)
                return
            sortie.row = mission.route.goal + 1
            self.link.set_current(mission.first_item_for(sortie.row))
            controls.leave_offboard(Mode.MISSION, BridgeState.LANDING)

    def _streamed(self) -> Sortie | None:
        return self.sortie if self.controls.is_streaming else None
