"""How a check of the site becomes a result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pytest_uwb.api import Bench, CalibratedPath, Judge, Result, Span
from pytest_uwb.api.formulas import ARITHMETIC_DIGITS


@dataclass
class Site:
    """The site under test. Its tests run last, so they know what the device's results have used."""

    judge: Judge

    @property
    def bench(self) -> Bench:
        """The bench that stands on the site."""
        return self.judge.bench

    @property
    def device_results(self) -> list[Result]:
        """The results of the device's emissions. There are none if the site is checked alone."""
        return [result for result in self.judge.run.results if result.measurand != "site"]

    @property
    def paths(self) -> list[CalibratedPath]:
        """The radiated paths on which the device was measured, or all of them if the site is checked alone."""
        radiated = [path for path in self.bench.paths if not path.is_conducted and path.method != "loop"]
        if not self.device_results:
            return radiated
        used = self.judge.run.used_paths()
        return [path for path in radiated if path.name in used]

    def matters(self, fault: str) -> bool:
        """Return whether a fault of the bench has voided a result of this run, or the site is checked alone."""
        results = self.device_results
        return not results or any(fault in result.doubts for result in results if result.verdict == "inconclusive")

    def check(self, quantity: str, faults: Sequence[str] = (), shortfalls: Sequence[str] = (), **fields: Any) -> None:
        """Record a check. One of the `faults` voids measurements, and one of the `shortfalls` is a warning."""
        voiding = [fault for fault in faults if self.matters(fault)]
        warnings = [f"{fault}; no result depends on this" for fault in faults if fault not in voiding]
        warnings += shortfalls
        result = Result(verdict="pass", quantity=quantity, reason="; ".join(voiding), warnings=warnings)
        if voiding:
            result = result.with_fields(verdict="inconclusive")
        elif warnings:
            result = result.with_fields(verdict="info")
        self.judge.add(result, **fields)

    def figure(
        self,
        quantity: str,
        value: float,
        unit: str,
        *,
        most: float | None = None,
        least: float | None = None,
        fault: str = "",
        shortfall: str = "",
        **fields: Any,
    ) -> None:
        """Record a figure against its limit. If it is missed, that is the `fault`, or else the `shortfall`.

        No margin is recorded, so that the tightest margin of a run is always the device's.
        """
        if most is not None:
            margin = most - value
            fields |= {"limit": most, "limit_side": "upper"}
        else:
            assert least is not None
            margin = value - least
            fields |= {"limit": least, "limit_side": "lower"}
        fields |= {"value": value, "unit": unit}
        if round(margin, ARITHMETIC_DIGITS) >= 0:
            self.check(quantity, **fields)
        elif fault:
            self.check(quantity, faults=[fault], **fields)
        else:
            self.check(quantity, shortfalls=[shortfall], **fields)

    def done(self, otherwise: str) -> Judge:
        """Return the judge. If nothing was checked, record that the test does not apply, for this reason."""
        if not self.judge.results:
            self.judge.not_applicable(otherwise)
        return self.judge


def on(path: CalibratedPath, span: Span | None = None) -> dict[str, Any]:
    """Return the fields of a result that name a path, and its range or a part of that."""
    return {"path": path.name, "range_hz": (span or path.declared.range).edges_hz}
