"""Ours: a long, coarse watch for the bursts that an overview of two observation periods misses."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from pytest_uwb.api import Assumption, NoFollowUp, NotMeasured, Trial, ZeroSpan, seconds
from pytest_uwb.api.formulas import Bursts, exceeds

from ..emissions.transmitter import Transmitter
from .analyser import with_finer_lengths
from .long_periods import HOUR_S, LONGEST_TRACE_S
from .steadiness import watch_energy
from .timing import WHOLE, Timing, bursts_over
from .weak_bursts import lowest_threshold_dbm, with_weaker_bursts

WATCH_S = 100.0  # of a signal that repeats, unless its hour is observed
MIN_POINTS_PER_BURST = 5  # in the longest burst that is allowed
MIN_POINTS_PER_WINDOW = 1000  # where no limit is set on a burst
POINTS_PER_DIFFERENCE = 2.5  # a pause, or a difference of two lengths, shows if it lasts this many points
MAX_FINE_TRACES = 20  # in the first WATCH_S
STRONGER_DB = 1.0
CLOCK_RATIO = 1.001  # by which a long trace may hold more repetitions than the overview's period gives


@dataclass(frozen=True)
class Watch:
    """What a watch has found."""

    overview: Timing  # once a trace is unlike it, it counts as not repeating
    assumptions: tuple[Assumption, ...] = ()  # about what it cannot have seen
    unlike: tuple[Timing, ...] = ()  # the traces that show more than the overview
    hour: Timing | None = None  # all the traces in a row, if they fill an hour and the signal does not repeat


def watch_for_rare_bursts(
    transmitter: Transmitter,
    overview: Timing,
    window_s: float,
    *,
    max_share: float | None = None,
    max_burst_s: float | None = None,
    for_hour: bool = False,
) -> Watch:
    """Look for what breaks a limit on a window's on time, or on the longest burst, but is not in the overview.

    With `for_hour`, a signal that does not repeat is watched for an hour.
    """
    if not overview.is_exact:
        return _not_watched(transmitter, overview)
    known = overview.covering(window_s).bursts
    if overview.is_continuous or known.longest_s > (max_burst_s or math.inf):
        return Watch(overview)  # nothing rarer can make it worse
    watcher = _Watcher(transmitter, overview, known, window_s, max_burst_s)
    if watcher.can_show_bursts:
        try:
            return watcher.watch(for_hour)
        except NoFollowUp:
            return _not_watched(transmitter, overview)
    try:
        steady = watch_energy(transmitter, overview, window_s, WATCH_S, max_share)
    except NotMeasured:
        return _not_watched(transmitter, overview)
    return Watch(steady, (nothing_rarer(transmitter, WATCH_S),))


def nothing_rarer(transmitter: Transmitter, watched_s: float) -> Assumption:
    """Return the assumption of a duty cycle that was watched for this long. A whole hour shows it."""
    mode = transmitter.mode.name
    if watched_s >= WHOLE * HOUR_S:
        return Assumption("timing", f"The bursts of mode {mode} were watched for a whole hour.", shown=True)
    text = f"The duty cycle of mode {mode} is never higher than in the {seconds(watched_s)} for which it was watched."
    remedy = "Attest `timing` from the device's design. Under a limit per hour, `long_periods: measured` closes it too."
    return Assumption("timing", text, remedy)


def _not_watched(transmitter: Transmitter, overview: Timing) -> Watch:
    watched_s = float(f"{overview.bursts.duration_s:.3g}")
    overview = overview.noting(warning=f"bursts were looked for during {seconds(watched_s)} only")
    return Watch(overview, (nothing_rarer(transmitter, watched_s),))


@dataclass
class _Watcher:
    """Repeats the overview's own measurement with longer points, and compares each trace with the known bursts."""

    transmitter: Transmitter
    overview: Timing
    known: Bursts
    window_s: float
    max_burst_s: float | None
    traces: list[Timing] = field(default_factory=list)
    unlike: list[Timing] = field(default_factory=list)

    @property
    def _points(self) -> int:
        """As many as the analyser has."""
        return len(self.overview.piece.trace.x)

    @property
    def _coarse_step_s(self) -> float:
        if self.max_burst_s:
            return self.max_burst_s / MIN_POINTS_PER_BURST
        return self.window_s / MIN_POINTS_PER_WINDOW

    @property
    def _finest_step_s(self) -> float:
        return min(WATCH_S / MAX_FINE_TRACES / self._points, self._coarse_step_s)

    @property
    def _fine_step_s(self) -> float:
        """The longest step that shows the known pauses, and tells the known bursts from one that is too long."""
        pause_s = float(self.known.pauses_s.min(initial=math.inf))
        room_s = (self.max_burst_s or math.inf) - self.known.longest_s
        return min(max(min(pause_s, room_s) / POINTS_PER_DIFFERENCE, self._finest_step_s), self._coarse_step_s)

    @property
    def _watched_s(self) -> float:
        return sum(trace.bursts.duration_s for trace in self.traces)

    @property
    def can_show_bursts(self) -> bool:
        """Whether a long trace can be taken as the overview was, and still shows a pause."""
        settings = self.overview.piece.request.method
        if isinstance(settings, Trial):
            return True
        hides_every_pause = len(self.known.joined(2 * self._fine_step_s)) < 2 <= len(self.known)
        return type(settings) is ZeroSpan and not hides_every_pause

    def watch(self, for_hour: bool) -> Watch:
        """Take traces until the time is over, or until one shows a burst that is too long."""
        while self._watched_s < WHOLE * self._duration_s(for_hour) and not self._has_seen_too_long_a_burst():
            is_early = self._watched_s < WHOLE * WATCH_S
            trace = self._measure(self._fine_step_s if is_early else self._coarse_step_s, len(self.traces))
            self.traces.append(with_finer_lengths(trace, self.overview))
            if trace.piece.doubts or self._has_more_on_time(trace) or self._has_more_bursts(trace):
                self.unlike += self._timed_closely(trace, self.traces[-1])
        overview = self._overview_after_watch(for_hour)
        assumption = nothing_rarer(self.transmitter, round(self._watched_s))
        return Watch(overview, (assumption,), (*self.unlike, *self._weaker_bursts()), self._whole_hour(overview))

    def _duration_s(self, for_hour: bool) -> float:
        is_regular = self.overview.period_s and not self.unlike
        can_derive = is_regular and self.transmitter.limits.long_periods == "derived"
        if for_hour and not can_derive:
            return HOUR_S
        return WATCH_S

    def _has_seen_too_long_a_burst(self) -> bool:
        if not (self.unlike and self.max_burst_s):
            return False
        last = self.unlike[-1]
        return not exceeds(last.step_s, last.bursts.longest_s - self.max_burst_s)

    def _measure(self, step_s: float, number: int) -> Timing:
        request = self.overview.piece.request
        zero_span = request.method.look if isinstance(request.method, Trial) else request.method
        assert isinstance(zero_span, ZeroSpan)
        duration_s = min(step_s * self._points, max(LONGEST_TRACE_S, zero_span.duration_s))
        zero_span = replace(zero_span, duration_s=duration_s, dwell_s=step_s)
        settings = replace(request.method, look=zero_span) if isinstance(request.method, Trial) else zero_span
        piece = self.transmitter.bench.follow_up().again(number).measure_one(request.span, settings)
        piece = piece.noting(method=self.overview.piece.method)
        return replace(bursts_over(self.transmitter, piece, self.overview.threshold_dbm), period_s=None)

    def _has_more_on_time(self, trace: Timing) -> bool:
        """Return whether a trace has a longer burst or a busier window than the known bursts give in its steps."""
        seen, window_s = trace.bursts, self.window_s
        expected = self.known.joined(2 * trace.step_s)
        known_step_s = float(self.known.step_s.max(initial=0.0))
        max_count = _most_in_a_window(self.known, window_s) + 1
        max_on_s = expected.worst_on_time_s(window_s)[0] + max_count * (trace.step_s + known_step_s)
        return (
            exceeds(seen.longest_s - expected.longest_s - known_step_s, trace.step_s)
            or _most_in_a_window(seen, window_s) > max_count
            or seen.worst_on_time_s(window_s)[0] > max_on_s
        )

    def _has_more_bursts(self, trace: Timing) -> bool:
        """Return whether a trace has more bursts than its repetitions give. A few more add up over an hour."""
        period_s = self.overview.period_s
        if period_s is None:
            return False
        per_repetition = len(self.overview.bursts.repeated(period_s, period_s))
        return len(trace.bursts) > per_repetition * (CLOCK_RATIO * trace.bursts.duration_s / period_s + 2)

    def _timed_closely(self, as_seen: Timing, trace: Timing) -> list[Timing]:
        """Return a trace, and a finer one if its longest burst lies within a point of the limit and comes again."""
        is_near = self.max_burst_s and exceeds(trace.step_s, abs(as_seen.bursts.longest_s - self.max_burst_s))
        if not is_near or trace.step_s <= 2 * self._finest_step_s:
            return [trace]
        for number in range(MAX_FINE_TRACES):
            fine = self._measure(self._finest_step_s, number)
            if fine.bursts.whole.longest_s >= trace.bursts.longest_s - trace.step_s:
                return [with_finer_lengths(trace, fine), with_finer_lengths(fine, self.overview)]
        return [trace]

    def _overview_after_watch(self, for_hour: bool) -> Timing:
        pieces = [trace.piece for trace in self.traces]
        piece = self.overview.piece.citing(*pieces).doubting(doubt for one in pieces for doubt in one.doubts)
        steps = " and then ".join(dict.fromkeys(seconds(float(f"{trace.step_s:.2g}")) for trace in self.traces))
        warning = f"rarer bursts were looked for during {seconds(round(self._watched_s))}, in steps of {steps}"
        overview = replace(self.overview, piece=piece.noting(warning=warning))
        if not self.unlike:
            return overview
        strongest_dbm = max(trace.piece.level_dbm[0] for trace in self.unlike)
        if for_hour and strongest_dbm > piece.level_dbm[0] + STRONGER_DB:
            why = "some rare bursts are stronger than the others, so their energy counts too much"
            overview = overview.noting(reads_high=why)
        return replace(overview, period_s=None)

    def _whole_hour(self, overview: Timing) -> Timing | None:
        """Return all the traces in a row. The hour's energy alone would count weaker bursts too little."""
        if overview.period_s or self._watched_s < WHOLE * HOUR_S or any(one.piece.reads_high for one in self.traces):
            return None
        bursts = Bursts.in_a_row([trace.bursts for trace in self.traces])
        return replace(overview, bursts=replace(bursts, duration_s=max(bursts.duration_s, HOUR_S)))

    def _weaker_bursts(self) -> list[Timing]:
        if with_weaker_bursts(self.transmitter, self.overview):  # the overview's own points show those better
            return []
        threshold_dbm = lowest_threshold_dbm(self.transmitter, self.overview)
        return [weak for trace in self.traces for weak in with_weaker_bursts(self.transmitter, trace, threshold_dbm)]


def _most_in_a_window(bursts: Bursts, window_s: float) -> int:
    return int((np.searchsorted(bursts.start_s, bursts.start_s + window_s) - np.arange(len(bursts))).max(initial=0))
