"""The failure of the pre-flight check."""

from cedop_planner.model.errors import InfeasibleError


class MissionError(InfeasibleError):
    """A mission fails the pre-flight check. `rule` names the rule."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(rule, reason)
        self.rule = rule
        self.reason = reason

    def __str__(self) -> str:
        return f"the mission fails the {self.rule} rule: {self.reason}"
