"""47 CFR 15.519(a)(1): a hand-held device stops within 10 s unless its peer acknowledges. The rule has no method."""

from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import (
    Assumption,
    Judge,
    MHz,
    NotMeasured,
    Piece,
    WithoutPeer,
    ZeroSpan,
    peak_prescan,
    seconds,
    trace_line,
)
from pytest_uwb.api.formulas import CLEAR_SNR_DB, Floats

from .emission import Emission
from .limits import ItuLimits

WATCHED_LIMITS = 3  # a record lasts this many times the limit
POINTS = 3000
OVER_NOISE_DB = 4.0  # over the highest noise in one second of the unpowered trace, a point counts as a transmission
MIN_PAUSE_S = 1.0  # a shorter pause is no stop, nor is one of less than three repetitions
CASES = {False: "after the last acknowledgement", True: "with no acknowledgement"}


@pytest.mark.clause(id="15.519", needs=("band",))
@pytest.mark.shut_off
def test_stops_without_acknowledgement(limits: ItuLimits, judge: Judge) -> None:
    """The transmitter stops in time, both when its peer is switched off and when it starts without one."""
    limit_s = limits.stops_within_s
    if limit_s is None:
        judge.not_applicable("the limits set no time within which an unacknowledged device stops")
        return
    emission = Emission.of(judge, limits)
    emission = emission.on(emission.bench.follow_up())
    for from_start, case in CASES.items():
        try:
            watched, threshold_dbm = _watch(emission, limit_s, from_start)
        except NotMeasured as error:
            judge.assumed(_stops_in_time(limit_s), quantity=f"time to stop, {case}", warnings=[str(error)])
        else:
            _judge_stop(emission, watched, threshold_dbm, limit_s, f"time to stop, {case}")
    assert judge


def _watch(emission: Emission, limit_s: float, from_start: bool) -> tuple[Piece, float]:
    """Return the zero-span trace without the peer, and the level in dBm above which the device transmits."""
    band, bench = emission.band, emission.bench
    top, at = peak_prescan(emission, band, 1 * MHz).within(band).whole().highest()
    frequency = band.nearest(top.frequency_hz[at])
    duration_s = WATCHED_LIMITS * limit_s + emission.device.start_up_s
    look = ZeroSpan(
        detector="peak",
        rbw_hz=50 * MHz,
        rbw_range_hz=(1 * MHz, 50 * MHz),
        duration_s=duration_s,
        min_duration_s=duration_s,
        dwell_s=duration_s / POINTS,
    )
    short = replace(look, duration_s=max(MIN_PAUSE_S, emission.repetition_time_s), min_duration_s=0.0)
    linked = bench.measure_one(frequency, short)
    noise_dbm = float(bench.floor(linked)[0])
    watched = bench.on(linked.path).measure_one(frequency, WithoutPeer(look=look, from_start=from_start))
    if np.isnan(noise_dbm):  # the device cannot be switched off
        noise_dbm = min(float(_level_dbm(watched).min()), float(linked.level_dbm[0]) - CLEAR_SNR_DB)
    if linked.level_dbm[0] < noise_dbm + CLEAR_SNR_DB:
        raise NotMeasured("the linked device does not stand clear of the noise floor")
    return watched.citing(linked), noise_dbm + OVER_NOISE_DB


def _level_dbm(piece: Piece) -> Floats:
    return piece.trace.level + float(piece.correction_db[0])


def _judge_stop(emission: Emission, watched: Piece, threshold_dbm: float, limit_s: float, quantity: str) -> None:
    """The device has stopped for sure once it is silent for as long as the limit. A shorter pause may not count."""
    judge, trace = emission.judge, watched.trace
    (earliest_s, _), (latest_s, _) = trace.events
    step_s = float(np.diff(trace.x).mean())
    on_s = trace.x[_level_dbm(watched) >= threshold_dbm] - trace.x[0]
    end_s = len(trace.x) * step_s
    if earliest_s >= 0 and len(on_s):  # the device was started during the record, so its first transmission counts
        earliest_s = latest_s = float(on_s[0])
    on_s = np.concatenate([[latest_s], on_s[on_s > latest_s]])
    pauses_s = np.diff(on_s, append=end_s)

    def stop_s(pause_s: float) -> float:
        return float(on_s[pauses_s >= pause_s].min(initial=end_s))

    first_stop_s = stop_s(max(MIN_PAUSE_S, 3 * emission.repetition_time_s)) - latest_s
    last_stop_s = stop_s(limit_s) - earliest_s + step_s
    why = f"the device may have transmitted for up to {seconds(last_stop_s)}, depending on what counts as a stop"
    judge.plot(
        f"Peak level {quantity.partition(', ')[2]}", "s", "dBm", trace_line("e.i.r.p.", trace.x, _level_dbm(watched))
    )
    judge.value(
        quantity,
        round(first_stop_s, 3),
        "s",
        most=limit_s,
        uncertainty=step_s + latest_s - earliest_s,
        reads_low=[why] if last_stop_s > limit_s else [],
        basis=watched,
        limit_source=emission.limits.source or emission.limits.name,
    )


def _stops_in_time(limit_s: float) -> Assumption:
    return Assumption(
        "mitigation",
        f"The device stops within {seconds(limit_s)} if its peer does not acknowledge (47 CFR 15.519(a)(1)).",
        "Measure on a live bench, with the hook pytest_uwb_switch_peer or an operator, or attest `mitigation`.",
    )
