"""Clause 1.5: a ground or wall radar fires into sand or absorber, and what still escapes is measured."""

import math

from pytest_uwb.api import Device, MHz, Span, Spectrum

MIN_DEPTH_M = {"sand": 0.5, "absorber": 0.6}
HEIGHT_M = 0.8  # of the device over absorber
HEIGHT_TOLERANCE_M = 0.005  # the text gives the height to a centimetre
FERRITE_BELOW_HZ = 500 * MHz


def with_set_up_checked(spectrum: Spectrum, device: Device, band: Span) -> Spectrum:
    """Return a spectrum with a note of the set-up, and with a doubt for each way in which it departs from 1.5."""
    set_up = device.ground_radar
    if set_up is None:
        return spectrum
    lacking = []
    if set_up.depth_m < MIN_DEPTH_M[set_up.over]:
        lacking.append(f"{100 * MIN_DEPTH_M[set_up.over]:g} cm of {set_up.over}, not {100 * set_up.depth_m:g} cm")
    if set_up.over == "absorber":
        if not math.isclose(set_up.height_m or 0.0, HEIGHT_M, abs_tol=HEIGHT_TOLERANCE_M):
            lacking.append(f"the device at a height of {100 * HEIGHT_M:g} cm")
        if band.low < FERRITE_BELOW_HZ and not set_up.ferrite:
            lacking.append("ferrite tiles under a device that emits below 500 MHz")
    note = f"indirect emissions only, over {100 * set_up.depth_m:g} cm of {set_up.over} (1.5)"
    return spectrum.noting(warning=note).doubting(f"clause 1.5 asks for {what}" for what in lacking)
