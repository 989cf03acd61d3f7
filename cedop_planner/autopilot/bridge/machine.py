"""The bridge's decisions: when to upload, to arm and to change mode."""

import logging
import math
import threading
import time
from collections.abc import Callable

from cedop_planner.autopilot.bridge import clearance, offboard
from cedop_planner.autopilot.bridge.clearance import Offer
from cedop_planner.autopilot.bridge.controls import Controls
from cedop_planner.autopilot.bridge.loader import Loader
from cedop_planner.autopilot.bridge.settings import BridgeSettings
from cedop_planner.autopilot.bridge.sortie import Sortie
from cedop_planner.autopilot.bridge.states import BridgeState, BridgeStatus
from cedop_planner.autopilot.errors import LinkError, RefusedError
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.state import GlobalFix, Mode, VehicleState
from cedop_planner.autopilot.link.transfer import PATIENCE
from cedop_planner.flight.phase import Phase
from cedop_planner.flight.status import Level
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import CedopError, InputError
from cedop_planner.solvers.warm_up import warm_up

# Seconds between decisions, by this clock and at most by PX4's.
_TICK, _PX4_TICK = 0.05, 0.5
# Seconds before an upload or an automatic start that failed is tried again.
_RETRY = 2.0
# Metres by which a start or a goal differs when it is another, and not the same after noise.
_MOVED = 5.0
_NO_PLAN = "there is no plan yet for this flight: call the planner's replan"


class Bridge:
    """Flies the plans that it is offered, from threads of its own.

    Take-off and landing are a mission in both modes, since a plane can do neither in Offboard.
    """

    def __init__(self, link: Link, settings: BridgeSettings, origin: Origin | None = None) -> None:
        self.link = link
        self.controls = Controls(link, on_landing=self._forget_plan)
        self.loader = Loader(link, settings, origin, give_up=self._gives_up)
        self._offer: Offer | None = None
        self._handled: Offer | None = None
        #: The zones that the way home was last checked against.
        self._checked: Airspace | None = None
        self._auto_start = settings.auto_start
        self._link_error = self._error = self._withdrawn = self._straight_home = ""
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
        self.loader.origin = offer.plan.problem.origin or self.loader.origin
        self._offer, self._withdrawn, self._retry_at = offer, "", 0.0

    def withdraw(self, reason: str) -> None:
        """The last plan is void. An aircraft in the air has to fly on with it."""
        self._withdrawn, self._error = reason, ""
        if not self.link.telemetry.state.airborne:
            self._offer = None

    def retune(self, settings: BridgeSettings) -> None:
        """These hold from the next mission on, which on the ground is made at once."""
        self.loader.settings = settings
        if (offer := self._offer) and not self.link.telemetry.state.armed:
            self.offer(Offer(*offer))

    def start(self) -> str:
        """Upload, check, arm and fly; or go on with a flight. Raises CedopError if it cannot."""
        self._auto_start = False
        return self._start()

    def hold(self) -> str:
        self._auto_start = False
        return self.controls.interrupt(Mode.HOLD, BridgeState.HOLDING)

    def return_home(self) -> str:
        """Fly home round the zones, or if that cannot be done, by PX4's own Return."""
        self._auto_start = False
        self.controls.cancel_start()
        with self._working:
            return self._return()

    def status(self) -> BridgeStatus:
        state, phase = self.link.telemetry.state, self.controls.phase
        if not state.connected:
            return BridgeStatus(Level.ERROR, self._link_error or self.link.silence())
        error = self._withdrawn or self._error
        released = self.controls.release_note if phase is BridgeState.RELEASED else ""
        if released or error:
            message = ". ".join(filter(None, (released, error)))
            return BridgeStatus(Level.ERROR if error else Level.WARN, message)
        if phase is BridgeState.IDLE and not (state.fix and self._offer):
            awaited = "a plan on flight_plan" if state.fix else "a position from PX4"
            return BridgeStatus(Level.WARN, f"waiting for {awaited}")
        if phase in (BridgeState.IDLE, BridgeState.LANDED) and state.airborne:
            message = "the aircraft is flying, and new plans do not reach it: call start"
            return BridgeStatus(Level.WARN, message)
        is_straight = phase is BridgeState.RETURNING and self.controls.mode is Mode.RETURN
        if warning := self._straight_home if is_straight else self.loader.warning:
            return BridgeStatus(Level.WARN, f"{phase.value}, but {warning}")
        return BridgeStatus(Level.OK, phase.value)

    def flight_phase(self) -> Phase:
        """PX4 says whether the aircraft flies, and our own controls say what it is flying."""
        state, controls, sortie = self.link.telemetry.state, self.controls, self.loader.sortie
        # From arming on, so that no plan is withdrawn from an aircraft that is leaving the ground.
        if controls.phase is BridgeState.CLIMBING or (controls.is_arming and state.armed):
            return Phase.CLIMBING
        if not state.airborne:
            has_flown = controls.phase not in (BridgeState.IDLE, BridgeState.STARTING)
            return Phase.LANDED if has_flown else Phase.ON_GROUND
        if controls.phase is BridgeState.FOLLOWING:
            return Phase.ON_PATH
        is_landing = controls.in_control and sortie and sortie.is_landing
        return Phase.LANDING if is_landing or state.mode is Mode.LAND else Phase.HELD

    def _gives_up(self) -> bool:
        return self._stop.is_set() or self.controls.phase is BridgeState.IDLE

    def _forget_plan(self) -> None:
        """It was made for a battery that has now been used."""
        self._offer, self._error = None, ""
        self.loader.forget()

    def _run(self) -> None:
        telemetry, was_connected = self.link.telemetry, False
        while not self._stop.is_set():
            telemetry.wait_for_clock(telemetry.state.fix, _PX4_TICK, _TICK)
            try:
                self.link.connect(_TICK)
                if not was_connected:
                    self.link.ask_for_rates()
            except LinkError as error:
                self._link_error, was_connected = str(error), False
                self._stop.wait(5 * _TICK)
                continue
            self._link_error, was_connected = "", True
            try:
                self._step()
            except Exception as error:
                # The aircraft needs this thread whatever went wrong with one plan.
                if not isinstance(error, CedopError):
                    logging.getLogger(__name__).exception("the bridge failed")
                self._error, self._retry_at = str(error), time.monotonic() + _RETRY

    def _step(self) -> None:
        state, loader = self.link.telemetry.state, self.loader
        loader.origin = loader.origin or state.home
        # An aircraft that someone else has armed is theirs.
        self._auto_start &= not state.armed
        self.controls.watch()
        is_due = time.monotonic() >= self._retry_at
        if self._auto_start and is_due and self._offer and state.fix and loader.origin:
            self._start()
            self._auto_start = False
        elif state.fix and self._working.acquire(blocking=False):
            try:
                self._follow(state, state.fix)
                if is_due:
                    self._take_up_news(state)
            finally:
                self._working.release()

    def _follow(self, state: VehicleState, fix: GlobalFix) -> None:
        controls, sortie = self.controls, self.loader.sortie
        if sortie and controls.in_control:
            if controls.mode is Mode.MISSION:
                sortie.follow_index(state)
            sortie.locate(fix)
            controls.follow(sortie)
            if controls.phase is BridgeState.FOLLOWING and self.loader.settings.mode == "offboard":
                self._hand_over(sortie)

    def _take_up_news(self, state: VehicleState) -> None:
        phase, loader, offer = self.controls.phase, self.loader, self._offer
        if phase in (BridgeState.IDLE, BridgeState.LANDED) and not state.armed:
            if self._withdrawn:
                loader.unload()
            elif offer and offer is not self._handled and loader.origin:
                # Uploading now shows a fault, and the mission in QGroundControl, before the start.
                self._attempt(offer, lambda: self._load(offer, patience=0.0))
        elif offer and offer is not self._handled and self._cannot_wait(offer, state):
            self._replace(offer)
        elif phase is BridgeState.RETURNING and self.controls.in_control and offer:
            zones, sortie = loader.conditions(offer).airspace, loader.sortie
            if sortie and zones != self._checked and sortie.breach_ahead(zones):
                loader.load_way_home(offer, patience=0.0)
            self._checked = zones

    def _cannot_wait(self, offer: Offer, state: VehicleState) -> bool:
        """A climb or an approach is broken off only for a plan that leads away from it."""
        phase, sortie, new = self.controls.phase, self.loader.sortie, offer.plan.problem
        if not (sortie and state.airborne):
            return False
        old = sortie.mission.plan.problem
        if phase is BridgeState.CLIMBING:
            # The take-off itself is flown to its end, straight.
            return sortie.row > 1 and math.dist(new.start, old.start) > _MOVED
        if phase is BridgeState.LANDING:
            is_blocked = new.airspace != old.airspace and sortie.breach_ahead(new.airspace)
            return bool(is_blocked) or math.dist(new.goal, old.goal) > _MOVED
        return phase is BridgeState.FOLLOWING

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

    def _load(self, offer: Offer, patience: float) -> Sortie:
        warm_up()  # So that a way home is found at once, when one is wanted.
        return self.loader.load(offer, patience)

    def _start(self) -> str:
        if not self.controls.begin_start():
            return f"already {self.controls.phase.value}"
        try:
            with self._working:
                sortie = self._load_the_newest()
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

    def _load_the_newest(self) -> Sortie:
        """An upload takes seconds, in which the plan, the zones or the battery may change."""
        while offer := self._offer:
            sortie = self._attempt(offer, lambda: self._load(offer, PATIENCE))
            state = self.link.telemetry.state
            if state.airborne or self.controls.phase is not BridgeState.STARTING:
                return sortie
            if offer is self._offer and state.fix:
                now = self.loader.conditions(offer)
                clearance.clear_for_takeoff(sortie, state.fix, now)
                clearance.check_nose(sortie, state, now)
                return sortie
        raise InputError(self._withdrawn or _NO_PLAN)

    def _replace(self, offer: Offer) -> None:
        try:
            self._attempt(offer, lambda: self.loader.replace(offer))
        except CedopError as error:
            outcome = "is not flown, and the earlier mission goes on"
            if self.loader.offer is offer:
                outcome = "is on PX4, but is not confirmed"
            raise LinkError(f"the new plan {outcome}: {error}") from None

    def _return(self) -> str:
        controls, state, offer = self.controls, self.link.telemetry.state, self._offer
        if self._is_landing_at_home(state):
            return "already landing at home"
        reason = "there is no plan"
        if offer and state.airborne and state.connected:
            asked = controls.requests
            try:
                self.loader.load_way_home(offer, patience=_RETRY)
            except CedopError as error:
                reason = str(error)
            else:
                reason = ""
            if controls.requests != asked or self.link.telemetry.state.mode is not state.mode:
                raise RefusedError("the mode was changed while the way home was being sent")
        self._error = ""
        if not reason:
            try:
                controls.interrupt(Mode.MISSION, BridgeState.RETURNING)
            except RefusedError as error:
                reason = str(error)
        if reason:
            self._straight_home = f"in PX4's Return mode, which ignores the zones: {reason}"
            answer = controls.interrupt(Mode.RETURN, BridgeState.RETURNING)
            if controls.phase is not BridgeState.RETURNING:
                return answer
        return self.status().message

    def _is_landing_at_home(self, state: VehicleState) -> bool:
        """A plane that began again would fly a whole circuit more."""
        sortie = self.loader.sortie
        if not (sortie and sortie.is_landing and self.controls.in_control and state.home):
            return False
        home = sortie.mission.origin.to_local(state.home.latitude, state.home.longitude)
        return math.dist(home, sortie.mission.plan.problem.goal) <= clearance.SAME_PLACE

    def _hand_over(self, sortie: Sortie) -> None:
        """Enter Offboard once on the path, and leave it at the goal."""
        controls, mission = self.controls, sortie.mission
        at_goal = sortie.remaining <= mission.aircraft.switch_distance
        at_goal &= not sortie.waits.seconds_left
        if not at_goal and controls.mode is Mode.MISSION:
            controls.enter_offboard()
        elif at_goal and controls.mode is Mode.OFFBOARD:
            if self.loader.settings.at_end == "return":
                self._return()
                return
            sortie.row = mission.route.goal + 1
            self.link.set_current(mission.first_item_for(sortie.row))
            controls.leave_offboard()

    def _streamed(self) -> Sortie | None:
        return self.loader.sortie if self.controls.is_streaming else None
