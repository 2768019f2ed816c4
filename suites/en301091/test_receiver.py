"""Clause 8.1: the receiver's radiated spurious emissions."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import (
    Assumption,
    Bench,
    GHz,
    Judge,
    Limit,
    MHz,
    NotMeasured,
    Piece,
    SiteSurvey,
    Span,
    Spectrum,
    Sweep,
    hertz,
    kHz,
    remeasure_highest_points,
)
from pytest_uwb.api.formulas import Floats, to_db

from .limits import RadarLimits
from .lines import MAX_LINES, highest_lines, stands_out, watch_line
from .radar import Radar

SENSITIVITY_DB = 6.0  # 8.1.2 a): the floor lies this far under the limit
NARROWER = (0.3, 0.1)  # the shares of the usual bandwidth that are tried
NARROWING_RESERVE_DB = 0.2  # for the scatter of the floor between two sweeps
STRETCHES = 16  # of a trace. The median of each is its noise, since an emission here is a discrete line
POINTS_IN_REPETITION = 1000  # in zero span

ALWAYS_ON = Assumption(
    "timing",
    "The receiver's lines are on all the time, although an RMS sweep shows only their mean.",
    "Measure each line in zero span, or record it with the peak detector in max hold.",
)


@pytest.mark.clause(id="8.1", needs=("band",))
@pytest.mark.rx_spurious
def test_receiver_spurious(limits: RadarLimits, judge: Judge) -> None:
    """No discrete signal exceeds 2 nW up to 1 GHz or 20 nW above, in a bandwidth whose floor is 6 dB under that."""
    receiver = Radar.of(judge, limits).on(judge.bench.with_device("receive"))
    mask = judge.mask_of(limits.rx_spurious)
    lines = Spectrum()
    for limit in mask.limits:  # upwards, since the transmitter's spurious emissions have ended on the lowest path
        for span, path in receiver.bench.split_by_path(limit.span):
            lines += _discrete_signals(receiver, span, limit)
            if path and path.is_open and "site" in judge.run.measurands:
                # Now, or the check of the site would connect each path once more.
                SiteSurvey(judge.bench, path).ambients(path.covered(path.declared.range) or span)
    lines = receiver.check_paths(lines)
    assert judge.mask(lines, mask, "Receiver spurious emissions", method="8.1.2", quantity="e.i.r.p.")


def _discrete_signals(receiver: Radar, span: Span, limit: Limit) -> Spectrum:
    """Return the e.i.r.p. of the lines in a span, in dBm (8.1.2 a and b). The bench maximises each (c to e, and i)."""
    bench = receiver.bench
    sweep = receiver.mean_sweep(100 * kHz if limit.span.high <= 1 * GHz else 1 * MHz)
    lines = _recorded(bench.recordings(within=span), span)
    lines = lines.filled(lambda gap: _sweep_narrow_enough(bench.follow_up(), gap, sweep, limit.dbm)).within(span)
    highest = remeasure_highest_points(receiver, lines, limit_dbm=limit.dbm)
    lines = lines.each(lambda piece: _check_sensitivity(bench, piece, limit.dbm))
    while_on = Spectrum.join(_with_levels_while_on(receiver, piece) for piece in lines.pieces)  # ours
    return bench.substitute(while_on + highest + Spectrum(gaps=lines.gaps), "8.1.2 f) and g)")


def _with_levels_while_on(receiver: Radar, sweep: Piece) -> Spectrum:
    """Return a sweep with the level of each of its lines while that is on. The sweep itself shows only their mean."""
    if sweep.settings.detector != "rms" or sweep.doubts:
        return Spectrum((sweep,))
    tops = highest_lines(sweep, sweep.level_dbm, stands_out(sweep), MAX_LINES + 1)
    watched = []
    for at in tops[:MAX_LINES]:
        with suppress(NotMeasured):
            watched.append(watch_line(receiver, sweep, at, receiver.repetition_time_s / POINTS_IN_REPETITION))
    in_bursts = [
        line.raised_to(line.level_while_on_dbm(), "while the line is on (8.1.1)")
        for line in watched
        if not line.is_steady()
    ]
    spectrum = Spectrum((sweep, *in_bursts))
    if len(watched) < len(tops):
        return spectrum.assuming(ALWAYS_ON)
    return spectrum


def _recorded(recordings: Bench, span: Span) -> Spectrum:
    """A discrete signal reads the same in any bandwidth, and with either detector."""
    peak = Sweep(detector="peak", rbw_hz=1 * MHz, rbw_range_hz=(1.0, math.inf), hold=True, any_trace_mode=True)
    rms = replace(peak, detector="rms")
    lines = recordings.measure(span, replace(rms, max_step=1)).filled(lambda gap: recordings.measure(gap, peak))
    why = "an RMS detector averages a line with the rest of its bin"
    return lines.filled(lambda gap: recordings.measure(gap, rms).as_lower_bound(why))


def _sweep_narrow_enough(bench: Bench, span: Span, sweep: Sweep, limit_dbm: float) -> Spectrum:
    """Return a sweep whose bandwidth has come down until the floor is low enough, where that can be reached."""
    usual = bench.measure(span, sweep)
    found = Spectrum()
    for piece in usual.pieces:
        too_high_db = _floor_dbm(bench, piece, limit_dbm) - (limit_dbm - SENSITIVITY_DB)
        enough = [share for share in NARROWER if too_high_db + to_db(share) + NARROWING_RESERVE_DB <= 0]
        if too_high_db > 0 and enough and not piece.doubts:
            found += bench.on(piece.path).measure(piece.span, replace(sweep, rbw_hz=enough[0] * sweep.rbw_hz))
        else:
            found += Spectrum((piece,))
    return found + Spectrum(gaps=usual.gaps)


def _check_sensitivity(bench: Bench, piece: Piece, limit_dbm: float) -> Piece:
    """Return a piece as one that cannot pass if its floor is not 6 dB under the limit (8.1.2 a)."""
    floor_dbm = _floor_dbm(bench, piece, limit_dbm)
    if floor_dbm <= limit_dbm - SENSITIVITY_DB:
        return piece
    return piece.noting(
        reads_low=f"in {hertz(piece.rbw_hz)}, the floor of path {piece.path.name} is {floor_dbm:.1f} dBm, and 8.1.2 "
        "asks for 6 dB under the limit: use a narrower bandwidth or more gain"
    )


def _floor_dbm(bench: Bench, piece: Piece, limit_dbm: float) -> float:
    """The trace's own noise is enough if it is low. If not, the device may be its cause, and is switched off."""
    own_dbm = _highest_noise_dbm(piece.level_dbm)
    if own_dbm <= limit_dbm - SENSITIVITY_DB:
        return own_dbm
    return _highest_noise_dbm(np.fmin(bench.floor(piece), piece.level_dbm))


def _highest_noise_dbm(level_dbm: Floats) -> float:
    count = min(STRETCHES, max(len(level_dbm) // STRETCHES, 1))
    return max(float(np.median(stretch)) for stretch in np.array_split(level_dbm, count))
