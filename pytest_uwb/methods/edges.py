"""The edges of an emission, a number of dB under its highest level, and whether the trace really shows them."""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.measurands.spectrum import bandwidth
from pytest_uwb.span import Span, hertz

CLEAR_OF_FLOOR_DB = 3.0  # a threshold nearer to the floor is crossed by noise
HEARD_DB = 10.0  # above the floor, or above the lowest quarter of the trace where no floor is known


@dataclass(frozen=True)
class Edges:
    span: Span  # where an edge is not found, it ends with the trace
    peak_hz: float
    threshold_dbm: float
    spectrum: Spectrum
    top: Piece
    doubts: tuple[str, ...] = ()  # why this is no measurement
    runs_off: bool = False  # the emission itself, not noise, goes on past the trace
    heard: Span | None = None  # the outermost points that are over the threshold and clear of the noise

    def uncertainty_hz(self, bench: Bench, frequency_hz: float) -> float:
        """Half a step between points, and the analyser's reference if the bench file states it."""
        analyser = bench.declared.instruments.get("analyser")
        step_hz = max(piece.settings.span.width / piece.settings.points for piece in self.spectrum.pieces)
        return step_hz / 2 + frequency_hz * ((analyser and analyser.frequency_accuracy) or 0.0)


def edges(bench: Bench, spectrum: Spectrum, band: Span, drop_db: float) -> Edges:
    """Searched from outside inwards. Raises NotMeasured unless the spectrum covers the band."""
    spectrum.within(band).whole()
    frequency_hz, level_dbm = spectrum.stitched()
    found = bandwidth(frequency_hz, level_dbm, drop_db)
    span = Span(found.low_hz or float(frequency_hz[0]), found.high_hz or float(frequency_hz[-1]))
    floors = [(piece.frequency_hz, bench.floor(piece)) for piece in spectrum.pieces if piece.covers]
    floor_dbm = np.fmax.reduce([np.interp(frequency_hz, x, y, left=np.nan, right=np.nan) for x, y in floors])

    doubts = [doubt for piece in spectrum.within(span).pieces for doubt in piece.reads_low]
    runs_off, down = False, f"{drop_db:g} dB under the highest level"
    for crossing_hz, edge_hz, outside in (
        (found.low_hz, span.low, frequency_hz <= span.low),
        (found.high_hz, span.high, frequency_hz >= span.high),
    ):
        at = int(np.argmin(np.abs(frequency_hz - edge_hz)))
        # With no unpowered trace, what lies outside the emission is the floor.
        floor = floor_dbm[at] if np.isfinite(floor_dbm[at]) or crossing_hz is None else np.median(level_dbm[outside])
        beside = Span(edge_hz, edge_hz).widened(float(np.median(np.diff(frequency_hz))))
        if floor > found.threshold_dbm - CLEAR_OF_FLOOR_DB:
            doubts.append(f"the noise floor at {hertz(edge_hz)} hides the level {down} ({found.threshold_dbm:.1f} dBm)")
        elif crossing_hz is None or any(gap.span.overlap(beside) and span.holds(gap.span) for gap in spectrum.gaps):
            doubts.append(f"the trace ends at {hertz(edge_hz)} before it falls {down}: measure a wider span")
            runs_off = True
        elif any(gap.span.holds(Span(edge_hz, edge_hz)) for gap in spectrum.gaps):
            doubts.append(f"the edge near {hertz(edge_hz)} lies in a range that was not measured")
    top = spectrum.highest()[0]
    noise_dbm = np.where(np.isfinite(floor_dbm), floor_dbm, np.quantile(level_dbm[np.isfinite(level_dbm)], 0.25))
    clear_hz = frequency_hz[level_dbm >= np.maximum(found.threshold_dbm, noise_dbm + HEARD_DB)]
    heard = Span(float(clear_hz[0]), float(clear_hz[-1])) if len(clear_hz) else None
    return Edges(span, found.peak_hz, found.threshold_dbm, spectrum, top, tuple(dict.fromkeys(doubts)), runs_off, heard)
