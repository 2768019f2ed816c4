"""A mitigation raises a limit only as far as its own test bears it out."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pytest_uwb.verdicts.results import Result, overall

# The measurand whose results prove each requirement of a raised limit.
PROOFS = {"ldc": "duty_cycle", "daa": "daa", "lbt": "lbt", "tpc": "tpc", "exterior-limit": "indirect"}
LDC = "LDC"  # of the duty cycle's results, those whose quantity starts with this
REPETITION_TIME = "repetition time"


@dataclass(frozen=True)
class Mitigations:
    declared: Collection[str] = ()
    earlier: Sequence[Result] = ()  # of this device in this mode

    @property
    def claimed(self) -> list[str]:
        """The exterior limit is no technique, so nobody declares it."""
        return [*self.declared, "exterior-limit"]

    def _verdict(self, mitigation: str) -> str:
        if mitigation not in PROOFS:
            return "pass"
        own = [result for result in self.earlier if result.measurand == PROOFS[mitigation]]
        return overall(result for result in own if mitigation != "ldc" or result.quantity.startswith(LDC))

    def standing(self) -> list[str]:
        """Those that have not failed their test, the proven ones first."""
        verdicts = {mitigation: self._verdict(mitigation) for mitigation in self.claimed}
        return sorted(
            (each for each in verdicts if verdicts[each] != "fail"), key=lambda each: verdicts[each] != "pass"
        )

    def raised_by(self, required: Sequence[str]) -> str:
        untested = [
            f"; this result depends on {each}, which is declared but NOT VERIFIED: the standard has no test for it"
            for each in required
            if each not in PROOFS
        ]
        return f"the limit is raised by {' and '.join(required)}{''.join(untested)}"

    def unproven(self, required: Sequence[str]) -> str | None:
        open_tests = [f"{each} (-m {PROOFS[each]})" for each in required if self._verdict(each) != "pass"]
        if not open_tests:
            return None
        return f"the raised limit depends on the test of {' and '.join(open_tests)}, which has not passed in this run"

    def mistimed(self) -> str | None:
        """Why the sweeps, which are timed by the declared repetition time, may have missed the signal."""
        if any(result.quantity == REPETITION_TIME and result.verdict == "inconclusive" for result in self.earlier):
            return "the signal repeats more slowly than repetition_time declares, so the sweeps may have missed it"
        return None
