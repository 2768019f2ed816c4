"""Clause 2.7.2's test of whether a signal is noise-like."""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.api import Bench, Mode, Piece, Span, ZeroSpan
from pytest_uwb.arrays import from_db, to_db
from pytest_uwb.measurands.noise import rayleigh_error_db

MOST_ERROR_DB = 2.0
SAMPLES, FEWEST_SAMPLES = 20_000, 1000  # the level that 99 % of 1000 samples exceed is uncertain by 1.4 dB already
MOST_CREST_DB = 15.0  # noise passes this less than once in 10¹³ samples


@dataclass(frozen=True)
class Likeness:
    is_noise: bool
    words: str
    evidence: tuple[str, ...] = ()


def likeness(bench: Bench, peaks: Piece, mode: Mode) -> Likeness:
    """At the highest point of a peak trace, in that trace's filter. A recording may be tuned anywhere in its span."""
    top = int(np.argmax(peaks.level_dbm))
    point = Span(*[min(max(float(peaks.frequency_hz[top]), peaks.span.low), peaks.span.high)] * 2)
    period_s = mode.repetition_time_s or 0.0
    duration_s = max(SAMPLES * 3 / peaks.rbw_hz, period_s)  # far enough apart to be independent
    method = ZeroSpan(
        detector="sample",
        rbw_hz=peaks.rbw_hz,
        duration_s=duration_s,
        min_duration_s=period_s,
        dwell_s=duration_s / SAMPLES if not bench.on_file else 1 / peaks.rbw_hz,
    )
    bench = bench.on(peaks.path)
    found = bench.measure(point, method)
    if bench.on_file and not found.pieces:
        found = bench.measure(peaks.span, method)
    if not found.pieces:
        return Likeness(False, f"the Rayleigh test {found.gaps[0].reason}")
    piece = found.highest()[0]
    samples = piece.trace.level
    if piece.reads_low or len(samples) < FEWEST_SAMPLES:
        return Likeness(False, [*piece.reads_low, f"the Rayleigh test needs {FEWEST_SAMPLES} samples"][0])
    error_db = rayleigh_error_db(samples)
    if error_db > MOST_ERROR_DB:
        return Likeness(False, f"the CCDF lies {error_db:.1f} dB from Rayleigh's", piece.evidence)
    # Pulses that fill less than 1 % of the time leave the CCDF to the bench's noise, which passes the test.
    crest_db = float(peaks.level_dbm[top] - to_db(from_db(samples).mean()) - piece.correction_db[0])
    if crest_db > MOST_CREST_DB:
        return Likeness(
            False, f"the peak lies {crest_db:.1f} dB above the mean, as that of noise does not", piece.evidence
        )
    return Likeness(True, f"the CCDF lies within {error_db:.1f} dB of Rayleigh's", piece.evidence)
