"""The edges of an emission, a number of dB under its highest level, and whether the trace really shows them."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.doubts import NOISE_FLOOR, TRACE_ENDS, Doubt, except_kind, of_kind
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, MIN_SNR_DB
from pytest_uwb.measurands.spectrum import bandwidth
from pytest_uwb.span import Span, hertz
from pytest_uwb.verdicts.judge import Judge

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
    runs_off: bool = False  # the emission itself, not noise, goes on past the trace
    inner: Span | None = None  # the outermost points that are over the threshold and clear of the noise

    def uncertainty_hz(self, bench: Bench, frequency_hz: float) -> float:
        """Return half a step between points, plus the error of the analyser's reference if the bench file states it."""
        step_hz = max(piece.settings.span.width / piece.settings.points for piece in self.spectrum.pieces)
        analyser = bench.declared.instruments.get("analyser")
        accuracy = (analyser and analyser.frequency_accuracy) or 0.0
        return step_hz / 2 + frequency_hz * accuracy

    def judge_width(self, judge: Judge, least_hz: float | None, **fields: Any) -> None:
        """Record f_H − f_L against the least width, if there is one. The `fields` go to `Judge.value`."""
        low_hz, high_hz = self.span.edges_hz
        judge.value(
            "width",
            self.span.width,
            "Hz",
            least=least_hz,
            uncertainty=self.uncertainty_hz(judge.bench, low_hz) + self.uncertainty_hz(judge.bench, high_hz),
            scale=low_hz + high_hz,
            reads_high=self.doubts,
            reads_low=self.doubts,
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
        against_fail = except_kind(self.doubts, TRACE_ENDS) if self.runs_off else self.doubts
        # So is one that stands clear of the noise there, wherever the floor hides its edge.
        inner = self.inner if self.inner and of_kind(self.doubts, NOISE_FLOOR, TRACE_ENDS) else permitted

        if inner.low < permitted.low:
            low(inner.low, reads_high=self.doubts, bound="upper")
        else:
            low(low_hz, frequency_hz=low_hz, reads_high=self.doubts, reads_low=against_fail)
        if inner.high > permitted.high:
            high(inner.high, reads_low=self.doubts, bound="lower")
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
    found = bandwidth(frequency_hz, level_dbm, drop_db)
    span = Span(found.low_hz or float(frequency_hz[0]), found.high_hz or float(frequency_hz[-1]))
    step_hz = float(np.median(np.diff(frequency_hz)))
    down = f"{drop_db:g} dB under the highest level"

    doubts = [doubt for piece in spectrum.within(span).pieces for doubt in piece.reads_low]
    sides = ((found.low_hz, span.low, frequency_hz <= span.low), (found.high_hz, span.high, frequency_hz >= span.high))
    for crossing_hz, edge_hz, is_outside in sides:
        edge = Span.at(edge_hz)
        edge_floor_dbm = floor_dbm[np.argmin(np.abs(frequency_hz - edge_hz))]
        if np.isnan(edge_floor_dbm) and crossing_hz is not None:  # then what lies outside the emission is the floor
            edge_floor_dbm = np.median(level_dbm[is_outside])
        has_gap_inside = any(gap.span.overlap(edge.widened(step_hz)) and span.holds(gap.span) for gap in spectrum.gaps)
        if edge_floor_dbm > found.threshold_dbm - MIN_SNR_DB:
            text = f"the noise floor at {edge} hides the level {down} ({found.threshold_dbm:.1f} dBm)"
            doubts.append(Doubt(text, NOISE_FLOOR))
        elif crossing_hz is None or has_gap_inside:
            doubts.append(Doubt(f"the trace ends at {edge} before it falls {down}: measure a wider span", TRACE_ENDS))
        elif any(gap.span.holds(edge) for gap in spectrum.gaps):
            doubts.append(f"the edge near {hertz(edge_hz)} lies in a range that was not measured")

    return Edges(
        span,
        found.peak_hz,
        found.threshold_dbm,
        spectrum,
        top=spectrum.highest()[0],
        doubts=tuple(dict.fromkeys(doubts)),
        runs_off=bool(of_kind(doubts, TRACE_ENDS)),
        inner=_clear_of_noise(frequency_hz, level_dbm, floor_dbm, found.threshold_dbm),
    )


def _clear_of_noise(frequency_hz: Floats, level_dbm: Floats, floor_dbm: Floats, threshold_dbm: float) -> Span | None:
    """Return the range between the outermost points that are over the threshold and clear of the noise."""
    own_noise_dbm = np.quantile(level_dbm[np.isfinite(level_dbm)], NOISE_QUANTILE)
    noise_dbm = np.where(np.isfinite(floor_dbm), floor_dbm, own_noise_dbm)
    clear_hz = frequency_hz[level_dbm >= np.maximum(threshold_dbm, noise_dbm + CLEAR_SNR_DB)]
    if not len(clear_hz):
        return None
    return Span(float(clear_hz[0]), float(clear_hz[-1]))
