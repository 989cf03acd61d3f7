"""Putting a plan on PX4, if it may be flown as things now stand."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from cedop_planner.autopilot.bridge import clearance
from cedop_planner.autopilot.bridge.clearance import Conditions, Offer
from cedop_planner.autopilot.bridge.home import way_home
from cedop_planner.autopilot.bridge.settings import BridgeSettings
from cedop_planner.autopilot.bridge.sortie import Sortie
from cedop_planner.autopilot.errors import LinkError, RejectedError
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.state import GlobalFix, Motion
from cedop_planner.autopilot.link.transfer import PATIENCE, check_vehicle, store_mission
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.frames import geodetic_to_enu
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.geofence import geofence_of
from cedop_planner.planning.budget import Budget


class Loader:
    """Knows which mission PX4 holds. One thread at a time may call it."""

    def __init__(
        self,
        link: Link,
        settings: BridgeSettings,
        origin: Origin | None,
        give_up: Callable[[], bool],
    ) -> None:
        self.settings = settings
        #: Where (0, 0) lies, for plans that do not say. Without it, PX4's first home is taken.
        self.origin = origin
        #: The zones as they were last heard of, which may be later than the plan.
        self.zones: Airspace | None = None
        #: The mission that PX4 holds, and the offer that it was made from.
        self.sortie: Sortie | None = None
        self.offer: Offer | None = None
        self.warning = ""
        self._link, self._give_up = link, give_up
        #: The last sortie over the field, to go on with after a return is called off.
        self._outbound: tuple[Offer, Sortie] | None = None

    def conditions(self, offer: Offer) -> Conditions:
        vehicle, planned = self.settings.vehicle, offer.plan.problem.airspace
        airspace = planned
        if (zones := self.zones) is not None:
            airspace = replace(zones, clearance=max(zones.clearance, self.settings.clearance))
        pack = self._link.telemetry.state.battery(self.settings.battery_id)
        charge = pack.charge if pack else math.nan
        if not (budget := Budget.of_battery(vehicle, charge)):
            return Conditions(airspace, math.inf)
        return Conditions(airspace, math.nan if math.isnan(charge) else budget.steady)

    def load(self, offer: Offer, patience: float) -> Sortie:
        """Store the mission that takes off, or that an aircraft in the air can join."""
        state = self._link.telemetry.state
        if not state.connected:
            raise LinkError(self._link.silence())
        check_vehicle(self._link, self.settings.airframe)
        fix = self._fix()
        if state.airborne and self._outbound and offer is self._outbound[0]:
            sortie = self._outbound[1]
            sortie.resume(fix)
        else:
            sortie = self._sortie_of(offer, airborne=state.airborne)
        clear = clearance.clear_to_join if state.airborne else clearance.clear_for_takeoff
        self._store(sortie, offer, clear(sortie, fix, self.conditions(offer)), patience)
        return sortie

    def replace(self, offer: Offer) -> Sortie:
        """Store it in place of the mission that is being flown, or else leave that one flying."""
        earlier, earlier_offer = self.sortie, self.offer
        assert earlier
        assert earlier_offer
        # A mission that was stored, but not read back, is tried again from where it has got to.
        sortie = earlier if offer is earlier_offer else self._sortie_of(offer, airborne=True)
        warning = clearance.clear_to_replace(sortie, earlier, self._fix())
        try:
            self._store(sortie, offer, warning, patience=0.0)
        except RejectedError:
            self._store(earlier, earlier_offer, self.warning, PATIENCE)
            raise
        return sortie

    def load_way_home(self, last: Offer, patience: float) -> Sortie:
        fix, home = self._fix(), self._link.telemetry.state.home
        if not (home and self.origin):
            raise LinkError("PX4 has not said where home is")
        airspace, left = self.conditions(last)
        offer = way_home(
            last,
            self.settings,
            Motion.of(fix, self.origin),
            geodetic_to_enu(self.origin, home.latitude, home.longitude),
            airspace,
            left if math.isfinite(left) else last.plan.problem.budget + last.set_aside,
        )
        sortie = self._sortie_of(offer, airborne=True)
        self._store(sortie, offer, clearance.faults_in_flight(sortie, fix), patience)
        return sortie

    def unload(self) -> None:
        """Take our mission off PX4, so that a ground station cannot start it either."""
        if self.sortie:
            self._link.clear_mission()
        self.forget()

    def forget(self) -> None:
        self.sortie = self.offer = self._outbound = None
        self.warning = ""

    def _fix(self) -> GlobalFix:
        if not ((fix := self._link.telemetry.state.fix) and self.origin):
            raise LinkError("PX4 has no position yet: wait for its GNSS fix")
        return fix

    def _sortie_of(self, offer: Offer, *, airborne: bool) -> Sortie:
        origin = offer.plan.problem.origin or self.origin
        assert origin
        settings, height = self.settings, self._fix().height if airborne else None
        return offer.sortie(settings.airframe, settings.mission, origin, height=height)

    def _store(self, sortie: Sortie, offer: Offer, warning: str, patience: float) -> None:
        def stored() -> None:
            self.sortie, self.offer, self.warning = sortie, offer, warning
            if not offer.homeward:
                self._outbound = (offer, sortie)

        caution = store_mission(
            self._link,
            sortie.mission.items,
            fence=partial(geofence_of, sortie.mission),
            current=lambda: sortie.next_item(self._link.telemetry.state.fix),
            on_stored=stored,
            patience=patience,
            give_up=self._give_up,
        )
        self.warning = "; ".join(filter(None, (warning, caution)))
