"""What a reading takes for granted about the direction, the polarisation and the receive path."""

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.corrections.search.axes import Axes
from pytest_uwb.bench.positioners import is_by_hand
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.scene import Position
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.span import hertz

DIRECTION_SHOWN = Assumption(
    "direction", "A search over all azimuths and the whole travel of the vertical axis found the maximum.", shown=True
)
POLARISATION_SHOWN = Assumption("polarisation", "Both polarisations were measured, and their powers added.", shown=True)
PATH_SHOWN = Assumption("path", "A generator was read through the path.", shown=True)


def open_direction(cause: str, remedy: str) -> Assumption:
    """Return the open assumption that the strongest direction was measured. `cause` says why it is not shown."""
    return Assumption("direction", f"The strongest direction was measured, although {cause}.", remedy)


def open_polarisation(cause: str, remedy: str) -> Assumption:
    """Return the open assumption that the whole wave was received. `cause` says why it is not shown."""
    return Assumption("polarisation", f"The test antenna received the wave's whole power, although {cause}.", remedy)


def open_path(cause: str, remedy: str) -> Assumption:
    """Return the open assumption that the paths were connected. `cause` says why it is not shown."""
    return Assumption("path", f"Each receive path was connected and as calibrated, although {cause}.", remedy)


NO_BEAM_IN_REACH = open_direction(
    "the level is the same all round within the mast's reach, so a beam may point above or below it",
    "Tilt the device towards the test antenna, or add an elevation axis, or attest that it has no such beam.",
)
BURSTS_TOO_RARE = open_direction(
    "the bursts are too rare for the survey to meet each emission in each direction",
    "Use a test mode with a duty cycle of at least 1 %, or attest it.",
)
OF_EARLIER_SEARCH = (
    open_direction("the stored run searched in azimuth and height one after the other", "Measure again."),
    open_polarisation("the stored run took only the stronger polarisation", "Measure again."),
)


def too_many_emissions(searched: int) -> Assumption:
    """Return the open assumption about the emissions of a range that got no search of their own."""
    cause = f"only the {searched} strongest emissions of a range got a search of their own"
    return open_direction(cause, "Search for the weaker ones by hand, and attest it.")


def emission_not_resolved(frequency_hz: float, why: str) -> Assumption:
    """Return the open assumption about an unwanted emission whose maximum the search has not shown."""
    return open_direction(f"at {hertz(frequency_hz)}, {why}", "Search there by hand, and attest it.")


def of_position(bench: RawBench, path: CalibratedPath) -> tuple[Assumption, ...]:
    """Return the assumptions about direction and polarisation that follow from the source and the bench's axes.

    There are none on a path without an antenna, without a powered device, or where the clause chooses the position.
    """
    if not path.is_open or bench.scene.state == "unpowered" or bench.scene.position != Position():
        return ()
    if bench.on_file and bench.has("scope"):
        cause, remedy = (
            "a bench without an analyser makes no search",
            "Add an analyser, or search by hand and attest it.",
        )
        return open_direction(cause, remedy), open_polarisation(cause, remedy)
    if bench.on_file:
        return (
            open_direction("a recording does not show it", "Record at the maximum of a search, and attest it."),
            open_polarisation("a recording does not show it", "Turn the test antenna to the wave, and attest it."),
        )
    if is_by_hand(bench.declared, "analyser"):
        cause, remedy = "there is no search with an analyser that is run by hand", "Search by hand, and attest it."
        return open_direction(cause, remedy), open_polarisation(cause, remedy)
    return _direction_by_axes(bench, path), _polarisation_by_axes(bench)


def _direction_by_axes(bench: RawBench, path: CalibratedPath) -> Assumption:
    if not bench.has("turntable"):
        return open_direction("the bench has no turntable", "Add a turntable, or search by hand and attest it.")
    if faces := Axes(bench, path).faces:
        cause = f"the device was turned on {len(faces)} of its faces only, and a narrow beam may lie between them"
        return open_direction(cause, "Attest that its beams are wide (TS 103 052 5.2.1.2), or add an elevation axis.")
    mast = bench.declared.instruments.get("mast")
    if not (mast and mast.heights_m) and not bench.has("elevation"):
        remedy = "Add a mast with its heights or an elevation axis, or search by hand and attest it."
        return open_direction("the bench searches only in azimuth", remedy)
    if Axes(bench, path).needs_operator:
        return open_direction("no reading shows where the operator has searched", "Attest how the search was made.")
    return DIRECTION_SHOWN


def _polarisation_by_axes(bench: RawBench) -> Assumption:
    if bench.has("mast"):
        return POLARISATION_SHOWN
    remedy = "Add a mast, or turn the test antenna to the wave by hand and attest it."
    return open_polarisation("the bench has no mast to turn it", remedy)


def of_unchecked_path(bench: RawBench) -> Assumption:
    """Return the open assumption about a path that no generator has been read through."""
    if bench.on_file and not bench.has("scope"):
        return open_path("a recording does not show it", "Check each path with a generator, and attest it.")
    remedy = "Add a generator and each path's substitution antenna, or check the paths by hand and attest it."
    return open_path("no generator was read through it", remedy)


def of_failed_check(path: CalibratedPath, cause: str) -> Assumption:
    """Return the open assumption about a path whose check could not be made. `cause` says why."""
    remedy = "Run again where the check can be made, or check the path by hand and attest it."
    return open_path(f"path {path.name} was not checked: {cause}", remedy)
