"""Finds the traces that a device's clauses need, by doing what an engineer would do.

The clause tests run on recordings, of which there are none at first. Whatever they say is missing is recorded on a
virtual copy of the bench, and they run again. So no list of settings is kept here.
"""

import contextlib
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.bench.scene import Condition, Scene
from pytest_uwb.bench.sources.recorded import RecordedSource
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.calibration.path import NO_EIRP, CalibratedPath
from pytest_uwb.commands import rehearsal
from pytest_uwb.declare.device import NORMAL, State
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.plugin.arguments import JUDGE, STATION
from pytest_uwb.plugin.cases import CASE
from pytest_uwb.procedures.max_hold import max_hold_until_stable
from pytest_uwb.run import stand_ins
from pytest_uwb.run.loading import load_setups
from pytest_uwb.run.setup import Setup
from pytest_uwb.run.station import Station
from pytest_uwb.run.trust import BenchChoice
from pytest_uwb.span import MHz, Span, hertz, kHz, merged
from pytest_uwb.verdicts.judge import Judge
from pytest_uwb.verdicts.record import Record

MAX_ROUNDS = 6  # each finds what the last one's traces have made the clauses ask for
MAX_GROWTH = 1.5  # by this factor a span may grow, so that its ends are round figures
_UNDECIDED = ("not_measured", "inconclusive")
_NO_TRACE = "Frequency [Hz],Level [dBm]\n1000,-100\n2000,-100\n"  # stands in until a mode has its first recording


@dataclass(frozen=True)
class Task:
    """What is dialled in and switched for some traces, which differ only in their spans."""

    mode: str
    state: State
    condition: str
    path: str
    detector: str
    rbw_hz: float
    is_held: bool
    dwell_s: float | None
    step: float
    zero_span_at: Span | None


@dataclass
class Need:
    """The spans of a task, and the clauses that ask for them."""

    sweep: Sweep
    spans: list[Span] = field(default_factory=list)
    clauses: list[str] = field(default_factory=list)


@dataclass
class Row:
    """One trace of the worksheet."""

    task: Task
    need: Need
    trace: Trace
    file: str = ""

    @property
    def settings(self) -> Settings:
        """What the virtual analyser had in force."""
        return self.trace.settings

    @property
    def sweeps(self) -> int:
        """After how many sweeps the max hold of the virtual device was stable."""
        return self.settings.sweeps

    def entry(self, names_path: bool = True) -> dict[str, str]:
        """Return the trace's entry for `recordings:`."""
        task, settings = self.task, self.settings
        entry = {
            "file": self.file,
            "state": task.state if task.state != "transmit" else None,
            "condition": task.condition if task.condition != NORMAL else None,
            "path": task.path if names_path else None,
            "detector": settings.detector,
            "rbw": hertz(settings.rbw_hz or task.rbw_hz),
            "trace_mode": settings.trace_mode,
            "sweep_time": f"{settings.sweep_time_s:.6g} s",
            "centre": f"{settings.span.centre / 1e6:.12g} MHz" if task.zero_span_at else None,
        }
        return {key: value for key, value in entry.items() if value}


@dataclass(eq=False)
class _Listener:
    """A plugin that notes each request whose gap has kept a clause from a verdict."""

    wanted: list[tuple[str, Request]] = field(default_factory=list)  # with the clause's number

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        gap = ""
        try:
            return (yield)
        except NotMeasured as error:
            gap = str(error)
            raise
        finally:
            if JUDGE in item.stash and item.stash[CASE].required:
                self._note(item.stash[JUDGE], item.stash[STATION], gap)

    def _note(self, judge: Judge, station: Station, gap: str) -> None:
        """`gap` is the reason that has ended the test, if one has."""
        source = station.recorded[judge.mode.name]
        reasons = "\n".join([gap, *(result.reason for result in judge.results if result.verdict in _UNDECIDED)])
        requests = source.requests_behind(reasons) or _zero_span_behind(reasons, source)
        self.wanted += [(judge.labels["clause"], request) for request in requests]
        source.lacking.clear()


def _zero_span_behind(reasons: str, source: RecordedSource) -> list[Request]:
    """A clause that takes any zero span names only its range. Return the longest that it has asked for there."""
    durations_s = {
        request: request.method.duration_s
        for requests in source.lacking.values()
        for request in requests
        if isinstance(request.method, ZeroSpan) and str(request.span) in reasons
    }
    return [max(durations_s, key=durations_s.__getitem__)] if durations_s else []


@dataclass
class Worksheet:
    """The traces to record, and the record of the clauses on their virtual counterparts."""

    rows: list[Row]
    record: Record


def work_out(setup: Setup, folder: Path, lab_options: Sequence[str]) -> Worksheet:
    """Return a device's worksheet. `folder` is an empty one to work in."""
    device, bench = stand_ins.stand_in(setup), stand_ins.virtual_copy(setup.bench_document)
    # The worksheet asks for the direction of the highest emission, so the virtual device needs no pattern.
    device["simulation"] = {key: value for key, value in device["simulation"].items() if key.lower() != "antenna"}
    analyser = bench["instruments"].get("analyser", {"resource": "virtual::fsw"})
    bench = {key: bench[key] for key in ("name", "site", "paths") if key in bench}
    live = rehearsal.write_copies(folder / "live", device, bench | {"instruments": {"analyser": analyser}})
    (virtual,) = load_setups([live.device], BenchChoice(live.bench), setup.extensions, setup.today)
    with contextlib.closing(Station(virtual, folder / "live")) as station:
        planner, rows = _Planner(station), list[Row]()
        for number in range(1, MAX_ROUNDS + 1):
            listener, own = _Listener(), folder / str(number)
            copies = rehearsal.write_copies(own, _with_recordings(device, rows, own), bench)
            record = rehearsal.run_copies(setup, copies, lab_options, [listener])
            if number == MAX_ROUNDS or not planner.add(listener.wanted):
                break
            rows = planner.record()
    return Worksheet(rows, record)


@dataclass
class _Planner:
    station: Station
    needs: dict[Task, Need] = field(default_factory=dict)

    def add(self, wanted: list[tuple[str, Request]]) -> bool:
        """Add the requests that an analyser can answer. Return whether there is more to record than before."""
        before = {task: list(need.spans) for task, need in self.needs.items()}
        for clause, request in wanted:
            if isinstance(request.method, Sweep) and self._is_first_path(request):
                self._add(clause, request, request.method)
        return before != {task: need.spans for task, need in self.needs.items()}

    def _is_first_path(self, request: Request) -> bool:
        """A clause looks for recordings on every path, but a run measures on the first that covers a frequency."""
        earlier = takewhile(lambda path: path.name != request.path, self.station.setup.paths)
        covered = [path.covered(request.span) for path in earlier if path.method not in NO_EIRP]
        return bool(request.span.without(filter(None, covered)))

    def _add(self, clause: str, request: Request, sweep: Sweep) -> None:
        scene, is_zero_span = request.scene, not sweep.divisible
        centre = Span.at(request.span.centre)
        condition = NORMAL if scene.state == "unpowered" else scene.condition.name
        task = Task(
            mode=scene.mode,
            state=scene.state,
            condition=condition,
            path=request.path,
            detector=sweep.detector,
            rbw_hz=sweep.rbw_hz,
            is_held=sweep.hold,
            dwell_s=sweep.dwell_s,
            step=sweep.step,
            zero_span_at=centre if is_zero_span else None,
        )
        need = self.needs.setdefault(task, Need(sweep))
        need.clauses = list(dict.fromkeys([*need.clauses, clause]))
        need.spans = [centre] if is_zero_span else merged([*need.spans, self._with_room(request)])

    def _with_room(self, request: Request) -> Span:
        """Return a request's span with round ends, and with room for a real device's edges to lie elsewhere."""
        setup, span = self.station.setup, request.span
        band = next(mode.band for mode in setup.device.modes if mode.name == request.scene.mode)
        if band and (around := band.widened(band.width)).overlap(span):
            span = span.hull(Span(max(around.low, band.low / 2), around.high))
        reach = next(path.covered(_rounded(span)) for path in setup.paths if path.name == request.path)
        return reach or request.span

    def record(self) -> list[Row]:
        """Record each task on the virtual bench, and return the rows with their file names."""
        rows: list[Row] = []
        for mode in self.station.setup.device.modes:
            own = [row for task, need in self.needs.items() if task.mode == mode.name for row in self._take(task, need)]
            own.sort(key=lambda row: (row.task.zero_span_at is not None, row.task.state != "transmit"))
            if own and self.station.setup.device.control != "always-on":
                own[1:1] = self._floor(own[0], own)
            rows += own
        for number, row in enumerate(rows, start=1):
            state = "" if row.task.state == "transmit" else f"-{row.task.state}"
            row.file = f"traces/{number:02d}-{row.task.detector}{state}.csv"
        return rows

    def _floor(self, first: Row, rows: list[Row]) -> list[Row]:
        """Return the first trace with the device unpowered, which shows that it is the device that was heard."""
        task = replace(first.task, state="unpowered", condition=NORMAL)
        if any(row.task == task for row in rows):
            return []
        return list(self._take(task, replace(first.need, spans=[first.settings.span])))

    def _take(self, task: Task, need: Need) -> Iterator[Row]:
        setup = self.station.setup
        mode = next(mode for mode in setup.device.modes if mode.name == task.mode)
        path = next(path for path in setup.paths if path.name == task.path)
        bench = self.station.bench(mode, Scene(task.mode, task.state, Condition())).on(path)
        for span in need.spans:
            traces = _traces(bench, span, need.sweep, path)
            yield from (Row(task, need, trace) for trace in traces if len(trace.x) > 1)


def _traces(bench: Bench, span: Span, sweep: Sweep, path: CalibratedPath) -> list[Trace]:
    """Return what an analyser would export of a span, with a mixer's images taken out."""
    if not sweep.divisible:
        return [piece.trace for piece in bench.raw(span, sweep, path).pieces]
    if not sweep.hold:
        return [_as_trace(piece, piece.settings.sweeps) for piece in bench.measure(span, sweep).pieces]
    pieces = max_hold_until_stable(bench, span, sweep).pieces
    return [_as_trace(piece, piece.settings.sweeps * len(piece.evidence)) for piece in pieces]  # of all its rounds


def _as_trace(piece: Piece, sweeps: int) -> Trace:
    """The parts of a split sweep lie a few hertz apart. Those that are dialled in from the worksheet touch."""
    taken = dialled = piece.settings.span
    if taken.width > MHz:
        dialled = Span(round(taken.low / kHz) * kHz, round(taken.high / kHz) * kHz)
    frequency_hz = np.interp(piece.frequency_hz, taken.edges_hz, dialled.edges_hz)
    settings = replace(piece.settings, span=dialled, sweeps=sweeps)
    return replace(piece.trace, x=frequency_hz, level=piece.reading, settings=settings)


def _rounded(span: Span) -> Span:
    """Return a span with its ends moved outwards to two digits, or to as few as let it grow only a little."""
    for digits in range(2, 10):
        low_step, high_step = (10.0 ** (math.floor(math.log10(edge)) - digits + 1) for edge in span.edges_hz)
        low = math.floor(round(span.low / low_step, 6)) * low_step
        rounded = Span(low, math.ceil(round(span.high / high_step, 6)) * high_step)
        if rounded.width <= MAX_GROWTH * span.width:
            return rounded
    return span


def _with_recordings(device: dict[str, Any], rows: list[Row], folder: Path) -> dict[str, Any]:
    """Write the traces into a folder, and return the device with them as its recordings."""
    (folder / "traces").mkdir(parents=True)
    (folder / "none.csv").write_text(_NO_TRACE, encoding="utf-8")
    for row in rows:
        heading = "Time [s]" if row.task.zero_span_at else "Frequency [Hz]"
        lines = (f"{x:.12g},{y:.2f}" for x, y in zip(row.trace.x.tolist(), row.trace.level.tolist(), strict=True))
        (folder / row.file).write_text("\n".join([f"{heading},Level [dBm]", *lines, ""]), encoding="utf-8")
    modes = []
    for written in device["modes"]:
        mode = {key.lower(): value for key, value in written.items()}
        entries = [row.entry() for row in rows if row.task.mode == mode["name"]]
        modes.append(mode | {"recordings": entries or [{"file": "none.csv", "state": "unpowered"}]})
    return {key: value for key, value in device.items() if key != "simulation"} | {"modes": modes}
