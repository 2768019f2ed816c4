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
from pytest_uwb.run import entries, predictions
from pytest_uwb.run.folder import RESULTS
from pytest_uwb.run.setup import Setup
from pytest_uwb.run.spool import Place, Spool, SpooledPlots, SpooledResults
from pytest_uwb.verdicts.assumed import combined
from pytest_uwb.verdicts.record import AssumptionEntry, EutEntry, InstrumentEntry, Record, Source
from pytest_uwb.verdicts.results import Result, RunVerdict, overall

_WORST_FIRST: tuple[RunVerdict, ...] = ("fail", "inconclusive", "incomplete", "pass")
_SOURCES: tuple[Source, ...] = ("simulated", "live", "recorded")
SAVING_SHARE = 0.05  # of the run's time may go into keeping the record on disk up to date


def now() -> str:
    """Return the local time in ISO 8601, to the second."""
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")


def new_record(guarded: bool, strict: bool = False) -> Record:
    """Return an empty record with a new report number. `guarded` selects the guarded decision rule."""
    number = f"{datetime.date.today():%Y%m%d}-{secrets.token_hex(3).upper()}"
    return Record(
        verdict="incomplete",
        source="live",
        number=number,
        version=pytest_uwb.__version__,
        started=now(),
        decision_rule="guarded" if guarded else "standard",
        strict=strict,
        assumptions=[],
    )


@dataclass
class _Test:
    rank: list[int]
    eut: str
    results: list[Place]
    done: bool = False
    assumptions: list[Place] = field(default_factory=list)


@dataclass
class Recorder:
    """Every selected test stands as not measured until its results come in, so a run that dies leaves a true record."""

    record: Record
    folder: Path
    _tests: dict[str, _Test] = field(default_factory=dict)
    _spool: Spool = field(default_factory=Spool)
    _changed: set[str] = field(default_factory=set)  # devices whose verdict is out of date
    _assumptions: dict[str, list[AssumptionEntry]] = field(default_factory=dict)  # by device
    _next_save_s: float = 0.0

    def __post_init__(self) -> None:
        self._results = self.record.results = SpooledResults(self._spool)
        self._plots = self.record.plots = SpooledPlots(self._spool)

    def declare(self, setups: Sequence[Setup]) -> None:
        """Enter the devices and their benches."""
        self.record.euts = [entries.declared(setup) for setup in setups]

    def plan(self, plan: dict[str, Any]) -> None:
        """Enter the tests that are selected and those that are not, as `Collection.plan` gives them."""
        for test, (rank, labels) in plan["selected"].items():
            pending = Result(verdict="not_measured", reason="the run ended before this test", **labels)
            if test not in self._tests:
                self._tests[test] = _Test(rank, pending.eut, self._spool_results([pending]))
        for eut in self.record.euts:
            for standard in eut.standards:
                standard.not_selected = plan["not_selected"].get(eut.name, {}).get(standard.key, [])
                standard.clause_titles = plan["titles"].get(standard.key, {})

    def add(self, test: str, outcome: dict[str, Any]) -> None:
        """Enter what a test has found, and save the record if that is due."""
        results = [Result.model_validate_json(text) for text in outcome["results"]]
        self._store_plots(results, outcome["plots"], outcome["plot_prefix"])
        name = results[0].eut
        assumptions = [self._spool.put(text) for text in outcome["assumptions"]]
        self._tests[test] = _Test(outcome["rank"], name, self._spool_results(results), True, assumptions)
        self._changed.add(name)
        if outcome["measured"]:
            _update(next(eut for eut in self.record.euts if eut.name == name), outcome["measured"])
        if time.monotonic() >= self._next_save_s:
            self.save()

    def _store_plots(self, results: list[Result], plots: list[str], prefix: str) -> None:
        """Store each plot that a result shows. Its number within the test becomes a key within the run."""
        for result in results:
            if result.plot is None:
                continue
            key = f"{prefix}/{result.plot}"
            if key not in self._plots:
                self._plots.places[key] = self._spool.put(plots[int(result.plot)])
            result.plot = key

    def save(self, finished: bool = False, interrupted: bool = True) -> None:
        """Bring the verdicts up to date and write results.json. Until a run ends, it counts as interrupted."""
        started_s, record = time.monotonic(), self.record
        tests = sorted(self._tests.values(), key=lambda test: test.rank)
        self._results.places = [place for test in tests for place in test.results]
        record.interrupted = interrupted or not all(test.done for test in tests)
        record.finished = now() if finished else ""
        self._sum_up_devices(tests)
        self._sum_up_run()
        write_whole(self.folder / RESULTS, self._as_json())
        self._next_save_s = started_s + (time.monotonic() - started_s) / SAVING_SHARE

    def _sum_up_devices(self, tests: list[_Test]) -> None:
        for eut in self.record.euts:
            if eut.name in self._changed:
                self._sum_up_device(eut, [test for test in tests if test.eut == eut.name])
        self._changed.clear()

    def _sum_up_device(self, eut: EutEntry, tests: list[_Test]) -> None:
        texts = (self._spool.get(place) for test in tests for place in test.assumptions)
        assumptions = self._assumptions[eut.name] = combined(map(AssumptionEntry.model_validate_json, texts))
        results = SpooledResults(self._spool, [place for test in tests for place in test.results])
        eut.verdict = overall(results)
        eut.predictions = [predictions.with_highest_level(entry, eut, results) for entry in eut.predictions]
        if self.record.strict and eut.verdict == "pass" and any(one.status == "open" for one in assumptions):
            eut.verdict = "incomplete"

    def _sum_up_run(self) -> None:
        record = self.record
        verdicts = [eut.verdict for eut in record.euts]
        if record.interrupted:
            verdicts.append("incomplete")
        record.verdict = min(verdicts, key=_WORST_FIRST.index)
        record.assumptions = [one for eut in record.euts for one in self._assumptions.get(eut.name, ())]
        record.source = min((eut.source for eut in record.euts), key=_SOURCES.index)
        record.simulated = any(eut.simulated for eut in record.euts)
        record.bench_time_s = round(sum(eut.bench_time_s for eut in record.euts), 3)

    def _spool_results(self, results: list[Result]) -> list[Place]:
        return [self._spool.put(result.model_dump_json()) for result in results]

    def _as_json(self) -> Iterator[bytes]:
        """Yield the record in pieces, so that it is never in memory twice."""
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
