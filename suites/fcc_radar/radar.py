"""The radar under test, with the readings of its fundamental emission. Every clause starts from it."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Self

from pytest_uwb.api import (
    Assumption,
    Emission,
    Gap,
    Judge,
    MHz,
    Mode,
    NotMeasured,
    Piece,
    RadarSettings,
    Ramp,
    Span,
    Spectrum,
    channel_power,
    hertz,
    max_hold_until_stable,
    mean_in_recordings,
    mean_spectrum,
    peak_power,
    peak_prescan,
)
from pytest_uwb.api.formulas import exceeds, filter_loss_db, to_db

from .limits import FccRadarLimits

BEYOND_RANGE_HZ = 200 * MHz  # so far beyond the permitted range and the declared band, the fundamental is looked for
SKIRT_DB = 20.0  # a trace that ends this far under its top has seen the whole emission
SEARCH_RBW_HZ = 10 * MHz  # in which a ramp of 1 GHz/µs still reads within 7 dB of its power
SMALL_LOSS_DB = 1.0  # a loss in the filter that the measurement of the peak restores by itself


class Radar(Emission[FccRadarLimits]):
    """One mode of a radar on its bench."""

    @classmethod
    def of(cls, judge: Judge, limits: FccRadarLimits) -> Self:
        """Return the radar of the case under test. While its beam scans, each point of a sweep lasts a whole scan."""
        radar = super().of(judge, limits)
        if radar.is_scanning:
            judge.warn("averages are taken over a whole scan of the beam, which the rules do not mention", True)
            return radar.over_whole_scan()
        return radar

    @property
    def is_scanning(self) -> bool:
        """Whether its beam moves, so that the test antenna sees it only now and then."""
        return self.device.antenna.beam == "steerable"

    @property
    def in_beam(self) -> Self:
        """The same radar, measured in the one position where its fundamental is strongest."""
        return self.on(self.bench.facing_beam())

    @property
    def window(self) -> Span:
        """The range in which the fundamental is measured."""
        return self.limits.permitted_range.hull(self.band).widened(BEYOND_RANGE_HZ)

    @cached_property
    def density(self) -> Spectrum:
        """The mean density in dBm/MHz: RMS, 1 MHz RBW, and whole repetitions at each point."""
        sweep = replace(self.mean_sweep(), period_s=self.repetition_time_s)  # a sum needs it even of a recording
        return self._around_band(mean_spectrum(self.in_beam, self.window, sweep))

    @cached_property
    def peak_trace(self) -> Spectrum:
        """The peak detector's max hold in 1 MHz, or in the narrowest wider filter that a recording has."""
        return self._around_band(peak_prescan(self.in_beam, self.window, 1 * MHz))

    def searches_for_ramps(self) -> list[Spectrum]:
        """Return the peak traces that show a ramp however rare it is: one in 10 MHz, and any recorded in less."""
        radar = self.in_beam
        wide = peak_prescan(radar, self.window, SEARCH_RBW_HZ)
        recorded = peak_prescan(radar.on(radar.bench.recordings()), self.window, 1 * MHz)
        searches = (wide.within(self.window), recorded.within(self.window))
        return [peaks for peaks in searches if any(piece.covers for piece in peaks.pieces)]

    @cached_property
    def mean(self) -> Spectrum:
        """The mean e.i.r.p. over a repetition, in dBm: the sum of the density."""
        return channel_power(self, self.density, covered(self.density), "channel power")

    @cached_property
    def peak(self) -> Spectrum:
        """The peak e.i.r.p. in dBm, without the loss that a filter causes to a fast chirp."""
        direct = self._around_band(peak_power(self.in_beam, self.window, "peak power"))
        is_exact = not any(piece.reads_low for piece in direct.within(self.band).pieces if piece.covers)
        if is_exact:
            return direct
        if self.mode.signal != "fmcw" or not self.mode.slope_hz_per_s:
            return direct + self.least_peak.as_lower_bound("the mean over the duty cycle")
        # No filter at hand follows the chirp. That is the case in the 1 MHz RBW that 95.3367(b) names.
        sweep = self.peak_sweep(50 * MHz, (1 * MHz, math.inf))
        held = self._around_band(max_hold_until_stable(self.in_beam.bench, self.window, sweep))
        if all((filter_loss_db(self.mode, piece.rbw_hz) or 0.0) < SMALL_LOSS_DB for piece in held.pieces):
            # The filter is not why it reads low.
            return direct + self.least_peak.as_lower_bound("the mean over the duty cycle")
        corrected = held.each(lambda piece: _with_chirp_loss_added(piece, self.mode))
        return corrected + direct.as_lower_bound("the filter is too narrow for the chirp") + self._peak_by_mean()

    def _peak_by_mean(self) -> Spectrum:
        """Return the mean while on as a lower bound of the peak. It shows a slope that is declared too low."""
        try:
            return self.least_mean_while_on.as_lower_bound("the mean over the duty cycle")
        except NotMeasured:
            return Spectrum()

    @property
    def least_mean_while_on(self) -> Spectrum:
        """The mean e.i.r.p. over the highest duty cycle that the mode can have, in dBm."""
        return self.while_on(self.mean)

    @cached_property
    def least_mean(self) -> Spectrum:
        """What the recorded RMS traces show of the mean e.i.r.p., in dBm, even if they do not cover the band."""
        return mean_in_recordings(self.in_beam, self.window, "channel power")

    @cached_property
    def least_peak(self) -> Spectrum:
        """What the recordings show of the peak e.i.r.p., in dBm: any peak trace, and the mean over the duty cycle."""
        radar = self.in_beam
        peaks = peak_power(radar.on(radar.bench.recordings()), self.window, "peak power").within(self.window)
        return peaks.as_lower_bound("the traces may miss the highest peak") + self.while_on(self.least_mean)

    def while_on(self, mean: Spectrum) -> Spectrum:
        """Return a mean power over the highest duty cycle that the mode can have."""
        gain_db = -float(to_db(_highest_duty_cycle(self.mode)))
        return mean.each(lambda piece: piece.plus("from the mean, by the duty cycle", "", gain_db))

    def _around_band(self, spectrum: Spectrum) -> Spectrum:
        """Return the stretch of a spectrum that holds the band. Raises NotMeasured if the band has a gap."""
        window = self.window
        spectrum = spectrum.within(window) + Spectrum(gaps=(Gap(window, "nothing covers this range"),))
        spectrum.within(self.band).whole()
        seen = next(part for part in window.without(gap.span for gap in spectrum.gaps) if part.holds(self.band))
        spectrum = spectrum.within(seen)
        _, level_dbm = spectrum.stitched()
        for end_hz, end_dbm in zip(window.edges_hz, level_dbm[[0, -1]], strict=True):
            if not seen.holds(Span.at(end_hz)) and end_dbm > level_dbm.max() - SKIRT_DB:
                spectrum = spectrum.noting(reads_low=f"the emission may go on outside {seen}: measure {window}")
        if unseen := self.limits.permitted_range.without([seen]):
            text = f"The radar sends nothing in {' and '.join(map(str, unseen))}, which no trace of its band covers."
            return spectrum.assuming(Assumption("mask-unseen", text, f"Measure {window}, or attest `mask-unseen`."))
        return spectrum


def covered(spectrum: Spectrum) -> Span:
    """Return the range from the lowest frequency of a spectrum to its highest."""
    spans = [piece.span for piece in spectrum.pieces if piece.covers]
    return Span(min(span.low for span in spans), max(span.high for span in spans))


def ramps_of(mode: Mode) -> list[Ramp]:
    """Return the ramps of one frame, if the mode has a radar's settings. Otherwise return none."""
    if isinstance(mode.settings, RadarSettings):
        return mode.settings.ramps(mode.duty_cycle)
    return []


def _highest_duty_cycle(mode: Mode) -> float:
    if mode.duty_cycle is None and mode.repetition_time_s and (ramps := ramps_of(mode)):
        return min(sum(ramp.length_s for ramp in ramps) / mode.repetition_time_s, 1.0)
    return mode.duty_cycle or 1.0


def _with_chirp_loss_added(piece: Piece, mode: Mode) -> Piece:
    """Return a peak reading plus 5·log10(1 + (2·ln 2·slope / (π·RBW²))²), the loss in a Gaussian filter."""
    loss_db = filter_loss_db(mode, piece.rbw_hz) or 0.0
    piece = piece.plus(f"loss of the declared chirp in the {hertz(piece.rbw_hz)} filter", "", round(loss_db, 4))
    slopes = [abs(ramp.stop_hz - ramp.start_hz) / ramp.length_s for ramp in ramps_of(mode)]
    if slopes and exceeds(mode.slope_hz_per_s or 0.0, min(slopes)):
        piece = piece.noting(reads_high="the loss of the steepest possible ramp is added: a wider filter would decide")
    text = "No ramp is steeper than the mode's slope, from which the peak reading is corrected."
    return piece.assuming(Assumption("timing", text, "Measure the peak in a wider filter, or attest `timing`."))
