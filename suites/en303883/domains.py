"""The frequency ranges that follow from the declaration and the limits."""

from pytest_uwb.api import GHz, MHz, Mode, Span
from pytest_uwb.verdicts.masks import Mask

from .limits import UwbLimits

F_LOWER_HZ = 30 * MHz


def band_of(mode: Mode) -> Span:
    assert mode.band is not None, "every test here is marked as needing it"
    return mode.band


def measured_domain(f_high_hz: float) -> Span:
    """Table 3: F_LOWER to F_UPPER. Where two rows meet, the one that reaches further."""
    rows = (
        (0.0, 600 * MHz, 3 * GHz),
        (600 * MHz, 5.2 * GHz, 5 * f_high_hz),
        (5.2 * GHz, 13 * GHz, 26 * GHz),
        (13 * GHz, 150 * GHz, 2 * f_high_hz),
        (150 * GHz, float("inf"), 300 * GHz),
    )
    return Span(F_LOWER_HZ, max(upper for low, high, upper in rows if low <= f_high_hz <= high))


def closed(mask: Mask, mode: Mode) -> Mask:
    """A segment with an open end stops where table 3 does."""
    domain = measured_domain(band_of(mode).high)
    low = domain.low if mask.limits and mask.limits[0].span.low == 0 else 0.0
    high = domain.high if mask.limits and mask.limits[-1].span.high == float("inf") else float("inf")
    return mask.within(Span(low, high))


def permitted_range(mode: Mode, limits: UwbLimits, mask: Mask) -> Span | None:
    """As the limits state it, or else the segments of the mean density mask that hold the declared band."""
    holding = [span for span in closed(mask, mode).spans if span.overlap(band_of(mode))]
    return limits.permitted_range or (holding[0].hull(holding[-1]) if holding else None)


def out_of_band_domain(ofr: Span, x_txue: float) -> Span:
    """Formulas 15 and 16: f_LS to f_HS, which holds the operating range too."""
    return Span(max(ofr.centre - x_txue * ofr.width, F_LOWER_HZ), ofr.centre + x_txue * ofr.width)
