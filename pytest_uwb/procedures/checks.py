"""The measurements that every clause gets without asking, when a verdict depends on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.corrections import substitution
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.procedures.silence import is_recorded, silence
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.results import Result

REPETITION_TIME = "repetition time"  # TRANSITION


@dataclass(frozen=True)
class BenchChecks:
    """Makes the judge's checks on a bench."""

    bench: Bench
    earlier: Sequence[Result] = ()

    def floor(self, piece: Piece, measure: bool = True) -> Floats:
        """Return what a piece reads with the device unpowered, in dBm. NaN means not known."""
        return self.bench.floor(piece, measure=measure)

    def near_limit(self, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
        """Return the spectrum with the readings near a limit substituted (TS 103 052 4.6)."""
        return substitution.near_limit(self._bench_of(spectrum), spectrum, limit_dbm)

    def before_pass(self, spectrum: Spectrum, mask: Mask) -> tuple[list[str], list[str]]:
        """Return the reasons why readings under a mask are no pass, and the warnings for a pass."""
        mode = self.bench.mode
        doubts, warnings = [], []
        if mode.band:
            in_band_dbm = max((limit.dbm for limit in mask.within(mode.band).limits), default=None)
            if why := silence(self._bench_of(spectrum), mode, spectrum, in_band_dbm):
                doubts.append(why)
            if mode.recordings and not is_recorded(self.bench, mode, spectrum):
                warnings.append(f"no recording covers {mode.band}, so none shows that the device was transmitting")
        if any(result.quantity == REPETITION_TIME and result.verdict == "inconclusive" for result in self.earlier):
            doubts.append(
                "the signal repeats more slowly than repetition_time declares, so the sweeps may have missed it"
            )
        return doubts, warnings

    def _bench_of(self, spectrum: Spectrum) -> Bench:
        """Return the bench with the device's setting of a spectrum, which `with_setting` may have changed."""
        settings = [piece.request.scene.setting for piece in spectrum.pieces]
        if not settings or settings[0] == self.bench.scene.setting:
            return self.bench
        return replace(self.bench, scene=replace(self.bench.scene, setting=settings[0]), findings={})
