"""The solvers and their compiled kernels."""

SOLVER_NAMES = ("hybrid", "som", "vns")
