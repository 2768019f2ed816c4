"""What each detector reads over a whole capture, at every point of a sweep."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pytest_uwb.receiver import mean
from pytest_uwb.receiver.bank import Bank
from pytest_uwb.receiver.between import CENTRES_PER_RBW, Highest
from pytest_uwb.receiver.ends import Timeline
from pytest_uwb.receiver.quasi_peak import STEADY_PERIOD_S, deflections
from pytest_uwb.span import Span

_LONG_WINDOW_RBWS = 24  # against such a window, the zones at the capture's ends are short
_SHORTEST_WINDOW_RBWS = 0.1  # the power changes by under 0.05 dB in less


@dataclass(frozen=True)
class Plan:
    """What a detector does with a bank of filters, and what it needs."""

    detect: Callable[[Bank, Highest], None]
    rate_rbws: float  # frames in 1/RBW
    until_s: float  # it looks this far, which can be past the end of a period
    held_s: float = 0.0  # it keeps this much of each filter's output in memory
    is_smooth: bool = True  # over frequency, so that points between the centres can be interpolated
    centres_per_rbw: int = CENTRES_PER_RBW


def peak(timeline: Timeline, rbw_hz: float) -> Plan:
    def detect(bank: Bank, highest: Highest) -> None:
        for _, power in bank.blocks(bank.start, bank.stop, overlap=1):
            highest.add_crests(power, bank.hop_s * rbw_hz)

    # With fewer frames, a beat reads up to 0.3 dB high. With fewer filters, a short chirp passes for a tone's top.
    return Plan(detect, 8, timeline.duration_s, centres_per_rbw=4)


def rms(timeline: Timeline, rbw_hz: float, window_s: float | None) -> Plan:
    duration_s = timeline.duration_s
    periods, rest_s = divmod(window_s or 0.0, duration_s) if timeline.periodic else (0, window_s or 0.0)
    if timeline.periodic and min(rest_s if periods else duration_s, duration_s - rest_s) * rbw_hz < 1e-3:
        window_s = None  # whole periods, but for rounding
    whole_s = mean.whole_periods_s(duration_s, 1 / (5 * rbw_hz)) if timeline.periodic else duration_s
    if window_s is None:
        return Plan(lambda bank, highest: highest.add(mean.over_capture(bank)[:, None]), 5, whole_s)
    slid_s = max(rest_s, _SHORTEST_WINDOW_RBWS / rbw_hz)
    is_long = slid_s * rbw_hz >= _LONG_WINDOW_RBWS

    def detect(bank: Bank, highest: Highest) -> None:
        # Whole periods hold the same energy wherever they start.
        steady = mean.over_capture(bank)[:, None] * (1 - rest_s / window_s) if periods else None
        for power in mean.over_windows(bank, slid_s, is_long):
            highest.add(power if steady is None else steady + power * (rest_s / window_s))

    until_s = max(whole_s, duration_s + slid_s) if timeline.periodic else duration_s
    return Plan(detect, 5 if is_long else 24, until_s, min(slid_s, until_s))


def quasi_peak(timeline: Timeline, rbw_hz: float) -> Plan:
    def detect(bank: Bank, highest: Highest) -> None:
        highest.add(reduce(np.maximum, (power for _, power in deflections(bank)))[:, None])

    if timeline.periodic and timeline.duration_s <= STEADY_PERIOD_S:
        held_s = timeline.duration_s + 64 / (6 * rbw_hz)
        return Plan(detect, 6, held_s, 2 * held_s)
    return Plan(detect, 6, timeline.duration_s)


def sample(timeline: Timeline, span: Span) -> Plan:
    """As on an analyser, the instants run through the capture as the sweep runs through the span."""

    def detect(bank: Bank, highest: Highest) -> None:
        shares = np.clip((bank.centres_hz - span.low) / span.width, 0, 1) if span.width else np.full(3, 0.5)
        frames = np.rint(shares * timeline.duration_s / bank.hop_s).astype(int)
        found = np.zeros(len(frames))
        for first, power in bank.blocks(frames[0], frames[-1] + 1):
            rows = np.flatnonzero((first <= frames) & (frames < first + power.shape[1]))
            found[rows] = power[rows, frames[rows] - first]
        highest.add(found[:, None])

    return Plan(detect, 6, timeline.duration_s, is_smooth=False)
