"""When the transmitter is on, by each method of clause 5.11.2 that looks at time."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.api import MHz, NotMeasured, Piece, Span, Spectrum, ZeroSpan, us
from pytest_uwb.bench.requests.time_domain import MOST_POINTS, WIDEST_HZ, Envelope, Synchronised, trigger_sweep
from pytest_uwb.measurands.bursts import Bursts, bursts_of, repetition_time_s, sweeps_between
from pytest_uwb.methods.density import repetition_time_s as declared_period_s
from pytest_uwb.procedures.silence import ADVICE, SEEN_DB
from pytest_uwb.span import hertz, seconds

from .emissions import other_emissions
from .emissions.mean_density import sweep_mean_density
from .emissions.transmitter import Transmitter

ANALYSER, SCOPE, DIODE, PULSE, LEVELS, TWO_ANALYSERS = METHODS = (
    "5.11.2.1",
    "5.11.2.2",
    "5.11.2.3.2",
    "5.11.2.3.3.2",  # 2a
    "5.11.2.3.3.3",  # 2b
    "5.11.2.3.4",
)
SUB_BAND = "5.11.2.4.2"
THRESHOLD_DB, EDGE_DB = 10.0, 3.0  # under the highest level: 5.11.2.3.1, and method 2a
NOISE_CREST_DB = (3.0, 12.0)  # over its median: of other detectors, and of the sample detector
PERIODS = 3.3  # in a close look: two are then seen whole
OVERVIEW_S = 1.0  # the observation period where the limits state none
HOUR_S, PART_S = 3600.0, 300.0


@dataclass(frozen=True)
class Timing:
    bursts: Bursts
    piece: Piece  # what they were read from
    threshold_dbm: float  # as e.i.r.p.
    period_s: float | None = None  # after which they repeat, if they do

    @property
    def step_s(self) -> float:
        return float(np.diff(self.piece.trace.x).mean())

    @property
    def is_continuous(self) -> bool:
        return bool(len(self.bursts) == 1 and self.bursts.length_s[0] >= 0.9999 * self.bursts.duration_s)

    def noting(self, warning: str = "", reads_high: str = "", reads_low: str = "") -> "Timing":
        return replace(self, piece=self.piece.noting("", warning, reads_high, reads_low))

    def on_in_period_s(self) -> tuple[float, float]:
        """ΣT_on of one repetition, and its uncertainty."""
        assert self.period_s
        one = self.bursts.repeated(self.period_s, self.period_s)
        return float(one.length_s.sum()), 0.0 if self.is_continuous else float(one.step_s.sum())

    def over(self, window_s: float) -> "Timing":
        """Long enough to hold the worst window of this length: as recorded, or else repeated."""
        recorded = f"a record of {seconds(self.bursts.duration_s)}"
        needed_s = window_s + (0.0 if self.is_continuous else self.period_s or 0.0)
        if self.bursts.duration_s >= needed_s * 0.9999:
            return self
        if self.period_s is None:
            return self.noting(reads_low=f"{recorded} shows neither a whole {seconds(window_s)} nor a repetition")
        derived = self.noting(warning=f"derived from {recorded} that repeats every {seconds(self.period_s)}")
        if self.is_continuous:
            return replace(derived, bursts=bursts_of(np.ones(MOST_POINTS, bool), window_s / MOST_POINTS))
        return replace(derived, bursts=self.bursts.repeated(self.period_s, needed_s + self.period_s))


def is_swept(transmitter: Transmitter) -> bool:
    """Whether the signal is at one frequency at a time, and leaves any filter."""
    return transmitter.mode.signal in ("fmcw", "stepped") and transmitter.band.width > WIDEST_HZ


def _is_part(transmitter: Transmitter, span: Span) -> bool:
    return not (span.holds(transmitter.band) or span.holds(transmitter.operating_range()))


def chosen_method(transmitter: Transmitter) -> str:
    """The one that the mode names, or else the first that suits the signal and the bench."""
    has, mode = transmitter.bench.has, transmitter.mode
    if named := [method for method in mode.methods if method in METHODS]:
        return named[0]
    if not is_swept(transmitter):
        return SCOPE if has("scope") and not has("analyser") else ANALYSER
    if has("second_analyser") or (mode.signal == "stepped" and not has("scope") and has("analyser")):
        return TWO_ANALYSERS
    return LEVELS if mode.signal == "fmcw" else DIODE if has("scope") else ANALYSER


def timings(transmitter: Transmitter, method: str, span: Span, window_s: float) -> list[Timing]:
    """The transmitter's times within a span: one from a live bench, or one from each recording."""
    is_part = is_swept(transmitter) and _is_part(transmitter, span)
    if method == TWO_ANALYSERS:
        found, method = [_synchronised(transmitter, span, window_s)], SUB_BAND if is_part else method
    elif method in (SCOPE, DIODE):
        whole = "this method counts the time outside the band too; two analysers do not" * is_part
        found = [_on_scope(transmitter, method).noting(reads_high=whole)]
    else:
        passing = "a sweep is seen only while it passes the filter: use two analysers or a diode detector"
        found = [
            timing.noting(reads_low=passing)
            if transmitter.mode.signal in ("fmcw", "stepped") and span.width > (timing.piece.settings.rbw_hz or 0)
            else timing
            for timing in in_zero_span(transmitter, span, window_s, EDGE_DB if method == PULSE else THRESHOLD_DB)
        ]
    return [replace(timing, piece=timing.piece.noting(method=method)) for timing in found]


def look(duration_s: float, rbw_hz: float = WIDEST_HZ) -> ZeroSpan:
    """With as many points as the filter can fill."""
    dwell_s = max(duration_s / MOST_POINTS, 0.2 / rbw_hz)
    accepted_hz = (min(rbw_hz, MHz), rbw_hz)
    return ZeroSpan(detector="peak", rbw_hz=rbw_hz, rbw_range_hz=accepted_hz, duration_s=duration_s, dwell_s=dwell_s)


def in_zero_span(transmitter: Transmitter, span: Span, window_s: float, drop_db: float = THRESHOLD_DB) -> list[Timing]:
    """An overview of two observation periods, and a close look at the bursts of one repetition."""
    bench, period_s = transmitter.bench, transmitter.mode.repetition_time_s
    if bench.on_file:
        any_look = replace(look(window_s), rbw_range_hz=(1.0, math.inf), any_trace_mode=True)
        pieces: dict[tuple[str, ...], Piece] = {}  # one for each file: a waveform answers with every detector
        for detector in ("peak", "rms", "sample"):
            for piece in bench.measure(span, replace(any_look, detector=detector)).pieces:
                pieces.setdefault(piece.evidence, piece)
        if pieces:
            return _combined([read(transmitter, piece, drop_db) for piece in pieces.values()])
        raise NotMeasured(f"needs a zero-span recording in {span}, with its RBW and its detector")
    rbw_hz = min(WIDEST_HZ, max(span.width, MHz)) if _is_part(transmitter, span) else WIDEST_HZ
    fits = transmitter.mode.signal in ("fmcw", "stepped") and span.width <= rbw_hz
    point = Span(span.centre, span.centre) if fits else strongest(transmitter, span)
    long_s = max(2 * window_s, PERIODS * (period_s or 0.0))
    overview = read(transmitter, bench.measure_one(point, look(long_s, rbw_hz)), drop_db)
    if period_s is None or PERIODS * period_s > long_s / 2 or overview.piece.doubts:
        return [overview]
    close = bench.measure_one(point, look(PERIODS * period_s, rbw_hz))
    return [_together(overview, at_threshold(transmitter, close, overview.threshold_dbm))]


def _combined(recorded: list[Timing]) -> list[Timing]:
    """The longest first. An overview takes the lengths of its bursts from a close look."""
    fine = min(recorded, key=lambda timing: (bool(timing.piece.doubts), timing.step_s))
    found = []
    for timing in sorted(recorded, key=lambda timing: (bool(timing.piece.doubts), -timing.bursts.duration_s)):
        if timing.step_s < 2 * fine.step_s:
            found.append(timing)
        elif not (timing.is_continuous and fine.period_s and fine.period_s < 3 * timing.step_s):  # it shows nothing
            found.append(sharpened(timing, fine))
    return found


def sharpened(coarse: Timing, fine: Timing) -> Timing:
    """With the lengths of a finer record, unless that has pauses which fall within the coarse one's points."""
    step = seconds(coarse.step_s)
    if len(fine.bursts.joined(2 * coarse.step_s)) < len(fine.bursts):
        return coarse.noting(reads_high=f"points of {step} hide pauses that a closer look shows")
    note = f"points of {step} may hide a pause; a burst as long as one of a closer look is given its length"
    piece = replace(coarse.piece, evidence=coarse.piece.evidence + fine.piece.evidence).noting(warning=note)
    return replace(coarse, bursts=coarse.bursts.sharpened(fine.bursts.whole), piece=piece)


def _together(overview: Timing, close: Timing) -> Timing:
    if overview.is_continuous and len(close.bursts) and not close.is_continuous:  # its pauses fall within its points
        return close
    piece = replace(overview.piece, evidence=overview.piece.evidence + close.piece.evidence)
    return replace(
        overview, bursts=overview.bursts.sharpened(close.bursts.whole), piece=piece.doubting(close.piece.doubts)
    )


def own_density(transmitter: Transmitter, span: Span) -> Spectrum:
    """The mean density without other emissions, on which no trial must be centred."""
    spectrum = sweep_mean_density(transmitter, transmitter.window.hull(span)).within(span).whole()
    own, _ = other_emissions.split(transmitter, spectrum, transmitter.judge.mask_of(transmitter.limits.mean_psd))
    return own if own.pieces else spectrum


def strongest(transmitter: Transmitter, span: Span) -> Span:
    """The frequency of the highest mean density. For want of that, the middle."""
    try:
        piece, at = own_density(transmitter, span).highest()
    except NotMeasured:
        return Span(span.centre, span.centre)
    return Span(*[min(max(float(piece.frequency_hz[at]), span.low), span.high)] * 2)


def read(transmitter: Transmitter, piece: Piece, drop_db: float = THRESHOLD_DB, is_level: bool = True) -> Timing:
    """With P_thresh as the limits state it, and a doubt wherever the noise may cross it."""
    top_dbm, (stated_db, is_relative) = float(piece.level_dbm[0]), transmitter.limits.threshold or (-drop_db, True)
    if not (is_relative or is_level):
        stated_db, is_relative = -drop_db, True
        piece = piece.noting(warning=f"this method has no levels, so P_thresh is {drop_db:g} dB under the highest")
    threshold_dbm = top_dbm * is_relative + stated_db
    timing, floor_dbm = at_threshold(transmitter, piece, threshold_dbm), float(transmitter.bench.floor(piece)[0])
    lowest_dbm = float(np.percentile(piece.trace.level, 5) + piece.correction_db[0])
    if top_dbm < floor_dbm + SEEN_DB or (np.isnan(floor_dbm) and top_dbm < lowest_dbm + THRESHOLD_DB):
        why = f"nothing at {piece.request.span} is shown to stand above the noise: {ADVICE}"
        return timing.noting(reads_high=why, reads_low=why)
    if threshold_dbm > top_dbm:
        return timing.noting(reads_low=f"the signal never reaches P_thresh ({threshold_dbm:.1f} dBm)")
    is_sampled, level_dbm = piece.settings.detector == "sample", piece.trace.level + piece.correction_db[0]
    if np.isnan(floor_dbm) and (level_dbm < threshold_dbm).any():  # then the pauses show the noise
        floor_dbm = float(np.median(level_dbm[level_dbm < threshold_dbm])) + NOISE_CREST_DB[is_sampled]
    if is_sampled and (timing.bursts.whole.length_s < 1.5 * timing.step_s).any():
        timing = timing.noting(reads_low="the sample detector may miss bursts as short as these: use the peak detector")
    if transmitter.bench.on_file and 2 * timing.step_s > (transmitter.mode.repetition_time_s or math.inf):
        timing = timing.noting(reads_high=f"points of {seconds(timing.step_s)} hide the pauses of a repetition")
    return timing.noting(reads_high="the noise crosses P_thresh" * (floor_dbm > threshold_dbm))


def disregard_s(transmitter: Transmitter) -> float:
    """T_dis. Where nobody states it, the pulses of a train count as one burst."""
    mode = transmitter.mode
    return transmitter.limits.disregard_time_s or mode.disregard_time_s or (2 / mode.prf_hz if mode.prf_hz else 0.0)


def at_threshold(transmitter: Transmitter, piece: Piece, threshold_dbm: float) -> Timing:
    trace = piece.trace
    bursts = bursts_of(trace.level + piece.correction_db[0] >= threshold_dbm, float(np.diff(trace.x).mean()))
    return _timed(transmitter, Timing(bursts.joined(disregard_s(transmitter)), piece, threshold_dbm))


def _timed(transmitter: Transmitter, timing: Timing) -> Timing:
    """With its period: as the record shows it, or as declared where the record is too short to show one."""
    declared_s, bursts = transmitter.mode.repetition_time_s, timing.bursts
    if declared_s and bursts.duration_s < 0.9999 * declared_s:
        return timing
    period_s = repetition_time_s(bursts)
    if period_s is None and declared_s and (timing.is_continuous or bursts.duration_s < 3 * declared_s):
        period_s = declared_s if timing.is_continuous or len(bursts.whole) else None
    return replace(timing, period_s=period_s)


def _on_scope(transmitter: Transmitter, method: str) -> Timing:
    if not transmitter.bench.has("scope"):
        raise NotMeasured(f"{method} needs a live bench with instruments.scope")
    duration_s, span = PERIODS * declared_period_s(transmitter.mode), transmitter.operating_range()
    rate_hz = max(MOST_POINTS / duration_s if method == DIODE else 2 * span.width, 2 / (disregard_s(transmitter) or 1))
    # Rounded up to a rate that scopes have.
    decade_hz = 10.0 ** math.floor(math.log10(rate_hz))
    rate_hz = next(step * decade_hz for step in (1, 2, 5, 10) if step * decade_hz >= rate_hz)
    piece = transmitter.bench.measure_one(
        span, Envelope(duration_s=duration_s, sample_rate_hz=rate_hz, diode=method == DIODE)
    )
    return read(transmitter, piece, EDGE_DB if method == DIODE else THRESHOLD_DB, is_level=method != DIODE)


def _synchronised(transmitter: Transmitter, span: Span, window_s: float) -> Timing:
    """The second analyser at the lowest, a middle and the highest emission, each time started by the first."""
    bench, period_s = transmitter.bench, declared_period_s(transmitter.mode)
    if not bench.has("second_analyser"):
        raise NotMeasured("a sweep's on time needs a live bench with instruments.second_analyser")
    tunings_hz = _emissions_hz(transmitter, span)
    duration_s = PERIODS * period_s
    first = bench.measure_one(Span(tunings_hz[0], tunings_hz[0]), trigger_sweep(duration_s))
    if doubts := read(transmitter, first).piece.doubts:
        raise NotMeasured(f"the first analyser cannot trigger at {hertz(tunings_hz[0])}: {doubts[0]}")

    def seen(duration_s: float) -> Timing:
        method = Synchronised(
            **vars(look(duration_s, MHz)),
            trigger_hz=tunings_hz[0],
            trigger_dbm=round(float(first.reading[0]) - 2 * EDGE_DB),
        )
        parts = [read(transmitter, bench.measure_one(Span(hz, hz), method), 2 * EDGE_DB) for hz in tunings_hz]
        sweeps = sweeps_between(*(part.bursts for part in parts)).joined(disregard_s(transmitter))
        piece = replace(parts[0].piece, evidence=tuple(name for part in parts for name in part.piece.evidence))
        timing = Timing(replace(sweeps, step_s=sweeps.step_s + us), piece, parts[0].threshold_dbm)  # the filter's rise
        for other in (part.piece for part in parts):
            timing = timing.noting(reads_high="; ".join(other.reads_high), reads_low="; ".join(other.reads_low))
        if not len(sweeps):
            raise NotMeasured(f"no sweep is seen to run through {span} in order")
        period_s = parts[0].period_s
        return replace(timing, period_s=period_s)

    close, long_s = seen(duration_s), 2 * window_s
    # A point of the overview must not hold a whole sweep, or the order of its pulses is lost.
    if long_s < 2 * duration_s or long_s / MOST_POINTS > close.bursts.length_s.min() / 4:
        return close
    return _together(seen(long_s), close)


def _emissions_hz(transmitter: Transmitter, span: Span) -> list[float]:
    """The lowest, a middle and the highest frequency of a span that the signal is at."""
    frequency_hz, level_dbm = own_density(transmitter, span).stitched()
    is_on = level_dbm >= level_dbm.max() - THRESHOLD_DB
    if transmitter.mode.signal == "stepped":  # on a step, not on its flank
        beside = np.pad(level_dbm, 1, constant_values=-np.inf)
        is_on &= (level_dbm >= beside[:-2] - 1) & (level_dbm >= beside[2:] - 1)
    found_hz = np.clip(frequency_hz[is_on], span.low, span.high)
    return [float(found_hz[at]) for at in (0, len(found_hz) // 2, -1)]
