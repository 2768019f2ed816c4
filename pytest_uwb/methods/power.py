"""The whole power of an emission, by an analyser's channel power or by a power meter."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Mode
from pytest_uwb.measurands.spectrum import channel_power_dbm
from pytest_uwb.methods.density import period_sweep, repetition_time_s
from pytest_uwb.span import Span, hertz, seconds


def mean_spectrum(bench: Bench, span: Span, mode: Mode) -> Spectrum:
    """RMS over whole repetition times, in clear-write. A recording in max hold is accepted."""
    period_s = repetition_time_s(mode)
    spectrum = bench.measure(span, period_sweep(period_s, hold=False))
    return (
        spectrum.filled(lambda gap: bench.measure(gap, period_sweep(period_s, hold=True)))
        if bench.on_file
        else spectrum
    )


def channel_power(spectrum: Spectrum, span: Span, mode: Mode, clause: str) -> Spectrum:
    """The power in a span of a mean spectrum, as its highest point plus what the rest adds."""
    inside = spectrum.within(span).whole()
    top, at = inside.highest()
    total_dbm = channel_power_dbm(*inside.stitched(), top.rbw_hz, span.low, span.high)
    piece = replace(top, span=span, frequency_hz=top.frequency_hz[at : at + 1], reading=top.reading[at : at + 1])
    piece = piece.plus(f"from this point to the channel power in {span}", clause, total_dbm - float(piece.level_dbm[0]))
    piece = replace(piece, evidence=tuple(dict.fromkeys(name for other in inside.pieces for name in other.evidence)))
    piece = piece.noting(method=clause).doubting(doubt for other in inside.pieces for doubt in other.doubts)
    holding = [other.settings.dwell_s or 0.0 for other in inside.pieces if other.settings.trace_mode == "max-hold"]
    if not holding:
        return Spectrum((piece,))
    # A point that dwells for a part of a repetition more holds, at worst, one more whole burst.
    periods = [dwell_s / repetition_time_s(mode) for dwell_s in holding]
    most_db = max(float(to_db(math.ceil(count - 0.01) / count)) for count in periods)
    why = "max hold instead of clear-write: an upper bound"
    if most_db < 0.05:
        return Spectrum((piece.noting(warning=why),))
    least = piece.plus("the most that max hold can have added", clause, -most_db)
    return Spectrum((piece.noting(reads_high=why),)) + Spectrum((least,)).as_lower_bound(
        "max hold is taken off in full"
    )


def metered(bench: Bench, span: Span, mode: Mode, detector: Literal["rms", "peak"]) -> Piece:
    """A meter cannot tell frequencies apart, so the path's slope over the span goes into the uncertainty."""
    piece = bench.measure_one(span, Power(detector=detector, duration_s=repetition_time_s(mode)))
    across_hz = np.linspace(span.low, span.high, 51)
    across_db = sum((term.db(across_hz) for term in piece.corrections), np.zeros_like(across_hz))
    piece = replace(piece, added_uncertainty_db=float(np.abs(across_db - piece.correction_db[0]).max()))
    piece = piece.noting(warning="a power meter also counts the path's noise and all else that it passes")
    if detector == "rms":
        return piece
    stated_hz = (bench.declared.instruments["power_meter"].video_bandwidth_hz, piece.settings.vbw_hz)
    video_hz, width_s = min(filter(None, stated_hz), default=None), mode.pulse_width_s or mode.burst_s
    if mode.signal in ("impulse", "ofdm", None) and not mode.pulse_width_s:
        return piece.noting(reads_low="the signal may change faster than the meter's video filter, which reads it low")
    if mode.signal in ("pulsed", "pn-ask") and not width_s:
        return piece.noting(reads_low="the mode does not state pulse_width, so the meter may be too slow for it")
    if width_s and video_hz is None:
        return piece.noting(reads_low="the bench file does not state the power meter's video_bandwidth")
    if width_s and video_hz and width_s < 2 / video_hz:
        return piece.noting(reads_low=f"a {hertz(video_hz)} video filter reads a {seconds(width_s)} pulse low")
    return piece
