"""The emission of the mode under test: where it lies, and over which frequencies it is judged."""

import math
from collections.abc import Callable
from functools import cached_property

from pytest_uwb import api
from pytest_uwb.api import (
    Edges,
    GHz,
    Mask,
    MHz,
    NoRecordings,
    Span,
    Spectrum,
    Sweep,
    Table,
    max_hold_until_stable,
    ms,
    peak_prescan,
)

from . import ground_radar, ground_screen
from .fcc.transmitter_off import without_digital_points
from .limits import ItuLimits

ALL_FREQUENCIES = Span(0.0, math.inf)
LOWEST_HZ = 30 * MHz  # where a table that is open downwards starts
BAND_TOLERANCE = 0.25  # of the declared width: an edge further out may be another emission
DROP_DB = 10.0  # of f_L and f_H under f_M (2.1)


def recorded_or(recorded: Spectrum, measure: Callable[[], Spectrum]) -> Spectrum:
    """Return the answer of `bench.recordings()`, or else, on a bench that has no recordings, a new measurement."""
    if recorded.lacks(NoRecordings):
        return measure()
    return recorded


class Emission(api.Emission[ItuLimits]):
    """One mode of the device, as the clauses of SM.1754 see it."""

    @property
    def highest_hz(self) -> float:
        """Where a table that is open upwards ends. The Recommendation has no rule, so this is 47 CFR 15.521(h)."""
        centre_hz = self.band.centre
        if centre_hz < 10 * GHz:
            harmonic, cap_hz = 10, 40 * GHz
        elif centre_hz < 30 * GHz:
            harmonic, cap_hz = 5, 100 * GHz
        else:
            harmonic, cap_hz = 5, 200 * GHz
        pulse_width_s = self.mode.pulse_width_s or math.inf
        return min(max(harmonic * self.band.high, centre_hz + 3 / pulse_width_s), cap_hz)

    def mask_of(self, table: Table | None) -> Mask:
        """Return the limits of a table for this device, with no open end."""
        return self.judge.mask_of(table).closed(Span(LOWEST_HZ, self.highest_hz))

    @cached_property
    def permitted(self) -> Span | None:
        """The range in which the −10 dB band must lie: as the limits state it, or else the mean mask's segments."""
        return self.limits.permitted_range or self.mask_of(self.limits.mean_psd).range_holding(self.band)

    @property
    def window(self) -> Span:
        """The range in which f_L and f_H are looked for."""
        return self.search_window(self.permitted)

    def peak_trace(self, span: Span) -> Spectrum:
        """Return the trace of 2.1 in dBm/MHz: the peak detector, 1 MHz RBW and max hold. 1.11 starts from it too."""
        in_one_megahertz = self.peak_sweep(1 * MHz, (1 * MHz, 1 * MHz))
        recorded = max_hold_until_stable(self.bench.recordings(), span, in_one_megahertz)
        return recorded_or(recorded, lambda: peak_prescan(self, span, 1 * MHz))

    @cached_property
    def ten_db(self) -> Edges:
        """The frequencies f_M, f_L and f_H of 2.1. The edges are searched from outside inwards."""
        edges = self.search_edges(lambda span: self.as_set_up(self.peak_trace(span), False), self.window, DROP_DB)
        near_band = self.band.widened(BAND_TOLERANCE * self.band.width)
        if self.limits.digital_circuitry and not near_band.holds(edges.span):  # a clock's line is no part of the band
            return self.edges(without_digital_points(self, edges.spectrum, self.band), DROP_DB)
        return edges

    def rms_sweep(self) -> Sweep:
        """Return the settings of 2.4.2. Max hold finds the worst millisecond."""
        return Sweep(
            rbw_hz=1 * MHz,
            detector="rms",
            dwell_s=1 * ms,
            max_dwell_s=1 * ms,
            max_step=1,
            hold=True,
            period_s=self.sweep_period_s,
        )

    @cached_property
    def scope(self) -> Span:
        """Where the density masks must be shown to hold: everywhere, or over the permitted and the operating range."""
        if self.limits.scope == "whole":
            return ALL_FREQUENCIES

        def operating_range() -> Edges:
            return self.edges(max_hold_until_stable(self.bench, self.window, self.rms_sweep()), self.limits.x_db)

        return self.range_or_band(operating_range).hull(self.permitted or self.band)

    def split_at_scope(self, mask: Mask) -> tuple[Mask, Mask]:
        """Return the part of a mask that must be shown to hold, and the rest."""
        return mask.within(self.scope), mask.within(*ALL_FREQUENCIES.without([self.scope]))

    def measure_under(self, mask: Mask, measure: Callable[[Span, float], Spectrum]) -> Spectrum:
        """Return the e.i.r.p. under each limit of a mask. `measure` gets a range and its highest reading in dBm."""
        reflection_db = ground_screen.reflection_db(self.bench)
        spectrum = Spectrum()
        for limit in mask.limits:
            rest = [limit.span]
            if reflection_db and (reflected := limit.span.overlap(ground_screen.REFLECTED)):
                spectrum += measure(reflected, limit.dbm - reflection_db)
                rest = limit.span.without([reflected])
            spectrum += Spectrum.join(measure(span, limit.dbm) for span in rest)
        return ground_screen.with_unknown_reflection_assumed(self.as_set_up(spectrum), self.bench, mask)

    def as_set_up(self, spectrum: Spectrum, with_reflection: bool = True) -> Spectrum:
        """Return a spectrum with what the site (1.4) and a ground radar's set-up (1.5) add to it."""
        if self.limits.for_ground_radar and self.device.ground_radar is None:
            missing = "the device file does not state ground_radar, so direct emissions may be counted (1.5)"
            return spectrum.noting(warning=missing)
        spectrum = ground_radar.with_set_up_checked(spectrum, self.device, self.band)
        if with_reflection:
            return ground_screen.with_reflection(spectrum, self.bench)
        return spectrum
