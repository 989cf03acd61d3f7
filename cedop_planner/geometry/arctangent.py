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
    terms, reduced, tiny = tuple(others), real(widest), real(1e-30)
    zero, one, right, eighth = real(0), real(1), real(math.pi / 2), real(math.pi / 4)

    @vector_step
    def arctangent(y: Any, x: Any) -> Any:
        # Signs stand in for choices, which scalar code would mispredict.
        small, large = min(abs(x), abs(y)), max(abs(x), abs(y))
        fold = one if folds and small > reduced * large else zero
        slope = (small - fold * large) / (large + fold * small + tiny)
        total = highest
        for term in terms:
            total = total * (slope * slope) + term
        from_diagonal = (one - fold) * eighth - slope * total
        from_upright = eighth + np.copysign(from_diagonal, abs(x) - abs(y))
        return np.copysign(right - np.copysign(from_upright, x), y)

    return arctangent


#: Like `math.atan2`, to 3e-5 rad and to 1e-14 rad.
single_atan2 = _build(np.float32, 4, folds=False)
double_atan2 = _build(np.float64, 9, folds=True)
