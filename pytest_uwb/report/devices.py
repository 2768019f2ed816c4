"""A record, device by device."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple, TypeVar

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


def by_device(record: Record) -> list[Tested]:
    """A result whose device the record does not describe is shown all the same."""
    results = grouped(record.results, lambda result: result.eut)
    described = {eut.name for eut in record.euts}
    others = [
        EutEntry(
            name=name,
            verdict=overall(own),
            source=record.source,
            simulated=record.simulated,
            bench=BenchEntry(name=""),
        )
        for name, own in results.items()
        if name not in described
    ]
    return [Tested(eut, sorted(results.get(eut.name, []), key=_clause_order)) for eut in record.euts + others]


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
