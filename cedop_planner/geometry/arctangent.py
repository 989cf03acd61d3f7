"""Arctangents without branches or library calls, which vectorise and pipeline."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from cedop_planner.jit.compiler import vector_step


def _build(real: Any, degree: int, folds: bool) -> Callable[[Any, Any], Any]:
    """Reduce the angle to π/4, or fold it on to π/8, where atan(t) ÷ t is a polynomial in t²."""
    widest = math.tan(math.pi / 8) if folds else 1.0
    series = Chebyshev.interpolate(lambda s: np.arctan(s**0.5) / s**0.5, degree, (0, widest**2))
    highest, *others = map(real, series.convert(kind=Polynomial).coef[::-1])
    terms, reduced, tiny = tuple(others), real(widest), real(1e-18)
    zero, pi, right, eighth = (real(turn * math.pi) for turn in (0, 1, 0.5, 0.25))

    @vector_step
    def arctangent(y: Any, x: Any) -> Any:
        steep = abs(y) > abs(x)
        small, large = abs(x) if steep else abs(y), abs(y) if steep else abs(x)
        folded = folds and small > reduced * large
        slope = (small - large if folded else small) / (large + (small if folded else tiny))
        total = highest
        for term in terms:
            total = total * (slope * slope) + term
        angle = slope * total + (eighth if folded else zero)
        angle = right - angle if steep else angle
        angle = pi - angle if x < zero else angle
        return -angle if y < zero else angle

    return arctangent


#: Like `math.atan2`, to 1e-5 rad and to 1e-14 rad.
single_atan2 = _build(np.float32, 5, folds=False)
double_atan2 = _build(np.float64, 9, folds=True)
