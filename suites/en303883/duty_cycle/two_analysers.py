"""Clauses 5.11.2.3.4 and 5.11.2.4.2: the time that a sweep takes through a band, by two synchronised analysers."""

from dataclasses import replace

import numpy as np

from pytest_uwb.api import MHz, NotMeasured, Span, Synchronised, ZeroSpan, hertz, us
from pytest_uwb.api.formulas import Bursts

from ..emissions.transmitter import Transmitter
from .analyser import CLOSE_LOOK_REPETITIONS, WIDEST_RBW_HZ, with_close_look, zero_span_settings
from .timing import MAX_POINTS, THRESHOLD_DB, Timing, disregard_time_s, frame_gap_s, read_bursts
from .tuning import own_density

PULSE_EDGE_DB = 6.0  # under the top of the pulse that a passing sweep gives: the trigger level, and its edges
FILTER_RISE_S = 1 * us  # of the second analyser's filter
MIN_POINTS_PER_SWEEP = 4  # with fewer, the order of the sweep's pulses is lost
STEP_TOP_DB = 1.0  # a point this near to both its neighbours lies on a frequency step, not on its flank


def first_analyser_settings(duration_s: float) -> ZeroSpan:
    """Return the settings of the analyser that triggers: zero span, the peak detector and the widest filter."""
    rbws_hz = (1 * MHz, WIDEST_RBW_HZ)
    return ZeroSpan(detector="peak", rbw_hz=WIDEST_RBW_HZ, rbw_range_hz=rbws_hz, duration_s=duration_s)


def second_analyser_settings(duration_s: float, trigger_hz: float, trigger_dbm: float) -> Synchronised:
    """Return the settings of the analyser that measures: zero span, the peak detector, 1 MHz, external trigger."""
    settings = zero_span_settings(duration_s, rbw_hz=1 * MHz)
    return Synchronised(**vars(settings), trigger_hz=trigger_hz, trigger_dbm=trigger_dbm)


def by_two_analysers(transmitter: Transmitter, span: Span, window_s: float) -> Timing:
    """Return the sweeps through a span as bursts. `window_s` is T_obs."""
    close_s = CLOSE_LOOK_REPETITIONS * transmitter.repetition_time_s
    if not transmitter.bench.has("second_analyser"):
        raise NotMeasured("a sweep's on time needs a live bench with instruments.second_analyser")
    tunings_hz = _lowest_middle_highest_hz(transmitter, span)
    first = transmitter.bench.measure_one(Span.at(tunings_hz[0]), first_analyser_settings(close_s))
    if doubts := read_bursts(transmitter, first).piece.doubts:
        raise NotMeasured(f"the first analyser cannot trigger at {hertz(tunings_hz[0])}: {doubts[0]}")
    trigger_dbm = round(float(first.reading[0]) - PULSE_EDGE_DB)

    def measure(duration_s: float) -> Timing:
        settings = second_analyser_settings(duration_s, tunings_hz[0], trigger_dbm)
        return _measure_sweeps(transmitter, span, tunings_hz, settings)

    close = measure(close_s)
    overview_s = 2 * window_s
    is_too_coarse = overview_s / MAX_POINTS > close.bursts.length_s.min() / MIN_POINTS_PER_SWEEP
    if overview_s < 2 * close_s or is_too_coarse:
        return close
    return with_close_look(measure(overview_s), close)


def _measure_sweeps(transmitter: Transmitter, span: Span, tunings_hz: list[float], settings: Synchronised) -> Timing:
    lowest, middle, highest = (
        read_bursts(transmitter, transmitter.bench.measure_one(Span.at(tuning_hz), settings), PULSE_EDGE_DB)
        for tuning_hz in tunings_hz
    )
    sweeps = sweeps_between(lowest.bursts, middle.bursts, highest.bursts).joined(disregard_time_s(transmitter))
    if not len(sweeps):
        raise NotMeasured(f"no sweep is seen to run through {span} in order")
    piece = lowest.piece.citing(middle.piece, highest.piece).bounded_like(middle.piece, highest.piece)
    sweeps = replace(sweeps, step_s=sweeps.step_s + FILTER_RISE_S)
    return replace(lowest, bursts=sweeps, piece=piece, frame_gap_s=frame_gap_s(transmitter, sweeps))


def sweeps_between(lowest: Bursts, middle: Bursts, highest: Bursts) -> Bursts:
    """Formulas 33 and 35: T_on runs from a rising edge at one end of a band to the next falling edge at the other.

    Ours: only a time that takes in a pulse at the band's middle is a sweep, so sweeps may rise, fall or do both.
    """
    found = []
    for begins, ends in ((lowest, highest), (highest, lowest)):
        following = np.searchsorted(ends.end_s, begins.end_s)
        is_followed = following < len(ends)
        start_s, end_s = begins.start_s[is_followed], ends.end_s[following[is_followed]]
        passes_middle = np.searchsorted(middle.start_s, end_s) > np.searchsorted(middle.end_s, start_s)
        found += list(zip(start_s[passes_middle], end_s[passes_middle], strict=True))
    start_s, end_s = np.array(sorted(found)).reshape(-1, 2).T
    step_s = np.full(len(start_s), lowest.step_s.max(initial=0.0))
    return Bursts(start_s, end_s - start_s, step_s, lowest.duration_s).joined(0.0)


def _lowest_middle_highest_hz(transmitter: Transmitter, span: Span) -> list[float]:
    """Return three of the frequencies within a span that the signal is at."""
    frequency_hz, level_dbm = own_density(transmitter, span).stitched()
    is_on = level_dbm >= level_dbm.max() - THRESHOLD_DB
    if transmitter.mode.signal == "stepped":
        padded_dbm = np.pad(level_dbm, 1, constant_values=-np.inf)
        is_on &= level_dbm >= np.maximum(padded_dbm[:-2], padded_dbm[2:]) - STEP_TOP_DB
    found_hz = np.clip(frequency_hz[is_on], span.low, span.high)
    return [float(found_hz[at]) for at in (0, len(found_hz) // 2, -1)]
