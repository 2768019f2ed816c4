"""The emission of the mode under test: where it lies, and over which frequencies it is judged."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from pytest_uwb.api import Bench, Device, GHz, Judge, MHz, Mode, NotMeasured, Span, Spectrum, Table, held
from pytest_uwb.methods import density, two_step
from pytest_uwb.methods.edges import Edges, edges
from pytest_uwb.methods.peaks import peak_sweep
from pytest_uwb.span import EVERYWHERE
from pytest_uwb.verdicts.masks import Mask

from . import ground_radar
from .limits import ItuLimits

LOWEST_HZ = 30 * MHz
DROP_DB = 10.0
WIDENINGS = 3


@dataclass
class Emission:
    device: Device
    mode: Mode
    limits: ItuLimits
    judge: Judge

    @property
    def bench(self) -> Bench:
        return self.judge.bench

    @property
    def band(self) -> Span:
        assert self.mode.band is not None, "every test here is marked as needing it"
        return self.mode.band

    @property
    def highest_hz(self) -> float:
        """Where a limit with an open end stops: 47 CFR 15.521(h), for want of a rule in the Recommendation."""
        centre_hz, width_s = self.band.centre, self.mode.pulse_width_s or math.inf
        harmonic, most_hz = (
            (10, 40 * GHz) if centre_hz < 10 * GHz else (5, (100 if centre_hz < 30 * GHz else 200) * GHz)
        )
        return min(max(harmonic * self.band.high, centre_hz + 3 / width_s), most_hz)

    def mask_of(self, table: Table | None) -> Mask:
        mask = self.judge.mask_of(table)
        low = LOWEST_HZ if mask.limits and mask.limits[0].span.low == 0 else 0.0
        high = self.highest_hz if mask.limits and mask.limits[-1].span.high == math.inf else math.inf
        return mask.within(Span(low, high))

    @cached_property
    def permitted(self) -> Span | None:
        holding = [span for span in self.mask_of(self.limits.mean_psd).spans if span.overlap(self.band)]
        return self.limits.permitted_range or (holding[0].hull(holding[-1]) if holding else None)

    @property
    def window(self) -> Span:
        """Where f_M and the edges are looked for."""
        window = self.band.widened(self.band.width).hull(self.permitted or self.band)
        return Span(max(window.low, min(LOWEST_HZ, self.band.low)), window.high)

    def envelope(self, bench: Bench, span: Span) -> Spectrum:
        """The peak trace of 2.1: 1 MHz, in max hold. Measured, it is the one that 1.11 starts from."""
        if bench.on_file:
            return held(bench, span, peak_sweep(bench, self.mode, MHz, (MHz, MHz)))
        return two_step.prescan(bench, span, self.mode, MHz)

    @cached_property
    def ten_db(self) -> Edges:
        """Clause 2.1. A live search is widened while the emission runs off its edge."""
        window = self.window
        for _ in range(WIDENINGS):
            found = edges(self.bench, self.as_set_up(self.envelope(self.bench, window), 0.0), self.band, DROP_DB)
            if self.bench.on_file or not found.runs_off:
                break
            window = Span(max(window.low - window.width, min(LOWEST_HZ, window.low)), window.high + window.width)
        return found

    @cached_property
    def scope(self) -> Span:
        """Where the density masks must be shown to hold: everywhere, or over the permitted and the operating range."""
        if self.limits.scope == "whole":
            return EVERYWHERE
        judged = self.permitted or self.band
        try:
            mean = density.worst_millisecond(self.bench, self.window, self.mode)
            found = edges(self.bench, mean, self.band, self.limits.x_db)
            why = "; ".join(found.doubts)
        except NotMeasured as error:
            why = str(error)
        if why:
            self.judge.warn(f"the declared band stands in for the operating range, which is not known: {why}")
        return judged.hull(self.band if why else found.span)

    def stretches(self, mask: Mask) -> Iterator[tuple[Span, float]]:
        """Each range of a mask, with the level that a reading may have there before `as_set_up`."""
        added_db = ground_radar.reflection_db(self.device.ground_radar)
        for limit in mask.limits:
            below = limit.span.overlap(ground_radar.REFLECTED) if added_db else None
            yield from [(below, limit.dbm - added_db)] if below else []
            yield from ((span, limit.dbm) for span in limit.span.without([below] if below else []))

    def as_set_up(self, spectrum: Spectrum, added_db: float | None = None) -> Spectrum:
        """Clause 1.5."""
        set_up = self.device.ground_radar
        if set_up is None:
            missing = "the device file does not state ground_radar, so direct emissions may be counted (1.5)"
            return spectrum.noting(warning=missing if self.limits.for_ground_radar else "")
        added_db = ground_radar.reflection_db(set_up) if added_db is None else added_db
        return ground_radar.applied(spectrum, set_up, self.band, added_db)
