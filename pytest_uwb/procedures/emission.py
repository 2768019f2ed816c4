"""The emission of the mode under test, from which the clauses of every suite start."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeVar

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Spectrum
from pytest_uwb.declare.device import Device, Mode
from pytest_uwb.declare.limits import Limits
from pytest_uwb.errors import NotMeasured
from pytest_uwb.procedures.band_edges import Edges, find_edges, stitched_floor_dbm
from pytest_uwb.procedures.timing import as_measured, measured_timing, with_mode
from pytest_uwb.span import MHz, Span, ms
from pytest_uwb.tolerances import count_to_cover
from pytest_uwb.verdicts.judge import Judge

L = TypeVar("L", bound=Limits)

LOWEST_HZ = 30 * MHz  # the search for a band's edges goes no lower, unless the band does
MAX_SEARCH_WINDOWS = 3  # each is three times as wide as the last
FINE_STEP = 0.1  # of the RBW: a line or a burst then finds the filter within 0.03 dB of its top


@dataclass
class Emission(Generic[L]):
    """One mode of the device on its bench, with its limits and its judge. A suite may subclass it."""

    judge: Judge
    limits: L
    bench: Bench
    mode: Mode  # the sweeps are timed by it

    @classmethod
    def of(cls, judge: Judge, limits: L) -> Self:
        """Return the emission of the case under test. Its timing is measured first, and what is found is used.

        `judge.mode` stays the declaration.
        """
        mode, warnings = as_measured(judge.mode, measured_timing(judge.bench))
        for warning in warnings:
            judge.warn(warning)
        return cls(judge, limits, with_mode(judge.bench, mode), mode)

    def on(self, bench: Bench) -> Self:
        """Return the same emission on a changed bench, such as one with the transmitter disabled."""
        return replace(self, bench=bench)

    def with_mode(self, **keys: object) -> Self:
        """Return the same emission with some fields of its mode replaced, such as `repetition_time_s`."""
        return replace(self, mode=self.mode.model_copy(update=keys))

    def over_whole_scan(self) -> Self:
        """Return the emission with its sweeps timed by a whole scan of the beam. A recording has waited already."""
        cycle_s, burst_s = self.bench.period_s, self.mode.burst_s
        if self.bench.on_file or cycle_s is None:
            return self
        return self.with_mode(repetition_time_s=cycle_s, duty_cycle=burst_s and burst_s / cycle_s)

    def judged_by(self, judge: Judge) -> Self:
        """Return the same emission with the judge and the bench of a trial."""
        return replace(self, judge=judge, bench=replace(judge.bench, device=self.device))

    @property
    def device(self) -> Device:
        """The device's declaration."""
        return self.bench.device

    @property
    def band(self) -> Span:
        """The declared operating range."""
        if self.mode.band is None:
            raise NotMeasured(f"mode {self.mode.name} of the device file does not state band")
        return self.mode.band

    @property
    def repetition_time_s(self) -> float:
        """The repetition time. Raises NotMeasured if the mode does not state it."""
        if self.mode.repetition_time_s is None:
            raise NotMeasured(f"mode {self.mode.name} of the device file does not state repetition_time")
        return self.mode.repetition_time_s

    @property
    def sweep_period_s(self) -> float | None:
        """The `period_s` of a sweep. A new sweep must know the repetition time, but a recording can do without."""
        if self.bench.on_file:
            return self.mode.repetition_time_s
        return self.repetition_time_s

    def mean_sweep(self, rbw_hz: float = 1 * MHz, hold: bool = False) -> Sweep:
        """Return an RMS sweep that averages whole repetitions at each point, for at least 1 ms."""
        period_s = self.sweep_period_s
        return Sweep(
            detector="rms",
            rbw_hz=rbw_hz,
            dwell_s=period_s and period_s * count_to_cover(1 * ms, period_s),
            min_dwell_s=period_s or 0.0,
            max_step=1,
            hold=hold,
            period_s=period_s,
        )

    def peak_sweep(self, rbw_hz: float, accepted_hz: tuple[float, float], step: float = FINE_STEP) -> Sweep:
        """Return a peak sweep in max hold that watches each point for a whole repetition.

        `accepted_hz` is the range of RBWs that an answer may have, and `step` the distance of the points in RBWs.
        """
        period_s = self.sweep_period_s
        return Sweep(
            detector="peak",
            rbw_hz=rbw_hz,
            rbw_range_hz=accepted_hz,
            hold=True,
            dwell_s=period_s,
            period_s=period_s,
            step=step,
        )

    def search_window(self, permitted: Span | None) -> Span:
        """Return where the band's edges are looked for: three times the declared band, and the permitted range.

        Where another mode shares a recording with this one, the window ends half-way to that mode's band.
        """
        band = self.band
        window = band.widened(band.width).hull(permitted or band)
        low_hz = max(window.low, min(LOWEST_HZ, band.low))
        high_hz = window.high
        for other in self.device.modes:
            if other.band is None or not _transmit_files(self.mode) & _transmit_files(other):
                continue
            if other.band.high <= band.low:
                low_hz = max(low_hz, (other.band.high + band.low) / 2)
            if other.band.low >= band.high:
                high_hz = min(high_hz, (other.band.low + band.high) / 2)
        return Span(low_hz, high_hz)

    def floor_dbm(self, spectrum: Spectrum) -> Floats:
        """Return the unpowered reading at each frequency of `spectrum.stitched()`. NaN means not known."""
        return stitched_floor_dbm(self.bench, spectrum)

    def edges(self, spectrum: Spectrum, drop_db: float) -> Edges:
        """Return where a spectrum lies `drop_db` under its top. Raises NotMeasured unless it covers the band."""
        return find_edges(self.bench, spectrum, self.band, drop_db)

    def search_edges(self, measure: Callable[[Span], Spectrum], window: Span, drop_db: float) -> Edges:
        """Return the edges of what `measure` finds in a window, which grows while the emission runs off its end."""
        for _ in range(MAX_SEARCH_WINDOWS):
            found = self.edges(measure(window), drop_db)
            if self.bench.on_file or not found.runs_off:
                break
            wider = window.widened(window.width)
            window = Span(max(wider.low, min(LOWEST_HZ, window.low)), wider.high)
        return found

    def range_or_band(self, find: Callable[[], Edges]) -> Span:
        """Return the operating range that `find` gives. If that is in doubt, warn, and return what stands in for it."""
        try:
            found = find()
        except NotMeasured as error:
            self.judge.warn(f"the declared band stands in for the operating range, which is not known: {error}")
            return self.band
        if not found.doubts:
            return found.span
        # A declaration cannot widen the range beyond the measured edges, nor make the signal's own skirt unwanted.
        stand_in = self.band.overlap(found.span) or self.band
        if found.inner and not found.runs_off:
            stand_in = stand_in.hull(found.inner)
        self.judge.warn(f"{stand_in} stands in for the operating range, which is in doubt: {'; '.join(found.doubts)}")
        return stand_in


def _transmit_files(mode: Mode) -> set[object]:
    return {recording.file for recording in mode.recordings if recording.state == "transmit"}
