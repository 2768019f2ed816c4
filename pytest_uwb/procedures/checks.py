"""The measurements that every clause gets without asking, when a verdict depends on them."""

from dataclasses import dataclass, replace

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.corrections import substitution
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.procedures import references
from pytest_uwb.procedures.bounds import with_bounds
from pytest_uwb.procedures.cross_checks import contradiction
from pytest_uwb.procedures.timing import Timing, as_measured, measured_timing, with_mode
from pytest_uwb.procedures.transmitting import check_transmitting
from pytest_uwb.span import seconds
from pytest_uwb.verdicts.context import Findings
from pytest_uwb.verdicts.masks import Mask


@dataclass(frozen=True)
class BenchChecks:
    """Makes the judge's checks on a bench."""

    bench: Bench

    def floor(self, piece: Piece, measure: bool = True) -> Floats:
        """Return what a piece reads with the device unpowered, in dBm. NaN means not known."""
        return self.bench.floor(piece, measure=measure)

    def stands_out(self, piece: Piece) -> Bools:
        """Return where a piece shows an emission, and not the noise floor."""
        return references.stands_out(self.bench, piece)

    def near_limit(self, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
        """Return the spectrum with its bounds, and with the readings near a limit substituted (TS 103 052 4.6)."""
        bench = self._bench_of(spectrum)
        return with_bounds(bench, substitution.near_limit(bench, spectrum, limit_dbm))

    def before_pass(self, spectrum: Spectrum, mask: Mask) -> Findings:
        """Return whether the device was transmitting, and whether the sweeps were slow enough for its signal."""
        bench, timing = self._timed_bench_of(spectrum)
        in_band = mask.within(bench.mode.band).limits if bench.mode.band else ()
        limit_dbm = max((limit.dbm for limit in in_band), default=None)
        return check_transmitting(bench, spectrum, limit_dbm) + _check_sweep_timing(bench, spectrum, timing)

    def cross_check(self, spectrum: Spectrum, limit_dbm: float) -> Findings:
        """Return what the other traces say against the readings under one limit."""
        bench, _ = self._timed_bench_of(spectrum)
        if why := contradiction(bench, spectrum, limit_dbm):
            return Findings(doubts=(why,))
        return Findings()

    def _bench_of(self, spectrum: Spectrum) -> Bench:
        """Return the bench with the device's setting of a spectrum, which `with_setting` may have changed."""
        settings = [piece.request.scene.setting for piece in spectrum.pieces]
        if not settings or settings[0] == self.bench.scene.setting:
            return self.bench
        return replace(self.bench, scene=replace(self.bench.scene, setting=settings[0]), findings={})

    def _timed_bench_of(self, spectrum: Spectrum) -> tuple[Bench, Timing | None]:
        bench = self._bench_of(spectrum)
        timing = measured_timing(bench)
        mode, _ = as_measured(bench.mode, timing)
        return with_mode(bench, mode), timing


def _check_sweep_timing(bench: Bench, spectrum: Spectrum, timing: Timing | None) -> Findings:
    """Return a doubt if a trace of the transmitter was timed by a shorter period than the signal has."""
    for piece in spectrum.pieces:
        method = piece.request.method
        period_s = method.period_s if isinstance(method, Sweep) else None
        period_s = period_s or bench.mode.repetition_time_s
        if timing and period_s and piece.request.scene.state == "transmit" and timing.is_slower_than(period_s):
            why = f"the signal repeats only every {seconds(timing.period_s)}, so a sweep that is timed by "
            return Findings(doubts=(f"{why}{seconds(period_s)} may have missed it: correct repetition_time",))
    return Findings()
