"""The band that the fundamental occupies: the edges of 99 % of its power (47 CFR 2.1049)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pytest_uwb.api import Assumption, Edges, Judge, Limit, Mask, MHz, NotMeasured, Span, Spectrum, hertz
from pytest_uwb.api.formulas import CLEAR_SNR_DB, Floats, exceeds, from_db, occupied

from .radar import SEARCH_RBW_HZ, SKIRT_DB, Radar, ramps_of

OVER_FLOOR_DB = {"rms": 1.0, "peak": 4.0}  # by more than this, two sweeps of the noise do not differ
NOISE_QUANTILE = 0.05  # of a trace that has no unpowered one beside it
RAMP_END_DB = 6.0  # under the top, where the density of a linear ramp ends
RAMP_END_RBWS = 1.5  # by which a filter and its points can move that end outwards
SPLATTER_RBWS = 3.0  # further from a ramp, a filter reads it and its switching more than 20 dB down
CLEAR_PEAK_DB = 6.0  # over the noise, from which a peak is the radar's

NOTHING_UNDER_FLOOR = Assumption(
    "mask-unseen",
    "No weak, wide emission under the noise floor takes the 99 % edges out of their range.",
    "Lower the noise floor around the band, or attest `mask-unseen`.",
)


@dataclass(frozen=True)
class Band:
    """Where a radar transmits."""

    occupied: Span  # 99 % of the power, without the noise
    with_noise: Span  # the same of the trace as it is, which is no narrower
    swept: Span  # from the lowest end of any ramp to the highest
    ends: Edges  # of the strongest ramps, with the trace that they were read from
    may_be_wider: tuple[str, ...]  # why it can fail, but not pass
    may_be_narrower: tuple[str, ...]  # why it can pass, but not fail
    is_near_noise: bool
    reached: Span | None = None  # by any peak within 20 dB of the highest, however rare it is


def measure_band(radar: Radar) -> Band:
    """Return the 99 % band, and how far the ramps reach. Raises NotMeasured if no trace shows the radar."""
    band = _band_of_power(radar)
    return replace(band, reached=_reached(radar, band.swept))


def _band_of_power(radar: Radar) -> Band:
    """Return the band in the mean density, or else in a peak trace. Raises NotMeasured if neither shows the radar.

    The mean density of a few wide ramps in a long frame lies under the noise, far below their peaks.
    """
    try:
        band = _band_in(radar, radar.density)
    except NotMeasured as error:
        try:
            return _band_in(radar, radar.peak_trace)
        except NotMeasured:
            raise error from None
    if band.is_near_noise:
        with suppress(NotMeasured):
            return _band_in(radar, radar.peak_trace)
    return band


def _band_in(radar: Radar, trace: Spectrum) -> Band:
    frequency_hz, level_dbm = trace.stitched()
    floor_dbm, why_noisy = _noise_dbm(radar, trace, level_dbm)
    ends = radar.edges(trace, RAMP_END_DB)
    is_signal = level_dbm > floor_dbm + OVER_FLOOR_DB[ends.top.settings.detector or "peak"]
    if not is_signal.any():
        raise NotMeasured(f"nothing in {radar.window} stands above the noise: check that the radar transmits")
    own_mw = np.where(is_signal, from_db(level_dbm) - from_db(floor_dbm), 0.0)

    wider = [reason for piece in trace.pieces for reason in piece.reads_low]
    narrower = [reason for piece in trace.pieces for reason in piece.reads_high] + why_noisy
    is_near_noise = bool(np.max(level_dbm - floor_dbm) < CLEAR_SNR_DB)
    if is_near_noise:
        wider.append(f"the trace stands less than {CLEAR_SNR_DB:g} dB above the noise, which may hide a part of it")
    if own_mw[[0, -1]].max() > own_mw.max() * from_db(-SKIRT_DB):
        wider.append("the emission goes on beyond the trace: correct the mode's band, or measure a wider span")
    if exceeds(ends.top.rbw_hz, 1 * MHz):
        narrower.append(f"a {hertz(ends.top.rbw_hz)} filter widens the band")

    occupied_band, with_noise = occupied(frequency_hz, own_mw), occupied(frequency_hz, from_db(level_dbm))
    swept = _swept(radar, trace, ends, own_mw)
    return Band(occupied_band, with_noise, swept, ends, tuple(wider), tuple(narrower), is_near_noise)


def _swept(radar: Radar, trace: Spectrum, ends: Edges, own_mw: Floats) -> Span:
    """Return the range of the strongest ramps in a trace, less the filter's width, and of all ramps in the settings."""
    strong_hz = trace.stitched()[0][own_mw >= own_mw.max() * from_db(-RAMP_END_DB)]
    swept = Span(float(strong_hz[0]), float(strong_hz[-1]))
    swept = swept.widened(-min(RAMP_END_RBWS * ends.top.rbw_hz, swept.width / 2))
    for ramp in ramps_of(radar.mode):
        swept = swept.hull(Span.at(ramp.start_hz)).hull(Span.at(ramp.stop_hz))
    return swept


def _reached(radar: Radar, swept: Span) -> Span:
    """Return `swept` with all peaks that are within 20 dB of the highest. A rare ramp hardly shows in the mean."""
    reached = swept
    for peaks in radar.searches_for_ramps():
        frequency_hz, level_dbm = peaks.stitched()
        blur_hz = SPLATTER_RBWS * max(SEARCH_RBW_HZ, *(piece.rbw_hz for piece in peaks.pieces))
        is_beyond = np.abs(frequency_hz - swept.centre) > swept.width / 2 + blur_hz
        is_ramp = is_beyond & (level_dbm >= level_dbm.max() - SKIRT_DB)
        if not is_ramp.any():
            continue
        floor_dbm = radar.floor_dbm(peaks)
        noise_dbm = np.where(np.isfinite(floor_dbm), floor_dbm, np.quantile(level_dbm, NOISE_QUANTILE))
        ramps_hz = frequency_hz[is_ramp & (level_dbm > noise_dbm + CLEAR_PEAK_DB)]
        if len(ramps_hz):
            low_hz, high_hz = float(ramps_hz[0]) + blur_hz, float(ramps_hz[-1]) - blur_hz
            reached = Span(min(reached.low, low_hz), max(reached.high, high_hz))
    return reached


def _noise_dbm(radar: Radar, trace: Spectrum, level_dbm: Floats) -> tuple[Floats, list[str]]:
    """Return the noise at each point of a trace, and a reason if more of the trace than that may be noise."""
    floor_dbm = radar.floor_dbm(trace)
    if np.isfinite(floor_dbm).all():
        return floor_dbm, []
    # Only what lies far under the top is taken for noise. Anything higher may be a weaker ramp.
    lowest_dbm = float(np.quantile(level_dbm, NOISE_QUANTILE))
    noise_dbm = min(lowest_dbm, float(level_dbm.max()) - SKIRT_DB)
    reasons = []
    if lowest_dbm > noise_dbm:
        reasons.append("noise may widen the 99 % edges: add a trace with the device unpowered")
    return np.where(np.isfinite(floor_dbm), floor_dbm, noise_dbm), reasons


def judge_band(judge: Judge, band: Band, permitted: Span, **fields: Any) -> None:
    """Record the 99 % edges f_L and f_H against the range in which the fundamental must stay."""
    top = band.ends.top
    if not permitted.holds(band.with_noise):
        top = top.assuming(NOTHING_UNDER_FLOOR)
    threshold = Mask((Limit(permitted, round(band.ends.threshold_dbm, 2)),))
    judge.plot_spectrum("The fundamental", band.ends.spectrum, threshold, "dBm/MHz", mask_label="permitted range")

    low_hz, high_hz = band.occupied.edges_hz
    fields = {"range_hz": permitted.edges_hz, "f_low_hz": low_hz, "f_high_hz": high_hz, "method": "2.1049", **fields}
    edge = partial(judge.value, unit="Hz", basis=top, uncertainty=band.ends.uncertainty_hz(judge.bench, high_hz))
    edge = partial(edge, **fields)
    ramps = band.reached or band.swept
    lower = (*band.may_be_wider, *_why_ramp_leaves(ramps.low, ramps.low < permitted.low, permitted))
    higher = (*band.may_be_wider, *_why_ramp_leaves(ramps.high, ramps.high > permitted.high, permitted))
    edge("f_L", low_hz, least=permitted.low, frequency_hz=low_hz, reads_high=lower, reads_low=band.may_be_narrower)
    edge("f_H", high_hz, most=permitted.high, frequency_hz=high_hz, reads_low=higher, reads_high=band.may_be_narrower)


def _why_ramp_leaves(end_hz: float, is_beyond: bool, permitted: Span) -> list[str]:
    """The last 0.5 % of a 4 GHz ramp are 20 MHz, so a ramp can leave a range that its 99 % edges keep to."""
    if not is_beyond or permitted.holds(Span.at(end_hz)):
        return []
    return [f"a ramp reaches {hertz(end_hz)}, outside {permitted}, and the rules do not say that 99 % inside is enough"]
