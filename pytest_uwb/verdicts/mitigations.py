"""A mitigation raises a limit only as far as its own test bears it out."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from pytest_uwb.verdicts.results import Result, overall

# The measurand whose results prove each mitigation.
PROOFS = {"ldc": "duty_cycle", "daa": "daa", "lbt": "lbt", "tpc": "tpc"}


@dataclass(frozen=True)
class Mitigations:
    declared: Collection[str] = ()
    earlier: Sequence[Result] = ()  # of this device in this mode

    def _verdict(self, mitigation: str) -> str:
        return overall(result for result in self.earlier if result.measurand == PROOFS[mitigation])

    def standing(self) -> list[str]:
        """Those that have not failed their test."""
        return [mitigation for mitigation in self.declared if self._verdict(mitigation) != "fail"]

    def unproven(self, required: Iterable[str]) -> str | None:
        open_tests = [f"{each} (-m {PROOFS[each]})" for each in required if self._verdict(each) != "pass"]
        if not open_tests:
            return None
        return f"the raised limit depends on the test of {' and '.join(open_tests)}, which has not passed in this run"
