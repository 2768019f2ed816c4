"""Labs record each range of limits on its own, so one trace's last point lies on the edge of the next range."""

from dataclasses import dataclass, replace

from pytest_uwb.api import Bench, Span
from pytest_uwb.bench.requests.request import Answer, Gap, Request, Source


def swept_in(bench: Bench, span: Span) -> Bench:
    """Without the recordings that end where a span begins: their outer bin is no measurement of it."""
    return replace(bench, source=_SweptIn(bench.source, span)) if bench.on_file else bench


@dataclass
class _SweptIn:
    source: Source
    span: Span
    on_file: bool = True

    def answer(self, request: Request, measure: bool = True) -> Answer:
        found = self.source.answer(request, measure)
        kept = [one for one in found.taken if one.trace.x[0] < self.span.high and one.trace.x[-1] > self.span.low]
        if len(kept) == len(found.taken):
            return found
        gaps = []
        for rest in request.span.without(one.span for one in kept):
            reasons = (gap.reason for gap in found.gaps if gap.span.overlap(rest))
            gaps.append(Gap(rest, next(reasons, f"needs {request.method.needs(rest)}; no recording covers this")))
        return Answer(kept, gaps)
