"""The way home that keeps out of the zones, which PX4's own Return does not."""

import cmath
from dataclasses import replace

from cedop_planner.autopilot.bridge.clearance import Offer
from cedop_planner.autopilot.bridge.settings import BridgeSettings
from cedop_planner.autopilot.link.state import Motion
from cedop_planner.flight.replanning.diversion import Diverter
from cedop_planner.geometry.airspace import Airspace
from cedop_planner.model.errors import NoRouteError
from cedop_planner.planning.settings import Settings

# Seconds for which the aircraft flies on before it has the new mission.
_LEAD = 2.0
# Below this speed in m/s, its course means nothing.
_AT_REST = 2.0


def way_home(
    last: Offer,
    settings: BridgeSettings,
    motion: Motion,
    home: tuple[float, float],
    airspace: Airspace,
    budget: float,
) -> Offer:
    """Return the safest plan home, for the last plan's aircraft and wind. Raises CedopError."""
    velocity = complex(*motion.velocity[:2])
    start = complex(*motion.position[:2]) + _LEAD * velocity
    terrain = last.plan.problem.terrain
    problem = replace(
        last.plan.problem,
        sensors=(),
        start=(start.real, start.imag),
        goal=home,
        start_heading=cmath.phase(velocity) if abs(velocity) > _AT_REST else None,
        goal_heading=None,
        budget=budget,
        airspace=airspace,
        terrain=terrain
        and replace(terrain, start_altitude=(terrain.launch or 0.0) + motion.position[2]),
    )
    vehicle = replace(settings.vehicle, altitude=last.altitude)
    parameters = vehicle.to_parameters() | settings.mission.to_parameters()
    planning = Settings.from_parameters(parameters | {"mission.enabled": True})
    reserve = vehicle.reserve * vehicle.full_range if vehicle.has_battery_model else budget
    if not (diversion := Diverter(problem, planning, None).safest(budget + reserve)):
        raise NoRouteError("no way home was found between the zones")
    return Offer(diversion.account.plan, last.altitude, homeward=True)
