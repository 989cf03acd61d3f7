"""The failures of making a mission and of talking to the autopilot."""

from cedop_planner.model.errors import CedopError, InfeasibleError


class MissionError(InfeasibleError):
    """A mission fails the pre-flight check. `rule` names the rule."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(rule, reason)
        self.rule = rule
        self.reason = reason

    def __str__(self) -> str:
        return f"the mission fails the {self.rule} rule: {self.reason}"


class LinkError(CedopError):
    """The autopilot did not answer."""


class RefusedError(LinkError):
    """The autopilot answered no, so asking again will not help."""


class RejectedError(RefusedError):
    """The autopilot stored a mission in place of the last, and it must not be flown."""
