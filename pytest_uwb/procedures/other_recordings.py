"""Recordings that are not what a mean density asks for, and what they can still show."""

import math
from dataclasses import replace
from typing import Any

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Gap
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.measurands.spectrum import conversion_db
from pytest_uwb.procedures.emission import Emission
from pytest_uwb.procedures.max_hold import max_hold_until_stable
from pytest_uwb.span import hertz
from pytest_uwb.tolerances import exceeds
from pytest_uwb.verdicts.masks import Mask

FULL_DWELL_SHARE = 0.9  # a point that lasts this share of the averaging time reads a burst less than 0.5 dB high


def fill_gaps_from_recordings(emission: Emission[Any], spectrum: Spectrum, asked: Sweep, mask: Mask) -> Spectrum:
    """Return a mean spectrum with its gaps filled by recordings whose settings differ from those that were `asked` for.

    A narrower RBW is converted if the limits allow it. Any other RMS trace is a lower bound, and a peak trace an
    upper one.
    """
    recordings = emission.bench.recordings()
    narrower = replace(asked, rbw_range_hz=(1.0, asked.rbw_hz))
    if emission.limits.bandwidth_conversion:
        spectrum = spectrum.filled(
            lambda gap: max_hold_until_stable(recordings, gap, narrower).each(lambda piece: _convert(piece, asked))
        )
    lower = [_lower_bound(recordings, gap, narrower) for gap in spectrum.gaps]
    upper = [_upper_bound(recordings, gap, asked, mask) for gap in spectrum.gaps]
    return Spectrum.join([spectrum, *lower, *upper])


def _convert(piece: Piece, asked: Sweep) -> Piece:
    added_db = conversion_db(piece.frequency_hz, piece.level_dbm, piece.rbw_hz, asked.rbw_hz)
    label = f"from {hertz(piece.rbw_hz)} to {hertz(asked.rbw_hz)}"
    warning = f"measured in a narrower bandwidth and converted {label} (TS 103 052 6.13)"
    return piece.plus(label, "TS 103 052 6.13", added_db).noting(warning=warning)


def _lower_bound(recordings: Bench, gap: Gap, narrower: Sweep) -> Spectrum:
    """A point that is shorter than the averaging time can read a burst high, so it gives no lower bound."""
    shortest_s = narrower.min_dwell_s
    if not shortest_s and narrower.max_dwell_s < math.inf:
        shortest_s = FULL_DWELL_SHARE * narrower.max_dwell_s
    anything = replace(narrower, min_dwell_s=shortest_s, max_dwell_s=math.inf, max_step=math.inf, any_trace_mode=True)
    return recordings.measure(gap.span, anything).as_lower_bound("this recording's settings can only lower the reading")


def _upper_bound(recordings: Bench, gap: Gap, asked: Sweep, mask: Mask) -> Spectrum:
    """No mean exceeds its peak (SM.1754 1.11). A trace in a wider filter counts only if it is under the limit."""
    sweep = Sweep(
        detector="peak", rbw_hz=asked.rbw_hz, rbw_range_hz=(asked.rbw_hz, math.inf), hold=True, period_s=asked.period_s
    )
    useful = [
        piece
        for piece in max_hold_until_stable(recordings, gap.span, sweep).within(gap.span).pieces
        if not exceeds(piece.rbw_hz, asked.rbw_hz) or (piece.level_dbm <= mask.at(piece.frequency_hz)).all()
    ]
    why = f"a peak trace stands in for the mean (SM.1754 1.11) and is only an upper bound; the mean itself {gap.reason}"
    return Spectrum(tuple(useful)).noting(method="SM.1754 1.11", reads_high=why)
