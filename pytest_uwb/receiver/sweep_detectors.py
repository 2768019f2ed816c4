"""What each detector reads over a whole capture, at every point of a sweep."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pytest_uwb.receiver import quasi_peak, rms
from pytest_uwb.receiver.edge_padding import Extent
from pytest_uwb.receiver.filter_bank import FilterBank
from pytest_uwb.receiver.interpolation import CENTRES_PER_RBW, MaxHold
from pytest_uwb.span import Span

# Frames in 1/RBW.
_PEAK_RATE_RBWS = 8  # with fewer, a beat reads up to 0.3 dB high
_RMS_RATE_RBWS = 5
_SHORT_WINDOW_RATE_RBWS = 24
_SAMPLE_RATE_RBWS = 6

_PEAK_CENTRES_PER_RBW = 4  # with fewer, a short chirp is taken for the top of a tone
_LONG_WINDOW_RBWS = 24  # against such a window, the edge zones are short
_MIN_WINDOW_RBWS = 0.1  # in a shorter time, the power changes by under 0.05 dB
_ROUNDING_RBWS = 1e-3  # a window that is this close to whole periods is whole periods


@dataclass(frozen=True)
class Detector:
    """What a detector does with a bank of filters, and what it needs of that bank."""

    detect: Callable[[FilterBank, MaxHold], None]
    rate_rbws: float  # frames in 1/RBW
    until_s: float  # it looks this far, which can be past the end of a period
    held_s: float = 0.0  # it keeps this much of each filter's output in memory
    is_smooth: bool = True  # over frequency, so that points between the centres can be interpolated
    centres_per_rbw: int = CENTRES_PER_RBW


def peak_detector(extent: Extent, rbw_hz: float) -> Detector:
    """Return the detector of the envelope's highest power."""

    def detect(bank: FilterBank, hold: MaxHold) -> None:
        for _, power in bank.blocks(bank.start, bank.stop, overlap=1):
            hold.add_peaks(power, bank.hop_s * rbw_hz)

    return Detector(detect, _PEAK_RATE_RBWS, extent.duration_s, centres_per_rbw=_PEAK_CENTRES_PER_RBW)


def rms_detector(extent: Extent, rbw_hz: float, window_s: float | None) -> Detector:
    """Return the detector of the mean power: in the worst window of this length, or else over the whole capture."""
    whole_s = extent.duration_s
    if extent.periodic:
        whole_s = rms.whole_periods_s(extent.duration_s, 1 / (_RMS_RATE_RBWS * rbw_hz))
    if window_s is None or _is_whole_periods(window_s, extent, rbw_hz):
        return Detector(_hold_mean_over_capture, _RMS_RATE_RBWS, whole_s)

    # Whole periods hold the same energy wherever they start, so only the rest of the window has to slide.
    periods, rest_s = divmod(window_s, extent.duration_s) if extent.periodic else (0, window_s)
    sliding_s = max(rest_s, _MIN_WINDOW_RBWS / rbw_hz)
    is_long = sliding_s * rbw_hz >= _LONG_WINDOW_RBWS

    def detect(bank: FilterBank, hold: MaxHold) -> None:
        windows = rms.mean_over_windows(bank, sliding_s, is_long)
        if periods:
            of_periods = rms.mean_over_capture(bank)[:, None] * (1 - rest_s / window_s)
            windows = (of_periods + power * (rest_s / window_s) for power in windows)
        for power in windows:
            hold.add(power)

    until_s = max(whole_s, extent.duration_s + sliding_s) if extent.periodic else extent.duration_s
    rate_rbws = _RMS_RATE_RBWS if is_long else _SHORT_WINDOW_RATE_RBWS
    return Detector(detect, rate_rbws, until_s, held_s=min(sliding_s, until_s))


def _hold_mean_over_capture(bank: FilterBank, hold: MaxHold) -> None:
    hold.add(rms.mean_over_capture(bank)[:, None])


def _is_whole_periods(window_s: float, extent: Extent, rbw_hz: float) -> bool:
    if not extent.periodic:
        return False
    periods = max(round(window_s / extent.duration_s), 1)
    return abs(window_s - periods * extent.duration_s) * rbw_hz < _ROUNDING_RBWS


def quasi_peak_detector(extent: Extent, rbw_hz: float) -> Detector:
    """Return the detector of the CISPR 16-1-1 meter's highest deflection."""

    def detect(bank: FilterBank, hold: MaxHold) -> None:
        hold.add(reduce(np.maximum, (power for _, power in quasi_peak.meter_readings(bank)))[:, None])

    if extent.periodic and extent.duration_s <= quasi_peak.MAX_STEADY_PERIOD_S:
        until_s = extent.duration_s + rms.MIN_AVERAGED_FRAMES / (quasi_peak.RATE_RBWS * rbw_hz)
        return Detector(detect, quasi_peak.RATE_RBWS, until_s, held_s=2 * until_s)
    return Detector(detect, quasi_peak.RATE_RBWS, extent.duration_s)


def sample_detector(extent: Extent, span: Span) -> Detector:
    """Return the sample detector. As on an analyser, time runs through the capture as the sweep crosses the span."""

    def detect(bank: FilterBank, hold: MaxHold) -> None:
        shares = np.full(len(bank.centres_hz), 0.5)
        if span.width:
            shares = np.clip((bank.centres_hz - span.low) / span.width, 0, 1)
        frames = np.rint(shares * extent.duration_s / bank.hop_s).astype(int)
        samples_mw = np.zeros(len(frames))
        for first, power in bank.blocks(frames[0], frames[-1] + 1):
            rows = np.flatnonzero((first <= frames) & (frames < first + power.shape[1]))
            samples_mw[rows] = power[rows, frames[rows] - first]
        hold.add(samples_mw[:, None])

    return Detector(detect, _SAMPLE_RATE_RBWS, extent.duration_s, is_smooth=False)
