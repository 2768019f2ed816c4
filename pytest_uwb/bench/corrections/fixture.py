"""The fixture method (TS 103 052 6.9.2): a fixture's readings count relative to the free field at normal conditions."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.bench.corrections import fixture_check, substitution
from pytest_uwb.bench.corrections.mixer_images import without_mixer_images
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.requests.request import Method
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.declare.device import NORMAL
from pytest_uwb.errors import NoFollowUp, NotMeasured
from pytest_uwb.measurands.noise_floor import without_floor_dbm
from pytest_uwb.measurands.spectrum import channel_power_dbm
from pytest_uwb.span import GHz, MHz, Span, ms
from pytest_uwb.tolerances import NEGLIGIBLE_DB, count_to_cover

CLAUSE = "TS 103 052 6.9.2"
STRONGEST_DB = 10.0  # the part of the emission that is compared
CLEAR_DB = 13.0  # above the noise, which then adds 0.2 dB
USUAL_DB = 20.0  # the highest usual coupling (TS 103 052 6.9.7)
NOISE_PERCENTILE = 5  # of a trace, where no reference shows its floor
MARGIN_HZ = 3 * MHz  # on either side of the part that is compared, for the filter's flanks


@dataclass(frozen=True)
class Coupling:
    """The coupling K = P1 − P2 in dB: the e.i.r.p. in the free field, less the reading in the fixture."""

    db: float
    free_field: Piece
    in_fixture: Piece

    def applied(self, piece: Piece) -> Piece:
        """Return a reading in the fixture as e.i.r.p. It is no better than the free-field reading that it rests on."""
        free, in_fixture = self.free_field, self.in_fixture
        label = f"coupling of the fixture, against path {free.path.name} at normal conditions"
        piece = piece.plus(label, CLAUSE, self.db)
        own_db, free_db = piece.uncertainty_db.min(), free.uncertainty_db.max()
        if np.isnan(free_db):
            piece = piece.noting(reads_low=f"the bench file states no uncertainty for path {free.path.name}")
        added_db = float(np.sqrt(max(np.nan_to_num(free_db**2 - own_db**2), 0)))
        warnings = [*piece.warnings, *free.warnings]
        if self.db > USUAL_DB:
            warnings.append(f"the fixture's coupling is over the {USUAL_DB:g} dB that TS 103 052 6.9.7 gives as a rule")
        piece = replace(
            piece,
            added_uncertainty_db=float(np.hypot(piece.added_uncertainty_db, added_db)),
            evidence=tuple(dict.fromkeys((*piece.evidence, *free.evidence, *in_fixture.evidence))),
            warnings=tuple(dict.fromkeys(warnings)),
        )
        return piece.doubting([*free.doubts, *in_fixture.doubts]).assuming(*free.assumptions)


class Couplings(dict[tuple[str, str], Coupling]):
    """The couplings that have been measured, by mode and path."""


def is_extreme(scene: Scene) -> bool:
    """Return whether a scene has a temperature or a supply other than the normal ones."""
    return scene.condition.name != NORMAL


def coupling(bench: RawBench, path: CalibratedPath, asked: Method | None = None) -> Coupling:
    """Return the coupling for the mode under test. Recordings are compared with the `asked` settings, if they can."""
    key = (bench.scene.mode, path.name)
    if bench.on_file:
        return _from_recordings(bench, path, asked)
    if key not in bench.shared(Couplings):
        fixture_check.validation_of(bench, path)
        # Every mode's is taken now, while the device is at room temperature, and with one move into the fixture.
        modes = [mode for mode in bench.device.modes if not mode.recordings and mode.band and path.covered(mode.band)]
        for other in (_at_normal(bench, mode.name) for mode in modes):
            with suppress(NotMeasured):
                other.floor(_free_field(other, path, _reference_method(other)).highest()[0])
        for other in (_at_normal(bench, mode.name) for mode in modes):
            with suppress(NotMeasured):
                _in_fixture(other, path, _reference_method(other))
        normal = _at_normal(bench, bench.scene.mode)
        bench.shared(Couplings)[key] = _measure_coupling(normal, path, _reference_method(normal))
    return bench.shared(Couplings)[key]


def _at_normal(bench: RawBench, mode: str) -> RawBench:
    return replace(bench, scene=Scene(mode, setting=bench.scene.setting), chosen=(), in_beam=True)


def _band(bench: RawBench, path: CalibratedPath) -> Span:
    """Return the mode's band on a path, with some of the noise on either side."""
    band = bench.mode.band and path.covered(bench.mode.band.widened(bench.mode.band.width / 4))
    if band is None:
        raise NotMeasured(f"fixture {path.name} does not cover a band of mode {bench.mode.name}")
    return band


def _reference_method(bench: RawBench) -> Method:
    if (period_s := bench.period_s) is None:
        raise NotMeasured(f"mode {bench.mode.name} of the device file does not state repetition_time")
    if not bench.has("analyser"):
        return Power(detector="rms", duration_s=period_s)
    return Sweep(detector="rms", rbw_hz=MHz, dwell_s=period_s * count_to_cover(ms, period_s), max_step=1)


def _from_recordings(bench: RawBench, path: CalibratedPath, asked: Method | None) -> Coupling:
    normal, reasons = _at_normal(bench, bench.scene.mode), []
    loose = Sweep(detector="rms", rbw_hz=MHz, any_trace_mode=True)
    for method in filter(None, (asked, loose, replace(loose, detector="peak", rbw_range_hz=(1.0, GHz)))):
        try:
            return _measure_coupling(normal, path, method)
        except NotMeasured as error:
            reasons.append(str(error))
    raise NotMeasured(reasons[0])


def _free_field(bench: RawBench, path: CalibratedPath, method: Method) -> Spectrum:
    spectrum = bench.measure(_band(bench, path), method)
    spectrum.within(bench.mode.band or _band(bench, path)).whole()

    def checked(piece: Piece) -> Piece:
        """Substitute the reference now, as an extreme result near its limit cannot be substituted later."""
        if piece.path.method in ("eirp", "conducted") or substitution.why_not_possible(bench, piece.path):
            return piece
        try:
            return substitution.substituted(bench, piece, [int(np.argmax(piece.level_dbm))])
        except NotMeasured as error:
            return piece.noting(warning=f"the free-field reference was not substituted: {error}")

    top = spectrum.highest()[0]
    return spectrum.each(lambda piece: checked(piece) if piece.span.overlap(bench.mode.band or top.span) else piece)


def _in_fixture(bench: RawBench, path: CalibratedPath, method: Method) -> Spectrum:
    """Return the band without a mixer's images, as in the free field. A wide chirp's images overlap the chirp."""
    spectrum = without_mixer_images(bench, _band(bench, path), method, path)
    if spectrum.lacks(NoFollowUp):  # a run of version 0.1.0 has no reference sweep for this
        return bench.raw(_band(bench, path), method, path)
    return spectrum


def _measure_coupling(bench: RawBench, path: CalibratedPath, method: Method) -> Coupling:
    try:
        free = _free_field(bench, path, method)
        in_fixture = _in_fixture(bench, path, method)
        in_fixture.within(bench.mode.band or _band(bench, path)).whole()
    except NotMeasured as error:
        what = "the device at normal conditions, in the free field and in the fixture"
        raise NotMeasured(f"the coupling of fixture {path.name} needs {what}: {error}") from None
    (free_top, _), (in_fixture_top, _) = free.highest(), in_fixture.highest()
    if free_top.settings.rbw_hz != in_fixture_top.settings.rbw_hz:
        raise NotMeasured(
            f"the coupling of fixture {path.name} needs the same RBW in the free field and in the fixture"
        )
    for spectrum in (free, in_fixture):
        top, at = spectrum.highest()
        floor_dbm = bench.floor(top)[at]
        if not np.isfinite(floor_dbm):  # then by the trace's own lowest level
            floor_dbm = top.level_dbm[at] - top.reading[at] + np.percentile(top.trace.level, NOISE_PERCENTILE)
        if top.level_dbm[at] < floor_dbm + CLEAR_DB:
            why = f"on path {top.path.name} the device does not stand {CLEAR_DB:g} dB above the noise"
            raise NotMeasured(f"the coupling of fixture {path.name} is not known: {why}")
    frequency_hz, level_dbm = free.stitched()
    strongest = frequency_hz[level_dbm >= level_dbm.max() - STRONGEST_DB]
    span = Span(float(strongest[0]), float(strongest[-1])).widened(MARGIN_HZ)
    coupling_db = _power_dbm(free, span) - _power_dbm(in_fixture, span)
    # The sum over a wide emission holds the noise of its weaker parts, and that differs between the two paths.
    noise_db = _added_by_noise_db(bench, in_fixture, span) - _added_by_noise_db(bench, free, span)
    if abs(noise_db) > NEGLIGIBLE_DB:
        coupling_db += noise_db
    return Coupling(round(coupling_db, 6), free_top, in_fixture_top)


def _added_by_noise_db(bench: RawBench, spectrum: Spectrum, span: Span) -> float:
    """Return how far the noise floor raises the power of an RMS sweep in a span. Where it is not known, this is 0."""
    top, _ = spectrum.highest()
    if top.settings.detector != "rms" or len(top.reading) == 1:
        return 0.0
    floor_dbm = np.nan_to_num(bench.floor(top), nan=-np.inf)
    own_dbm = without_floor_dbm(top.level_dbm, floor_dbm)
    with_noise_dbm, without_dbm = (
        channel_power_dbm(top.frequency_hz, level_dbm, top.rbw_hz, span.low, span.high)
        for level_dbm in (top.level_dbm, own_dbm)
    )
    return with_noise_dbm - without_dbm


def _power_dbm(spectrum: Spectrum, span: Span) -> float:
    top, at = spectrum.highest()
    if top.settings.detector != "rms" or len(top.reading) == 1:
        return float(top.level_dbm[at])
    return channel_power_dbm(*spectrum.stitched(), top.rbw_hz, span.low, span.high)
