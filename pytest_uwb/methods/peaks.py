"""Peak readings, and how far a filter lowers them."""

import math
from dataclasses import replace

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Mode
from pytest_uwb.measurands.filters import chirp_loss_db, pulse_loss_db
from pytest_uwb.methods.density import period_for_hold_s
from pytest_uwb.procedures.max_hold import max_hold_until_stable as held
from pytest_uwb.span import MHz, Span, hertz, seconds

FINE_STEP = 0.1  # of the RBW: a burst then finds the filter within 0.03 dB of its top
MOST_LOSS_DB = 1.0  # a larger loss rests too much on the declaration to be added back
NEGLIGIBLE_LOSS_DB = 0.1
WIDTHS_HZ = (1 * MHz, 3 * MHz, 10 * MHz, 50 * MHz)


def peak_sweep(
    bench: Bench, mode: Mode, rbw_hz: float, accepted_hz: tuple[float, float], step: float = FINE_STEP
) -> Sweep:
    period_s = period_for_hold_s(bench, mode)
    return Sweep(
        detector="peak",
        rbw_hz=rbw_hz,
        rbw_range_hz=accepted_hz,
        hold=True,
        dwell_s=period_s,
        period_s=period_s,
        step=step,
    )


def filter_loss_db(mode: Mode, rbw_hz: float) -> float | None:
    """How far under its peak power a signal reads, from its declaration. None if that does not tell."""
    width_s = mode.pulse_width_s or (mode.burst_s if mode.signal in ("fmcw", "stepped", "fsk") else None)
    pulse_db = pulse_loss_db(width_s, rbw_hz) if width_s else None
    chirp_db = chirp_loss_db(mode.slope_hz_per_s, rbw_hz) if mode.slope_hz_per_s else None
    told = {"fmcw": chirp_db is not None, "stepped": True, "fsk": True, "ofdm": False}
    if not told.get(mode.signal or "", pulse_db is not None or chirp_db is not None):
        return None
    return (pulse_db or 0.0) + (chirp_db or 0.0)


def peak_power(bench: Bench, span: Span, mode: Mode, clause: str) -> Spectrum:
    """The peak power, in the narrowest filter that follows the signal. Where none does, a lower bound."""
    losses = ((rbw_hz, filter_loss_db(mode, rbw_hz)) for rbw_hz in WIDTHS_HZ)
    rbw_hz = next((rbw_hz for rbw_hz, db in losses if db is not None and db <= NEGLIGIBLE_LOSS_DB), WIDTHS_HZ[-1])
    spectrum = held(bench, span, peak_sweep(bench, mode, rbw_hz, (WIDTHS_HZ[0], math.inf)))
    spectrum = spectrum.each(lambda piece: _restored(piece, mode, clause))
    good = [piece.span for piece in spectrum.pieces if not piece.reads_low]
    return spectrum.each(lambda piece: replace(piece, covers=not piece.reads_low or bool(piece.span.without(good))))


def _restored(piece: Piece, mode: Mode, clause: str) -> Piece:
    loss_db, rbw = filter_loss_db(mode, piece.rbw_hz), hertz(piece.rbw_hz)
    if loss_db is None:
        key = {"fmcw": "slope", "ofdm": ""}.get(mode.signal or "", "pulse_width" if mode.signal else "signal")
        hint = f": the mode does not state {key}" if key else ""
        return piece.noting(
            reads_low=f"the signal may be wider or faster than the {rbw} filter, which reads it low{hint}"
        )
    if loss_db > MOST_LOSS_DB:
        what = f"a {seconds(mode.pulse_width_s)} pulse" if mode.pulse_width_s else "this chirp"
        return piece.noting(reads_low=f"a {rbw} filter reads {what} {loss_db:.1f} dB low, so this is a lower bound")
    return piece.plus(f"loss of the declared signal in the {rbw} filter", clause, round(loss_db, 4))


def on_share(mode: Mode) -> tuple[float | None, str]:
    """Mean over peak power as declared, and why the true ratio may be smaller, if it may."""
    share = mode.duty_cycle
    if mode.pulse_width_s and mode.prf_hz:
        share = (share or 1.0) * mode.pulse_width_s * mode.prf_hz
        if mode.duty_cycle is None and (mode.repetition_time_s or math.inf) * mode.prf_hz > 1.01:
            return share, "the mode does not state duty_cycle, so its pulses may come in bursts"
    elif mode.pulse_width_s and (mode.burst_s or math.inf) > 1.01 * mode.pulse_width_s:
        return share, "the mode does not state prf, so the pulses' share of a burst is unknown"
    if mode.signal in ("impulse", "ofdm", None):
        return (
            share,
            f"{'this' if mode.signal is None else 'an ' + mode.signal} signal may crest above its power while on",
        )
    return share, ""
