"""What this standard asks of a path, beyond what every path is checked for."""

import math

from pytest_uwb.api import Bench, Device, Piece, Span, Spectrum, hertz
from pytest_uwb.api.formulas import LIGHT_M_PER_S, far_field_m

from .room import INDOOR_FROM_HZ, MILLIMETRE_HZ, check_site

SIDES = (Span(0.0, MILLIMETRE_HZ), Span(MILLIMETRE_HZ, math.inf))
MIN_DISTANCE_M = 3.0  # B.1
FIXTURE_M = (0.5, 0.6)  # 6.1: its distance and its height
MAX_HORN_DBI = 20.0  # 6.1
MAX_CABLE_VSWR = 1.5  # 6.1.2
MIN_CABLE_SHIELDING_DB = 60.0  # 6.1.2
MAX_PHASE_NOISE_DBC = -80.0  # 7.3.3, in 1 Hz at 100 kHz from the carrier


def check_paths(spectrum: Spectrum, bench: Bench, band: Span) -> Spectrum:
    """Return a spectrum with a doubt on each piece whose path or site breaks clause 6, annex A or B.1."""
    spectrum = spectrum.within(*SIDES)
    if bench.declared.site.kind == "indoor":
        spectrum = spectrum.within(Span(0.0, INDOOR_FROM_HZ), Span(INDOOR_FROM_HZ, math.inf))
    spectrum = spectrum.each(lambda piece: _check_distance(piece, bench.device, band))  # 6
    spectrum = spectrum.each(_check_fixture)  # 6.1
    spectrum = spectrum.each(_check_cables)  # 6.1.2
    return spectrum.each(lambda piece: check_site(piece, bench))  # 6.1.3 and annex A


def _check_distance(piece: Piece, device: Device, band: Span) -> Piece:
    """Clause 6 and B.1 ask for 3 m and λ/2 below 40 GHz, and for the far field above."""
    path, distance_m = piece.path, piece.path.declared.distance_m
    if path.is_conducted:
        return piece.noting(warning="the standard measures radiated power, and this is conducted power plus a gain")
    if not path.is_open:
        return piece
    if distance_m is None:
        return piece.noting(warning=f"the distance is not checked (B.1): path {path.name} does not state it")
    if fault := why_too_short(path.name, distance_m, piece.span, device, band):
        return piece.doubting([fault])
    half_wave_hz = LIGHT_M_PER_S / (2 * distance_m)
    if piece.span.low < half_wave_hz:
        below = hertz(round(half_wave_hz, -5))
        return piece.noting(warning=f"below {below}, path {path.name} is shorter than the λ/2 of B.1")
    if piece.span.centre >= MILLIMETRE_HZ and device.antenna.size_m is None:
        return piece.noting(warning="the far field is not checked (B.1): the device file does not state antenna.size")
    return piece


def why_too_short(name: str, distance_m: float, span: Span, device: Device, band: Span) -> str:
    """Return why B.1 rules a path out over a span on one side of 40 GHz, or nothing if it does not."""
    needed_m, words = MIN_DISTANCE_M, "3 m below 40 GHz"
    if span.centre >= MILLIMETRE_HZ:
        needed_m = far_field_m(band.centre, device.antenna.size_m or 0.0)
        words = f"the far field, 2d²/λ = {needed_m:.2f} m"
    if distance_m >= needed_m:
        return ""
    return f"path {name} is {distance_m:g} m long; B.1 asks for {words}"


def _check_fixture(piece: Piece) -> Piece:
    """Clause 6.1 sets a fixture's distance, its height and the gain of its horn."""
    path = piece.path.declared
    if path.method != "fixture":
        return piece
    horn = path.antenna.gain
    figures = {
        "distance": (path.distance_m, *FIXTURE_M, "50 to 60 cm"),
        "fixture.height": (path.fixture.height_m, *FIXTURE_M, "50 to 60 cm"),
        "antenna.gain": (horn.constant if horn else None, -math.inf, MAX_HORN_DBI, "at most 20 dBi"),
    }
    if missing := ", ".join(key for key, (value, *_) in figures.items() if value is None):
        unchecked = f"the fixture is not checked in full (6.1): path {path.name} states no figure for {missing}"
        piece = piece.noting(warning=unchecked)
    return piece.doubting(
        f"fixture {path.name} has a {key} of {value:g}; 6.1 asks for {words}"
        for key, (value, lowest, highest, words) in figures.items()
        if value is not None and not lowest <= value <= highest
    )


def _check_cables(piece: Piece) -> Piece:
    """Clause 6.1.2 sets the VSWR and the shielding of each cable and waveguide, and the spacing of ferrite beads."""
    path = piece.path.declared
    for number, part in enumerate(path.chain, start=1):
        if part.gain or part.mixer:
            continue
        name = f"{part.name or f'chain element {number}'} on path {path.name}"
        if part.vswr is None or part.shielding_db is None:
            piece = piece.noting(warning=f"{name} is not checked in full (6.1.2): state its vswr and its shielding")
        if part.vswr is not None and part.vswr >= MAX_CABLE_VSWR:
            piece = piece.doubting([f"{name} has a VSWR of {part.vswr:g}; 6.1.2 asks for less than 1.5"])
        if part.shielding_db is not None and part.shielding_db <= MIN_CABLE_SHIELDING_DB:
            piece = piece.doubting([f"{name} is shielded by {part.shielding_db:g} dB; 6.1.2 asks for more than 60 dB"])
        if part.ferrite_spacing_m and (top_hz := LIGHT_M_PER_S / (2 * part.ferrite_spacing_m)) <= piece.span.high:
            above = hertz(round(top_hz, -6))
            piece = piece.noting(warning=f"above {above}, the ferrites of {name} are more than λ/2 apart (6.1.2)")
    return piece


def check_oscillator(piece: Piece) -> Piece:
    """Return a piece with a doubt if its mixer's oscillator has more phase noise than 7.3.3 and 7.4.3 allow."""
    for mixer in (element for element in piece.path.declared.chain if element.mixer):
        whose, noise_dbc = f"the mixer on path {piece.path.name}", mixer.phase_noise_dbc
        if noise_dbc is None:
            piece = piece.noting(warning=f"the oscillator is not checked (7.3.3): {whose} states no phase_noise")
        elif noise_dbc >= MAX_PHASE_NOISE_DBC:
            piece = piece.doubting([f"{whose} has a phase noise of {noise_dbc:g} dBc/Hz; 7.3.3 asks for less than -80"])
    return piece
