"""A mitigation raises a limit only as far as its own test bears it out."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from pytest_uwb.assumptions import Assumption
from pytest_uwb.span import EVERYWHERE, Span, listed, merged
from pytest_uwb.verdicts.masks import Limit, Mask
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
    band: Span | None = None  # the mode's. A test whose results state no range has shown its mitigation there

    @property
    def claimed(self) -> list[str]:
        """Those that the device file declares, and those that need no declaring."""
        return [*self.declared, *(name for name, one in self.known.items() if not one.needs_declaring)]

    def standing(self) -> list[str]:
        """Return those that are claimed and have not failed their test, the proven ones first."""
        not_failed = [name for name in self.claimed if self._verdict(name) != "fail"]
        return sorted(not_failed, key=lambda name: self._verdict(name) != "pass")

    def shown_in(self, required: Sequence[str]) -> list[Span]:
        """Return the ranges in which the tests of all these mitigations have passed."""
        missing = [part for name in required for part in EVERYWHERE.without(self._passed_in(name))]
        return EVERYWHERE.without(missing)

    def as_far_as_shown(self, mask: Mask) -> Mask:
        """Return a mask with the plain limits in place of each raised one, wherever its mitigations were not shown."""
        limits: list[Limit] = []
        for limit in mask.limits:
            shown = self.shown_in(limit.requires)
            limits += Mask((limit,)).within(*shown).limits
            limits += Mask(limit.plain).within(*limit.span.without(shown)).limits
        return Mask(tuple(sorted(limits, key=lambda limit: limit.span)))

    def why_not_shown(self, required: Sequence[str], spans: Sequence[Span]) -> str:
        """Return why a limit that these mitigations raise cannot give a pass to the emissions in these ranges."""
        tested = [name for name in required if self.known[name].measurand]
        tests = " and ".join(f"{name} (-m {self.known[name].measurand})" for name in tested)
        return f"the raised limit depends on the test of {tests}, which has not passed in this run for {listed(spans)}"

    def assumptions(self, required: Sequence[str]) -> tuple[Assumption, ...]:
        """Return the open assumption about each of these mitigations that no test can show."""
        return tuple(
            Assumption(
                "mitigation",
                f"The mitigation {name} works as declared, although the standard has no test for it.",
                "Show it in another way, and attest `mitigation`.",
            )
            for name in required
            if self.known[name].measurand is None
        )

    def _passed_in(self, name: str) -> list[Span]:
        mitigation = self.known[name]
        if mitigation.measurand is None:
            return [EVERYWHERE]
        if self._verdict(name) != "pass":
            return []
        passed = [result for result in self.earlier if mitigation.is_proved_by(result) and result.verdict == "pass"]
        stated = [Span(*result.range_hz) for result in passed if result.range_hz]
        return merged(stated) or [self.band or EVERYWHERE]

    def _verdict(self, name: str) -> RunVerdict:
        mitigation = self.known[name]
        if mitigation.measurand is None:
            return "pass"
        return overall(filter(mitigation.is_proved_by, self.earlier))
