"""Every failure that the planner reports. Each message names the cause and the cure."""

from collections.abc import Sequence


class CedopError(Exception):
    """The base of all the planner's errors."""


class InputError(CedopError, ValueError):
    """A value, an option or a file is wrong."""


class UnsupportedError(InputError):
    """The chosen solver cannot honour part of the problem."""


class InfeasibleError(CedopError):
    """The input is well formed, but no plan was found that satisfies it."""


class BudgetTooSmallError(InfeasibleError):
    """The budget does not reach the goal. `needed` metres would."""

    def __init__(self, message: str, needed: float) -> None:
        super().__init__(message)
        self.needed = needed

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (str(self), self.needed)


class RequiredSensorsError(InfeasibleError):
    """The required sensors `ids` do not fit. `needed` metres would do, or none if infinite."""

    def __init__(self, message: str, ids: Sequence[str], needed: float) -> None:
        super().__init__(message)
        self.ids = tuple(ids)
        self.needed = needed

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (str(self), self.ids, self.needed)


class StartBlockedError(InfeasibleError):
    """The start is in a keep-out zone or outside a fence."""


class GoalBlockedError(InfeasibleError):
    """The goal is in a keep-out zone or outside a fence."""


class NoRouteError(InfeasibleError):
    """The zones leave no flyable way from the start to the goal."""


class InvalidPlanError(CedopError):
    """A plan cannot be flown, or claims more than its path does."""
