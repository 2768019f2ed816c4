"""Clause 2.7.2's test of whether a signal is like noise."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.api import Piece, Spectrum, ZeroSpan
from pytest_uwb.api.formulas import Floats, from_db, to_db

from .emission import Emission, recorded_or

MAX_ERROR_DB = 2.0  # between the signal's CCDF and Rayleigh's
SAMPLES = 20_000
SAMPLES_APART = 3  # times 1/RBW, so that they are independent
MIN_SAMPLES = 1000  # the level that 99 % of 1000 samples exceed is uncertain by 1.4 dB already
MAX_CREST_DB = 15.0  # noise exceeds its mean by this less than once in 10¹³ samples


@dataclass(frozen=True)
class RayleighOutcome:
    """Whether a signal is like noise, why, and the trace that shows it."""

    is_noise_like: bool
    reason: str
    samples: tuple[Piece, ...] = ()


def rayleigh_error_db(level_dbm: Floats) -> float:
    """Return how far, at most, the samples' CCDF lies from that of noise of the same mean power, from 1 % to 99 %."""
    exceeded = np.linspace(0.01, 0.99, 99)
    expected_dbm = to_db(-np.log(exceeded) * from_db(level_dbm).mean())
    return float(np.abs(np.quantile(level_dbm, 1 - exceeded) - expected_dbm).max())


def rayleigh_test(emission: Emission, peaks: Piece) -> RayleighOutcome:
    """Test the signal at the highest point of a peak trace, in that trace's filter."""
    found = _samples_at_top(emission, peaks)
    if not found.pieces:
        return RayleighOutcome(False, f"the Rayleigh test {found.gaps[0].reason}")
    piece = found.highest()[0]
    samples_dbm = piece.trace.level
    if piece.reads_low:
        return RayleighOutcome(False, piece.reads_low[0])
    if len(samples_dbm) < MIN_SAMPLES:
        return RayleighOutcome(False, f"the Rayleigh test needs {MIN_SAMPLES} samples")
    error_db = rayleigh_error_db(samples_dbm)
    if error_db > MAX_ERROR_DB:
        return RayleighOutcome(False, f"the CCDF lies {error_db:.1f} dB from Rayleigh's")
    # Ours: pulses that fill less than 1 % of the time leave the CCDF to the bench's noise, which passes the test.
    crest_db = float(peaks.level_dbm.max() - to_db(from_db(samples_dbm).mean()) - piece.correction_db[0])
    if crest_db > MAX_CREST_DB:
        return RayleighOutcome(False, f"the peak lies {crest_db:.1f} dB above the mean, as that of noise does not")
    return RayleighOutcome(True, f"the CCDF lies within {error_db:.1f} dB of Rayleigh's", (piece,))


def _samples_at_top(emission: Emission, peaks: Piece) -> Spectrum:
    """A recording may be tuned anywhere in the peak trace's span."""
    period_s = emission.mode.repetition_time_s or 0.0
    duration_s = max(SAMPLES * SAMPLES_APART / peaks.rbw_hz, period_s)
    settings = ZeroSpan(
        rbw_hz=peaks.rbw_hz,
        detector="sample",
        duration_s=duration_s,
        min_duration_s=period_s,
        dwell_s=duration_s / SAMPLES,
    )
    bench = emission.bench.on(peaks.path)
    top = peaks.span.nearest(peaks.frequency_hz[np.argmax(peaks.level_dbm)])
    every_sample = replace(settings, dwell_s=1 / peaks.rbw_hz)  # a waveform is short, so none is left out
    recorded = bench.recordings().measure(top, every_sample)
    if not recorded.pieces:
        recorded = bench.recordings().measure(peaks.span, every_sample)
    return recorded_or(recorded, lambda: bench.measure(top, settings))
