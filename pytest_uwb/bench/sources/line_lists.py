"""What one line of a signal list or peak table can answer: it can fail a limit, and never pass one."""

import math
from dataclasses import replace

from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Request, Taken
from pytest_uwb.bench.sources.exports import Export
from pytest_uwb.span import Span

_LACK = "a list of lines, which covers no range"


def offer_line(line: Export, request: Request, evidence: str) -> list[Taken | str]:
    """Return the line as a lower bound if it was read with the method's filter and detector, and say what it lacks."""
    method, settings = request.method, line.trace.settings
    if not isinstance(method, Sweep) or request.scene.state == "unpowered":
        return [_LACK]
    if settings.detector != "rms":
        # A short look or a narrow video filter can only lower a peak. A short RMS dwell can raise the reading.
        settings = replace(settings, trace_mode="max-hold", sweep_time_s=math.inf, vbw_hz=math.inf)
    # A line has no step to its neighbour.
    if unmet := method.unmet(replace(settings, span=Span(settings.span.low, settings.span.low))):
        return [_LACK, *unmet]
    reason = f"{line.file.name} lists single lines, and nothing between them"
    return [
        Taken(replace(line.trace, settings=settings), request.span, evidence, line.warnings, (reason,), covers=False),
        _LACK,
    ]
