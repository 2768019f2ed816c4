"""Mean spectral density: the RMS reading in 1 MHz, in the worst millisecond or over the repetition time."""

import math
from dataclasses import replace

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Mode
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.spectrum import highest, line_estimates_dbm
from pytest_uwb.procedures.max_hold import max_hold_until_stable as held
from pytest_uwb.span import MHz, Span, ms

CLOSER_LOOKS = 3
ZOOM_STEP = 0.1  # of the RBW: a line then reads at most 0.03 dB low
WINDOW_STEPS = 100


def repetition_time_s(mode: Mode) -> float:
    if mode.repetition_time_s is None:
        raise NotMeasured(f"mode {mode.name} of the device file does not state repetition_time")
    return mode.repetition_time_s


def period_for_hold_s(bench: Bench, mode: Mode) -> float | None:
    """A live max hold must know how long to wait. A recording has waited already."""
    return mode.repetition_time_s if bench.on_file else repetition_time_s(mode)


def millisecond_sweep(period_s: float | None) -> Sweep:
    return Sweep(detector="rms", rbw_hz=MHz, dwell_s=ms, max_dwell_s=ms, max_step=1, hold=True, period_s=period_s)


def period_sweep(period_s: float, hold: bool) -> Sweep:
    """Whole repetitions at each point, and enough of them for a steady reading."""
    dwell_s = period_s * math.ceil(ms / period_s - 1e-9)
    return Sweep(
        detector="rms", rbw_hz=MHz, dwell_s=dwell_s, min_dwell_s=period_s, max_step=1, hold=hold, period_s=period_s
    )


def worst_millisecond(bench: Bench, span: Span, mode: Mode) -> Spectrum:
    return held(bench, span, millisecond_sweep(period_for_hold_s(bench, mode)))


def closer(bench: Bench, spectrum: Spectrum, mode: Mode, window_s: float | None) -> Spectrum:
    """The highest points again, exactly: with the filter on the line, and the window on the burst.

    A sweep of one point a megahertz reads a line up to 2.8 dB low, and a burst that straddles two points up to 3 dB.
    """
    if bench.on_file:
        return Spectrum()
    tops = []
    for piece in spectrum.pieces:
        estimate_dbm = line_estimates_dbm(piece.level_dbm)
        tops += [
            (estimate_dbm[at], at, piece) for at in highest(piece.frequency_hz, estimate_dbm, CLOSER_LOOKS, 2 * MHz)
        ]
    tops.sort(key=lambda top: -top[0])
    looks = [
        _look(bench.on(piece.path), piece, at, repetition_time_s(mode), window_s)
        for _, at, piece in tops[:CLOSER_LOOKS]
    ]
    return Spectrum(tuple(looks))


def _look(bench: Bench, piece: Piece, at: int, period_s: float, window_s: float | None) -> Piece:
    frequency_hz = float(piece.frequency_hz[at])
    around = Span(frequency_hz, frequency_hz).widened(1.5 * MHz).overlap(piece.span) or piece.span
    try:
        zoom = bench.measure(around, replace(period_sweep(period_s, hold=False), step=ZOOM_STEP)).whole()
        found, top = zoom.highest()
        point = Span(*[min(max(float(found.frequency_hz[top]), around.low), around.high)] * 2)
        if window_s is None:
            point = point.widened(ZOOM_STEP * MHz / 2).overlap(around) or around
            found = replace(found, frequency_hz=found.frequency_hz[top : top + 1], reading=found.reading[top : top + 1])
        else:
            in_time = ZeroSpan(
                detector="rms",
                rbw_hz=MHz,
                duration_s=period_s + 2 * window_s,
                dwell_s=window_s / WINDOW_STEPS,
                max_dwell_s=window_s / 2,
                figure="window",
                window_s=window_s,
            )
            found = bench.measure_one(point, in_time)
    except NotMeasured as error:
        return piece.noting(reads_low=f"its highest point could not be measured closely: {error}")
    return replace(
        found, span=point, method=piece.method, warnings=tuple(dict.fromkeys(found.warnings + piece.warnings))
    )
