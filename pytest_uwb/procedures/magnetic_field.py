"""The field strength below 30 MHz: a peak sweep on a loop antenna, then the limit's own detector at its peaks."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.propagation import FREE_SPACE_DB_OHM
from pytest_uwb.declare.field_limits import LOOP_RANGE, FieldSegment, FieldTable
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.spectrum import envelope
from pytest_uwb.measurands.timing import worst_window_dbm
from pytest_uwb.procedures.emission import Emission
from pytest_uwb.procedures.max_hold import max_hold_until_stable
from pytest_uwb.span import Span, kHz, listed, merged
from pytest_uwb.verdicts import plots
from pytest_uwb.verdicts.masks import Limit
from pytest_uwb.verdicts.results import Line, worst_of

STEP = 0.1  # of the peak sweep, in RBWs
TOP_DB = 1.0
MAX_TUNINGS = 100  # in one segment
METER_SETTLED_S = 2.0  # in both bands the meter has a time constant of 160 ms
AVERAGING_S = 0.1  # 47 CFR 15.35(c)
QUANTITY = "field strength"

_ORIENTATION = Assumption(
    "direction",
    "The loop antenna and the device were turned to the strongest field below 30 MHz.",
    "Turn the loop through its three axes and the device on its radials by hand, and attest `direction`.",
)


@dataclass(frozen=True)
class _Band:
    """A band of CISPR 16-1-1."""

    span: Span
    cispr_rbw_hz: float  # at 6 dB
    rbw_hz: float  # the next filter that is named by its 3 dB width, which is wider


BANDS = (_Band(Span(9 * kHz, 150 * kHz), 200.0, 200.0), _Band(Span(150 * kHz, LOOP_RANGE.high), 9 * kHz, 10 * kHz))


def judge_magnetic_field(emission: Emission[Any], table: FieldTable, span: Span = LOOP_RANGE) -> None:
    """Record the field strength in a span against each segment of a table, on the bench's paths with `method: loop`.

    A range that nothing covers becomes an open assumption, since most benches for UWB or radar have no loop.
    """
    judge = emission.judge
    loops = [path for path in emission.bench.paths if path.method == "loop"]
    unseen: list[Span] = []
    reasons = ["the bench has no path with method: loop"] * (not loops)
    for segment in table.segments:
        for band in BANDS:
            part = (inside := segment.range.overlap(span)) and inside.overlap(band.span)
            if part and not loops:
                unseen.append(part)
            elif part:
                field = _Field(emission.on(emission.bench.on(*loops)), table, segment, band)
                gaps = field.judge(part).gaps
                unseen += [gap.span for gap in gaps]
                reasons += [gap.reason for gap in gaps]
    if unseen := merged(unseen):
        text = f"The field strength does not exceed its limit in {listed(unseen)}, where it was not measured."
        assumption = Assumption("mask-unseen", text, "Measure on a path with `method: loop`, or attest `mask-unseen`.")
        judge.assumed(assumption, unseen[0].hull(unseen[-1]), quantity=QUANTITY, warnings=reasons[:1])


@dataclass(frozen=True)
class _Field:
    """The measurement for one segment of a table, in one band. Levels are in the segment's unit, at its distance."""

    emission: Emission[Any]
    table: FieldTable
    segment: FieldSegment
    band: _Band

    def judge(self, span: Span) -> Spectrum:
        """Record the worst point, and return the sweep with its gaps."""
        emission, rbw_hz = self.emission, self.band.rbw_hz
        settings = emission.peak_sweep(rbw_hz, (self.band.cispr_rbw_hz / math.sqrt(2), 5 * rbw_hz), STEP)
        peaks = max_hold_until_stable(emission.bench, span, settings).within(span).each(self._at_distance)
        recorded = self._recorded_quasi_peak(span)
        bounds = peaks.without(piece.span for piece in recorded.pieces)
        points = [self._worst_point(piece) for piece in recorded.pieces]
        points += [point for piece in bounds.pieces for point in self._decisive_points(piece)]
        if points:
            self._plot(peaks + recorded, span)
            self._record(points, span, 0.0, QUANTITY)
        if self.segment.detector == "average" and self.table.peak_over_average_db is not None and peaks.pieces:
            highest = [self._worst_point(piece) for piece in peaks.pieces]
            self._record(highest, span, self.table.peak_over_average_db, f"{QUANTITY}, peak")
        return Spectrum(gaps=peaks.gaps) + recorded

    def _recorded_quasi_peak(self, span: Span) -> Spectrum:
        if self.segment.detector != "quasi-peak":
            return Spectrum()
        settings = Sweep(detector="quasi-peak", rbw_hz=self.band.cispr_rbw_hz, max_step=1, any_trace_mode=True)
        pieces = self.emission.bench.recordings().measure(span, settings).within(span).pieces
        return Spectrum(tuple(self._at_distance(piece) for piece in pieces if _has_settled(piece)))

    def _at_distance(self, piece: Piece) -> Piece:
        """Return readings in the limit's unit and at its distance, or else as bounds of that."""
        if self.segment.max.unit == "dBµA/m":
            piece = piece.plus("dBµV/m to dBµA/m", "", -FREE_SPACE_DB_OHM)
        loop_m, limit_m = piece.path.declared.distance_m or 0.0, self.segment.distance_m
        piece = piece.assuming(_ORIENTATION)
        if loop_m > limit_m:
            return piece.noting(reads_low=f"the loop is further away than the limit's {limit_m:g} m")
        if loop_m < limit_m and self.table.distance_decade_db is None:
            return piece.noting(reads_high=f"the loop is nearer than the limit's {limit_m:g} m")
        decade_db = self.table.distance_decade_db or 0.0
        label = f"from {loop_m:g} m to {limit_m:g} m at {decade_db:g} dB a decade"
        return piece.plus(label, "", -decade_db * math.log10(limit_m / loop_m))

    def _excess_db(self, piece: Piece) -> Floats:
        return piece.level_dbm - self.segment.limits_db(piece.frequency_hz)

    def _worst_point(self, piece: Piece) -> Piece:
        return piece.point(int(np.argmax(self._excess_db(piece))))

    def _decisive_points(self, peaks: Piece) -> list[Piece]:
        """Return a final reading for each peak over the limit, and the highest other peak as an upper bound."""
        excess_db = self._excess_db(peaks)
        is_top = excess_db >= envelope(excess_db, round(0.5 / STEP))
        tops = sorted(np.flatnonzero(is_top), key=lambda at: -excess_db[at])
        points: list[Piece] = []
        for at in tops:
            bound = peaks.point(int(at)).noting(reads_high="a peak reading is an upper bound")
            if excess_db[at] <= 0 or len(points) == MAX_TUNINGS:
                return [*points, bound]
            try:
                points.append(self._final_reading(peaks, _middle_of_top(peaks, int(at))))
            except NotMeasured as error:
                return [*points, bound.noting(reads_high=f"the {self.segment.detector} level itself: {error}")]
            if self._excess_db(points[-1])[0] > 0:
                break
        return points

    def _final_reading(self, peaks: Piece, frequency: Span) -> Piece:
        bench = self.emission.bench.on(peaks.path).follow_up()
        period_s = self.emission.mode.repetition_time_s or 0.0
        if self.segment.detector == "quasi-peak":
            meter = ZeroSpan(
                detector="quasi-peak", rbw_hz=self.band.cispr_rbw_hz, duration_s=METER_SETTLED_S + period_s
            )
            return self._at_distance(bench.measure_one(frequency, meter))
        # The average is that of the voltage, over the worst 0.1 s.
        rbw_hz = self.band.rbw_hz
        samples = ZeroSpan(detector="rms", rbw_hz=rbw_hz, duration_s=period_s + 2 * AVERAGING_S, dwell_s=0.2 / rbw_hz)
        piece = bench.measure_one(frequency, samples)
        step_s = float(np.diff(piece.trace.x).mean())
        average_db = 2 * worst_window_dbm(piece.trace.level / 2, step_s, AVERAGING_S)
        return self._at_distance(piece.plus("from the peak to the average", "", average_db - float(piece.reading[0])))

    def _record(self, points: list[Piece], span: Span, raised_db: float, quantity: str) -> None:
        judge, table = self.emission.judge, self.table
        trial = judge.trial()
        for point in points:
            limit_db = float(self.segment.limits_db(point.frequency_hz)[0]) + raised_db
            trial.level(point, Limit(span, round(limit_db, 2)))
        result = worst_of(trial.results)
        if table.unconfirmed:
            remedy = "Check it against the source, and attest `limits`."
            result = result.with_fields(unconfirmed=True, warnings=[table.unconfirmed])
            result = result.assuming([Assumption("limits", table.unconfirmed, remedy)])
        unit = self.segment.max.unit
        judge.add(result, quantity=quantity, unit=unit, range_hz=span.edges_hz, limit_source=table.source)

    def _plot(self, spectrum: Spectrum, span: Span) -> None:
        at_hz = np.geomspace(span.low, span.high, 20).tolist()
        limit = Line(label="limit", kind="limit", x=at_hz, y=self.segment.limits_db(np.array(at_hz)).tolist())
        trace = plots.line("field", [(piece.frequency_hz, piece.level_dbm) for piece in spectrum.pieces])
        title = f"Field strength at {self.segment.distance_m:g} m"
        self.emission.judge.plot(title, "Hz", self.segment.max.unit, trace, limit)


def _middle_of_top(peaks: Piece, at: int) -> Span:
    """Return the frequency of a line. Noise decides which point of its flat top is the highest, so all count."""
    is_near = np.abs(peaks.frequency_hz - peaks.frequency_hz[at]) <= peaks.rbw_hz / 2
    is_top = is_near & (peaks.reading >= peaks.reading[at] - TOP_DB)
    return peaks.span.nearest(float(peaks.frequency_hz[is_top].mean()))


def _has_settled(piece: Piece) -> bool:
    """Return whether a recorded sweep stayed on each frequency for long enough for the quasi-peak meter."""
    settings = piece.settings
    if settings.dwell_s is None or settings.trace_mode == "average" or not settings.span.width:
        return False
    return settings.dwell_s * piece.rbw_hz * settings.points / settings.span.width >= METER_SETTLED_S / 4
