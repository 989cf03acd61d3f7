"""The failures of talking to the autopilot."""

from cedop_planner.model.errors import CedopError


class LinkError(CedopError):
    """The autopilot did not answer."""


class RefusedError(LinkError):
    """The autopilot answered no, so asking again will not help."""


class RejectedError(RefusedError):
    """The autopilot stored a mission in place of the last, and it must not be flown."""
