"""How a check of the site becomes a result."""

from dataclasses import dataclass
from typing import Any

import pytest

from pytest_uwb.api import Bench, Judge, Span
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.plugin.running import STATION
from pytest_uwb.run.station import Station
from pytest_uwb.verdicts.results import Result, Verdict


@dataclass
class Site:
    """The site's tests run last, so they know what the device's results have used."""

    judge: Judge
    station: Station

    @classmethod
    def of(cls, request: pytest.FixtureRequest, judge: Judge) -> "Site":
        return cls(judge, request.node.stash[STATION])

    @property
    def bench(self) -> Bench:
        return self.judge.bench

    @property
    def judged(self) -> list[Result]:
        """The device's results. There are none if the site is checked alone."""
        return [result for result in self.station.results if result.measurand != "site"]

    @property
    def paths(self) -> list[CalibratedPath]:
        """Those on which the device was measured; or else all."""
        used = {entry.notes["request"]["path"] for entry in self.station.evidence.entries()}
        used |= {one.path for source in self.station.recorded.values() for one in source.placed}
        return [path for path in self.bench.paths if not path.is_conducted and (path.name in used or not self.judged)]

    def voids(self, reason: str) -> bool:
        """Whether a fault of the bench has a bearing on this run. The results that it touches name it."""
        return not self.judged or any(reason in result.reason for result in self.judged)

    def check(
        self, quantity: str, faults: list[str], shortfalls: list[str], stated: bool = True, **fields: Any
    ) -> None:
        """A fault voids measurements, and a shortfall is a warning. What is not `stated` cannot pass."""
        voiding = [fault for fault in faults if self.voids(fault)]
        warnings = [*(f"{fault}; no result depends on this" for fault in faults if fault not in voiding), *shortfalls]
        verdict: Verdict = "inconclusive" if voiding else "pass" if stated and not warnings else "info"
        result = Result(verdict=verdict, quantity=quantity, reason="; ".join(voiding), warnings=warnings)
        self.judge.add(result.model_copy(update=fields))

    def figure(
        self,
        quantity: str,
        value: float,
        unit: str,
        limit: float,
        otherwise: str,
        least: bool = False,
        voids: bool = False,
        **fields: Any,
    ) -> None:
        """A figure against its upper limit, or against the `least` that it may be."""
        margin = round(value - limit if least else limit - value, 9)
        found = [otherwise] * (margin < 0)
        # A site's margin is left out, so that the tightest margin of a run is always the device's.
        fields |= {"value": value, "unit": unit, "limit": limit, "limit_side": "lower" if least else "upper"}
        self.check(quantity, found if voids else [], [] if voids else found, **fields)

    def done(self, otherwise: str) -> Judge:
        if not self.judge.results:
            self.judge.not_applicable(otherwise)
        return self.judge


def on(path: CalibratedPath, span: Span | None = None) -> dict[str, Any]:
    span = span or path.declared.range
    return {"path": path.name, "range_hz": (span.low, span.high)}
