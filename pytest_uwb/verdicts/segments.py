"""The results of a spectrum against one segment of a mask."""

from dataclasses import dataclass
from functools import cached_property

from pytest_uwb.assumptions import unconfirmed_figure
from pytest_uwb.bench.requests.request import Gap
from pytest_uwb.bench.spectrum import Spectrum
from pytest_uwb.span import merged
from pytest_uwb.verdicts.context import Checks, Findings
from pytest_uwb.verdicts.masks import Limit, Mask
from pytest_uwb.verdicts.mitigations import Mitigations
from pytest_uwb.verdicts.points import worst_point
from pytest_uwb.verdicts.raised_limits import check_mitigations, looser_than_profile, over_plain_limits
from pytest_uwb.verdicts.results import Result, worst_of
from pytest_uwb.verdicts.rules import Rules


@dataclass(frozen=True)
class Comparison:
    """A spectrum beside a mask. With `strict`, a level on the limit fails."""

    spectrum: Spectrum
    mask: Mask
    rules: Rules
    checks: Checks
    mitigations: Mitigations
    strict: bool = False

    def results(self, limit: Limit) -> list[Result]:
        """Return one result at a limit's worst point, and one for each part of its range that nothing covers."""
        inside = self._inside(limit)
        results = []
        if worst := self._worst(inside, limit):
            covered = merged(piece.span for piece in inside.pieces if piece.covers)
            span = covered[0].hull(covered[-1]) if covered else limit.span
            worst = worst.assuming(one for piece in inside.pieces if piece.covers for one in piece.assumptions)
            results.append(self._earned(worst, inside, limit).with_fields(range_hz=span.edges_hz))
        return [_with_limit(result, limit) for result in [*results, *_not_measured(inside, limit)]]

    def excess(self, limit: Limit) -> Result | None:
        """Return the worst point of a limit if it is over that limit."""
        worst = self._worst(self._inside(limit), limit)
        if worst is None or worst.margin is None or worst.margin >= 0:
            return None
        return _with_limit(worst, limit).with_fields(range_hz=limit.span.edges_hz)

    def _inside(self, limit: Limit) -> Spectrum:
        return self.checks.near_limit(self.spectrum.within(limit.span), limit.dbm)

    def _worst(self, inside: Spectrum, limit: Limit) -> Result | None:
        judged = (worst_point(piece, limit, self.rules, self.checks.floor, self.strict) for piece in inside.pieces)
        results = [result for result in judged if result]
        return worst_of(results) if results else None

    @cached_property
    def _before_pass(self) -> Findings:
        return self.checks.before_pass(self.spectrum, self.mask)

    def _earned(self, result: Result, inside: Spectrum, limit: Limit) -> Result:
        """Return a pass with what it rests on, or as inconclusive if anything but its level speaks against it."""
        if result.verdict != "pass":
            return result
        findings = self._before_pass + self.checks.cross_check(inside, limit.dbm)
        findings += Findings(assumptions=looser_than_profile(inside, limit, self.mitigations.standing()))
        if over_plain := over_plain_limits(inside, limit, self.rules.guarded):
            result = result.with_fields(warnings=[f"the limit is raised by {' and '.join(limit.requires)}"])
            findings += check_mitigations(over_plain, limit, self.mitigations, self.checks)
        if findings.doubts:
            return result.with_fields(
                verdict="inconclusive", reason="; ".join(findings.doubts), objections=findings.doubts
            )
        return result.assuming(findings.assumptions)


def _not_measured(inside: Spectrum, limit: Limit) -> list[Result]:
    """Whatever the clause has left out is not measured, even if the clause has not said so."""
    gaps = (inside + Spectrum(gaps=(Gap(limit.span, "nothing covers this range"),))).gaps
    results = []
    for reason in dict.fromkeys(gap.reason for gap in gaps):
        for span in merged(gap.span for gap in gaps if gap.reason == reason):
            results.append(Result(verdict="not_measured", reason=reason, range_hz=span.edges_hz))
    return results


def _with_limit(result: Result, limit: Limit) -> Result:
    result = result.with_fields(unit=limit.unit, limit=limit.dbm, limit_source=limit.source, quantity=limit.quantity)
    if limit.unconfirmed:
        warning = f"the limit of {limit.dbm:g} {limit.unit} is unconfirmed"
        return result.with_fields(unconfirmed=True, warnings=[warning]).assuming([unconfirmed_figure(warning)])
    return result
