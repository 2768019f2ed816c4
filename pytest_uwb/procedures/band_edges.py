"""The edges of an emission, a number of dB under its highest level, and whether the trace really shows them."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.doubts import NOISE_FLOOR, TRACE_ENDS, UNDER_FLOOR, Doubt, except_kind, of_kind
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, MIN_SNR_DB, scatter_db, without_floor_dbm
from pytest_uwb.measurands.spectrum import bandwidth, envelope, runs
from pytest_uwb.procedures.least_width import check_width
from pytest_uwb.span import EVERYWHERE, Span, hertz, hull_of
from pytest_uwb.verdicts.judge import Judge

LINE_WIDTH_RBWS = 4  # a stretch over the threshold that is no wider than this is one line
COMB_LINES = 5  # this many lines are a spectrum of their own
FLOOR_REACH_POINTS = 4  # the lowest floor within this many points is subtracted, so that no ambient line is
FLOOR_SIGMAS = 3.0  # by which a reading of noise may lie under its mean
FLOOR_DRIFT_DB = 0.3  # by which the floor may have fallen since the unpowered sweep
NOISE_QUANTILE = 0.25  # where no floor is known, the lowest quarter of a trace is taken for it


@dataclass(frozen=True)
class Edges:
    """The outermost frequencies at which a spectrum crosses a threshold."""

    span: Span  # where an edge is not found, it ends with the trace
    peak_hz: float  # the frequency of the highest level
    threshold_dbm: float
    spectrum: Spectrum
    top: Piece  # which holds the highest level
    doubts: tuple[str, ...] = ()  # why this is no measurement
    runs_off: bool = False  # the trace ends over the threshold, and no known floor explains that
    inner: Span | None = None  # the outermost points that are over the threshold and clear of the noise
    body: Span | None = None  # the emission without the single lines that stand apart from it
    has_floor: bool = False  # the unpowered reading is known all over the span

    def uncertainty_hz(self, bench: Bench, frequency_hz: float) -> float:
        """Return half a step between points, plus the error of the analyser's reference if the bench file states it."""
        step_hz = max(piece.settings.span.width / piece.settings.points for piece in self.spectrum.pieces)
        analyser = bench.declared.instruments.get("analyser")
        accuracy = (analyser and analyser.frequency_accuracy) or 0.0
        return step_hz / 2 + frequency_hz * accuracy

    @property
    def is_outer_bound(self) -> bool:
        """Whether only the noise floor is in doubt. It adds to the emission, so the true edges lie within these."""
        return bool(self.doubts) and not except_kind(self.doubts, NOISE_FLOOR)

    def judge_width(self, judge: Judge, least_hz: float | None, **fields: Any) -> None:
        """Record f_H − f_L against the least width, if there is one. The `fields` go to `Judge.value`."""
        low_hz, high_hz = self.span.edges_hz
        width_hz, reads_high, reads_low = self.span.width, self.doubts, self.doubts
        if self.is_outer_bound:
            reads_low = ()
            fields = {"bound": "upper", **fields}
        if self.is_outer_bound and self.inner and least_hz and self.inner.width >= least_hz:
            width_hz, reads_high, reads_low = self.inner.width, (), self.doubts
            fields |= {"bound": "lower", "warnings": self.doubts}
        if least_hz and least_hz <= width_hz:
            findings = check_width(judge.bench, self.spectrum, self.threshold_dbm, self.body or self.span, least_hz)
            reads_high += findings.doubts
            judge.assume(*findings.assumptions)
        judge.value(
            "width",
            width_hz,
            "Hz",
            least=least_hz,
            uncertainty=self.uncertainty_hz(judge.bench, low_hz) + self.uncertainty_hz(judge.bench, high_hz),
            scale=low_hz + high_hz,
            reads_high=reads_high,
            reads_low=reads_low,
            basis=self.top,
            frequency_hz=self.peak_hz,
            range_hz=self.span.edges_hz,
            f_low_hz=low_hz,
            f_high_hz=high_hz,
            **fields,
        )

    def judge_centre(self, judge: Judge, **fields: Any) -> None:
        """Record f_C, the middle between f_L and f_H, for information. The `fields` go to `Judge.value`."""
        judge.value(
            "f_C",
            self.span.centre,
            "Hz",
            uncertainty=self.uncertainty_hz(judge.bench, self.span.centre),
            reads_high=self.doubts,
            basis=self.top,
            range_hz=self.span.edges_hz,
            **fields,
        )

    def judge_within(self, judge: Judge, permitted: Span, **fields: Any) -> None:
        """Record f_L and f_H against a permitted range. The `fields` go to `Judge.value`."""
        fields = {"range_hz": permitted.edges_hz, **fields}
        value = partial(judge.value, unit="Hz", basis=self.top, **fields)
        low_hz, high_hz = self.span.edges_hz
        low = partial(value, "f_L", least=permitted.low, uncertainty=self.uncertainty_hz(judge.bench, low_hz))
        high = partial(value, "f_H", most=permitted.high, uncertainty=self.uncertainty_hz(judge.bench, high_hz))

        # An emission that runs off the trace beyond the permitted range is outside it, wherever it ends.
        against_fail = self.doubts
        if self.runs_off and self.has_floor and not permitted.holds(self.span):
            against_fail = tuple(except_kind(self.doubts, TRACE_ENDS))
        # So is one that stands clear of the noise there, wherever the floor hides its edge.
        inner = self.inner if self.inner and of_kind(self.doubts, NOISE_FLOOR, UNDER_FLOOR, TRACE_ENDS) else permitted

        # An edge that the floor can only have moved outwards passes if it still lies inside.
        outer = self.span if self.is_outer_bound else EVERYWHERE

        if inner.low < permitted.low:
            low(inner.low, reads_high=self.doubts, bound="upper")
        elif outer.low > permitted.low:
            low(low_hz, frequency_hz=low_hz, reads_low=self.doubts, bound="lower", warnings=self.doubts)
        else:
            low(low_hz, frequency_hz=low_hz, reads_high=self.doubts, reads_low=against_fail)
        if inner.high > permitted.high:
            high(inner.high, reads_low=self.doubts, bound="lower")
        elif outer.high < permitted.high:
            high(high_hz, frequency_hz=high_hz, reads_high=self.doubts, bound="upper", warnings=self.doubts)
        else:
            high(high_hz, frequency_hz=high_hz, reads_high=against_fail, reads_low=self.doubts)


def stitched_floor_dbm(bench: Bench, spectrum: Spectrum) -> Floats:
    """Return the unpowered reading at each frequency of `spectrum.stitched()`. NaN means not known."""
    frequency_hz, _ = spectrum.stitched()
    floors_dbm = [
        np.interp(frequency_hz, piece.frequency_hz, bench.floor(piece), left=np.nan, right=np.nan)
        for piece in spectrum.pieces
        if piece.covers
    ]
    return np.asarray(np.fmax.reduce(floors_dbm))


def find_edges(bench: Bench, spectrum: Spectrum, band: Span, drop_db: float) -> Edges:
    """Search from outside inwards. Raises NotMeasured unless the spectrum covers the band."""
    spectrum.within(band).whole()
    frequency_hz, level_dbm = spectrum.stitched()
    floor_dbm = stitched_floor_dbm(bench, spectrum)
    own_dbm = _less_floor_if_it_hides_edges(spectrum, floor_dbm, drop_db)
    found = bandwidth(frequency_hz, own_dbm, drop_db)
    span = Span(found.low_hz or float(frequency_hz[0]), found.high_hz or float(frequency_hz[-1]))

    doubts = [doubt for piece in spectrum.within(span).pieces for doubt in piece.reads_low]
    sides = ((found.low_hz, span.low, frequency_hz <= span.low), (found.high_hz, span.high, frequency_hz >= span.high))
    for crossing_hz, edge_hz, is_outside in sides:
        edge_floor_dbm = floor_dbm[np.argmin(np.abs(frequency_hz - edge_hz))]
        if np.isnan(edge_floor_dbm) and crossing_hz is not None:  # then what lies outside the emission is the floor
            edge_floor_dbm = np.median(level_dbm[is_outside])
        near_edge = Span.at(edge_hz).widened(float(np.median(np.diff(frequency_hz))))
        is_crossed = crossing_hz is not None and not _has_gap_inside(spectrum, span, near_edge)
        if edge_floor_dbm > found.threshold_dbm - MIN_SNR_DB:
            doubts.append(_hidden_by_floor(edge_hz, drop_db, found.threshold_dbm, is_crossed))
        elif not is_crossed:
            text = f"the trace ends at {hertz(edge_hz)} before it falls {drop_db:g} dB under the highest level"
            doubts.append(Doubt(f"{text}: measure a wider span", TRACE_ENDS))
        elif any(gap.span.holds(Span.at(edge_hz)) for gap in spectrum.gaps):
            doubts.append(f"the edge near {hertz(edge_hz)} lies in a range that was not measured")

    return Edges(
        span,
        found.peak_hz,
        found.threshold_dbm,
        spectrum,
        top=spectrum.highest()[0],
        doubts=tuple(dict.fromkeys(doubts)),
        has_floor=bool(np.isfinite(floor_dbm[(frequency_hz >= span.low) & (frequency_hz <= span.high)]).all()),
        runs_off=bool(of_kind(doubts, TRACE_ENDS)),
        inner=_clear_of_noise(frequency_hz, level_dbm, floor_dbm, found.threshold_dbm),
        body=_body(frequency_hz, own_dbm, found.threshold_dbm, spectrum.highest()[0].rbw_hz),
    )


def _less_floor_if_it_hides_edges(spectrum: Spectrum, floor_dbm: Floats, drop_db: float) -> Floats:
    """Return the stitched levels. If the floor hides an edge, return the most that the device alone can give.

    Powers add in the RMS detector, so the floor can be subtracted as far as its scatter allows.
    """
    _, level_dbm = spectrum.stitched()
    threshold_dbm = level_dbm.max() - drop_db
    outermost = np.flatnonzero(level_dbm >= threshold_dbm)[[0, -1]]
    is_hidden = (floor_dbm[outermost] > threshold_dbm - MIN_SNR_DB).any()
    is_rms = all(piece.settings.detector == "rms" and not piece.net_of_floor for piece in spectrum.pieces)
    stands_clear = level_dbm.max() >= floor_dbm[np.argmax(level_dbm)] + CLEAR_SNR_DB
    if not (is_hidden and is_rms and stands_clear):
        return level_dbm
    known_dbm = np.nan_to_num(floor_dbm, nan=-np.inf)
    lowest_dbm = -envelope(-known_dbm, FLOOR_REACH_POINTS)
    return without_floor_dbm(level_dbm, lowest_dbm - max(FLOOR_SIGMAS * scatter_db(level_dbm), FLOOR_DRIFT_DB))


def _has_gap_inside(spectrum: Spectrum, between_edges: Span, near_edge: Span) -> bool:
    return any(gap.span.overlap(near_edge) and between_edges.holds(gap.span) for gap in spectrum.gaps)


def _hidden_by_floor(edge_hz: float, drop_db: float, threshold_dbm: float, is_crossed: bool) -> Doubt:
    """Where the trace ends over the threshold, the edge may lie anywhere beyond it. Else it can only lie inside."""
    level = f"{drop_db:g} dB under the highest level ({threshold_dbm:.1f} dBm)"
    kind = NOISE_FLOOR if is_crossed else UNDER_FLOOR
    return Doubt(f"the noise floor at {hertz(edge_hz)} hides the level {level}", kind)


def _body(frequency_hz: Floats, level_dbm: Floats, threshold_dbm: float, rbw_hz: float) -> Span:
    """Return the range that is over the threshold, without single lines. A comb of many lines counts whole."""
    stretches = [Span(frequency_hz[start], frequency_hz[stop - 1]) for start, stop in runs(level_dbm >= threshold_dbm)]
    kept = [stretch for stretch in stretches if stretch.width > LINE_WIDTH_RBWS * rbw_hz]
    if len(stretches) - len(kept) >= COMB_LINES:
        kept = stretches
    return hull_of([*kept, Span.at(frequency_hz[np.argmax(level_dbm)])])


def _clear_of_noise(frequency_hz: Floats, level_dbm: Floats, floor_dbm: Floats, threshold_dbm: float) -> Span | None:
    """Return the range between the outermost points that are over the threshold and clear of the noise."""
    own_noise_dbm = np.quantile(level_dbm[np.isfinite(level_dbm)], NOISE_QUANTILE)
    noise_dbm = np.where(np.isfinite(floor_dbm), floor_dbm, own_noise_dbm)
    clear_hz = frequency_hz[level_dbm >= np.maximum(threshold_dbm, noise_dbm + CLEAR_SNR_DB)]
    if not len(clear_hz):
        return None
    return Span(float(clear_hz[0]), float(clear_hz[-1]))
