"""Clauses 5.11.2.2 and 5.11.2.3.2: the bursts on an oscilloscope, directly or behind a diode detector."""

import math

from pytest_uwb.api import Envelope, NotMeasured, Piece

from ..emissions.transmitter import Transmitter
from .analyser import CLOSE_LOOK_REPETITIONS
from .timing import EDGE_DB, MAX_POINTS, Timing, disregard_time_s, read_bursts


def on_scope(transmitter: Transmitter) -> Timing:
    """Clause 5.11.2.2: sample the signal itself, at 2·(f_H − f_L) or faster."""
    _check_bench(transmitter, "5.11.2.2")
    return read_bursts(transmitter, _capture(transmitter, 2 * transmitter.operating_range().width, diode=False))


def behind_diode(transmitter: Transmitter) -> Timing:
    """Clause 5.11.2.3.2: sample the output of a diode detector, which shows ratios but no levels."""
    _check_bench(transmitter, "5.11.2.3.2")
    piece = _capture(transmitter, MAX_POINTS / _duration_s(transmitter), diode=True)
    return read_bursts(transmitter, piece, EDGE_DB, is_level=False)


def _check_bench(transmitter: Transmitter, clause: str) -> None:
    if not transmitter.bench.has("scope"):
        raise NotMeasured(f"{clause} needs a live bench with instruments.scope")


def _duration_s(transmitter: Transmitter) -> float:
    return CLOSE_LOOK_REPETITIONS * transmitter.repetition_time_s


def _capture(transmitter: Transmitter, rate_hz: float, diode: bool) -> Piece:
    if disregard_s := disregard_time_s(transmitter):
        rate_hz = max(rate_hz, 2 / disregard_s)  # the sampling period is at most T_dis / 2
    settings = Envelope(duration_s=_duration_s(transmitter), sample_rate_hz=_next_usual_rate_hz(rate_hz), diode=diode)
    return transmitter.bench.measure_one(transmitter.operating_range(), settings)


def _next_usual_rate_hz(rate_hz: float) -> float:
    decade_hz = 10.0 ** math.floor(math.log10(rate_hz))
    return next(step * decade_hz for step in (1, 2, 5, 10) if step * decade_hz >= rate_hz)
