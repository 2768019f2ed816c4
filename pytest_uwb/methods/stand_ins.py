"""Recordings that are not what a mean density asks for, and what they can still show."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.path import Correction
from pytest_uwb.measurands.spectrum import conversion_db
from pytest_uwb.procedures.max_hold import max_hold_until_stable as held
from pytest_uwb.span import Span, hertz


def with_stand_ins(
    bench: Bench, spectrum: Spectrum, asked: Sweep, limit_dbm: Callable[[Floats], Floats], convert: bool
) -> Spectrum:
    """Fill a spectrum's gaps from other recordings. `convert` is the profile's leave to use a narrower RBW."""
    if not bench.on_file:
        return spectrum
    narrower = replace(asked, rbw_range_hz=(1.0, asked.rbw_hz))
    if convert:
        spectrum = spectrum.filled(lambda gap: held(bench, gap, narrower).each(lambda piece: _converted(piece, asked)))
    # Whatever else is wrong, a point that is shorter than the averaging time can read a burst high.
    shortest_s = asked.min_dwell_s or (0.9 * asked.max_dwell_s if asked.max_dwell_s < math.inf else 0.0)
    anything = replace(narrower, min_dwell_s=shortest_s, max_dwell_s=math.inf, max_step=math.inf, any_trace_mode=True)
    why = "this recording's settings can only lower the reading"
    lower = [bench.measure(gap.span, anything).as_lower_bound(why) for gap in spectrum.gaps]
    upper = [_peak(bench, gap.span, gap.reason, asked, limit_dbm) for gap in spectrum.gaps]
    return sum([*lower, *upper], spectrum)


def _converted(piece: Piece, asked: Sweep) -> Piece:
    frequency_hz = piece.frequency_hz
    added_db = conversion_db(frequency_hz, piece.level_dbm, piece.rbw_hz, asked.rbw_hz)
    label = f"from {hertz(piece.rbw_hz)} to {hertz(asked.rbw_hz)}"
    term = Correction(label, "TS 103 052 6.13", lambda at_hz: np.interp(at_hz, frequency_hz, added_db))
    warning = f"measured in a narrower bandwidth and converted {label} (TS 103 052 6.13)"
    return replace(piece, corrections=(*piece.corrections, term)).noting(warning=warning)


def _peak(bench: Bench, span: Span, lacking: str, asked: Sweep, limit_dbm: Callable[[Floats], Floats]) -> Spectrum:
    """No mean exceeds its peak (SM.1754 1.11). A trace in a wider filter counts only if it is under the limit."""
    sweep = Sweep(
        detector="peak", rbw_hz=asked.rbw_hz, rbw_range_hz=(asked.rbw_hz, math.inf), hold=True, period_s=asked.period_s
    )
    pieces = [piece.within(span) or piece for piece in held(bench, span, sweep).pieces]
    fit = [p for p in pieces if p.rbw_hz < 1.01 * asked.rbw_hz or (p.level_dbm <= limit_dbm(p.frequency_hz)).all()]
    why = f"a peak trace stands in for the mean (SM.1754 1.11) and is only an upper bound; the mean itself {lacking}"
    return Spectrum(tuple(fit)).noting(method="SM.1754 1.11", reads_high=why)
