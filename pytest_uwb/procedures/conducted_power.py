"""The power that a transmitter delivers to its antenna, for a device that has no connector."""

from typing import Any

from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.curve import load_curve
from pytest_uwb.errors import NotMeasured
from pytest_uwb.procedures.emission import Emission


def conducted_power(emission: Emission[Any], eirp: Spectrum, clause: str) -> Spectrum:
    """Return an e.i.r.p. less the device's declared antenna gain, in dBm. Raises NotMeasured if that is not known."""
    declared = emission.device.antenna.gain
    if declared is None:
        raise NotMeasured("the conducted power needs antenna.gain in the device file")
    gain_dbi = load_curve(declared)
    if not gain_dbi.span.holds(emission.band):
        raise NotMeasured(f"the table of antenna.gain covers only {gain_dbi.span}")

    def without_gain(piece: Piece) -> Piece:
        return piece.plus("the device's antenna gain, as declared", clause, -gain_dbi(piece.frequency_hz))

    return eirp.each(without_gain)
