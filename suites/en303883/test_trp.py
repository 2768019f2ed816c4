import math

import numpy as np
import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured, Piece, Span, Spectrum
from pytest_uwb.arrays import from_db, to_db
from pytest_uwb.verdicts.masks import Mask

from . import scan
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .recorded_pattern import Recorded
from .scan_bounds import Aim


@pytest.mark.clause(id="5.6", needs=("band",))
@pytest.mark.trp
def test_total_radiated_power(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """The mean density of both polarisations, integrated over the sphere, at the frequency where that is highest."""
    transmitter = Transmitter.of(judge, limits)
    totals = scan.total_limits(transmitter)
    if not totals:
        _for_information(transmitter)
        return
    source = Recorded(transmitter, mode.pattern) if mode.pattern else scan.Scan(transmitter)
    for limit in totals:
        try:
            piece = _total(judge, source.pattern(limit.span, Aim(limit.dbm)), limit.span, limit.dbm)
            judge.mask(Spectrum((piece,)), Mask((limit,)), "Total radiated density")
        except NotMeasured as error:
            judge.not_measured(str(error), limit.span)
    assert judge


def _total(judge: Judge, pattern: scan.Pattern, span: Span, limit_dbm: float) -> Piece:
    total_mw = pattern.sphere.mean() / from_db(pattern.added_by_scanning_db)
    at = int(np.argmax(total_mw))
    scan.plot(judge, pattern.sphere, float(pattern.strongest.frequency_hz[at]), at, "dBm/MHz")
    over = "half sphere" if pattern.sphere.is_half else "sphere"
    piece = pattern.piece(total_mw, span, limit_dbm, f"from this direction to the {over} (formula 21)", "5.6.2.2")
    bound = "a constant pattern's total is worked out with its bursts at full power, which is an upper bound"
    return piece.noting(reads_high=bound if pattern.added_by_scanning_db else "")


def _for_information(transmitter: Transmitter) -> None:
    """With no limit, only from what is there anyway: a recorded pattern, or the scan of clause 5.7."""
    judge, declared = transmitter.judge, transmitter.mode.pattern
    try:
        if declared:
            recorded = Recorded(transmitter, declared)
            mean, unit = float(recorded.sphere.mean()[0]), recorded.read.unit
            scan.plot(judge, recorded.sphere, recorded.frequency_hz, 0, unit)
            judge.warn(f"from {recorded.name}")
            judge.value(
                "mean over the sphere",
                float(to_db(mean)),
                unit,
                uncertainty=None,
                frequency_hz=recorded.frequency_hz,
                method="5.6.2.2",
            )
        elif regions := scan.regions(transmitter):
            span = regions[0][1].span
            judge.info(
                _total(judge, scan.Scan(transmitter).pattern(span, Aim(math.inf)), span, math.inf), 0, "dBm/MHz", span
            )
        else:
            judge.not_applicable("the limits set no total radiated power for this mode")
    except NotMeasured as error:
        if declared:
            raise
        judge.not_applicable(f"the limits set no total radiated power for this mode, and it was not measured: {error}")
