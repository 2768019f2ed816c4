"""A fixture's validation (TS 103 052 6.9.4), and its calibration over temperature (EN 301 091-1 6.1.1).

Both read the generator through the fixture, from the path's `substitution` antenna. Without one, the figures under
`fixture:` in the bench file stand.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.bench.corrections import substitution
from pytest_uwb.bench.corrections.carrier import Carrier
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.scene import Condition, Scene
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.calibration.parts import FixtureFigure
from pytest_uwb.calibration.path import CalibratedPath, Correction
from pytest_uwb.errors import NotMeasured
from pytest_uwb.span import Span, hertz, hull_of

CLAUSE = "EN 301 091-1 6.1.1"
LEVEL_DBM = 0.0  # of the generator
POINTS = 5  # over the device's bands. The middle one is the nominal frequency
EXPANDED_RECTANGULAR = 2 / np.sqrt(3)  # from a half width to an expanded uncertainty

_EMPTY = Scene("", "unpowered")


@dataclass(frozen=True)
class Losses:
    """From the transmit antenna's e.i.r.p. to the fixture's port, in dB at each frequency."""

    frequency_hz: tuple[float, ...]
    db: tuple[float, ...]
    evidence: tuple[str, ...]


@dataclass(frozen=True)
class Validation:
    """The figures of a fixture. Those that have been measured take the place of the declared ones."""

    figures: list[FixtureFigure]
    evidence: tuple[str, ...] = ()
    why_not_measured: str = ""


class _Measured(dict[tuple[str, Scene], Losses | NotMeasured]):
    """The losses that have been asked for, by path and scene."""


def validation_of(bench: RawBench, path: CalibratedPath) -> Validation:
    """Return a fixture's validation. The first call of a run measures it, if the bench can."""
    try:
        empty = _losses(bench, path, _EMPTY)  # step 1
        shadowed = _losses(bench, path, replace(_EMPTY, arrangement="shadowed-fixture"))  # step 2
    except NotMeasured as error:
        return Validation(path.fixture_figures, why_not_measured=str(error))
    empty_db = np.array(empty.db)
    measured_db = {
        "flatness": np.abs(empty_db[[0, -1]] - empty_db[POINTS // 2]).max(),
        "shadowing": np.abs(np.array(shadowed.db) - empty_db).max(),
        "coupling_variation": np.ptp(empty_db),  # 6.9.1 c)
    }
    figures = [
        replace(one, value=round(float(measured_db[one.key]), 2), is_measured=True) if one.key in measured_db else one
        for one in path.fixture_figures
    ]
    return Validation(figures, empty.evidence + shadowed.evidence)


def calibrate(bench: RawBench, path: CalibratedPath) -> None:
    """Measure the fixture's drift at the scene's temperature, if that is needed. Before the device, it saves a soak."""
    celsius = bench.scene.condition.temperature_c
    if celsius is not None and path.declared.fixture.drift_db is None:
        with suppress(NotMeasured):
            _drift(bench, path, celsius)


def checked(bench: RawBench, piece: Piece) -> Piece:
    """Return a reading in a fixture with the faults of its validation, and corrected for its temperature."""
    validation = validation_of(bench, piece.path)
    piece = replace(piece, evidence=tuple(dict.fromkeys((*piece.evidence, *validation.evidence))))
    piece = piece.doubting(figure.fault for figure in validation.figures if figure.fault)
    celsius = piece.request.scene.condition.temperature_c
    if celsius is None:
        return piece
    if (drift_db := piece.path.declared.fixture.drift_db) is not None:
        added_db = float(np.hypot(piece.added_uncertainty_db, EXPANDED_RECTANGULAR * drift_db))
        return replace(piece, added_uncertainty_db=added_db)
    try:
        drift = _drift(bench, piece.path, celsius)
    except NotMeasured as error:
        warning = f"the fixture is not calibrated over temperature ({CLAUSE}), as {error}: state fixture.drift"
        return piece.noting(warning=warning)
    label = f"drift of the fixture at {celsius:g} °C"
    term = Correction(label, CLAUSE, lambda f: np.interp(f, drift.frequency_hz, drift.db))
    return replace(piece, corrections=(*piece.corrections, term), evidence=(*piece.evidence, *drift.evidence))


def _drift(bench: RawBench, path: CalibratedPath, celsius: float) -> Losses:
    """Return how much more the fixture loses at a temperature than in the room."""
    normal = _losses(bench, path, _EMPTY)
    there = _losses(bench, path, replace(_EMPTY, condition=Condition("calibration", celsius)))
    return replace(there, db=tuple(np.subtract(there.db, normal.db).tolist()))


def _losses(bench: RawBench, path: CalibratedPath, scene: Scene) -> Losses:
    if why := substitution.why_not_possible(bench, path):
        raise NotMeasured(why)
    known = bench.shared(_Measured)
    if (path.name, scene) not in known:
        try:
            known[path.name, scene] = _measure(replace(bench, scene=scene), path)
        except NotMeasured as error:
            known[path.name, scene] = error
    found = known[path.name, scene]
    if isinstance(found, NotMeasured):
        raise found
    return found


def _measure(bench: RawBench, path: CalibratedPath) -> Losses:
    assert path.feed is not None
    if expired := [*path.feed.validity.doubts, *bench.validity["generator"].doubts]:
        raise NotMeasured(expired[0])
    band = _band(bench, path)
    role = "analyser" if bench.has("analyser") else "power_meter"
    frequency_hz = tuple(np.round(np.linspace(band.low, band.high, POINTS), -3).tolist())
    readings = [_loss_db(Carrier(bench, path, role, each)) for each in frequency_hz]
    evidence = tuple(name for _, names in readings for name in names)
    return Losses(frequency_hz, tuple(db for db, _ in readings), evidence)


def _band(bench: RawBench, path: CalibratedPath) -> Span:
    bands = [part for mode in bench.device.modes if mode.band and (part := path.covered(mode.band))]
    if not bands:
        raise NotMeasured(f"fixture {path.name} covers no band of the device")
    return hull_of(bands)


def _loss_db(carrier: Carrier) -> tuple[float, tuple[str, ...]]:
    path, frequency_hz = carrier.path, carrier.frequency_hz
    assert path.feed is not None
    if path.feed.multiplier:
        level_dbm = path.feed.multiplier_output_dbm(frequency_hz)
        reading_dbm, evidence = carrier.read_multiplied(path.feed.multiplier)
    else:
        level_dbm = LEVEL_DBM
        reading_dbm, evidence = carrier.read(level_dbm)
        lower_dbm, more_evidence = carrier.read(level_dbm - substitution.STEP_DB)
        evidence += more_evidence
        if abs(reading_dbm - lower_dbm - substitution.STEP_DB) > substitution.LINEAR_DB:
            raise NotMeasured(f"at {hertz(frequency_hz)}, fixture {path.name} does not follow the generator")
    chain_db = sum(float(term.db(np.array([frequency_hz]))[0]) for term in path.corrections)
    return level_dbm + path.feed.gain_db(frequency_hz) - reading_dbm - chain_db, evidence
