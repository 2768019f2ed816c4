"""When the transmitter is off: on a scope behind a diode detector, or else in an analyser's zero span."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pytest_uwb.api import (
    Assumption,
    Envelope,
    Judge,
    MHz,
    NotMeasured,
    Piece,
    Ramp,
    Span,
    ZeroSpan,
    hertz,
    ms,
    seconds,
    trace_line,
)
from pytest_uwb.api.formulas import CLEAR_SNR_DB, MIN_SNR_DB, Bursts, Floats, from_db, to_db

from .pauses import OffTimes, least_off_times
from .radar import Radar, ramps_of

PERIODS = 2  # are recorded, besides one window and the margins at the record's ends
MARGIN_S = 10 * ms
SAMPLE_RATE_HZ = 1 * MHz  # behind the diode: no radar's ramp is shorter than a few samples
POINTS = 100_000  # in zero span
OFF_DB = 30.0  # under the highest level, the transmitter counts as off even where the noise is lower
NOISE_QUANTILE = 0.05
SCOPE_NOISE_CREST = 10.0  # the highest of a million samples of noise is 7 times their median
FLAT_DB = 2.0  # a mean density that varies by less is that of ramps which all cover the whole band
EDGE_SHARE = 0.05  # of the band at either end, where the density of a ramp ripples
LEVELS_AGREE_DB = 1.5  # for a duty cycle from levels and one from times
RECORDS_AGREE_S = 0.1 * ms
USE_A_DIODE = "use a scope with a diode detector"
TIME_DIGITS = 8  # of a second


@dataclass(frozen=True)
class OffTime:
    """The off times that a record shows, and the least that they can be. Both are the same on a scope."""

    most: OffTimes
    least: OffTimes
    piece: Piece  # its `reads_low` say why the transmitter may be on for longer
    step_s: float


def measure_off_time(radar: Radar) -> OffTime:
    """Return the off time by the best method that the bench has. Raises NotMeasured if it has none."""
    duration_s = PERIODS * radar.repetition_time_s + radar.limits.off_time_window_s + MARGIN_S
    on_scope = None
    if radar.bench.has("scope"):
        with suppress(NotMeasured):  # no path without a mixer may reach the band
            on_scope = _behind_diode(radar, duration_s)
    try:
        on_analyser = _in_zero_span(radar, duration_s)
    except NotMeasured:
        if on_scope is None:
            raise
        return on_scope
    if on_scope is None or on_scope.piece.reads_low:
        return on_analyser
    # A diode and a scope show about 13 dB. The analyser also sees the ramps that are weaker than that.
    has_missed_ramps = on_scope.least.lenient_s > on_analyser.most.lenient_s + RECORDS_AGREE_S
    if has_missed_ramps and not on_analyser.piece.doubts:
        return on_analyser
    return on_scope


def _behind_diode(radar: Radar, duration_s: float) -> OffTime:
    """A diode detector receives the whole band, so it shows each ramp from its start to its end."""
    method = Envelope(duration_s=duration_s, sample_rate_hz=SAMPLE_RATE_HZ, diode=True)
    piece = radar.in_beam.bench.measure_one(radar.band, method)
    return _read(radar, piece.noting(method="diode detector"), unseen_s=0.0)


def _in_zero_span(radar: Radar, duration_s: float) -> OffTime:
    """An analyser shows a ramp only while it passes the filter. The rest of each ramp follows from the declaration."""
    method = ZeroSpan(
        detector="peak",
        rbw_hz=10 * MHz,
        rbw_range_hz=(1.0, math.inf),
        duration_s=duration_s,
        dwell_s=duration_s / POINTS,
    )
    bench = radar.in_beam.bench
    recorded = bench.recordings().measure(radar.band, method)
    pieces = recorded.pieces or (bench.measure_one(Span.at(_crossed_by_most_hz(radar)), method),)
    found = []
    for piece in pieces:
        unseen_s, why_longer = _unseen_part_s(radar, float(piece.frequency_hz[0]), piece.rbw_hz)
        piece = piece.noting(method="zero span", reads_low=why_longer)
        if unseen_s:
            text = f"Each ramp passes {hertz(piece.frequency_hz[0])}, within {seconds(unseen_s)} of both of its ends."
            piece = piece.assuming(Assumption("timing", text, "Use a scope with a diode detector, or attest `timing`."))
        found.append(_checked_by_levels(radar, _read(radar, piece, unseen_s)))
    return min(found, key=lambda one: (bool(one.piece.reads_low), one.step_s))


def _crossed_by_most_hz(radar: Radar) -> float:
    """Return the middle of the range that all the ramps share, or else that of the band."""
    ramps = [sorted((ramp.start_hz, ramp.stop_hz)) for ramp in ramps_of(radar.mode) if ramp.start_hz != ramp.stop_hz]
    low_hz = max((low for low, _ in ramps), default=math.inf)
    high_hz = min((high for _, high in ramps), default=0.0)
    if low_hz > high_hz:
        return radar.band.centre
    return (low_hz + high_hz) / 2


def _unseen_part_s(radar: Radar, tuned_hz: float, rbw_hz: float) -> tuple[float, str]:
    """Return for how long the transmitter can be on before and after it passes the filter, or why that is unknown."""
    band, mode = radar.band, radar.mode
    if Span.at(tuned_hz).widened(rbw_hz / 2).holds(band):
        return 0.0, ""
    if ramps := ramps_of(mode):
        return _unseen_part_of_ramps_s(ramps, tuned_hz)
    if mode.signal != "fmcw" or not mode.slope_hz_per_s:
        return 0.0, f"the filter sees only a part of the band: state the mode's settings or its slope, or {USE_A_DIODE}"
    unseen_s = max(tuned_hz - band.low, band.high - tuned_hz) / mode.slope_hz_per_s
    if _has_uneven_density(radar):
        return unseen_s, f"the mean density is uneven, so a ramp may not pass {hertz(tuned_hz)}: {USE_A_DIODE}"
    return unseen_s, ""


def _unseen_part_of_ramps_s(ramps: list[Ramp], tuned_hz: float) -> tuple[float, str]:
    """Return the same from a chip's settings. A transmitter may wait at a ramp's start frequency."""
    sweeps = [ramp for ramp in ramps if ramp.start_hz != ramp.stop_hz]
    shares = np.array([(tuned_hz - ramp.start_hz) / (ramp.stop_hz - ramp.start_hz) for ramp in sweeps])
    if not sweeps or shares.min() < 0 or shares.max() > 1:
        return 0.0, f"not every ramp passes {hertz(tuned_hz)}: {USE_A_DIODE}"
    longest_s = np.max(np.maximum(shares, 1 - shares) * [ramp.length_s for ramp in sweeps])
    carriers = [ramp for ramp in ramps if ramp.start_hz == ramp.stop_hz]
    starts_s = {round(ramp.start_s, TIME_DIGITS) for ramp in sweeps}
    if not starts_s.issuperset(round(ramp.start_s + ramp.length_s, TIME_DIGITS) for ramp in carriers):
        return 0.0, f"a carrier of the frame does not pass {hertz(tuned_hz)}: {USE_A_DIODE}"
    return float(longest_s) + max((ramp.length_s for ramp in carriers), default=0.0), ""


def _has_uneven_density(radar: Radar) -> bool:
    try:
        inside = radar.density.within(radar.band.widened(-EDGE_SHARE * radar.band.width))
    except NotMeasured:
        return False
    return bool(np.ptp(inside.stitched()[1]) > FLAT_DB)


def _read(radar: Radar, piece: Piece, unseen_s: float) -> OffTime:
    """Return the off times in a trace of power over time."""
    level_dbm, window_s = piece.trace.level, radar.limits.off_time_window_s
    step_s = float(np.diff(piece.trace.x).mean())
    threshold_dbm, piece = _threshold_dbm(radar, piece)
    bursts = Bursts.of(level_dbm > threshold_dbm, step_s)

    shortest_s = radar.limits.shortest_off_time_s
    needed_s = radar.repetition_time_s + window_s + 2 * (shortest_s + 2 * unseen_s)
    if bursts.duration_s < needed_s:
        why = f"the record is too short to hold the worst window: record at least {seconds(needed_s)}"
        piece = piece.doubting([why]) if bursts.duration_s < window_s + 2 * shortest_s else piece.noting(reads_low=why)
    if radar.is_scanning:
        piece = piece.noting(reads_low="a beam that points elsewhere looks like a pause: measure with it stopped")

    # Each edge lies somewhere in its point. On a scope that is only the uncertainty, since its points are short.
    slack_s = step_s / 2 if piece.settings.rbw_hz else 0.0
    most = least_off_times(bursts, window_s, shortest_s, -slack_s)
    least = least_off_times(bursts, window_s, shortest_s, unseen_s + slack_s)
    return OffTime(most, least, piece, step_s)


def _threshold_dbm(radar: Radar, piece: Piece) -> tuple[float, Piece]:
    """Return the reading above which the transmitter is on, and the piece with what that leaves open."""
    level_dbm = piece.trace.level
    top_dbm = float(level_dbm.max())
    noise_dbm = float(radar.bench.floor(piece)[0] - piece.correction_db[0]) + MIN_SNR_DB
    lowest_dbm = float(np.quantile(level_dbm, NOISE_QUANTILE))
    if math.isnan(noise_dbm):
        noise_dbm = lowest_dbm + CLEAR_SNR_DB
    elif not piece.settings.rbw_hz and lowest_dbm < top_dbm - CLEAR_SNR_DB:
        # A scope's own noise grows with the range that the signal needs, so the unpowered record does not show it.
        noise_dbm = max(noise_dbm, _top_of_scope_noise_dbm(level_dbm, top_dbm))
    gains = [ramp.gain for ramp in ramps_of(radar.mode)] or [1.0]
    weakest_dbm = top_dbm + float(to_db(min(gains) / max(gains)))
    threshold_dbm = max(noise_dbm, min(top_dbm - OFF_DB, weakest_dbm - CLEAR_SNR_DB))
    if len(set(gains)) > 1 and threshold_dbm > weakest_dbm - MIN_SNR_DB:
        piece = piece.noting(reads_low="the noise hides the ramps that the settings back off the most")
    if threshold_dbm > top_dbm - CLEAR_SNR_DB:
        why = "the trace does not stand clear of the noise, or has no unpowered one that would tell"
        return min(threshold_dbm, top_dbm - CLEAR_SNR_DB), piece.doubting([why])
    text = f"The transmitter is off wherever it reads more than {top_dbm - threshold_dbm:.0f} dB under its peak."
    return threshold_dbm, piece.assuming(Assumption("timing", text, "Check the firmware, and attest `timing`."))


def _top_of_scope_noise_dbm(level_dbm: Floats, top_dbm: float) -> float:
    """Return a level that the noise in the pauses does not reach, from the spread of the low points."""
    low_mw = from_db(level_dbm[level_dbm < top_dbm - CLEAR_SNR_DB])
    return float(to_db(SCOPE_NOISE_CREST * np.quantile(low_mw, 0.5)))


def _checked_by_levels(radar: Radar, off_time: OffTime) -> OffTime:
    """The mean over the peak power is the least share of the time that is on. It shows a slope declared too steep."""
    try:
        (mean, _), (peak, at) = radar.mean.highest(), radar.peak.highest()
    except NotMeasured:
        return off_time
    if peak.reads_low or mean.reads_high:
        return off_time
    on_share = float(from_db(mean.level_dbm[0] - peak.level_dbm[at] - LEVELS_AGREE_DB))
    most_off_s = radar.limits.off_time_window_s * (1 - on_share)
    if off_time.least.lenient_s <= most_off_s:
        return off_time
    why = f"the mean and the peak power leave at most {seconds(most_off_s)} off, so the ramps are longer than declared"
    return replace(off_time, piece=off_time.piece.noting(reads_low=why))


def judge_off_time(judge: Judge, off_time: OffTime, least_s: float | None, quantity: str = "", **fields: Any) -> None:
    """Record the off time in seconds. It passes by the strict reading of the rule, and fails by the lenient one."""
    piece, most, least = off_time.piece, off_time.most, off_time.least
    judge.plot("Power over time", "s", "dB", trace_line("reading", piece.trace.x, piece.trace.level))
    both = (
        f"the off time is {_in_ms(most.lenient_s)} if every part of a long pause counts, and "
        f"{_in_ms(least.strict_s)} if only those parts count that are long enough within the window"
    )
    value_s, cannot_fail = least.strict_s, []
    if least_s and most.lenient_s < least_s:
        value_s = most.lenient_s
    elif least_s and most.strict_s >= least_s:
        cannot_fail = [f"zero span does not show where a ramp starts and ends: {USE_A_DIODE}"]
    else:
        cannot_fail = [f"the two readings of the rule disagree: {both}"]
    judge.value(
        quantity,
        round(value_s, TIME_DIGITS),
        "s",
        least=least_s,
        uncertainty=2 * off_time.step_s,
        reads_high=piece.reads_low,
        reads_low=cannot_fail if least_s else (),
        basis=piece,
        warnings=[both],
        **fields,
    )


def _in_ms(time_s: float) -> str:
    return f"{time_s / ms:.2f} ms"
