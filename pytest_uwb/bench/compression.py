"""An amplifier is compressed by a signal's whole peak power, of which a narrow filter shows a small part."""

from pytest_uwb.arrays import Floats, to_db
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Mode
from pytest_uwb.doubts import COMPRESSION, OVERLOAD, Doubt, of_kind
from pytest_uwb.measurands.spectrum import channel_power_dbm

NOISE_LIKE_SHARE = 0.1  # mean over peak power, where the declaration gives no pulse width and rate


def whole_peak_dbm(piece: Piece, mode: Mode) -> Floats:
    """The piece's readings, raised so that the highest is an estimate of that power."""
    settings, band, trace = piece.settings, mode.band, piece.trace
    sweeps_band = band and settings.span.width and settings.span.overlap(band) and trace.unit == "dBm"
    if not (band and sweeps_band and settings.rbw_hz and piece.request.scene.state == "transmit"):
        return piece.reading
    one_at_a_time = mode.signal in ("fmcw", "stepped", "fsk")
    if one_at_a_time and settings.detector != "rms":
        return piece.reading
    total_dbm = channel_power_dbm(trace.x, trace.level, settings.rbw_hz, band.low, band.high)
    if settings.detector == "rms":
        pulses = mode.pulse_width_s * mode.prf_hz if mode.pulse_width_s and mode.prf_hz else NOISE_LIKE_SHARE
        bursts = min(max((mode.burst_s or 1e9) / (settings.dwell_s or 1e-3), mode.duty_cycle or 0.0), 1.0)
        total_dbm -= float(to_db(bursts * (1.0 if one_at_a_time else pulses)))
    return piece.reading + max(total_dbm - float(piece.reading.max()), 0.0)


def overdrive_doubts(piece: Piece) -> list[str]:
    """Return a doubt for an overloaded instrument, and for each amplifier that the readings drive near compression."""
    doubts: list[str] = []
    if piece.trace.overloaded:
        doubts.append(Doubt(f"the {piece.request.method.role.replace('_', ' ')} was overloaded", OVERLOAD))
    return doubts + piece.path.compression(piece.frequency_hz, piece.reading)


def is_overdriven(spectrum: Spectrum) -> bool:
    """Return whether an overload or compression puts any piece in doubt."""
    return any(of_kind(piece.doubts, OVERLOAD, COMPRESSION) for piece in spectrum.pieces)
