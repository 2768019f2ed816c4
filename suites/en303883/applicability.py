"""Whether a mode's limits depend on a mitigation. One that they do not depend on is not tested."""

from pytest_uwb.api import Span

from .emissions.transmitter import Transmitter
from .limits import UwbLimits


def raises_a_limit(limits: UwbLimits, mitigation: str) -> bool:
    """Return whether any segment of the limits requires a mitigation."""
    return any(mitigation in segment.requires for table in limits.tables.values() for segment in table.segments)


def raised_ranges(transmitter: Transmitter, mitigation: str) -> list[Span]:
    """Return the ranges in which a mitigation, together with the others that the device claims, raises a limit."""
    claimed = set(transmitter.judge.mitigations.claimed)
    segments = [segment for table in transmitter.limits.tables.values() for segment in table.segments]
    return [one.range for one in segments if mitigation in one.requires and claimed.issuperset(one.requires)]


def why_not_applicable(transmitter: Transmitter, mitigation: str) -> str | None:
    """Return why a mitigation need not be tested, if so. Limits that raise nothing for it ask for it everywhere."""
    if mitigation not in transmitter.judge.mitigations.claimed:
        return f"the device file does not declare {mitigation} under mitigations:"
    if not raises_a_limit(transmitter.limits, mitigation):
        return None
    if any(span.overlap(transmitter.operating_range()) for span in raised_ranges(transmitter, mitigation)):
        return None
    return f"with the declared mitigations, {mitigation} raises no limit in this mode's operating range"
