"""The radar under test: its mean density and its mean power. Every clause starts from these."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pytest_uwb.api import Bench, Judge, MHz, Mode, NotMeasured, Piece, Span, Spectrum, Sweep, held, kHz, ms
from pytest_uwb.arrays import to_db
from pytest_uwb.bench.requests.request import Gap
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.measurands.spectrum import highest, line_estimates_dbm
from pytest_uwb.methods.density import repetition_time_s
from pytest_uwb.methods.power import channel_power, metered
from pytest_uwb.methods.stand_ins import with_stand_ins
from pytest_uwb.verdicts.masks import Mask

from . import site
from .limits import RadarLimits
from .recordings import swept_in

POWER_METER, SCAN_STOPPED = "power-meter", "scan-stopped"  # what a mode may name under `methods:`
CLOSER_LOOKS, ZOOM_STEP = 3, 0.1
LINE_LOSS_DB = 3.0  # the most that a line loses by falling between two points
SKIRT_DB = 20.0  # a trace that ends this far under its top has seen the whole emission
WIDEST_HZ = {100 * kHz: 120 * kHz}  # table 3
POWER_RBW_HZ = (1.0, 10 * MHz)  # of a recording that gives the mean power


@dataclass
class Radar:
    limits: RadarLimits
    judge: Judge
    in_beam: bool = True  # B.1: the wanted signal is measured in the one position where it is strongest

    def __post_init__(self) -> None:
        condition = self.judge.bench.scene.condition
        if condition.temperature_c is not None and condition.supply_v is None:
            self.judge.warn("no extreme voltage is applied (5.4.2): environment.supply states neither low nor high")

    @property
    def bench(self) -> Bench:
        return self.judge.bench.facing_beam() if self.in_beam else self.judge.bench

    @property
    def band(self) -> Span:
        assert self.judge.mode.band is not None, "every test here is marked as needing it"
        return self.judge.mode.band

    @property
    def window(self) -> Span:
        """Where its power is measured."""
        return self.limits.permitted_range.hull(self.band)

    @property
    def is_steerable(self) -> bool:
        return self.bench.device.antenna.beam == "steerable"

    @property
    def is_scanning(self) -> bool:
        return self.is_steerable and SCAN_STOPPED not in self.judge.mode.methods

    @cached_property
    def mode(self) -> Mode:
        """A beam that scans repeats only with its cycle. Recordings count as having waited for that."""
        mode, period_s = self.judge.mode, self.bench.period_s
        if self.bench.on_file or not (self.is_scanning and period_s):
            return mode
        duty_cycle = mode.burst_s and mode.burst_s / period_s
        return mode.model_copy(update={"repetition_time_s": period_s, "duty_cycle": duty_cycle})

    @property
    def by_meter(self) -> bool:
        has = self.bench.has
        return not self.bench.on_file and (
            POWER_METER in self.mode.methods or (has("power_meter") and not has("analyser"))
        )

    def checked(self, spectrum: Spectrum) -> Spectrum:
        return site.checked(spectrum, self.bench.device, self.band)

    def sweep(self, rbw_hz: float) -> Sweep:
        """RMS over whole repetitions at each point."""
        period_s = self.mode.repetition_time_s if self.bench.on_file else repetition_time_s(self.mode)
        dwell_s = period_s and period_s * math.ceil(ms / period_s - 1e-9)
        sweep = Sweep(
            detector="rms", rbw_hz=rbw_hz, dwell_s=dwell_s, min_dwell_s=period_s or 0.0, max_step=1, period_s=period_s
        )
        is_wider = self.bench.on_file and rbw_hz in WIDEST_HZ
        return replace(sweep, rbw_range_hz=(rbw_hz, WIDEST_HZ[rbw_hz])) if is_wider else sweep

    def stretches(self, span: Span) -> list[tuple[Span, CalibratedPath | None]]:
        """The parts of a span that need one path each, rising. Finishing one before the next saves swaps."""
        found: list[tuple[Span, CalibratedPath | None]] = []
        for path in () if self.bench.on_file else self.bench.serving(self.sweep(MHz)):
            left = span.without(part for part, _ in found)
            found += [(part, path) for part in map(path.covered, left) if part]
        found += [(rest, None) for rest in span.without(part for part, _ in found)]
        return sorted(found, key=lambda pair: pair[0])

    def best_density(self, mask: Mask, mean: bool) -> Spectrum:
        """Over a mask, with the highest points measured closely, or with the gaps filled from other recordings.

        A `mean` is over the repetition time. Otherwise the standard sets no averaging time.
        It works downwards, from the path that the beam was found on.
        """
        spectrum = Spectrum()
        for limit, span in reversed([(one, span) for one in mask.limits for span, _ in self.stretches(one.span)]):
            sweep, bench = self.sweep(limit.per_hz or MHz), swept_in(self.bench, span)
            part = mean_density(bench, span, sweep).within(span)
            if bench.on_file:
                brief = replace(sweep, hold=True, min_dwell_s=0.0)
                part = part.filled(partial(_briefly_held, bench, brief, mean))
                asked = replace(sweep, hold=True) if mean else brief
                part = with_stand_ins(bench, part, asked, mask.at, self.limits.bandwidth_conversion)
            spectrum = part + closer(bench, part, sweep, limit.dbm) + spectrum
        return self.checked(spectrum).each(site.with_quiet_oscillator)

    def mean_eirp(self) -> Spectrum:
        """Averaged by the instrument, so no duty cycle is applied to it."""
        power = (self.metered("rms") if self.by_meter else None) or self._channel_power()
        return self.checked(power).noting(method="7.2.2.2" if self.is_steerable else "7.2.2.1")

    def metered(self, detector: str) -> Spectrum | None:
        """None where the meter cannot reach the device but the analyser can, as behind a fixture's mixer."""
        try:
            piece = metered(self.bench, self.band, self.mode, "rms" if detector == "rms" else "peak")
        except NotMeasured as error:
            if not self.bench.has("analyser") or self.bench.scene.condition.temperature_c is None:
                raise
            self.judge.warn(f"the analyser stands in for the power meter: {error}")
            return None
        return Spectrum((piece,))

    def _channel_power(self) -> Spectrum:
        repetition_time_s(self.mode)
        sweep = self.sweep(MHz)
        spectrum = mean_density(self.bench, self.window, sweep).within(self.window)
        if self.bench.on_file and spectrum.within(self.band).gaps:
            # 7.2 prescribes no bandwidth, and an RMS detector misses nothing between points.
            loose = mean_density(self.bench, self.window, replace(sweep, rbw_range_hz=POWER_RBW_HZ, max_step=math.inf))
            unseen = Spectrum(gaps=(Gap(self.window, "no recording covers this"),))
            each = [(Spectrum((piece,)) + unseen).within(self.window) for piece in loose.pieces]
            if fit := [one for one in each if not one.within(self.band).gaps]:
                return sum(map(self._summed, fit), Spectrum())
        return self._summed(spectrum)

    def _summed(self, spectrum: Spectrum) -> Spectrum:
        span, doubt = self.seen_whole(spectrum)
        return channel_power(spectrum, span, self.mode, "7.2.2").noting(reads_low=doubt)

    def seen_whole(self, spectrum: Spectrum) -> tuple[Span, str]:
        """The stretch around the band that has no gap, and why it may hold only a part of the emission."""
        spectrum.within(self.band).whole()
        span = next(part for part in self.window.without(gap.span for gap in spectrum.gaps) if part.holds(self.band))
        _, level_dbm = spectrum.within(span).stitched()
        ends = ((span.low > self.window.low + 1, level_dbm[0]), (span.high < self.window.high - 1, level_dbm[-1]))
        if any(is_cut and end_dbm > level_dbm.max() - SKIRT_DB for is_cut, end_dbm in ends):
            return span, f"the emission may go on outside {span}: measure {self.window}"
        return span, ""


def mean_density(bench: Bench, span: Span, sweep: Sweep) -> Spectrum:
    """As prescribed, in clear-write. A recording in max hold is accepted."""
    spectrum = bench.measure(span, sweep)
    if not bench.on_file:
        return spectrum
    spectrum = spectrum.filled(lambda gap: bench.measure(gap, replace(sweep, hold=True)))
    unknown = "the averaging time is not checked: the mode does not state repetition_time"
    return spectrum.noting(warning="" if sweep.period_s else unknown)


def _briefly_held(bench: Bench, sweep: Sweep, mean: bool, span: Span) -> Spectrum:
    """A recording that holds the highest of averages shorter than a repetition."""
    spectrum = held(bench, span, sweep)
    if not mean:
        return spectrum
    why = "each point averages less than the repetition time, so max hold gives an upper bound"
    lowest = [
        piece.plus("the most that max hold can have added", "7.3.4", float(to_db(dwell_s / sweep.period_s)))
        for piece in spectrum.pieces
        if (dwell_s := piece.settings.dwell_s) and sweep.period_s
    ]
    return spectrum.noting(reads_high=why) + Spectrum(tuple(lowest)).as_lower_bound("max hold is taken off in full")


def closer(bench: Bench, spectrum: Spectrum, sweep: Sweep, limit_dbm: float) -> Spectrum:
    """The highest points again with the filter on the line, which one point per RBW reads up to 2.8 dB low."""
    if bench.on_file:
        return Spectrum()
    tops: list[tuple[float, float, Piece]] = []
    for piece in (piece for piece in spectrum.pieces if not piece.doubts):
        estimate_dbm = line_estimates_dbm(piece.level_dbm)
        for at in highest(piece.frequency_hz, estimate_dbm, CLOSER_LOOKS, 2 * piece.rbw_hz):
            stands_out = estimate_dbm[at] > np.median(piece.level_dbm) + LINE_LOSS_DB
            if stands_out or piece.level_dbm[at] > limit_dbm - LINE_LOSS_DB:
                tops.append((float(estimate_dbm[at]), float(piece.frequency_hz[at]), piece))
    looks = []
    for _, frequency_hz, piece in sorted(tops, key=lambda top: -top[0])[:CLOSER_LOOKS]:
        around = Span(frequency_hz, frequency_hz).widened(1.5 * piece.rbw_hz).overlap(piece.span) or piece.span
        zoom = bench.on(piece.path).measure(around, replace(sweep, rbw_hz=piece.rbw_hz, step=ZOOM_STEP))
        if zoom.gaps:
            looks.append(piece.noting(reads_low=f"its top could not be measured closely: {zoom.gaps[0].reason}"))
        looks += zoom.within(around).pieces
    return Spectrum(tuple(looks))
