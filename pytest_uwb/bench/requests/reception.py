"""The lowest level of the generator at which the device's receiver meets its criterion (TS 103 052 4.4.1, step 1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.stage import Stage
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.roles import Generator
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import Span

STEPS_DB = (8.0, 2.0, 0.5)  # each descent starts at the last level that was good enough
LOWEST_DBM = -130.0
MET, FAILED = "met", "failed"


@dataclass(frozen=True, kw_only=True)
class Reception(Method):
    """The generator is lowered from `start_dbm` until the device fails its criterion.

    The trace's one point is the last level that was good enough, or else `start_dbm`. Its events are all the levels in
    dBm, each with "met" or "failed".
    """

    role = "generator"

    start_dbm: float
    waveform: str | None = None  # of the wanted signal. None is a carrier
    criterion: str = ""  # in words, for the operator

    def take(self, stage: Stage, request: Request) -> Trace:
        generator = stage.instruments.get(self.role, Generator)
        generator.prepare(request.span.centre, self.start_dbm, waveform=self.waveform)
        if stage.meets_criterion(request.scene.mode, self.criterion):
            raise NotMeasured("the device reports that it meets its criterion while the generator is off")
        answers: list[tuple[float, str]] = []

        def is_met_at(level_dbm: float) -> bool:
            generator.set_level(level_dbm)
            is_met = stage.meets_criterion(request.scene.mode, self.criterion)
            answers.append((level_dbm, MET if is_met else FAILED))
            return is_met

        try:
            generator.output(True)
            level_dbm = self._lowest_dbm(is_met_at)
        finally:
            generator.output(False)
        at_hz = np.array([request.span.centre])
        return Trace(at_hz, np.array([level_dbm]), Settings(request.span, 1), events=tuple(answers))

    def _lowest_dbm(self, is_met_at: Callable[[float], bool]) -> float:
        met_dbm, failed_dbm = self.start_dbm, -np.inf
        if not is_met_at(met_dbm):
            return met_dbm
        for step_db in STEPS_DB:
            while (lower_dbm := round(met_dbm - step_db, 2)) > failed_dbm:
                if lower_dbm < LOWEST_DBM:
                    raise NotMeasured(f"the device meets its criterion down to {met_dbm:g} dBm: look for a leak")
                if not is_met_at(lower_dbm):
                    failed_dbm = lower_dbm
                    break
                met_dbm = lower_dbm
            # A receiver that has lost the signal may need a stronger one to find it again.
            if step_db != STEPS_DB[-1] and not is_met_at(self.start_dbm):
                raise NotMeasured("the device has not found the signal again, after it had failed its criterion")
        return met_dbm

    def unmet(self, settings: Settings) -> list[str]:
        return []

    def needs(self, span: Span) -> str:
        return f"a generator at {span} that is lowered until the device fails its criterion"
