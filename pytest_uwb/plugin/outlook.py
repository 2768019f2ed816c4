"""What is left of a run, for the progress line and the operator's prompts."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field

from pytest_uwb.declare.device import NORMAL
from pytest_uwb.plugin.cases import Case
from pytest_uwb.report.formatting import join_parts

MINUTE_S, HOUR_S = 60, 3600


@dataclass(frozen=True)
class Effort:
    """What a test takes: seconds on the bench, and prompts for the operator."""

    time_s: float = 0.0
    prompts: int = 0

    @classmethod
    def total(cls, efforts: Iterable["Effort"]) -> "Effort":
        """Return the sum of several."""
        parts = list(efforts)
        return cls(sum(part.time_s for part in parts), sum(part.prompts for part in parts))


def duration_text(time_s: float) -> str:
    """Return a time in seconds, minutes or hours, rounded as a forecast deserves."""
    if time_s < 2 * MINUTE_S:
        return f"{time_s:.0f} s"
    if time_s < 2 * HOUR_S:
        return f"{time_s / MINUTE_S:.0f} min"
    return f"{time_s / HOUR_S:.1f} h"


@dataclass
class Outlook:
    """Follows a run through its forecast. Each test starts afresh from it, so that errors do not add up."""

    expected: dict[str, Effort] | None = None  # for the tests that have not begun, by test id
    _purpose: str = ""
    _present: Effort = field(default_factory=Effort)
    _later: Effort = field(default_factory=Effort)
    _began_s: float = 0.0
    _prompts: int = 0
    _prompts_before_test: int = 0

    def begin(self, test: str, case: Case) -> None:
        """Take note that a test begins."""
        condition = case.condition.name if case.condition.name != NORMAL else ""
        clause = f"{case.suite.key} {case.clause.id} {case.measurand}".strip()
        self._purpose = join_parts(clause, case.labels["mode"], condition, case.parameters)
        self._began_s, self._prompts_before_test = time.monotonic(), self._prompts
        if self.expected is not None:
            self._present = self.expected.pop(test, Effort())
            self._later = Effort.total(self.expected.values())

    def time_left_text(self, left_of_step_s: float) -> str:
        """Return the end of the progress line. Without a forecast, only the present step's time is known."""
        if self.expected is None:
            return f", {duration_text(left_of_step_s)} left" if left_of_step_s > 0 else ""
        left_of_test_s = self._present.time_s - (time.monotonic() - self._began_s)
        return f", about {duration_text(self._later.time_s + max(left_of_test_s, left_of_step_s, 0.0))} left in the run"

    def next_prompt(self) -> str:
        """Count a prompt, and return its heading: what it is for, and how many remain."""
        self._prompts += 1
        heading = f"Prompt {self._prompts}, for {self._purpose}"
        if self.expected is None:
            return f"{heading}:"
        left_of_test = self._present.prompts - (self._prompts - self._prompts_before_test)
        left = self._later.prompts + max(left_of_test, 0)
        if not left:
            return f"{heading} (no more are expected):"
        return f"{heading} (about {left} more):"
