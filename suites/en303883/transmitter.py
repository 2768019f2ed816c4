"""The mean density and the operating range of the mode under test. Most clauses start from these."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pytest_uwb.api import Bench, Device, Judge, MHz, Mode, NotMeasured, Piece, Span, Spectrum, Sweep, held, ms
from pytest_uwb.arrays import to_db
from pytest_uwb.methods import density
from pytest_uwb.methods.edges import HEARD_DB, Edges, edges
from pytest_uwb.methods.stand_ins import with_stand_ins
from pytest_uwb.verdicts.masks import Limit, Mask

from . import domains, other_emissions
from .limits import UwbLimits

WIDENINGS = 3
BEYOND_HZ = 10 * MHz


@dataclass
class Transmitter:
    device: Device
    mode: Mode
    limits: UwbLimits
    judge: Judge

    @property
    def bench(self) -> Bench:
        return self.judge.bench

    @property
    def band(self) -> Span:
        return domains.band_of(self.mode)

    @cached_property
    def permitted(self) -> Span | None:
        mask = Mask.of(self.limits.mean_psd, self.judge.mitigations.claimed)
        return domains.permitted_range(self.mode, self.limits, mask)

    @cached_property
    def window(self) -> Span:
        """Where the operating range is looked for. Each range counts on its own (5.2.1), even on a shared trace."""
        window = self.band.widened(self.band.width).hull(self.permitted or self.band)
        low, high, files = max(window.low, min(domains.F_LOWER_HZ, self.band.low)), window.high, self._files(self.mode)
        for other in (mode.band for mode in self.device.modes if mode.band and files & self._files(mode)):
            low = max(low, (other.high + self.band.low) / 2) if other.high <= self.band.low else low
            high = min(high, (other.low + self.band.high) / 2) if other.low >= self.band.high else high
        return Span(low, high)

    @staticmethod
    def _files(mode: Mode) -> set[object]:
        return {recording.file for recording in mode.recordings if recording.state == "transmit"}

    @cached_property
    def method(self) -> str:
        """Table 1."""
        if self.limits.averaging == "repetition-time":
            return "5.3.2.5"
        return "5.3.2.4" if "5.3.2.4" in self.mode.methods and self._is_slow else "5.3.2.3"

    @property
    def _is_slow(self) -> bool:
        return (self.mode.repetition_time_s or 0.0) > ms

    @property
    def _sweep(self) -> Sweep:
        if self.method == "5.3.2.3":
            return density.millisecond_sweep(density.period_for_hold_s(self.bench, self.mode))
        return density.period_sweep(density.repetition_time_s(self.mode), hold=True)

    def mean_density(self, span: Span, bench: Bench | None = None) -> Spectrum:
        """As clause 5.3.2 prescribes it. Recordings may have been made by either method for 1 ms."""
        bench = bench or self.bench
        spectrum = held(bench, span, self._sweep).noting(method=self.method).each(self._per_millisecond)
        spectrum = spectrum.each(_noting_short_dwell) if self.method == "5.3.2.3" else spectrum
        if bench.on_file and self.method == "5.3.2.3" and self._is_slow:
            slow = density.period_sweep(density.repetition_time_s(self.mode), hold=True)
            return spectrum.filled(
                lambda gap: held(bench, gap, slow).noting(method="5.3.2.4").each(self._per_millisecond)
            )
        return spectrum

    def best_density(self, span: Span, mask: Mask, bench: Bench | None = None) -> Spectrum:
        """The same without other emissions, its highest points measured closely, its gaps filled from recordings."""
        bench = bench or self.bench
        spectrum, _ = other_emissions.split(bench, self.mean_density(span, bench).within(span), mask)
        window_s = ms if self.method == "5.3.2.3" else None
        looks = density.closer(bench, spectrum, self.mode, window_s).each(self._per_millisecond)
        spectrum += other_emissions.split(bench, looks, mask)[0]
        asked = replace(self._sweep, min_dwell_s=0.0, max_dwell_s=ms) if self.method == "5.3.2.4" else self._sweep
        return with_stand_ins(bench, spectrum, asked, mask.at, self.limits.bandwidth_conversion)

    def _per_millisecond(self, piece: Piece) -> Piece:
        """Formulas 8 and 9."""
        dwell_s = piece.settings.dwell_s
        if piece.method != "5.3.2.4" or dwell_s is None or any(t.clause == "5.3.2.4" for t in piece.corrections):
            return piece
        piece = piece.plus("from the averaging time to 1 ms (formula 8)", "5.3.2.4", float(to_db(dwell_s / ms)))
        one_period = dwell_s < 1.01 * density.repetition_time_s(self.mode)
        if one_period and self.mode.burst_s and self.mode.burst_s <= ms:
            return piece
        return piece.noting(
            warning="formula 8 reads high unless each point's energy falls within 1 ms; 5.3.2.3 does not"
        )

    @cached_property
    def ofr(self) -> Edges:
        """Clause 5.2.2. A live search is widened while the emission runs off its edge."""
        window = self.window
        # Another emission (annex D) is neither the highest level nor an edge.
        in_band = Mask.of(self.limits.mean_psd, self.judge.mitigations.claimed).within(self.permitted or self.band)
        for _ in range(WIDENINGS):
            own, _ = other_emissions.split(self.bench, self.mean_density(window), in_band)
            found = edges(self.bench, own, self.band, self.limits.x_db)
            if self.bench.on_file or not found.runs_off:
                break
            wider = window.widened(window.width)
            window = Span(max(wider.low, domains.F_LOWER_HZ), wider.high)
        if self.permitted is None or self.permitted.holds(found.span):
            return found
        outside = Mask(tuple(Limit(span, found.threshold_dbm) for span in found.span.without([self.band])))
        own, others = other_emissions.split(self.bench, found.spectrum, outside)
        return edges(self.bench, own, self.band, self.limits.x_db) if others.pieces else found

    def note_x_db(self) -> None:
        if "x_db" in self.limits.unconfirmed:
            self.judge.warn(f"the operating range is taken {self.limits.x_db:g} dB down, which is unconfirmed", True)

    def operating_range(self) -> Span:
        """As measured, for a clause that only needs to know where it lies. Failing that, as declared."""
        try:
            why = "; ".join(self.ofr.doubts)
        except NotMeasured as error:
            why = str(error)
        if why:
            self.judge.warn(f"the declared band stands in for the operating range, which is not known: {why}")
            return self.band
        return self.ofr.span

    def in_scope(self, mask: Mask) -> Mask:
        """The part of a mask that is judged here. With `scope: operating-range`, clause 5.5 looks after the rest."""
        if self.limits.scope == "whole":
            return domains.closed(mask, self.mode)
        judged = self.judged_range()
        if judged != self.permitted:
            self.note_x_db()
        return mask.within(judged)

    def judged_range(self) -> Span:
        """The permitted range, widened to the operating range; if that is not known, to as much as was heard of it."""
        judged = self.operating_range().hull(self.permitted or self.band)
        try:
            ofr = self.ofr
        except NotMeasured:
            return judged
        if not (ofr.doubts and ofr.heard):
            return judged
        judged, level_dbm = judged.hull(ofr.heard), ofr.spectrum.stitched()[1]
        # What runs off a trace goes on beyond it, where the mask then finds a gap. A flat trace says nothing of that.
        if ofr.runs_off and np.ptp(level_dbm[np.isfinite(level_dbm)]) > HEARD_DB:
            low = ofr.span.low - BEYOND_HZ if ofr.heard.low <= ofr.span.low else judged.low
            high = ofr.span.high + BEYOND_HZ if ofr.heard.high >= ofr.span.high else judged.high
            judged = judged.hull(Span(low, high))
        return judged


def _noting_short_dwell(piece: Piece) -> Piece:
    is_short = (piece.settings.dwell_s or ms) < 0.9 * ms
    return piece.noting(warning="under 1 ms a point, as formula 5 allows, reads short bursts high" if is_short else "")
