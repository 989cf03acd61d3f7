"""The problem, the plan, the vehicle and the checks on them."""
