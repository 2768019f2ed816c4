"""15.35(a): the CISPR quasi-peak level up to 1 GHz. A peak reading may stand in, since it is never lower."""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import Limit, Piece, Span, Spectrum, Sweep, ZeroSpan, kHz, peak_prescan

from .radar import Radar

CISPR_RBW_HZ = 120 * kHz  # bands C and D of CISPR 16-1-1, at 6 dB
PEAK_RBW_HZ = 100 * kHz  # at 3 dB, so it is the wider filter
METER_SETTLED_S = 1.0
TUNING_STEP_HZ = 20 * kHz  # a line is then read less than 0.2 dB low
MAX_TUNINGS = 500  # under one limit


def quasi_peak(radar: Radar, limit: Limit) -> Spectrum:
    """Return the peak trace as an upper bound, with the quasi-peak level wherever that trace is over the limit."""
    peaks = peak_prescan(radar, limit.span, PEAK_RBW_HZ).within(limit.span)
    measured = _recorded(radar, limit.span)
    over = [part for piece in peaks.pieces for part in piece.stretches(piece.level_dbm > limit.dbm)]
    left = MAX_TUNINGS
    for stretch in sorted(over, key=lambda part: -part.level_dbm.max()):
        tuned = _tuned_across(radar, stretch, left)
        measured += tuned
        left -= len(tuned.pieces)
    why = "a peak reading is an upper bound of the quasi-peak level"
    rest = peaks.without(piece.span for piece in measured.pieces if piece.covers and not piece.reads_low)
    return rest.noting(reads_high=why) + measured


def _recorded(radar: Radar, span: Span) -> Spectrum:
    """Return the recorded quasi-peak sweeps. One that was too fast for the meter is a lower bound."""
    sweep = Sweep(detector="quasi-peak", rbw_hz=CISPR_RBW_HZ, max_step=1, any_trace_mode=True)
    found = []
    for piece in radar.bench.recordings().measure(span, sweep).within(span).pieces:
        settings = piece.settings
        on_frequency_s = (settings.sweep_time_s or np.inf) * CISPR_RBW_HZ / settings.span.width
        if on_frequency_s < METER_SETTLED_S / 2 or settings.trace_mode == "average":
            piece = replace(piece.noting(reads_low="the sweep was too fast for the quasi-peak meter"), covers=False)
        found.append(piece)
    return Spectrum(tuple(found))


def _tuned_across(radar: Radar, stretch: Piece, most: int) -> Spectrum:
    """Return up to `most` readings across a stretch of the peak trace, from its highest level down."""
    method = ZeroSpan(
        detector="quasi-peak",
        rbw_hz=CISPR_RBW_HZ,
        duration_s=METER_SETTLED_S + radar.repetition_time_s,
        min_duration_s=METER_SETTLED_S,
    )
    span = stretch.span
    edges_hz = np.linspace(span.low, span.high, int(np.ceil(span.width / TUNING_STEP_HZ)) + 1)
    centres_hz = (edges_hz[:-1] + edges_hz[1:]) / 2
    order = np.argsort(-np.interp(centres_hz, stretch.frequency_hz, stretch.level_dbm), kind="stable")
    readings = []
    for at in order[:most]:
        found = radar.bench.follow_up().measure(Span.at(centres_hz[at]), method)
        if found.gaps:
            break
        readings.append(replace(found.pieces[0], span=Span(float(edges_hz[at]), float(edges_hz[at + 1]))))
    return Spectrum(tuple(readings))
