"""Whether a mode's limits depend on a mitigation. One that they do not depend on is not tested."""

from pytest_uwb.api import Table
from pytest_uwb.declare.limits import Segment

from .limits import UwbLimits
from .transmitter import Transmitter


def raising(limits: UwbLimits, mitigation: str) -> list[Segment]:
    tables = [table for table in vars(limits).values() if isinstance(table, Table)]
    return [segment for table in tables for segment in table.segments if mitigation in segment.requires]


def unneeded(transmitter: Transmitter, mitigation: str) -> str | None:
    """Why it need not be tested, if so. Limits that raise nothing for it ask for it wherever it is declared."""
    claimed, limits = set(transmitter.judge.mitigations.claimed), transmitter.limits
    if mitigation not in claimed:
        return f"the device file does not declare {mitigation} under mitigations:"
    raised = raising(limits, mitigation)
    allowed = [segment.range for segment in raised if claimed.issuperset(segment.requires)]
    if raised and not any(span.overlap(transmitter.operating_range()) for span in allowed):
        return f"with the declared mitigations, {mitigation} raises no limit in this mode's operating range"
    return None
