"""When the state file is read and written, and what happens when that fails."""

from collections.abc import Callable
from typing import Any

from cedop_planner.flight.situation import Situation
from cedop_planner.flight.status import Level
from cedop_planner.flight.storage.state_file import StateFile
from cedop_planner.model.errors import InputError

# Seconds between saves of nothing but the aircraft's progress.
_PERIOD = 2.0


class Memory:
    """A planner must fly on whatever happens to its file, so nothing here raises."""

    def __init__(self, name: str, log: Callable[[Level, str], None]) -> None:
        self._file = StateFile(name) if name else None
        self._log = log
        self._saved_at = self._saved_spent = 0.0
        #: Why the state is not being kept.
        self.fault: str | None = None
        #: What became of a damaged file.
        self.set_aside: str | None = None

    def recall(self, blank: Callable[[], Situation]) -> tuple[Situation, dict[str, Any]]:
        """Return the saved situation and the parameters that it had, or else a blank one."""
        if self._file is None:
            return blank(), {}
        path = self._file.path
        try:
            if not path.exists():
                return blank(), {}
            if not path.is_file():
                raise OSError("it is a folder or a device")
            try:
                parameters = self._file.load_into(situation := blank())
            except OSError:
                raise
            except Exception as error:
                self.set_aside = str(self._file.set_aside())
                cause = f"it lacks {error}" if isinstance(error, KeyError) else error
                text = f"cannot resume from the damaged state file {path} ({cause})"
                self._log(Level.WARN, f"{text}: set it aside as {self.set_aside}")
                return blank(), {}
        except OSError as error:
            # Saving would replace a file that may be good, and that nobody has been able to read.
            self._file = None
            self.fault = f"cannot use the state file {path} ({error}): correct state_file"
            return blank(), {}
        self._log(
            Level.OK,
            f"resumed from {path} with {len(situation.collected)} sensors collected; "
            "reset them to begin a new mission",
        )
        return situation, parameters

    def save(self, situation: Situation) -> None:
        if self._file is None:
            return
        self._saved_at, self._saved_spent = situation.clock.time, situation.navigation.spent
        try:
            self._file.save(situation)
        except (InputError, OSError) as error:
            self.fault = f"the state is not being saved: {error}"
        else:
            self.fault = None

    def save_progress(self, situation: Situation) -> None:
        behind = self.fault or situation.navigation.spent != self._saved_spent
        if behind and situation.clock.time - self._saved_at >= _PERIOD * max(
            situation.clock.rate, 1
        ):
            self.save(situation)
