"""The choice among the methods of clause 5.11.2."""

import math

from pytest_uwb.api import NotMeasured, Span

from ..emissions.transmitter import Transmitter
from .analyser import SWEEPING_SIGNALS, WIDEST_RBW_HZ, in_zero_span
from .scope import behind_diode, on_scope
from .timing import EDGE_DB, THRESHOLD_DB, TIME_UNCERTAINTY, Timing
from .tuning import is_part_of_signal
from .two_analysers import by_two_analysers

ANALYSER = "5.11.2.1"
SCOPE = "5.11.2.2"
DIODE = "5.11.2.3.2"
METHOD_2A = "5.11.2.3.3.2"
METHOD_2B = "5.11.2.3.3.3"
TWO_ANALYSERS = "5.11.2.3.4"
METHODS = (ANALYSER, SCOPE, DIODE, METHOD_2A, METHOD_2B, TWO_ANALYSERS)
WITHIN_A_BAND = "5.11.2.4.2"

DEFAULT_OBSERVATION_S = 1.0  # T_obs where the limits state none
MIN_BURST_RBWS = 50  # a filter stretches a burst of this many times 1/RBW by no more than table A.1 allows


def is_swept(transmitter: Transmitter) -> bool:
    """Return whether the signal is at one frequency at a time, and leaves any filter."""
    return transmitter.mode.signal in SWEEPING_SIGNALS and transmitter.band.width > WIDEST_RBW_HZ


def choose_method(transmitter: Transmitter) -> str:
    """Return the method that the mode names, or else the first that suits the signal and the bench."""
    has, mode = transmitter.bench.has, transmitter.mode
    for method in mode.methods:
        if method in METHODS:
            return method
    if not is_swept(transmitter):
        return SCOPE if has("scope") and not has("analyser") else ANALYSER
    if has("second_analyser"):
        return TWO_ANALYSERS
    if mode.signal == "fmcw":
        return METHOD_2B
    if has("scope"):
        return DIODE
    # With one live analyser, the result says what the bench lacks.
    return TWO_ANALYSERS if has("analyser") else ANALYSER


def method_for_one_frequency(method: str) -> str:
    """Return the method for an emission beside the wanted signal. A scope or a diode cannot tell the two apart."""
    if method in (METHOD_2A, TWO_ANALYSERS):
        return method
    return ANALYSER


def timings(transmitter: Transmitter, method: str, span: Span, window_s: float) -> list[Timing]:
    """Return the transmitter's bursts within a span: one record from a live bench, or one for each recording."""
    if method == METHOD_2B:
        raise NotMeasured("method 2b shows no bursts: this needs two analysers or a diode detector")
    is_within_a_band = is_swept(transmitter) and is_part_of_signal(transmitter, span)
    if method == TWO_ANALYSERS:
        timing = by_two_analysers(transmitter, span, window_s)
        return [timing.noting(method=WITHIN_A_BAND if is_within_a_band else method)]
    if method in (SCOPE, DIODE):
        timing = on_scope(transmitter) if method == SCOPE else behind_diode(transmitter)
        if is_within_a_band:
            timing = timing.noting(reads_high="this method counts the time outside the band too; two analysers do not")
        return [timing.noting(method=method)]
    found = in_zero_span(transmitter, span, window_s, EDGE_DB if method == METHOD_2A else THRESHOLD_DB)
    return [_check_filter(transmitter, span, timing).noting(method=method) for timing in found]


def _check_filter(transmitter: Transmitter, span: Span, timing: Timing) -> Timing:
    if transmitter.mode.signal in SWEEPING_SIGNALS and span.width > (timing.piece.settings.rbw_hz or 0):
        why = "a sweep is seen only while it passes the filter: use two analysers or a diode detector"
        return timing.noting(reads_low=why)
    return timing


def with_measured_duty(transmitter: Transmitter) -> tuple[Transmitter, str]:
    """Return the transmitter with T_on / T_rep as measured, if the bench resolves that, and a note that says so."""
    try:
        found = timings(transmitter, choose_method(transmitter), transmitter.band, DEFAULT_OBSERVATION_S)
    except NotMeasured:
        found = []
    declared = transmitter.judge.mode.duty_cycle
    for timing in found:
        if timing.period_s and _resolves_the_duty_cycle(transmitter, timing):
            share = min(timing.on_time_per_repetition_s()[0] / timing.period_s, 1.0)
            note = f"the duty cycle is {100 * share:.3g} %, as measured ({timing.piece.method})"
            if declared and abs(share / declared - 1) > 2 * TIME_UNCERTAINTY:
                note += f"; the device file declares {100 * declared:.3g} %"
            return transmitter.with_mode(duty_cycle=share), note
    return transmitter, "the duty cycle is as declared, not measured"


def _resolves_the_duty_cycle(transmitter: Transmitter, timing: Timing) -> bool:
    mode = transmitter.mode
    if not timing.is_exact:
        return False
    if timing.is_continuous:
        # A train of pulses looks continuous to a slow filter, and then only the declaration knows their share.
        return (mode.duty_cycle or 1) >= 1 or mode.signal in (*SWEEPING_SIGNALS, "fsk")
    on_s, uncertainty_s = timing.on_time_per_repetition_s()
    shortest_s = float(timing.bursts.whole.length_s.min(initial=math.inf))
    is_long = shortest_s * (timing.piece.settings.rbw_hz or math.inf) >= MIN_BURST_RBWS
    return is_long and uncertainty_s <= TIME_UNCERTAINTY * on_s
