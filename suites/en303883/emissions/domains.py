"""The frequency ranges of clause 5.5.1 and table 3."""

import math

from pytest_uwb.api import GHz, MHz, Span

F_LOWER_HZ = 30 * MHz


def measured_domain(f_high_hz: float) -> Span:
    """Return F_LOWER to F_UPPER of table 3 for this f_H. Where two rows meet, the one that reaches further counts."""
    rows = (
        (0.0, 600 * MHz, 3 * GHz),
        (600 * MHz, 5.2 * GHz, 5 * f_high_hz),
        (5.2 * GHz, 13 * GHz, 26 * GHz),
        (13 * GHz, 150 * GHz, 2 * f_high_hz),
        (150 * GHz, math.inf, 300 * GHz),
    )
    return Span(F_LOWER_HZ, max(upper_hz for low_hz, high_hz, upper_hz in rows if low_hz <= f_high_hz <= high_hz))


def out_of_band_domain(ofr: Span, x_txue: float) -> Span:
    """Return f_LS to f_HS, which is f_C ± X_TXUE · OFR (formulas 15 and 16). It holds the operating range too."""
    return Span(max(ofr.centre - x_txue * ofr.width, F_LOWER_HZ), ofr.centre + x_txue * ofr.width)
