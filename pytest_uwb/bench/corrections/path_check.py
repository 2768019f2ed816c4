"""The system check of TS 103 052 6.2: a known carrier is read through each path once, before its first result."""

from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.corrections import premises, substitution
from pytest_uwb.bench.corrections.carrier import MIN_SNR_DB, Carrier
from pytest_uwb.bench.corrections.search.axes import Axes
from pytest_uwb.bench.positioners import is_by_hand
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.scene import Position, Scene
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.calibration.path import CalibratedPath, Correction
from pytest_uwb.errors import NotMeasured
from pytest_uwb.span import Span, hertz, kHz
from pytest_uwb.tolerances import NEGLIGIBLE_DB

# The frequencies of the check, as shares of the path's range on a logarithmic scale.
FREQUENCY_SHARES = (0.01, 0.25, 0.5, 0.75, 0.99)
# The reading that the generator is set for: far over the noise, and far under compression.
TARGET_DBM = {"analyser": -35.0, "power_meter": -10.0}
DEAD_DB = 10.0  # a reading that is so far too low, and that does not follow the generator, is only noise
MAX_SILENT_ERROR_DB = 0.5  # a smaller error is corrected without a warning


@dataclass(frozen=True)
class Reading:
    """By how many dB a path reads too low at one frequency. `follows` tells that the reading is the generator's."""

    frequency_hz: float
    error_db: float
    follows: bool
    evidence: tuple[str, ...]


@dataclass(frozen=True)
class PathCheck:
    """The readings of one path's check, and the frequencies at which none could be taken."""

    path: CalibratedPath
    readings: tuple[Reading, ...] = ()
    unchecked: tuple[Span, ...] = ()
    assumption: Assumption | None = None  # what stays open in those ranges

    def applied(self, piece: Piece) -> Piece:
        """Return a piece with the path's error taken out. On a dead path it can neither pass nor fail."""
        evidence = (name for reading in self.readings for name in reading.evidence)
        piece = replace(piece, evidence=tuple(dict.fromkeys((*piece.evidence, *evidence))))
        if dead := [reading for reading in self.readings if not reading.follows]:
            where = f"at {hertz(dead[0].frequency_hz)}, the generator reads {dead[0].error_db:.0f} dB too low or more"
            return piece.doubting([f"path {self.path.name} is dead or not connected: {where} (TS 103 052 6.2)"])
        if piece.request.scene.state != "unpowered":
            is_open = self.assumption and any(span.overlap(piece.span) for span in self.unchecked)
            piece = piece.assuming(self.assumption if self.assumption and is_open else premises.PATH_SHOWN)
        return self._corrected(piece)

    def _corrected(self, piece: Piece) -> Piece:
        at_hz = [reading.frequency_hz for reading in self.readings]
        errors_db = [reading.error_db for reading in self.readings]
        worst_db = max(errors_db, key=abs, default=0.0)
        if abs(worst_db) <= NEGLIGIBLE_DB:
            return piece
        label = "path check, less the path's own figures"
        term = Correction(label, substitution.CHECK_CLAUSE, lambda f: np.interp(f, at_hz, errors_db))
        piece = replace(piece, corrections=(*piece.corrections, term))
        if abs(worst_db) <= MAX_SILENT_ERROR_DB:
            return piece
        found = f"the check of path {self.path.name} found up to {worst_db:+.1f} dB of added loss"
        return piece.noting(warning=f"{found}, which is corrected")


class Checks(dict[tuple[str, str], PathCheck]):
    """The checks that have been made, by path and by the role of the instrument at its end."""


def check_of(bench: RawBench, path: CalibratedPath, role: str = "analyser") -> PathCheck:
    """Return the check of a path with the instrument of `role` at its end. The first call of a run measures it."""
    role = "power_meter" if role == "power_meter" else "analyser"
    if (path.name, role) not in bench.shared(Checks):
        bench.shared(Checks)[path.name, role] = _checked(bench, path, role)
    return bench.shared(Checks)[path.name, role]


def _checked(bench: RawBench, path: CalibratedPath, role: str) -> PathCheck:
    whole = path.covered(path.declared.range) or path.declared.range
    if path.needs_attenuation:  # the generator is read around each result
        return PathCheck(path)
    if substitution.why_not_possible(bench, path) or not path.is_open:
        return PathCheck(path, (), (whole,), premises.of_unchecked_path(bench))
    if is_by_hand(bench.declared, role):
        return PathCheck(path, (), (whole,), premises.of_failed_check(path, f"the {role} is run by hand"))
    assert path.feed is not None
    if expired := [*path.feed.validity.doubts, *bench.validity["generator"].doubts]:
        return PathCheck(path, (), (whole,), premises.of_failed_check(path, expired[0]))
    rest = Axes(bench, path).at_rest
    scene = Scene("", "unpowered", position=Position(height_m=rest.height_m, polarisation=rest.polarisation))
    may_measure = bench.scene.condition.temperature_c is None  # or else the device would leave its climate
    low_hz = max(whole.low, 1.0)
    frequencies_hz = [kHz * round(low_hz * (whole.high / low_hz) ** share / kHz) for share in FREQUENCY_SHARES]
    bounds_hz = [whole.low, *frequencies_hz, whole.high]
    readings, unchecked, causes = [], [], []
    for n, frequency_hz in enumerate(frequencies_hz):
        try:
            readings.append(_read(Carrier(replace(bench, scene=scene), path, role, frequency_hz, may_measure)))
        except NotMeasured as error:
            unchecked.append(Span(bounds_hz[n], bounds_hz[n + 2]))
            causes.append(str(error))
    assumption = premises.of_failed_check(path, causes[0]) if causes else None
    return PathCheck(path, tuple(readings), tuple(unchecked), assumption)


def _read(carrier: Carrier) -> Reading:
    """Read the carrier at two levels, or on and off behind a multiplier. Raise NotMeasured if that shows nothing."""
    feed, frequency_hz = carrier.path.feed, carrier.frequency_hz
    assert feed is not None
    loss_db = sum(float(term.db(np.array([frequency_hz]))[0]) for term in carrier.path.corrections)
    gain_db = feed.gain_db(frequency_hz) - loss_db
    if feed.multiplier:
        level_dbm = feed.multiplier_output_dbm(frequency_hz)
        reading_dbm, off_dbm, evidence = carrier.read_on_and_off(feed.multiplier)
        follows = reading_dbm - off_dbm >= MIN_SNR_DB
    else:
        lowest_dbm, highest_dbm = substitution.LEVELS_DBM
        level_dbm = float(
            np.clip(round(TARGET_DBM[carrier.role] - gain_db), lowest_dbm + substitution.STEP_DB, highest_dbm)
        )
        reading_dbm, evidence = carrier.read(level_dbm)
        lower_dbm, more_evidence = carrier.read(level_dbm - substitution.STEP_DB)
        follows = abs(reading_dbm - lower_dbm - substitution.STEP_DB) <= substitution.LINEAR_DB
        evidence += more_evidence
    error_db = round(level_dbm + gain_db - reading_dbm, 2)
    if not follows and error_db < DEAD_DB:
        raise NotMeasured(f"at {hertz(frequency_hz)}, noise, an ambient or compression hides the generator")
    return Reading(frequency_hz, error_db, follows, evidence)
