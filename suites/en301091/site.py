"""What this standard asks of a path, beyond what every path is checked for."""

from pytest_uwb.api import Device, GHz, Piece, Span, Spectrum
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.calibration.propagation import LIGHT_M_PER_S, far_field_m
from pytest_uwb.span import hertz

MILLIMETRE_HZ = 40 * GHz
SHORTEST_M = 3.0
MOST_PHASE_NOISE_DBC = -80.0
FIXTURE_M = (0.5, 0.6)
MOST_HORN_DBI = 20.0


def checked(spectrum: Spectrum, device: Device, band: Span) -> Spectrum:
    parts = spectrum.within(Span(0.0, MILLIMETRE_HZ), Span(MILLIMETRE_HZ, float("inf")))
    return parts.each(lambda piece: _fixture(_distance(piece, device, band)))


def _distance(piece: Piece, device: Device, band: Span) -> Piece:
    """Clause 6 and B.1."""
    path, distance_m = piece.path, piece.path.declared.distance_m
    if path.is_conducted:
        return piece.noting(warning="the standard measures radiated power, and this is conducted power plus a gain")
    if not path.is_open:
        return piece
    if distance_m is None:
        return piece.noting(warning=f"the distance is not checked (B.1): path {path.name} does not state it")
    if short := too_short(path, piece.span.centre, device, band):
        return piece.doubting([short])
    if piece.span.centre < MILLIMETRE_HZ:
        half_wave_hz = LIGHT_M_PER_S / (2 * distance_m)
        short = f"below {hertz(round(half_wave_hz, -5))}, path {path.name} is shorter than the λ/2 of B.1"
        return piece.noting(warning=short if piece.span.low < half_wave_hz else "")
    if device.antenna.size_m is None:
        return piece.noting(warning="the far field is not checked (B.1): the device file does not state antenna.size")
    return piece


def too_short(path: CalibratedPath, frequency_hz: float, device: Device, band: Span) -> str:
    """Why B.1 rules the path out at a frequency, if it does."""
    distance_m, needed_m, words = path.declared.distance_m, SHORTEST_M, "3 m below 40 GHz"
    if frequency_hz >= MILLIMETRE_HZ:
        needed_m = far_field_m(band.centre, device.antenna.size_m or 0.0)
        words = f"the far field, 2d²/λ = {needed_m:.2f} m"
    if distance_m is None or distance_m >= needed_m:
        return ""
    return f"path {path.name} is {distance_m:g} m long; B.1 asks for {words}"


def _fixture(piece: Piece) -> Piece:
    """Clause 6.1."""
    path = piece.path.declared
    if path.method != "fixture":
        return piece
    horn = path.antenna.gain
    figures = {
        "distance": (path.distance_m, *FIXTURE_M, "50 to 60 cm"),
        "fixture.height": (path.fixture.height_m, *FIXTURE_M, "50 to 60 cm"),
        "antenna.gain": (horn.constant if horn else None, -100.0, MOST_HORN_DBI, "at most 20 dBi"),
    }
    missing = [key for key, (value, *_) in figures.items() if value is None]
    unchecked = f"the fixture is not checked in full (6.1): path {path.name} states no figure for {', '.join(missing)}"
    return piece.noting(warning=unchecked if missing else "").doubting(
        f"fixture {path.name} has a {key} of {value:g}; 6.1 asks for {words}"
        for key, (value, least, most, words) in figures.items()
        if value is not None and not least <= value <= most
    )


def with_quiet_oscillator(piece: Piece) -> Piece:
    """Clauses 7.3.3 and 7.4.3."""
    for mixer in (element for element in piece.path.declared.chain if element.mixer):
        whose, noise_dbc = f"the mixer on path {piece.path.name}", mixer.phase_noise_dbc
        if noise_dbc is None:
            piece = piece.noting(warning=f"the oscillator is not checked (7.3.3): {whose} states no phase_noise")
        elif noise_dbc >= MOST_PHASE_NOISE_DBC:
            piece = piece.doubting([f"{whose} has a phase noise of {noise_dbc:g} dBc/Hz; 7.3.3 asks for less than -80"])
    return piece
