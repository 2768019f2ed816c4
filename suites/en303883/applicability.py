"""Where a mode's limits depend on a mitigation. It is tested there, and raises no limit anywhere else."""

import numpy as np

from pytest_uwb.api import Mask, MHz, NotMeasured, Span, Spectrum, merged

from .emissions.mean_density import mean_density
from .emissions.other_emissions import without_other_emissions
from .emissions.peak_density import peak_density
from .emissions.transmitter import Transmitter
from .limits import UwbLimits

LINE_SPACING_HZ = 100 * MHz  # what lies closer together than this is one emission, such as the lines of a pulse train


def raises_a_limit(limits: UwbLimits, mitigation: str) -> bool:
    """Return whether any segment of the limits requires a mitigation."""
    return any(mitigation in segment.requires for table in limits.tables.values() for segment in table.segments)


def raised_ranges(transmitter: Transmitter, mitigation: str) -> list[Span]:
    """Return the ranges in which a mitigation, together with the others that the device claims, raises a limit."""
    claimed = set(transmitter.judge.mitigations.claimed)
    segments = [segment for table in transmitter.limits.tables.values() for segment in table.segments]
    return merged(one.range for one in segments if mitigation in one.requires and claimed.issuperset(one.requires))


def why_not_applicable(transmitter: Transmitter, mitigation: str) -> str | None:
    """Return why a mitigation need not be tested on the wanted signal, if so.

    Limits that raise nothing for it ask for it everywhere.
    """
    if mitigation not in transmitter.judge.mitigations.claimed:
        return f"the device file does not declare {mitigation} under mitigations:"
    if not raises_a_limit(transmitter.limits, mitigation):
        return None
    if any(span.overlap(transmitter.operating_range()) for span in raised_ranges(transmitter, mitigation)):
        return None
    return f"with the declared mitigations, {mitigation} raises no limit in this mode's operating range"


def emissions_to_test(transmitter: Transmitter, mitigation: str) -> tuple[Span, list[Span]]:
    """Return the range of the wanted signal, and those of the separate emissions that need a mitigation's limit.

    The wanted signal's range holds its skirts, as far as they are over the plain mask.
    """
    band, raised = transmitter.band, raised_ranges(transmitter, mitigation)
    means = _over_plain_mask(transmitter, raised, is_peak=False)
    peaks = _over_plain_mask(transmitter, raised, is_peak=True)

    # A filter of 50 MHz widens what it shows, so a peak counts only where the mean shows nothing.
    known = [span.widened(LINE_SPACING_HZ) for span in _joined([band, *means])]
    peaks = [span for span in _joined(peaks) if not any(span.overlap(other) for other in known)]
    found = _joined([band, *means, *peaks])
    with_skirts = next(span for span in found if span.holds(band))
    separate = [span for span in found if span != with_skirts]

    # The outermost crossings of clause 5.2 may be those of a separate emission.
    operating_range = transmitter.operating_range()
    if any(span.overlap(operating_range) for span in separate):
        return with_skirts, separate
    skirts = [span for span in means if with_skirts.holds(span)]
    return _joined([operating_range, *skirts], within_hz=np.inf)[0], separate


def _joined(spans: list[Span], within_hz: float = LINE_SPACING_HZ) -> list[Span]:
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and span.low - joined[-1].high < within_hz:
            joined[-1] = joined[-1].hull(span)
        else:
            joined.append(span)
    return joined


def _over_plain_mask(transmitter: Transmitter, raised: list[Span], is_peak: bool) -> list[Span]:
    """Return where the transmitter is over a mask that no mitigation has raised.

    What is not seen here is not tested, so the clause of that mask gives it no raised limit.
    """
    limits = transmitter.limits
    plain = Mask.of(limits.peak_psd if is_peak else limits.mean_psd).within(*raised)
    measure = _peak_density if is_peak else mean_density
    found = []
    for span in merged(plain.spans):
        try:
            pieces = measure(transmitter, span, plain).within(span).pieces
        except NotMeasured:
            continue
        for piece in pieces:
            is_over = piece.level_dbm > plain.at(piece.frequency_hz)
            if piece.settings.span.width and not piece.reads_high and is_over.any():
                found += [part.span for part in piece.stretches(is_over & transmitter.judge.checks.stands_out(piece))]
    return found


def _peak_density(transmitter: Transmitter, span: Span, mask: Mask) -> Spectrum:
    return without_other_emissions(transmitter, peak_density(transmitter, span), mask)
