"""Why a plan over terrain leaves both sensors and budget."""

import numpy as np

from cedop_planner.model.text import some
from cedop_planner.planning.account import Account

_MUCH_UNUSED = 0.2


def left_by_steep_ground(account: Account) -> str | None:
    """Return the cause and the cure, if the search met steep ground and has much budget unused."""
    plan, problem = account.plan, account.plan.problem
    terrain = problem.terrain
    if not (terrain and plan.met_steep_ground and account.spare > _MUCH_UNUSED * problem.budget):
        return None
    from cedop_planner.solvers.reach import never_collected

    is_left = np.isinf(plan.arrivals) & (problem.rewards > 0) & ~never_collected(problem)
    is_left &= np.isfinite(terrain.ground.at(problem.positions))
    if not (names := [problem.sensors[index].id for index in np.flatnonzero(is_left).tolist()]):
        return None
    limit = "under the ceiling" if terrain.ceiling else "at the climb and sink rates"
    room = ", less the room that a mission needs" if account.route and terrain.ceiling else ""
    return (
        f"{account.spare / problem.budget:.0%} of the budget is unused, but no way over the steep "
        f"ground to {some(names)} was found {limit}{room}: raise the "
        f"{'ceiling' if terrain.ceiling else 'rates'}, lower the altitude or the clearance, or "
        "search longer"
    )
