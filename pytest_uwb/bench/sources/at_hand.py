"""The source that answers from the analyser traces that another source has at hand. It costs no time."""

from dataclasses import dataclass

from pytest_uwb.bench.requests.request import Answer, Request, Source


@dataclass
class TracesAtHand:
    """The exported traces of a mode, or those that the run has taken so far."""

    source: Source
    on_file: bool = True

    def answer(self, request: Request, measure: bool = True) -> Answer:
        """Answer with every trace whose settings suit a request."""
        return self.source.by_settings(request)

    def by_settings(self, request: Request) -> Answer:
        """Answer with every trace whose settings suit a request."""
        return self.source.by_settings(request)
