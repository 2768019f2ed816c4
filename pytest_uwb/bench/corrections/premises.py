"""What a reading takes for granted about the direction, the polarisation and the receive path."""

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.scene import Position
from pytest_uwb.calibration.path import CalibratedPath

DIRECTION_SHOWN = Assumption(
    "direction", "A search in azimuth and elevation found the strongest direction.", shown=True
)
POLARISATION_SHOWN = Assumption("polarisation", "Both polarisations were measured.", shown=True)


def open_direction(cause: str, remedy: str) -> Assumption:
    """Return the open assumption that the strongest direction was measured. `cause` says why it is not shown."""
    return Assumption("direction", f"The strongest direction was measured, although {cause}.", remedy)


def open_polarisation(cause: str, remedy: str) -> Assumption:
    """Return the open assumption that the whole wave was received. `cause` says why it is not shown."""
    return Assumption("polarisation", f"The test antenna received the wave's whole power, although {cause}.", remedy)


def open_path(cause: str, remedy: str) -> Assumption:
    """Return the open assumption that the paths were connected. `cause` says why it is not shown."""
    return Assumption("path", f"Each receive path was connected and as calibrated, although {cause}.", remedy)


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
    return _direction_by_axes(bench), _polarisation_by_axes(bench)


def _direction_by_axes(bench: RawBench) -> Assumption:
    if not bench.has("turntable"):
        return open_direction("the bench has no turntable", "Add a turntable, or search by hand and attest it.")
    mast = bench.declared.instruments.get("mast")
    if not (mast and mast.heights_m) and not bench.has("elevation"):
        remedy = "Add a mast with its heights or an elevation axis, or search by hand and attest it."
        return open_direction("the bench searches only in azimuth", remedy)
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
