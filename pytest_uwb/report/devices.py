"""A record, device by device."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from pytest_uwb.verdicts.record import BenchEntry, EutEntry, MeasurandEntry, Record
from pytest_uwb.verdicts.results import Result, overall

Key = TypeVar("Key", bound=Hashable)


class DeviceResults(NamedTuple):
    """One device of a record, with its results."""

    eut: EutEntry
    results: list[Result]
    """In the order of the standards and their clauses, whatever the order of measurement was."""


def group_results(results: Iterable[Result], key: Callable[[Result], Key]) -> dict[Key, list[Result]]:
    """Return the results by key, in the order in which the keys first appear."""
    groups: dict[Key, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def by_device(record: Record) -> Sequence[DeviceResults]:
    """Return each device with its results. A result whose device the record does not describe is shown all the same."""
    places: dict[str, list[int]] = {eut.name: [] for eut in record.euts}
    for place, result in enumerate(record.results):
        places.setdefault(result.eut, []).append(place)
    described = {eut.name for eut in record.euts}
    others = [
        EutEntry(
            name=name,
            verdict=overall(record.results[place] for place in own),
            source=record.source,
            simulated=record.simulated,
            bench=BenchEntry(name=""),
        )
        for name, own in places.items()
        if name not in described
    ]
    return _Devices(record.euts + others, record.results, places)


@dataclass
class _Devices(Sequence[DeviceResults]):
    """Fetches one device's results at a time, since the record of a run in progress keeps them spooled."""

    euts: list[EutEntry]
    results: Sequence[Result]
    places: dict[str, list[int]]

    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return replace(self, euts=self.euts[at])
        eut = self.euts[at]
        return DeviceResults(eut, sorted((self.results[place] for place in self.places[eut.name]), key=_clause_order))

    def __len__(self) -> int:
        return len(self.euts)


def _clause_order(result: Result) -> tuple[str, list[str]]:
    """5.10 follows 5.9, and the annexes follow the numbered clauses."""
    return result.standard, [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", result.clause)]


def is_simulated(entry: Record | EutEntry) -> bool:
    """Return whether any data of the run or of the device came from the virtual bench."""
    euts = entry.euts if isinstance(entry, Record) else []
    return entry.simulated or entry.source == "simulated" or any(map(is_simulated, euts))


def measurand_of(eut: EutEntry, result: Result) -> MeasurandEntry:
    """Return what the record says of a result's measurand. Where it says nothing, the marker serves as the title."""
    for standard in eut.standards:
        if standard.key == result.standard and result.measurand in standard.measurands:
            return standard.measurands[result.measurand]
    return MeasurandEntry(title=result.measurand)


def report_stem(position: int, eut: EutEntry) -> str:
    """Return the name of a device's own report. Its position makes it distinct, and every file system takes it."""
    letters = unicodedata.normalize("NFKD", eut.name).encode("ascii", "ignore").decode().lower()
    return f"report-{position}-{'-'.join(re.findall('[a-z0-9]+', letters))[:40]}".rstrip("-")


def device_records(record: Record) -> Iterator[tuple[str, Record]]:
    """Where a run has several devices, yield a record of each alone, with the name of its report."""
    devices = by_device(record)
    for position, (eut, results) in enumerate(devices if len(devices) > 1 else (), 1):
        shown = dict.fromkeys(result.plot for result in results if result.plot and result.plot in record.plots)
        own = {
            "number": f"{record.number}-{position}",
            "verdict": eut.verdict,
            "source": eut.source,
            "simulated": eut.simulated,
            "bench_time_s": eut.bench_time_s,
            "euts": [eut],
            "results": results,
            "plots": {key: record.plots[key] for key in shown},
        }
        if record.assumptions is not None:
            own["assumptions"] = [entry for entry in record.assumptions if entry.eut == eut.name]
        yield report_stem(position, eut), record.model_copy(update=own)
