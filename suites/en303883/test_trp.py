"""Clause 5.6. The scan is in sphere/scan.py, and formula 21 is `Sphere.mean`."""

import math

import numpy as np
import pytest

from pytest_uwb.api import Judge, Mask, NotMeasured, Piece, Span, Spectrum
from pytest_uwb.api.formulas import from_db, to_db

from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .sphere.pattern import Pattern, plot_pattern
from .sphere.recorded_pattern import RecordedPattern, read_or_scan
from .sphere.regions import Target, indirect_limits, trp_limits
from .sphere.scan import Scan

NO_LIMIT = "the limits set no total radiated power for this mode"


@pytest.mark.clause(id="5.6", needs=("band",))
@pytest.mark.trp
def test_total_radiated_power(limits: UwbLimits, judge: Judge) -> None:
    """The mean density of both polarisations, integrated over the sphere, at the frequency where that is highest."""
    transmitter = Transmitter.of(judge, limits)
    applying = trp_limits(transmitter)
    if not applying:
        _record_for_information(transmitter)
        return
    directions = read_or_scan(transmitter)  # steps 1 to 5
    for limit in applying:
        try:
            pattern = directions.pattern(limit.span, Target(limit.dbm))
            total = _integrate(judge, pattern, limit.span, limit.dbm)  # step 6
            judge.mask(Spectrum((total,)), Mask((limit,)), "Total radiated density")  # step 7
        except NotMeasured as error:
            judge.not_measured(str(error), limit.span)
    assert judge


def _integrate(judge: Judge, pattern: Pattern, span: Span, limit_dbm: float) -> Piece:
    """Return the total of formula 21 in dBm/MHz where it is highest, and plot the pattern at that frequency."""
    total_mw = pattern.sphere.mean() / from_db(pattern.added_by_scanning_db)
    at = int(np.argmax(total_mw))
    plot_pattern(judge, pattern.sphere, float(pattern.strongest.frequency_hz[at]), at, "dBm/MHz")
    surface = "half sphere" if pattern.sphere.is_half else "sphere"
    total = pattern.highest(total_mw, span, limit_dbm, f"from this direction to the {surface} (formula 21)", "5.6.2.2")
    if pattern.added_by_scanning_db:
        why = "a constant pattern's total is worked out with its bursts at full power, which is an upper bound"
        return total.noting(reads_high=why)
    return total


def _record_for_information(transmitter: Transmitter) -> None:
    """With no limit, use only what is there anyway: a recorded pattern, or the scan of clause 5.7 (note 2)."""
    judge = transmitter.judge
    if transmitter.mode.pattern:
        _record_mean_of(judge, RecordedPattern(transmitter))
        return
    try:
        regions = indirect_limits(transmitter)
        if not regions:
            judge.not_applicable(NO_LIMIT)
            return
        span = regions[0][1].span
        pattern = Scan(transmitter).pattern(span, Target(math.inf))
        judge.info(_integrate(judge, pattern, span, math.inf), 0, "dBm/MHz", span)
    except NotMeasured as error:
        judge.not_applicable(f"{NO_LIMIT}, and it was not measured: {error}")


def _record_mean_of(judge: Judge, recorded: RecordedPattern) -> None:
    unit, frequency_hz = recorded.table.unit, recorded.frequency_hz
    mean_db = float(to_db(recorded.sphere.mean()[0]))
    plot_pattern(judge, recorded.sphere, frequency_hz, 0, unit)
    judge.warn(f"from {recorded.name}")
    judge.value("mean over the sphere", mean_db, unit, uncertainty=None, frequency_hz=frequency_hz, method="5.6.2.2")
