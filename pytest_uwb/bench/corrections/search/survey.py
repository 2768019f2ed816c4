"""The survey: the peak detector in max hold over a turn in each row, and the emissions that it shows."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import Bools, Floats, from_db
from pytest_uwb.bench.corrections.search.axes import Axes, crossed
from pytest_uwb.bench.corrections.search.probe import ANY_RBW_HZ, bin_hz
from pytest_uwb.bench.positioners import is_by_hand
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.by_hand import HeldByHand
from pytest_uwb.bench.requests.turns import HeldTurn
from pytest_uwb.bench.scene import Position
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.spectrum import runs
from pytest_uwb.span import SLIVER_HZ, Span, merged

# How many sweeps pass each frequency while one direction is in view. Twice the inverse of the duty cycle meets a burst.
MIN_LOOKS, MAX_LOOKS = 3, 200
USUAL_DUTY_CYCLE = 0.1  # of a mode that states none
NOISE_BLOCK = 200  # bins, whose median is their noise
# The highest of many noise samples exceeds its median by this many interquartile ranges once in 10⁵ bins.
NOISE_SPREADS = 7.5
MIN_RISE_DB = 1.5  # over the noise, or of a whole block over the same at rest
AT_REST_DB = 1.0  # an emission that is no more than this lower at rest is strongest about there
CLEAR_DB = 10.0  # over the held noise, which then adds nothing to an RMS reading


@dataclass(frozen=True, eq=False)
class Survey:
    """The held readings in dBm, with one line for each row. A row is a position that the turntable turns through."""

    frequency_hz: Floats
    rows: list[Position]
    level_dbm: Floats

    def by_row(self, at: int) -> dict[Position, float]:
        """Return each row's reading at one frequency."""
        return dict(zip(self.rows, map(float, self.level_dbm[:, at]), strict=True))


@dataclass(frozen=True)
class Emission:
    """Something that a survey shows: its range, the frequency of its top, and the reading there in each row."""

    span: Span
    top_hz: float
    by_row: dict[Position, float]
    is_highest_at_rest: bool
    is_clear: bool


def looks_needed(bench: RawBench, rbw_hz: float) -> int:
    """Return how many evenly slipping sweeps meet a burst of the device at least once."""
    antenna, period_s = bench.device.antenna, bench.period_s
    on_share = bench.mode.duty_cycle or USUAL_DUTY_CYCLE
    if antenna.beam != "fixed":
        on_share *= antenna.scan_duty_factor or USUAL_DUTY_CYCLE
    if period_s:
        on_share += 1 / rbw_hz / period_s  # the filter stays on a line for no less than its own rise time
    return max(math.ceil(2 / on_share), MIN_LOOKS)


def held_turn(axes: Axes, rbw_hz: float, step_deg: float) -> HeldTurn:
    """Return the survey's method for a filter, with a point for each bin."""
    kind = HeldByHand if axes.operator_turns else HeldTurn
    return kind(
        detector="peak",
        rbw_hz=rbw_hz,
        rbw_range_hz=ANY_RBW_HZ,
        step=round(bin_hz(axes.path) / rbw_hz, 3),
        hold=True,
        period_s=axes.bench.period_s,
        resolution_deg=step_deg,
        looks=min(looks_needed(axes.bench, rbw_hz), MAX_LOOKS),
    )


def in_both_polarisations(axes: Axes, rows: list[Position]) -> list[Position]:
    """Return the rows upwards in their own polarisation, and downwards in the other."""
    operator_does_both = axes.operator_turns and is_by_hand(axes.bench.declared, "mast")
    if not axes.bench.has("mast") or operator_does_both:
        return rows
    return rows + [crossed(row) for row in reversed(rows)]


def survey_of(axes: Axes, span: Span, method: HeldTurn, rows: list[Position]) -> Survey:
    """Hold the maximum over one turn in each row."""
    if not axes.operator_turns:
        rows = [replace(row, azimuth_deg=None) for row in rows]
    levels_dbm = [held_dbm(axes, span, method, row) for row in rows]
    return Survey(_grid_hz(axes, span), rows, np.array(levels_dbm))


def held_dbm(axes: Axes, span: Span, method: HeldTurn, position: Position) -> Floats:
    """Return one max hold on the survey's frequencies. Where the analyser ends below the span's end, it is -inf."""
    spectrum = axes.bench.at(position).raw(span, method, axes.path)
    if not spectrum.pieces or any(gap.span.high < span.high for gap in spectrum.gaps):
        raise NotMeasured(spectrum.gaps[0].reason)
    grid_hz = _grid_hz(axes, span)
    level_dbm = np.full_like(grid_hz, -np.inf)
    for piece in spectrum.pieces:
        inside = (grid_hz >= piece.span.low - SLIVER_HZ) & (grid_hz <= piece.span.high + SLIVER_HZ)
        nearest = np.searchsorted((piece.frequency_hz[1:] + piece.frequency_hz[:-1]) / 2, grid_hz[inside])
        level_dbm[inside] = np.maximum(level_dbm[inside], piece.reading[nearest])
        own = piece.within(piece.span) or piece
        np.maximum.at(level_dbm, np.searchsorted((grid_hz[1:] + grid_hz[:-1]) / 2, own.frequency_hz), own.reading)
    return level_dbm


def _grid_hz(axes: Axes, span: Span) -> Floats:
    return np.linspace(span.low, span.high, max(round(span.width / bin_hz(axes.path)), 1) + 1)


def emissions_in(axes: Axes, survey: Survey, at_rest_dbm: Floats, known: list[Span]) -> list[Emission]:
    """Return what stands out of the noise, or is higher in the turns than at rest. The highest e.i.r.p. is first."""
    frequency_hz, best_dbm = survey.frequency_hz, np.maximum(survey.level_dbm.max(axis=0), at_rest_dbm)
    is_new = np.isfinite(at_rest_dbm) & np.isfinite(survey.level_dbm).all(axis=0)
    for span in known:
        is_new &= (frequency_hz < span.low) | (frequency_hz > span.high)
    if not is_new.any():
        return []
    over_noise_db, stands_out = np.zeros_like(best_dbm), np.zeros_like(is_new)
    over_noise_db[is_new], stands_out[is_new] = _against_noise(best_dbm[is_new], at_rest_dbm[is_new])
    eirp_dbm = best_dbm + sum(term.db(frequency_hz) for term in axes.path.corrections)
    stretches = (Span(float(frequency_hz[start]), float(frequency_hz[stop - 1])) for start, stop in runs(stands_out))
    found = []
    for stretch in merged(stretch.widened(2 * bin_hz(axes.path)) for stretch in stretches):
        inside = np.flatnonzero(stands_out & (frequency_hz >= stretch.low) & (frequency_hz <= stretch.high))
        at = int(inside[np.argmax(best_dbm[inside])])
        emission = Emission(
            stretch,
            float(round(frequency_hz[at])),
            survey.by_row(at),
            is_highest_at_rest=bool(at_rest_dbm[inside].max() >= best_dbm[at] - AT_REST_DB),
            is_clear=bool(over_noise_db[at] >= CLEAR_DB),
        )
        found.append((float(eirp_dbm[at]), emission))
    return [emission for _, emission in sorted(found, key=lambda pair: -pair[0])]


def _against_noise(best_dbm: Floats, at_rest_dbm: Floats) -> tuple[Floats, Bools]:
    """Return how far each bin is over the noise in dB, and whether it holds an emission."""
    over_noise_db = best_dbm - _block_medians(best_dbm)
    lower, upper = np.percentile(from_db(over_noise_db), [25, 75])
    is_narrow = (from_db(over_noise_db) > 1 + NOISE_SPREADS * (upper - lower)) & (over_noise_db > MIN_RISE_DB)
    # An emission that fills a block is its median, and shows only by how it changes with the direction.
    rise_db = best_dbm - at_rest_dbm
    is_wide = (_block_medians(rise_db, NOISE_BLOCK // 10) > 2 * MIN_RISE_DB) | (rise_db > CLEAR_DB)
    return np.maximum(over_noise_db, rise_db), is_narrow | is_wide


def _block_medians(values: Floats, size: int = NOISE_BLOCK) -> Floats:
    blocks = np.array_split(np.arange(len(values)), max(len(values) // size, 1))
    middles, medians = [block.mean() for block in blocks], [np.median(values[block]) for block in blocks]
    return np.asarray(np.interp(np.arange(len(values)), middles, medians))
