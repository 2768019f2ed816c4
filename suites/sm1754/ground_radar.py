"""Clause 1.5: a ground or wall radar fires into sand or absorber, and what still escapes is measured."""

import math

from pytest_uwb.api import GHz, MHz, Span, Spectrum
from pytest_uwb.declare.ground_radar import GroundRadar

REFLECTED = Span(0.0, 1 * GHz)  # 1.4: above this, the ground's reflection does not count
LEAST_DEPTH_M = {"sand": 0.5, "absorber": 0.6}
HEIGHT_M = 0.8
FERRITE_BELOW_HZ = 500 * MHz


def reflection_db(set_up: GroundRadar | None) -> float:
    return (set_up and set_up.ground_reflection_db) or 0.0


def departures(set_up: GroundRadar, band: Span) -> list[str]:
    found = []
    if set_up.depth_m < (least_m := LEAST_DEPTH_M[set_up.over]):
        found.append(f"{100 * least_m:g} cm of {set_up.over}, not {100 * set_up.depth_m:g} cm")
    if set_up.over == "absorber" and not math.isclose(set_up.height_m or 0.0, HEIGHT_M, abs_tol=0.005):
        found.append(f"the device at a height of {100 * HEIGHT_M:g} cm")
    if set_up.over == "absorber" and band.low < FERRITE_BELOW_HZ and not set_up.ferrite:
        found.append("ferrite tiles under a device that emits below 500 MHz")
    return [f"clause 1.5 asks for {what}" for what in found]


def applied(spectrum: Spectrum, set_up: GroundRadar, band: Span, added_db: float) -> Spectrum:
    words = f"indirect emissions only, over {100 * set_up.depth_m:g} cm of {set_up.over} (1.5)"
    spectrum = spectrum.noting(warning=words).each(lambda piece: piece.doubting(departures(set_up, band)))
    if not added_db:
        return spectrum
    below = spectrum.within(REFLECTED).each(lambda piece: piece.plus("the ground screen's reflection", "1.5", added_db))
    return below + spectrum.without([REFLECTED])
