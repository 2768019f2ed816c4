"""What clause 6.1.3 and annex A ask of each kind of site. The bench file's `site.type` says which kind it is."""

import math
from collections.abc import Mapping

from pytest_uwb.api import Assumption, Bench, GHz, MHz, Piece

MIN_SHIELDING_DB = 105.0  # 6.1.3
MIN_RETURN_LOSS_DB = 30.0  # 6.1.3
ABSORBER_FROM_HZ = 18 * GHz  # the bench file states the absorbers' figure above this frequency
SUPPORT_HEIGHT_M = (0.75, 1.5)  # A.1.1
MILLIMETRE_HZ = 40 * GHz  # A.1.1, A.1.4 and B.1 have one rule below this frequency, and another above
INDOOR_FROM_HZ = 80 * MHz  # A.1.4
INDOOR_FLOOR_M = (6.0, 7.0)  # A.1.4
INDOOR_HEIGHT_M = 2.7  # A.1.4
HEIGHT_SCAN_M = (1.0, 4.0)  # A.2.2
HEIGHT_SCAN_FROM_HZ = 100 * MHz  # A.2.2

NO_HEIGHT_SCAN = Assumption(
    "direction",
    "The ground's reflection hides no maximum, although the test antenna was not scanned from 1 m to 4 m (A.2.2).",
    "Give the mast heights: [1 m, 4 m], or scan by hand and attest it.",
)


def check_site(piece: Piece, bench: Bench) -> Piece:
    """Return a piece with a doubt for each figure that its site misses, and a warning for those that are not stated."""
    if not piece.path.is_open:
        return piece
    kind = bench.declared.site.kind
    if kind == "anechoic":
        return _check_chamber(piece, bench)
    if kind == "semi-anechoic":  # it stands in for an open area site, and has a chamber's walls
        return _check_ground_plane(_check_chamber(piece, bench), bench)
    if kind == "open-area":
        return _check_ground_plane(piece, bench)
    if kind == "indoor":
        return _check_indoor(piece, bench)
    if kind == "reverberation":
        return piece.doubting(["a reverberation chamber is no site of annex A"])
    return piece.noting(
        warning="the site is not checked (annex A): site.type is not anechoic, semi-anechoic, open area or indoor"
    )


def _check_chamber(piece: Piece, bench: Bench) -> Piece:
    """Clause 6.1.3: a shielding loss of 105 dB, a return loss of 30 dB, and a verification."""
    site = bench.declared.site
    figures = {"shielding": (site.shielding_db, MIN_SHIELDING_DB)}
    if piece.span.high > ABSORBER_FROM_HZ:
        figures["absorber"] = (site.absorber_db, MIN_RETURN_LOSS_DB)
    stated = {key: value for key, (value, _) in figures.items()}
    piece = _naming_unstated(piece, "6.1.3", {**stated, "verified_until": site.verified_until})
    return piece.doubting(
        f"site.{key} is {value:g} dB; 6.1.3 asks for {least:g} dB"
        for key, (value, least) in figures.items()
        if value is not None and value < least
    )


def _check_ground_plane(piece: Piece, bench: Bench) -> Piece:
    """A.1.1: the device stands 0.75 m to 1.5 m over the ground plane of a verified site."""
    site = bench.declared.site
    height_m = site.support_height_m
    piece = _naming_unstated(piece, "A.1.1", {"support_height": height_m, "verified_until": site.verified_until})
    if height_m is not None and not SUPPORT_HEIGHT_M[0] <= height_m <= SUPPORT_HEIGHT_M[1]:
        piece = piece.doubting([f"site.support_height is {height_m:g} m; A.1.1 asks for 0.75 m to 1.5 m"])
    if piece.span.high > MILLIMETRE_HZ:
        return piece.noting(warning="above 40 GHz, A.1.1 and B.1 ask for an anechoic site: cover the ground plane")
    return _check_height_scan(piece, bench)


def _check_height_scan(piece: Piece, bench: Bench) -> Piece:
    """A.2.2: over a ground plane, only a scan from 1 m to 4 m finds the maximum."""
    mast = bench.declared.instruments.get("mast")
    lowest_m, highest_m = (mast and mast.heights_m) or (math.inf, 0.0)
    is_scanned = piece.request.scene.position.height_m is not None
    if is_scanned and lowest_m <= HEIGHT_SCAN_M[0] and highest_m >= HEIGHT_SCAN_M[1]:
        return piece
    if piece.span.high <= HEIGHT_SCAN_FROM_HZ:
        return piece
    return piece.assuming(NO_HEIGHT_SCAN)


def _check_indoor(piece: Piece, bench: Bench) -> Piece:
    """A.1.4: a room of 6 m by 7 m by 2.7 m, above 80 MHz."""
    site = bench.declared.site
    piece = _naming_unstated(piece, "A.1.4", {"width": site.width_m, "length": site.length_m, "height": site.height_m})
    short_m, long_m = sorted((site.width_m or math.inf, site.length_m or math.inf))
    if short_m < INDOOR_FLOOR_M[0] or long_m < INDOOR_FLOOR_M[1] or (site.height_m or math.inf) < INDOOR_HEIGHT_M:
        piece = piece.doubting(["the indoor site is smaller than the 6 m by 7 m by 2.7 m of A.1.4"])
    if piece.span.low < INDOOR_FROM_HZ:
        return piece.doubting(["A.1.4 allows an indoor site only above 80 MHz"])
    if piece.span.high > MILLIMETRE_HZ:
        return piece.noting(warning="above 40 GHz, B.1 asks for an anechoic site, and this is an indoor site")
    return piece


def _naming_unstated(piece: Piece, clause: str, figures: Mapping[str, object]) -> Piece:
    if missing := ", ".join(f"site.{key}" for key, value in figures.items() if value is None):
        return piece.noting(warning=f"the site is not checked in full ({clause}): the bench file lacks {missing}")
    return piece
