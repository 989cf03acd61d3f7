"""What the report says in words."""

import math
from contextlib import suppress

from cedop_planner.model.errors import CedopError
from cedop_planner.pictures import wording
from cedop_planner.planning.account import Account
from cedop_planner.planning.saved_plan import SavedPlan


def totals(saved: SavedPlan) -> dict[str, str]:
    account = saved.account
    spare, end = round(account.spare, 3), "touchdown" if account.route else "the goal"
    left = (
        f"{wording.metres(spare)} at {end}" if spare >= 0 else f"over by {wording.metres(-spare)}"
    )
    rows = wording.totals(account) | {"Budget left": left}
    if saved.vehicle.has_battery_model:
        rows["Battery"] = f"{battery_after(saved, account)} at {end}, from {saved.charge:.0%}"
    return rows


def conditions(saved: SavedPlan) -> dict[str, str]:
    account, rows = saved.account, {}
    if account.route:
        kind = saved.vehicle.airframe.replace("_", "-")
        datum = "or more above the ground" if saved.plan.profile else "above the launch"
        rows["Flight"] = f"{kind}, {wording.metres(saved.vehicle.altitude)} {datum}"
        parts = {"climb": account.climb, "corners": account.corners, "landing": account.landing}
        rows["Of the budget"] = ", ".join(f"{k} {m:,.0f} m" for k, m in parts.items() if m >= 0.5)
    if saved.vehicle.has_battery_model:
        rows["Reserve"] = f"{saved.vehicle.reserve:.0%}"
    rows |= wording.conditions(saved.plan.problem)
    if not any(saved.plan.problem.start):
        rows.pop("Origin", None)
    return rows


def places(saved: SavedPlan) -> dict[str, str]:
    problem = saved.plan.problem
    names = ("Take-off", "Touchdown") if saved.account.route else ("Start", "Goal")
    ends = zip(names, (problem.start, problem.goal), strict=True)
    return {name: wording.place(end, problem.origin) for name, end in ends}


def cautions(saved: SavedPlan) -> list[str]:
    """Return what the pilot must not overlook."""
    account, vehicle, found = saved.account, saved.vehicle, []
    if vehicle.has_battery_model and _eats_reserve(saved, account):
        found.append("This flight ends below the battery's reserve.")
    if account.route is None and (vehicle.has_battery_model or saved.plan.problem.origin):
        caution = "Climb and landing are not counted."
        with suppress(CedopError):
            if vehicle.has_battery_model:
                whole = Account.of(saved.plan, vehicle, saved.settings)
                caution += f" With them, {battery_after(saved, whole)} is left at touchdown"
                caution += ", which is below the reserve." if _eats_reserve(saved, whole) else "."
        found.append(f"{caution} To allow for them, plan with --set mission.enabled=true.")
    found += [f"{text[0].upper()}{text[1:]}." for text in wording.unserved(saved.plan.problem)]
    return found + [
        f"Stay below {wording.metres(zone.headroom)}: {zone.name} is overhead, and is not drawn."
        for zone in sorted(saved.plan.problem.airspace.overhead, key=lambda zone: zone.headroom)[:1]
    ]


def _eats_reserve(saved: SavedPlan, account: Account) -> bool:
    return account.total > saved.vehicle.budget(saved.charge) + 1.0


def battery_after(saved: SavedPlan, account: Account) -> str:
    """Rounded down, so that it is never overstated."""
    left = saved.charge - account.total / saved.vehicle.full_range
    return f"{math.floor(1000 * left + 1e-6) / 10:.1f}%"
