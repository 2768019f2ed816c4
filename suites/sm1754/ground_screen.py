"""Clause 1.4: below 1 GHz, a site without a ground screen must give the same result as one that has it."""

import re

from pytest_uwb.api import Assumption, Bench, GHz, Mask, Span, Spectrum

REFLECTED = Span(0.0, 1 * GHz)  # above this, the ground's reflection does not count
MOST_DB = 6.0  # a perfect screen doubles the field
_WITH_SCREEN = re.compile(r"semi|open|oats|ground", re.IGNORECASE)  # in the type of a site

_NOT_STATED = Assumption(
    "path",
    "The levels below 1 GHz include what a ground screen adds (SM.1754 1.4), or lie under their limit with it.",
    "State site.ground_reflection in the bench file: the lab's figure, or 0 dB for a site that has a ground screen.",
)


def reflection_db(bench: Bench) -> float | None:
    """Return what a ground screen would add to this set-up's readings, in dB. None means that no file tells."""
    ground_radar, site = bench.device.ground_radar, bench.declared.site
    if ground_radar and ground_radar.ground_reflection_db is not None:
        return ground_radar.ground_reflection_db
    if site.ground_reflection_db is None and _WITH_SCREEN.search(site.type or ""):
        return 0.0
    return site.ground_reflection_db


def with_reflection(spectrum: Spectrum, bench: Bench) -> Spectrum:
    """Return a spectrum with the missing ground screen's contribution added below 1 GHz."""
    added_db = reflection_db(bench)
    if not added_db:
        return spectrum
    below = spectrum.within(REFLECTED).each(lambda piece: piece.plus("the ground screen's reflection", "1.4", added_db))
    return below + spectrum.without([REFLECTED])


def with_unknown_reflection_assumed(spectrum: Spectrum, bench: Bench, mask: Mask) -> Spectrum:
    """Return a spectrum with an assumption on each piece that an unknown reflection could put over its limit."""
    if reflection_db(bench) is not None:
        return spectrum
    pieces = []
    for piece in spectrum.pieces:
        is_near = (piece.frequency_hz < REFLECTED.high) & (piece.level_dbm + MOST_DB > mask.at(piece.frequency_hz))
        pieces.append(piece.assuming(_NOT_STATED) if is_near.any() else piece)
    return Spectrum(tuple(pieces), spectrum.gaps)
