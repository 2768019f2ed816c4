"""The frequency at which a transmitter's times are measured."""

from pytest_uwb.api import NotMeasured, Span, Spectrum

from ..emissions.mean_density import sweep_mean_density
from ..emissions.other_emissions import without_other_emissions
from ..emissions.transmitter import Transmitter


def own_density(transmitter: Transmitter, span: Span) -> Spectrum:
    """Return the mean density over a span without other emissions (annex D), to which nothing must be tuned."""
    density = sweep_mean_density(transmitter, transmitter.window.hull(span)).within(span).whole()
    own = without_other_emissions(transmitter, density, transmitter.judge.mask_of(transmitter.limits.mean_psd))
    if own.pieces:
        return own
    return density


def strongest_frequency(transmitter: Transmitter, span: Span) -> Span:
    """Return the frequency of the highest mean density (5.11.2.1). If that is not known, return the span's middle."""
    try:
        piece, at = own_density(transmitter, span).highest()
    except NotMeasured:
        return Span.at(span.centre)
    return span.nearest(piece.frequency_hz[at])


def is_part_of_signal(transmitter: Transmitter, span: Span) -> bool:
    """Return whether the signal goes on outside a span."""
    return not (span.holds(transmitter.band) or span.holds(transmitter.operating_range()))
