"""From the rows in which a survey shows an emission to its maximum, with the power of both polarisations."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.bench.corrections.search import survey
from pytest_uwb.bench.corrections.search.axes import AZIMUTH, MIN_STEP_DEG, crossed
from pytest_uwb.bench.corrections.search.climb import Climb
from pytest_uwb.bench.corrections.search.cuts import WITHIN_DB, Cut, Lobe, cut_of, tops
from pytest_uwb.bench.corrections.search.probe import Probe, bin_hz
from pytest_uwb.bench.corrections.search.reach import may_lie_beyond
from pytest_uwb.bench.requests.by_hand import HeldByHand, typed_position
from pytest_uwb.bench.scene import Position
from pytest_uwb.tolerances import NEGLIGIBLE_DB

MAX_ROWS = MAX_LOBES = 3  # that are followed up
RESOLVED_SHARE = 0.75  # a lobe that is narrower than this share of the step is not resolved by it
MAX_FIRST_STEP_DEG = 10.0
BY_HAND_DB = 1.5  # by which the operator's position may read under the max hold
BY_HAND_TRIES = 2

Rows = dict[Position, float]  # the highest reading in each row, in dBm


@dataclass(frozen=True)
class Maximum:
    """Where an emission is strongest, and what the other polarisation adds there."""

    position: Position
    other_polarisation_db: float = 0.0
    may_be_higher: str = ""  # why the search has not shown this to be the maximum
    has_lobe: bool = True  # False if the level was the same all round


@dataclass(frozen=True)
class Search:
    """The search for one emission, whose top is at `frequency_hz`. `step_deg` is the step between the survey's rows."""

    probe: Probe
    frequency_hz: float
    step_deg: float
    is_clear: bool = True  # of the noise

    def from_rows(self, rows: Rows, home: Position) -> Maximum:
        """Return the maximum, given the survey's readings. `home` is taken if it is as good."""
        lobes, has_lobe = self._resolved_lobes(rows)
        if self.probe.axes.needs_operator:
            return self._with_operator(lobes[0].position)
        found = [self.from_position(lobe.position, home, lobe.width_deg) for lobe in lobes]
        best = max(found, key=lambda one: self.probe.level_dbm(one.position) + one.other_polarisation_db)
        return replace(self._within_reach(best), has_lobe=has_lobe)

    def from_position(self, start: Position, home: Position, width_deg: float) -> Maximum:
        """Return the top of the lobe on which `start` lies. `home` is taken if it is as good."""
        climb = Climb(self.probe, min(width_deg / 3, MAX_FIRST_STEP_DEG))
        top = climb.over_all_heights(climb.to_top(start))
        home = replace(home, polarisation=top.polarisation)
        is_home_at_hand = top == start == home or not self.probe.axes.needs_operator
        if is_home_at_hand and self.probe.level_dbm(home) >= self.probe.level_dbm(top) - NEGLIGIBLE_DB:
            top = home
        why = "" if climb.is_resolved else "the beam is too narrow or too unsteady for the positioner's finest step"
        return replace(self.in_both_polarisations(top), may_be_higher=why)

    def in_both_polarisations(self, top: Position) -> Maximum:
        """Return a position in its stronger polarisation. A slanted or circular wave is the sum of the two."""
        if top.polarisation is None:
            return Maximum(top)
        if self.probe.level_dbm(crossed(top)) > self.probe.level_dbm(top) + NEGLIGIBLE_DB:
            top = crossed(top)
        added_db = float(to_db(1 + self.probe.share_of_other(top, crossed(top), self.is_clear)))
        return Maximum(top, round(added_db, 2) if added_db > NEGLIGIBLE_DB / 2 else 0.0)

    def rows_of(self, rows: list[Position]) -> Rows:
        """Return the emission's highest reading over a turn in each of these rows."""
        axes = self.probe.axes
        if AZIMUTH not in axes.all:
            return {row: self.probe.level_dbm(row) for row in rows}
        if not axes.bench.has("analyser"):
            return {row: float(self._cut(row).level_dbm.max()) for row in rows}
        held = survey.survey_of(axes, self.probe.span, survey.held_turn(axes, self._rbw_hz, self.step_deg), rows)
        return dict(zip(held.rows, map(float, held.level_dbm.max(axis=1)), strict=True))

    @property
    def _rbw_hz(self) -> float:
        return bin_hz(self.probe.axes.path) / (1 if self.probe.is_wanted else 10)

    def _cut(self, row: Position) -> Cut:
        return cut_of(self.probe, self.frequency_hz, row, self.step_deg)

    def _resolved_lobes(self, rows: Rows) -> tuple[list[Lobe], bool]:
        """Return the lobes that may be the strongest, and whether the pattern has any.

        A lobe that is narrower than the step may be a side lobe of a beam between two rows. Closer rows then follow.
        """
        axes, best_rows = self.probe.axes, _best_rows(rows)
        if AZIMUTH not in axes.motors:
            return [Lobe(row, rows[row], self.step_deg) for row in best_rows], True
        cuts = [self._cut(row) for row in best_rows]
        lobes = sorted((lobe for cut in cuts for lobe in cut.lobes()), key=lambda lobe: -lobe.level_dbm)
        lobes = [lobe for lobe in lobes if lobe.level_dbm >= lobes[0].level_dbm - WITHIN_DB][:MAX_LOBES]
        finer_deg = max(round(min(lobe.width_deg for lobe in lobes), 1), MIN_STEP_DEG)
        if axes.vertical and finer_deg < RESOLVED_SHARE * self.step_deg:
            finer = replace(self, step_deg=finer_deg)
            closer_rows = axes.rows(lobes[0].position, finer_deg, within_deg=2 * self.step_deg)
            closer_lobes, _ = finer._resolved_lobes(finer.rows_of(closer_rows))
            elsewhere = [lobe for lobe in lobes[1:] if lobe.level_dbm > closer_lobes[0].level_dbm - WITHIN_DB]
            return closer_lobes + elsewhere, True
        return lobes, not all(cut.is_flat for cut in cuts)

    def _within_reach(self, found: Maximum) -> Maximum:
        axes, height = self.probe.axes, self.probe.axes.height
        if height is None or axes.vertical != height or AZIMUTH not in axes.motors or found.may_be_higher:
            return found
        ends = [height.moved(found.position, end_deg) for end_deg in (height.low_deg, height.high_deg)]
        if not (self.probe.is_wanted or (self.is_clear and found.position in ends)):
            return found
        end_m = may_lie_beyond(self.probe, self.frequency_hz, found.position, self.step_deg)
        if end_m is None:
            return found
        why = f"the beam may point beyond the mast's end at {end_m:g} m: tilt the device, or widen the mast's heights"
        return replace(found, may_be_higher=why)

    def _with_operator(self, start: Position) -> Maximum:
        """Have the operator search under max hold. Their position counts if it reads as high as that hold."""
        axes = self.probe.axes
        seeking = HeldByHand(**vars(survey.held_turn(axes, self._rbw_hz, self.step_deg)))
        seeking, holding = replace(seeking, seeks=True), replace(seeking, at_rest=True)
        highest_dbm = -np.inf
        for trial in range(BY_HAND_TRIES):
            bench = axes.bench.again(trial)
            piece, at = bench.at(start).raw(self.probe.span, seeking, axes.path).whole().highest()
            highest_dbm = max(highest_dbm, float(piece.reading[at]))
            start = typed_position(piece.trace.events[0][1], piece.request.scene.position, bench.declared)
            found = self.from_position(start, start, self.step_deg)
            piece, at = bench.at(found.position).raw(self.probe.span, holding, axes.path).whole().highest()
            short_db = highest_dbm - float(piece.reading[at])
            if short_db <= BY_HAND_DB:
                return found
        why = f"the position that the operator gave reads {short_db:.1f} dB under the max hold of their search"
        return replace(found, may_be_higher=why)


def _best_rows(rows: Rows) -> list[Position]:
    """Return the top row of each lobe over the vertical axis, in its stronger polarisation."""
    stronger: dict[Position, Position] = {}
    for row in rows:
        known = stronger.setdefault(replace(row, polarisation=None), row)
        if rows[row] > rows[known] + NEGLIGIBLE_DB:
            stronger[replace(row, polarisation=None)] = row
    rising = list(stronger.values())
    return [rising[at] for at in tops(np.array([rows[row] for row in rising]))[:MAX_ROWS]]
