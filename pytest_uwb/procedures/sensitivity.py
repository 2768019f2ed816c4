"""A receiver's sensitivity as a field strength: in the free field, and in a fixture (TS 103 052 4.4 and 6.9.3)."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.corrections import path_check, premises
from pytest_uwb.bench.corrections.carrier import SweptCarrier
from pytest_uwb.bench.corrections.search.axes import Axes
from pytest_uwb.bench.corrections.substitution import LINEAR_DB, RESERVE_DB, STEP_DB
from pytest_uwb.bench.requests.reception import MET, STEPS_DB, Reception
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.bench.scene import Condition, Position, Scene
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.calibration.propagation import field_to_eirp_db, mean_field_dbuv
from pytest_uwb.declare.bench import VictimFeed
from pytest_uwb.errors import NotMeasured
from pytest_uwb.span import Span, kHz, ms

AZIMUTHS_DEG = tuple(range(0, 360, 45))
WANTED = "wanted"  # the signal's name under victim.waveforms
START_DB = 24.0  # over the limit
MAX_LEVEL_DBM = 10.0  # of the generator
FIXTURE_START_DBM = -10.0
PROBE_FIELD_DBUV = 85.0  # at which the field is measured: far over the noise, and far under compression
DEAF_DB = 200.0  # stands for a direction in which no level is enough


@dataclass(frozen=True, kw_only=True)
class ProbedCarrier(SweptCarrier):
    """The generator's carrier from the antenna under `victim:`, as a test antenna in the device's place reads it."""

    substitutes = False


@dataclass(frozen=True)
class Threshold:
    """The generator's level in dBm that a receiver needs: more than `low_dbm`, and at most `high_dbm`."""

    low_dbm: float
    high_dbm: float  # infinite if no level was enough
    evidence: str


@dataclass(frozen=True)
class Sensitivity:
    """A sensitivity in dBµV/m. The truth lies between the two bounds, which the generator's last step sets apart."""

    low_dbuv: float
    high_dbuv: float  # infinite if no level was enough
    basis: Piece  # the reading of the field, with all the evidence and doubts
    by_azimuth_dbuv: tuple[float, ...] = ()  # the eight fields of 4.4.1, at AZIMUTHS_DEG
    coupling_db: float | None = None  # K of 6.9.3, from the generator's dBm to dBµV/m


@dataclass(frozen=True)
class Receiver:
    """The receiver of the bench's mode, at the middle of its band. `limit_dbuv` sets where the generator starts."""

    bench: Bench
    limit_dbuv: float
    criterion: str = ""

    def in_free_field(self) -> Sensitivity:
        """Return the mean of the fields that it needs in eight directions (TS 103 052 4.4.1)."""
        self._check_bench()
        field_db, basis = self._field_per_dbm()  # step 2
        start_dbm = min(round(self.limit_dbuv + START_DB - field_db), MAX_LEVEL_DBM)
        rest = Axes(self.bench, basis.path).at_rest
        places = [replace(self._scene, position=replace(rest, azimuth_deg=float(deg))) for deg in AZIMUTHS_DEG]
        levels = [self._threshold(scene, basis.path, start_dbm) for scene in places]  # step 1
        lows_dbuv = [one.low_dbm + field_db for one in levels]
        highs_dbuv = [one.high_dbm + field_db for one in levels]
        basis = replace(basis, evidence=(*basis.evidence, *(one.evidence for one in levels)))
        return Sensitivity(_mean_dbuv(lows_dbuv), _mean_dbuv(highs_dbuv), basis, tuple(highs_dbuv))

    def in_fixture(self) -> Sensitivity:
        """Return the sensitivity in the bench's condition, relative to the free field (TS 103 052 6.9.3)."""
        fixture = next((path for path in self.bench.paths if self._is_fixture(path)), None)
        if fixture is None:
            return self.in_free_field()  # the chamber is taken to let radio waves through, as for the transmitter
        normal = replace(self, bench=replace(self.bench, scene=replace(self.bench.scene, condition=Condition())))
        free = normal.in_free_field()  # step 1
        scene = replace(self._scene, arrangement="fed-fixture")
        reference = self._threshold(replace(scene, condition=Condition()), fixture, FIXTURE_START_DBM)  # step 2
        if np.isinf(free.high_dbuv) or np.isinf(reference.high_dbm):
            raise NotMeasured("the fixture's coupling needs a receiver that meets its criterion at normal conditions")
        coupling_db = free.high_dbuv - reference.high_dbm
        now = self._threshold(scene, fixture, FIXTURE_START_DBM)  # step 3
        basis = replace(free.basis, evidence=(*free.basis.evidence, reference.evidence, now.evidence))
        low_dbuv = now.low_dbm + free.low_dbuv - reference.high_dbm
        basis = basis.doubting(fixture.validity.doubts)
        return Sensitivity(low_dbuv, now.high_dbm + coupling_db, basis, coupling_db=coupling_db)

    @property
    def _frequency(self) -> Span:
        if self.bench.mode.band is None:
            raise NotMeasured(f"mode {self.bench.mode.name} of the device file does not state band")
        return Span.at(round(self.bench.mode.band.centre))

    @property
    def _feed(self) -> VictimFeed:
        feed = self.bench.declared.victim
        if feed is None or not (feed.distance_m and feed.antenna.gain):
            raise NotMeasured("the wanted signal needs victim.distance and victim.antenna.gain in the bench file")
        return feed

    @property
    def _scene(self) -> Scene:
        return replace(self.bench.scene, state="receive", position=Position())

    def _is_fixture(self, path: CalibratedPath) -> bool:
        return path.method == "fixture" and bool(path.covered(self._frequency))

    def _check_bench(self) -> None:
        if lacking := [role for role in ("generator", "analyser", "turntable") if not self.bench.has(role)]:
            needs = " and ".join(f"instruments.{role}" for role in lacking)
            raise NotMeasured(f"a receiver's sensitivity needs a live bench with {needs}")

    def _threshold(self, scene: Scene, path: CalibratedPath, start_dbm: float) -> Threshold:
        method = Reception(
            start_dbm=float(start_dbm), waveform=self._feed.waveforms.get(WANTED), criterion=self.criterion
        )
        answer = self.bench.source.answer(Request(self._frequency, method, scene, path.name))
        if not answer.taken:
            raise NotMeasured(answer.gaps[0].reason)
        taken = answer.taken[0]
        if taken.trace.doubts:
            raise NotMeasured(taken.trace.doubts[0])
        level_dbm = float(taken.trace.level[0])
        if any(outcome == MET for _, outcome in taken.trace.events):
            return Threshold(level_dbm - STEPS_DB[-1], level_dbm, taken.evidence)
        return Threshold(level_dbm, np.inf, taken.evidence)

    def _field_per_dbm(self) -> tuple[float, Piece]:
        """Return the field in dBµV/m at the device for 0 dBm of the generator, and the reading that shows it."""
        bench, frequency = self.bench, self._frequency
        path = self._radiated_path()
        expected_db = bench.victim_gain_db(frequency.low) - field_to_eirp_db(self._feed.distance_m or 0.0)
        level_dbm = min(round(PROBE_FIELD_DBUV - expected_db), MAX_LEVEL_DBM)
        check = path_check.check_of(bench, path)
        piece, lower = (check.applied(self._probed(path, dbm)) for dbm in (level_dbm, level_dbm - STEP_DB))
        if abs(piece.level_dbm[0] - lower.level_dbm[0] - STEP_DB) > LINEAR_DB:
            raise NotMeasured(f"the field at the device's place does not follow the generator at {frequency}")
        field_db = float(piece.level_dbm[0]) - field_to_eirp_db(path.declared.distance_m or 0.0) - level_dbm

        # A path that reads low would make the receiver seem better.
        if expected_db - field_db > np.nan_to_num(piece.uncertainty_db[0]) + RESERVE_DB:
            weaker = f"the field is {expected_db - field_db:.1f} dB weaker than the figures under victim: give"
            piece = piece.doubting([f"{weaker}: check that feed and path {path.name}"])
        if WANTED not in self._feed.waveforms:
            piece = piece.noting(warning="the wanted signal was a carrier, as there is no victim.waveforms.wanted")
        premise = check.assumption or premises.PATH_SHOWN
        return field_db, piece.citing(lower).doubting(bench.validity["generator"].doubts).assuming(premise)

    def _radiated_path(self) -> CalibratedPath:
        bench, frequency = self.bench, self._frequency
        path = next((path for path in bench.paths if path.method == "radiated" and path.covered(frequency)), None)
        if path is None or not path.corrections:
            raise NotMeasured(f"the field at the device is measured by a radiated path, and none covers {frequency}")
        return path

    def _probed(self, path: CalibratedPath, level_dbm: float) -> Piece:
        frequency = self._frequency
        method = ProbedCarrier(
            detector="rms",
            rbw_hz=100 * kHz,
            dwell_s=ms,
            step=0.1,
            frequency_hz=frequency.low,
            level_dbm=float(level_dbm),
        )
        bench = replace(self.bench, scene=Scene(self.bench.scene.mode, "unpowered", arrangement="field-probe"))
        piece, at = bench.raw(frequency.widened(250 * kHz), method, path).whole().highest()
        return piece.point(at)


def _mean_dbuv(fields_dbuv: list[float]) -> float:
    """Return E_mean of 4.4.1. A direction in which no field is enough adds nothing to its sum."""
    if np.isinf(fields_dbuv).all():
        return np.inf
    capped_dbuv = np.minimum(fields_dbuv, min(fields_dbuv) + DEAF_DB)
    return mean_field_dbuv(10 ** (capped_dbuv / 20))
