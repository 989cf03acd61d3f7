"""The failures that only a running planner has, and the code of every failure."""

from enum import IntEnum

from cedop_planner.model import errors
from cedop_planner.model.errors import CedopError, InputError
from cedop_planner.model.problem import check_wind
from cedop_planner.model.wind import Wind


class ErrorCode(IntEnum):
    """As in cedop_msgs/ErrorCode."""

    NONE = 0
    INVALID_INPUT = 100
    FOREIGN_FRAME = 101
    UNSUPPORTED = 102
    WIND_TOO_STRONG = 103
    NO_SENSORS = 200
    NO_BUDGET = 201
    NOT_READY = 202
    BUDGET_TOO_SMALL = 300
    REQUIRED_SENSORS = 301
    START_BLOCKED = 302
    GOAL_BLOCKED = 303
    NO_ROUTE = 304
    CANCELLED = 400
    SUPERSEDED = 401
    INVALID_PLAN = 500
    INTERNAL = 501


class ForeignFrameError(InputError):
    """A message is in another frame, with no transform to the planner's."""


class WindTooStrongError(InputError):
    """The wind is at or above the airspeed."""


class NoSensorsError(CedopError):
    """No field has arrived yet."""


class NoBudgetError(CedopError):
    """There is neither a budget nor a usable battery reading yet."""


class NotReadyError(CedopError):
    """Something else that a plan depends on has not arrived yet."""


_CODES: dict[type, ErrorCode] = {
    InputError: ErrorCode.INVALID_INPUT,
    ForeignFrameError: ErrorCode.FOREIGN_FRAME,
    errors.UnsupportedError: ErrorCode.UNSUPPORTED,
    WindTooStrongError: ErrorCode.WIND_TOO_STRONG,
    NoSensorsError: ErrorCode.NO_SENSORS,
    NoBudgetError: ErrorCode.NO_BUDGET,
    NotReadyError: ErrorCode.NOT_READY,
    errors.BudgetTooSmallError: ErrorCode.BUDGET_TOO_SMALL,
    errors.RequiredSensorsError: ErrorCode.REQUIRED_SENSORS,
    errors.StartBlockedError: ErrorCode.START_BLOCKED,
    errors.GoalBlockedError: ErrorCode.GOAL_BLOCKED,
    errors.NoRouteError: ErrorCode.NO_ROUTE,
    errors.InvalidPlanError: ErrorCode.INVALID_PLAN,
}


def code_of(error: BaseException) -> ErrorCode:
    kinds = type(error).__mro__
    return next((_CODES[kind] for kind in kinds if kind in _CODES), ErrorCode.INTERNAL)


def check_flyable_wind(wind: Wind, airspeed: float) -> None:
    """As the problem's own check, but a wind that is too strong has its own error."""
    try:
        check_wind(wind, airspeed or None)
    except InputError as error:
        raise (WindTooStrongError(str(error)) if airspeed else error) from None
