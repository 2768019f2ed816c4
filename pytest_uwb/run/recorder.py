"""Gathers the results of a run, from one process or many, into its record."""

import datetime
import secrets
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pytest_uwb
from pytest_uwb.checksums import write_whole
from pytest_uwb.run import entries
from pytest_uwb.run.folder import RESULTS
from pytest_uwb.run.packed import PackedPlots, PackedResults, Place, Spool
from pytest_uwb.run.setup import Setup
from pytest_uwb.verdicts.record import EutEntry, InstrumentEntry, Record, Source
from pytest_uwb.verdicts.results import Result, RunVerdict, overall

_WORST_FIRST: tuple[RunVerdict, ...] = ("fail", "inconclusive", "incomplete", "pass")
_SOURCES: tuple[Source, ...] = ("simulated", "live", "recorded")
SAVING_SHARE = 0.05  # of the run's time may go into keeping the record on disk up to date


def now() -> str:
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")


def new_record(guarded: bool) -> Record:
    number = f"{datetime.date.today():%Y%m%d}-{secrets.token_hex(3).upper()}"
    return Record(
        verdict="incomplete",
        source="live",
        number=number,
        version=pytest_uwb.__version__,
        started=now(),
        decision_rule="guarded" if guarded else "standard",
    )


@dataclass
class _Test:
    rank: list[int]
    eut: str
    results: list[Place]
    done: bool = False


@dataclass
class Recorder:
    """Every selected test stands as not measured until its results come in, so a run that dies leaves a true record."""

    record: Record
    folder: Path
    _tests: dict[str, _Test] = field(default_factory=dict)
    _spool: Spool = field(default_factory=Spool)
    _changed: set[str] = field(default_factory=set)  # devices whose verdict is out of date
    _next_save_s: float = 0.0

    def __post_init__(self) -> None:
        self._results = self.record.results = PackedResults(self._spool)
        self._plots = self.record.plots = PackedPlots(self._spool)

    def declare(self, setups: Sequence[Setup]) -> None:
        self.record.euts = [entries.declared(setup) for setup in setups]

    def plan(self, plan: dict[str, Any]) -> None:
        """Takes what `Collection.plan` gives."""
        for test, (rank, labels) in plan["selected"].items():
            pending = Result(verdict="not_measured", reason="the run ended before this test", **labels)
            if test not in self._tests:
                self._tests[test] = _Test(rank, pending.eut, self._packed([pending]))
        for eut in self.record.euts:
            for standard in eut.standards:
                standard.not_selected = plan["not_selected"].get(eut.name, {}).get(standard.key, [])

    def add(self, test: str, outcome: dict[str, Any]) -> None:
        results = [Result.model_validate_json(text) for text in outcome["results"]]
        shown = dict.fromkeys(result.plot for result in results if result.plot is not None)
        keys = {number: f"{outcome['plot_prefix']}/{number}" for number in shown}
        for number, key in keys.items():
            self._plots.places[key] = self._spool.put(outcome["plots"][int(number)])
        for result in results:
            if result.plot is not None:
                result.plot = keys[result.plot]
        name = results[0].eut
        self._tests[test] = _Test(outcome["rank"], name, self._packed(results), done=True)
        self._changed.add(name)
        if outcome["measured"]:
            _update(next(eut for eut in self.record.euts if eut.name == name), outcome["measured"])
        if time.monotonic() >= self._next_save_s:
            self.save()

    def save(self, finished: bool = False, interrupted: bool = True) -> None:
        started_s, record = time.monotonic(), self.record
        tests = sorted(self._tests.values(), key=lambda test: test.rank)
        self._results.places = [place for test in tests for place in test.results]
        record.interrupted = interrupted or not all(test.done for test in tests)
        record.finished = now() if finished else ""
        for eut in (eut for eut in record.euts if eut.name in self._changed):
            own = [place for test in tests if test.eut == eut.name for place in test.results]
            eut.verdict = overall(PackedResults(self._spool, own))
        self._changed.clear()
        verdicts = {eut.verdict for eut in record.euts} | ({"incomplete"} if record.interrupted else set())
        record.verdict = next(verdict for verdict in _WORST_FIRST if verdict in verdicts)
        record.source = next(source for source in _SOURCES if any(eut.source == source for eut in record.euts))
        record.simulated = any(eut.simulated for eut in record.euts)
        record.bench_time_s = round(sum(eut.bench_time_s for eut in record.euts), 3)
        write_whole(self.folder / RESULTS, self._as_json())
        self._next_save_s = started_s + (time.monotonic() - started_s) / SAVING_SHARE

    def _packed(self, results: list[Result]) -> list[Place]:
        return [self._spool.put(result.model_dump_json()) for result in results]

    def _as_json(self) -> Iterator[bytes]:
        """In pieces, so that the record is never in memory twice."""
        yield self.record.model_dump_json(exclude={"results", "plots"}).removesuffix("}").encode() + b',"results":'
        yield from self._results.as_json()
        yield b',"plots":'
        yield from self._plots.as_json()
        yield b"}"


def _update(eut: EutEntry, measured: dict[str, Any]) -> None:
    if measured["simulated_live"]:
        eut.source = "simulated"
    eut.simulated |= measured["simulated_live"] or measured["simulated_files"]
    eut.bench_time_s, eut.notes = round(measured["bench_time_s"], 3), measured["notes"]
    eut.conditions = measured["conditions"]
    dates = {entry.role: entry.calibrated_until for entry in eut.bench.instruments}
    known = {entry.role: entry for entry in eut.bench.instruments}
    for role, identity in measured["identities"].items():
        known[role] = InstrumentEntry(role=role, calibrated_until=dates.get(role), **identity)
    eut.bench.instruments = list(known.values())
