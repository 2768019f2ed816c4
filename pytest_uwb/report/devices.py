"""A record, device by device."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from pytest_uwb.verdicts.record import BenchEntry, EutEntry, Record
from pytest_uwb.verdicts.results import Result, overall

Key = TypeVar("Key", bound=Hashable)


class Tested(NamedTuple):
    eut: EutEntry
    results: list[Result]
    """In the order of the standards and their clauses, whatever the order of measurement was."""


def grouped(results: Iterable[Result], key: Callable[[Result], Key]) -> dict[Key, list[Result]]:
    groups: dict[Key, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def by_device(record: Record) -> Sequence[Tested]:
    """A result whose device the record does not describe is shown all the same."""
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
class _Devices(Sequence[Tested]):
    """Fetches one device's results at a time, since a running record keeps them packed."""

    euts: list[EutEntry]
    results: Sequence[Result]
    places: dict[str, list[int]]

    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return replace(self, euts=self.euts[at])
        eut = self.euts[at]
        return Tested(eut, sorted((self.results[place] for place in self.places[eut.name]), key=_clause_order))

    def __len__(self) -> int:
        return len(self.euts)


def _clause_order(result: Result) -> tuple[str, list[str]]:
    """5.10 follows 5.9, and the annexes follow the numbered clauses."""
    return result.standard, [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", result.clause)]


def is_simulated(entry: Record | EutEntry) -> bool:
    euts = entry.euts if isinstance(entry, Record) else []
    return entry.simulated or entry.source == "simulated" or any(map(is_simulated, euts))


def report_stem(position: int, eut: EutEntry) -> str:
    """The name of a device's own report: distinct by its position, and valid on every file system."""
    letters = unicodedata.normalize("NFKD", eut.name).encode("ascii", "ignore").decode().lower()
    return f"report-{position}-{'-'.join(re.findall('[a-z0-9]+', letters))[:40]}".rstrip("-")


def device_records(record: Record) -> Iterator[tuple[str, Record]]:
    """Where there are several devices: a record of each alone, under the name of its report."""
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
        yield report_stem(position, eut), record.model_copy(update=own)
