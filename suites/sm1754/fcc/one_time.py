"""47 CFR 15.503(d) and 15.250(b): the bandwidth is occupied at one time, so a sweep or a hop does not count.

Max hold cannot show this. Two things that zero span can show follow from it: a wide filter sees the signal for no
longer than a narrow one, and each part of the band is in use for as long as the device is on.
"""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.api import Assumption, Edges, MHz, NotMeasured, Piece, Span, ZeroSpan, hertz, us
from pytest_uwb.api.formulas import CLEAR_SNR_DB, from_db

from ..emission import Emission
from .bursts import longest_pulse_s, on_times

CARRIERS = ("fmcw", "stepped", "fsk")  # signals that are at one frequency at a time
PARTS = 3  # of the band, each of which is looked at
WIDE_RBW_HZ = 50 * MHz
WIDE_RBWS_IN_BAND = 5  # at least, so that a swept carrier is outside the filter for most of the time
RBW_RATIO = 16  # between the two filters
CARRIER_RATIO = 3.0  # a signal that stays this much longer in the wide filter is moving through it
DEPTH_DB = 15.0  # under the top of a trace, within which a point counts as on
POINTS = 20_000
MIN_DWELL_S = 0.1 * us
MIN_SHARE_OF_DUTY = 0.6  # a signal that hops between two parts uses each for half of its time
ADVICE = "only the width at one time counts, so measure with the sweep or the hopping stopped"
QUANTITY = "width at one time"


@dataclass(frozen=True)
class _Look:
    """One frequency in zero span, in a wide and in a narrow filter."""

    wide: Piece
    narrow: Piece

    @property
    def is_clear(self) -> bool:
        """Whether the wide filter's trace shows the signal, and noise for most of the time."""
        level_dbm = self.wide.trace.level
        return bool(level_dbm.max() - np.median(level_dbm) >= DEPTH_DB + CLEAR_SNR_DB / 2)

    @property
    def time_ratio(self) -> float:
        """How many times longer the signal is in the wide filter than in the narrow one."""
        return _share_of_time(self.wide) / _share_of_time(self.narrow)

    @property
    def is_carrier(self) -> bool:
        """Whether a narrow signal moves through the wide filter."""
        return self.is_clear and self.time_ratio >= CARRIER_RATIO


def why_not_at_one_time(emission: Emission, edges: Edges, min_width_hz: float) -> list[str]:
    """Return why the width in max hold may exceed the width at one time. A swept carrier is recorded as a fail."""
    mode = emission.mode
    try:
        looks = [_look(emission, at_hz, edges.span) for at_hz in _highest_in_each_part(edges)]
    except NotMeasured:
        looks = []
    if looks and all(look.is_carrier for look in looks):
        _record_carrier(emission, looks, min_width_hz)

    if mode.signal in CARRIERS:
        return [f"the mode's signal is {mode.signal}: {ADVICE}"]
    if moving := [look for look in looks if look.is_carrier]:
        return [f"a narrow signal moves through {moving[0].wide.span}: {ADVICE}"]
    return _why_it_may_hop(emission, looks)


def _why_it_may_hop(emission: Emission, looks: list[_Look]) -> list[str]:
    """Each part of the band must be in use for as long as the device is on. Where that is not shown, it is assumed."""
    mode = emission.judge.mode  # as declared: a duty cycle that was measured at one frequency would hide the hops
    shares = [_share_in_use(emission, look.wide) for look in looks]
    known = [share for share in shares if share is not None]
    if known and mode.duty_cycle and min(known) < MIN_SHARE_OF_DUTY * mode.duty_cycle:
        found = f"a part of the band is in use for {100 * min(known):.3g} % of the time"
        return [f"{found}, but duty_cycle is {100 * mode.duty_cycle:.3g} %: correct that if it is wrong; {ADVICE}"]
    if not known or min(known) < MIN_SHARE_OF_DUTY * (mode.duty_cycle or 1.0):
        emission.judge.assume(_no_hopping(mode.name))
    return []


def _highest_in_each_part(edges: Edges) -> list[float]:
    """Return the frequency of the highest peak in each part of the band that has one over the threshold."""
    frequency_hz, level_dbm = edges.spectrum.within(edges.span).stitched()
    parts = [part for part in np.array_split(np.arange(len(level_dbm)), PARTS) if len(part)]
    tops = [part[np.argmax(level_dbm[part])] for part in parts]
    return [float(frequency_hz[at]) for at in tops if level_dbm[at] >= edges.threshold_dbm]


def _look(emission: Emission, frequency_hz: float, band: Span) -> _Look:
    period_s = emission.repetition_time_s

    def trace(rbw_hz: float) -> Piece:
        settings = ZeroSpan(
            detector="peak",
            rbw_hz=rbw_hz,
            rbw_range_hz=(rbw_hz / RBW_RATIO, 2 * rbw_hz),
            duration_s=period_s,
            min_duration_s=period_s,
            dwell_s=max(period_s / POINTS, MIN_DWELL_S),
        )
        piece = emission.bench.follow_up().measure_one(Span.at(frequency_hz), settings)
        if piece.doubts:
            raise NotMeasured(piece.doubts[0])
        return piece

    wide = trace(min(WIDE_RBW_HZ, max(band.width / WIDE_RBWS_IN_BAND, 1 * MHz)))
    return _Look(wide, trace(wide.rbw_hz / RBW_RATIO))


def _share_of_time(piece: Piece) -> float:
    """Return (Σp)² / (N·Σp²), which is the duty cycle of a rectangular pulse and needs no exact threshold."""
    level_db = piece.trace.level - piece.trace.level.max()
    power = from_db(level_db[level_db >= -DEPTH_DB])
    return float(power.sum() ** 2 / (len(level_db) * (power**2).sum()))


def _share_in_use(emission: Emission, piece: Piece) -> float | None:
    """Return the share of the time in which a filter sees the signal. None means pulses of a rate that is not known."""
    times = on_times(piece, emission.mode)
    is_pulses = times.longest_run_s <= longest_pulse_s(piece, emission.mode)
    if is_pulses and not emission.mode.prf_hz:
        return None
    return float(times.is_on.mean())


def _record_carrier(emission: Emission, looks: list[_Look], min_width_hz: float) -> None:
    widest = max(looks, key=lambda look: look.wide.rbw_hz / look.time_ratio)
    emission.judge.value(
        QUANTITY,
        widest.wide.rbw_hz / widest.time_ratio,
        "Hz",
        least=min_width_hz,
        uncertainty=widest.narrow.rbw_hz,
        basis=widest.wide.citing(widest.narrow),
        bound="upper",
        method="2.1",
        limit_source=emission.limits.source or emission.limits.name,
        warnings=[
            f"the signal stays {widest.time_ratio:.1f} times as long in {hertz(widest.wide.rbw_hz)} "
            f"as in {hertz(widest.narrow.rbw_hz)}, so it is a carrier that moves through the band"
        ],
    )


def _no_hopping(mode_name: str) -> Assumption:
    return Assumption(
        "timing",
        f"Mode {mode_name} occupies its bandwidth at one time, and does not sweep or hop over it.",
        "State the mode's duty_cycle and prf and measure on a live bench, or attest `timing`.",
    )
