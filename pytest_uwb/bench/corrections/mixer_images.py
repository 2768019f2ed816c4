"""A harmonic mixer's images (TS 103 052 6.12.2).

A real signal shows in the test sweep and in the reference sweep; an image only in the first. So does a chirp or a pulse
that the reference sweep has missed. A response is therefore taken for an image only if each point has seen a whole
repetition, and if a second pair of sweeps shows the same. It is then lowered to the reference sweep, and no further.
"""

from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Method
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB
from pytest_uwb.measurands.spectrum import envelope
from pytest_uwb.span import Span
from pytest_uwb.tolerances import SETTING_RATIO

DRIFT_POINTS = 2  # by which the two sweeps may disagree about a frequency
APART_DB = {"rms": 1.5, "peak": 4.0}  # more than noise sets two sweeps apart
CONFIRMING_TRIAL = 1000  # beyond those that a max hold uses
NEAR_POINTS = 100  # within which two sweeps may catch the same intermittent signal
ALIKE_DB = 6.0  # between two such catches
NOISE_QUANTILE = 0.1  # of a recorded sweep

REFERENCE_IS_LIVE = Assumption(
    "transmitting",
    "The device was in the same state during each recorded reference sweep, although one does not show its signal.",
    "Let the pair of sweeps cover the device's band too, or attest it.",
)


def without_mixer_images(bench: RawBench, span: Span, method: Method, path: CalibratedPath) -> Spectrum:
    """Return a measurement, less its images if the path has a mixer."""
    if not (isinstance(method, Sweep) and method.divisible) or bench.scene.state == "unpowered":
        return bench.raw(span, method, path)
    if bench.on_file:
        return bench.raw(span, method, path).each(lambda piece: _recorded_without_images(bench, piece))
    if not path.has_mixer:
        return bench.raw(span, method, path)
    both = replace(method, signal_id=True)
    spectrum = bench.raw(span, both, path).each(lambda piece: _without_images(bench, piece, both))
    # A floor needs no reference sweep.
    return spectrum.each(lambda piece: replace(piece, request=replace(piece.request, method=method)))


def _only_in_test_sweep(piece: Piece) -> tuple[Bools, Floats]:
    """Return where only the test sweep responds, and the reference sweep's readings."""
    trace = piece.trace
    if trace.reference is None:
        return np.zeros(len(piece.reading), dtype=np.bool_), piece.reading
    reference = np.interp(piece.frequency_hz, trace.x, envelope(trace.reference, DRIFT_POINTS))
    is_higher = piece.reading > reference + APART_DB.get(piece.settings.detector or "", APART_DB["peak"])
    return is_higher & ~_is_intermittent(piece, trace.reference), reference


def _is_intermittent(piece: Piece, reference_dbm: Floats) -> Bools:
    """Return where the reference sweep has a like response nearby, which the test sweep lacks.

    That is a real signal which each sweep has caught at other points. The two sweeps' images lie far apart.
    """
    trace = piece.trace
    is_alone = reference_dbm > envelope(trace.level, DRIFT_POINTS) + CLEAR_SNR_DB
    nearby_dbm = envelope(np.where(is_alone, reference_dbm, trace.level.min()), NEAR_POINTS)
    has_one = envelope(is_alone.astype(np.float64), NEAR_POINTS) > 0
    is_alike = has_one & (np.abs(nearby_dbm - trace.level) < ALIKE_DB)
    return np.asarray(np.interp(piece.frequency_hz, trace.x, is_alike * 1.0) > 0)


def _without_images(bench: RawBench, piece: Piece, method: Sweep) -> Piece:
    alone, reference = _only_in_test_sweep(piece)
    if not alone.any():
        return piece
    step_hz = piece.settings.span.width / (piece.settings.points - 1)
    suspect = Span(*map(float, piece.frequency_hz[alone][[0, -1]])).widened(3 * step_hz)
    suspect = suspect.overlap(piece.settings.span) or piece.span
    watched_s = (piece.settings.dwell_s or 0.0) * piece.settings.sweeps * SETTING_RATIO
    if bench.scene.state in ("transmit", "low-power") and watched_s < (bench.period_s or np.inf):
        return piece.noting(reads_high=f"the response in {suspect} may be a mixer's image: too short a dwell to tell")
    second = bench.again(bench.scene.trial + CONFIRMING_TRIAL).raw(suspect, method, piece.path)
    confirmed = np.zeros_like(alone)
    for other in second.pieces:
        again, other_reference = _only_in_test_sweep(other)
        inside = np.abs(piece.frequency_hz - other.span.centre) <= other.span.width / 2 + 1
        confirmed |= inside & (np.interp(piece.frequency_hz, other.frequency_hz, again * 1.0) > 0)
        at_hz = piece.frequency_hz[inside]
        reference[inside] = np.maximum(reference[inside], np.interp(at_hz, other.frequency_hz, other_reference))
    if second.gaps:
        return piece.noting(reads_high=f"the response in {suspect} may be a mixer's image: {second.gaps[0].reason}")
    is_image = alone & confirmed
    if not is_image.any():
        return piece
    return replace(
        piece,
        reading=np.where(is_image, np.minimum(piece.reading, reference), piece.reading),
        evidence=(*piece.evidence, *(name for other in second.pieces for name in other.evidence)),
    ).noting(warning=f"a mixer's image in {suspect} was replaced by the reference sweep (TS 103 052 6.12.2)")


def _recorded_without_images(bench: RawBench, piece: Piece) -> Piece:
    """Return a recording without its images. No second pair can confirm one, so the first must have seen it all."""
    if piece.trace.reference is None:
        advice = "a recording through a mixer may show images: add its reference_sweep"
        return piece.noting(warning=advice) if piece.path.has_mixer else piece
    is_image, reference = _only_in_test_sweep(piece)
    if not is_image.any():
        return piece
    suspect = Span(*map(float, piece.frequency_hz[is_image][[0, -1]]))
    if (piece.settings.dwell_s or 0.0) * piece.settings.sweeps * SETTING_RATIO < (bench.period_s or np.inf):
        return piece.noting(reads_high=f"the response in {suspect} may be a mixer's image: too short a dwell to tell")
    if not _share_a_signal(piece.trace.level, piece.trace.reference):
        if bench.scene.state == "transmit" and bench.mode.band and piece.settings.span.holds(bench.mode.band):
            return piece.noting(
                reads_high=f"{suspect} may hold an image, but the reference sweep lacks the band's signal"
            )
        piece = piece.assuming(REFERENCE_IS_LIVE)
    piece = replace(piece, reading=np.where(is_image, reference, piece.reading))
    return piece.noting(warning=f"a mixer's image in {suspect} was replaced by the reference sweep (TS 103 052 6.12.2)")


def _share_a_signal(test_dbm: Floats, reference_dbm: Floats) -> bool:
    """Return whether both sweeps show the strongest signal alike. An image is about as strong as its signal."""
    shared_dbm = float(np.minimum(test_dbm, envelope(reference_dbm, DRIFT_POINTS)).max())
    noise_dbm = float(np.quantile(test_dbm, NOISE_QUANTILE))
    return shared_dbm > max(noise_dbm + CLEAR_SNR_DB, float(test_dbm.max()) - APART_DB["peak"])
