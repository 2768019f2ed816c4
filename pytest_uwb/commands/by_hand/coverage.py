"""What a few exported traces cover of a run's results, and what they leave open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.sources.recorded import RecordedSource
from pytest_uwb.bench.sources.recordings import ExportedTrace, Placed
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.commands.by_hand.band import correction_db
from pytest_uwb.declare.quantities import level
from pytest_uwb.instruments.traces import Trace
from pytest_uwb.report.formatting import is_level
from pytest_uwb.span import Span, hertz
from pytest_uwb.tolerances import exceeds
from pytest_uwb.verdicts import plots
from pytest_uwb.verdicts.results import SITE, Line, Plot, Result, overall

_JUDGED = ("pass", "fail", "inconclusive")


class Preview(NamedTuple):
    """A trace beside a limit that it cannot be judged against. It is no verdict."""

    margin_db: float
    text: str
    plot: Plot


@dataclass
class Coverage:
    """The results of one mode, sorted by whether its recordings cover them."""

    results: list[Result]
    source: RecordedSource
    paths: Sequence[CalibratedPath]

    @cached_property
    def gaps(self) -> list[Result]:
        """The results that need another trace."""
        own = [result for result in self.results if result.measurand != SITE]
        return [result for result in own if result.verdict == "not_measured" or self._is_skirt(result)]

    @cached_property
    def covered(self) -> list[Result]:
        """The results that the recordings give. Those of the site count only if they stand against a pass."""
        verdicts = {True: ("fail", "inconclusive"), False: (*_JUDGED, "info")}
        found = [result for result in self.results if result.verdict in verdicts[result.measurand == SITE]]
        return [result for result in found if not self._is_skirt(result)]

    @property
    def verdict(self) -> str:
        """The verdict on what is covered. A file that nothing has judged may show anything, so it bars a pass."""
        verdict = overall(self.covered)
        return "incomplete" if verdict == "pass" and self.unused_files else verdict

    @cached_property
    def unused_files(self) -> list[str]:
        """The files of the transmitting device that have no part in a verdict."""
        transmitting = [one for one in self.source.placed if one.recording.state == "transmit"]
        used = {one.recording.file for one in transmitting if self._has_a_part(one)}
        return list(dict.fromkeys(one.recording.file.name for one in transmitting if one.recording.file not in used))

    def _has_a_part(self, placed: Placed) -> bool:
        """A result cites only its worst trace, so one that was compared with that has a part too."""
        judged = [result for result in self.covered if result.verdict in _JUDGED and result.measurand != SITE]
        if any(self._cites(result, placed) for result in judged):
            return True
        ranges = [Span(*result.range_hz) for result in judged if result.range_hz and is_level(result.unit)]
        return placed.recording.file in self.source.used and any(map(placed.span.overlap, ranges))

    def _cites(self, result: Result, placed: Placed) -> bool:
        return self.source.evidence_names[placed.recording.file] in result.evidence

    def _is_skirt(self, result: Result) -> bool:
        """Return whether a result is open only because a wide filter spreads the wanted emission past its edge."""
        if (result.verdict, result.bound) != ("inconclusive", "upper") or not (result.range_hz and result.frequency_hz):
            return False
        traces = [_trace_of(one) for one in self.source.placed if self._cites(result, one)]
        rbw_hz = min((trace.settings.rbw_hz or 0.0 for trace in traces if trace), default=0.0)
        from_edge_hz = min(abs(result.frequency_hz - edge_hz) for edge_hz in result.range_hz)
        return from_edge_hz <= rbw_hz and exceeds(rbw_hz, _reference_bandwidth_hz(result.unit) or rbw_hz)

    def previews(self) -> list[Preview]:
        """Return for each unused file the limit that it comes closest to, among those for its detector and RBW."""
        found = []
        for placed in self.source.placed:
            trace = _trace_of(placed)
            if trace and trace.unit == "dBm" and placed.recording.file.name in self.unused_files:
                found += sorted(self._previews_of(placed, trace), key=lambda preview: preview.margin_db)[:1]
        return found

    def _previews_of(self, placed: Placed, trace: Trace) -> Iterator[Preview]:
        name, path = placed.recording.file.name, next(path for path in self.paths if path.name == placed.path)
        for gap in self.gaps:
            if gap.limit is None or gap.range_hz is None or not self._suits(trace, gap):
                continue
            span = Span(*gap.range_hz).overlap(placed.span)
            is_inside = (trace.x >= span.low) & (trace.x <= span.high) if span else np.zeros(0, dtype=np.bool_)
            if not is_inside.any():
                continue
            frequency_hz = trace.x[is_inside]
            level_dbm = trace.level[is_inside] + correction_db(path, frequency_hz)
            top_hz = frequency_hz[level_dbm.argmax()]
            margin_db = gap.limit - float(level_dbm.max())
            text = (
                f"For orientation only: {name} reaches {level_dbm.max():.2f} {gap.unit} at "
                f"{hertz(top_hz)}, a margin of {margin_db:+.2f} dB to the limit of {gap.clause}."
            )
            limit = Line(label="limit", kind="limit", x=list(gap.range_hz), y=[gap.limit, gap.limit])
            lines = [plots.line(name, [(frequency_hz, level_dbm)]), limit]
            yield Preview(margin_db, text, Plot(title=f"{name}, not judged", x_unit="Hz", y_unit=gap.unit, lines=lines))

    def _suits(self, trace: Trace, gap: Result) -> bool:
        """Return whether a trace has the detector that a gap asks for, and the reference bandwidth of its limit."""
        rbw_hz, reference_hz = trace.settings.rbw_hz, _reference_bandwidth_hz(gap.unit)
        if not (rbw_hz and reference_hz) or exceeds(rbw_hz, reference_hz) or exceeds(reference_hz, rbw_hz):
            return False
        methods = [request.method for request in self.source.requests_behind(gap.reason)]
        return any(isinstance(method, Sweep) and method.detector == trace.settings.detector for method in methods)


def _trace_of(placed: Placed) -> Trace | None:
    """Return a recording's trace, if it is an analyser's sweep over frequency."""
    if isinstance(placed.content, ExportedTrace) and placed.span.width:
        return placed.content.export.trace
    return None


def _reference_bandwidth_hz(unit: str) -> float | None:
    try:
        return level(f"0 {unit}").per_hz
    except ValueError:
        return None
