"""A mitigation raises a limit only as far as its own test bears it out."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from pytest_uwb.verdicts.results import Result, RunVerdict, overall


@dataclass(frozen=True)
class Mitigation:
    """A technique that a segment of a limits file can name under `requires:`, and the results that prove it."""

    name: str  # as device and limits files write it
    measurand: str | None = None  # that of its test. None means that no test can show it
    quantities: tuple[str, ...] = ()  # if stated, only these results of that measurand prove it
    needs_declaring: bool = True  # false for a requirement that is no technique: every device can claim it
    start_up_s: float = 0.0  # how long a device that has it may listen before it transmits

    def is_proved_by(self, result: Result) -> bool:
        """Return whether a result is one of those that decide this mitigation."""
        return result.measurand == self.measurand and (not self.quantities or result.quantity in self.quantities)


@dataclass(frozen=True)
class Mitigations:
    """The mitigations of one device in one mode, and how their tests have ended so far."""

    known: Mapping[str, Mitigation] = field(default_factory=dict)  # those of all suites, by name
    declared: Collection[str] = ()
    earlier: Sequence[Result] = ()

    @property
    def claimed(self) -> list[str]:
        """Those that the device file declares, and those that need no declaring."""
        return [*self.declared, *(name for name, one in self.known.items() if not one.needs_declaring)]

    def standing(self) -> list[str]:
        """Return those that are claimed and have not failed their test, the proven ones first."""
        not_failed = [name for name in self.claimed if self._verdict(name) != "fail"]
        return sorted(not_failed, key=lambda name: self._verdict(name) != "pass")

    def untestable(self, names: Sequence[str]) -> list[str]:
        """Return those of these mitigations that no test can show."""
        return [name for name in names if self.known[name].measurand is None]

    def raised_by(self, required: Sequence[str]) -> str:
        """Return the warning for a result that passes only by a raised limit."""
        words = f"the limit is raised by {' and '.join(required)}"
        for name in self.untestable(required):
            words += f"; this result depends on {name}, which is declared but NOT VERIFIED"
            words += ": the standard has no test for it"
        return words

    def unproven(self, required: Sequence[str]) -> str | None:
        """Return why a limit that these mitigations raise cannot give a pass, if it cannot."""
        open_tests = [f"{name} (-m {self.known[name].measurand})" for name in required if self._verdict(name) != "pass"]
        if not open_tests:
            return None
        return f"the raised limit depends on the test of {' and '.join(open_tests)}, which has not passed in this run"

    def _verdict(self, name: str) -> RunVerdict:
        mitigation = self.known[name]
        if mitigation.measurand is None:
            return "pass"
        return overall(filter(mitigation.is_proved_by, self.earlier))
