"""What ISO/IEC 17025 7.8 asks for beside the results: who tested what, when, with what, and by which rules."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from pytest_uwb.report import words
from pytest_uwb.report.blocks import Block, Bullets, Facts, Heading, Paragraph, Row, Table
from pytest_uwb.report.clauses import numbers_by_text, numbers_text
from pytest_uwb.report.devices import Tested
from pytest_uwb.report.overview import source_text
from pytest_uwb.span import Span
from pytest_uwb.verdicts.record import EutEntry, LabEntry, PathEntry, Record

NOT_STATED = "not stated"
_IDENTITY = {
    "manufacturer": "Manufacturer",
    "model": "Model",
    "serial": "Serial number",
    "customer": "Customer",
    "received": "Received",
}
_RULES = {
    "standard": "Each standard's own, as given below.",
    "guarded": "Guarded: beyond each standard's own rule, a value within its uncertainty of the limit is inconclusive.",
}


def address_line(lab: LabEntry) -> str:
    return words.joined(*(line.strip(" ,") for line in lab.address.splitlines()))


def _moment(text: str) -> str:
    try:
        return datetime.fromisoformat(text).strftime("%Y-%m-%d %H:%M %Z").strip()
    except ValueError:
        return text or NOT_STATED


def _written(value: Any) -> str:
    """A part of the device file on one line."""
    if isinstance(value, dict):
        return "; ".join(
            f"{key} ({_written(item)})" if isinstance(item, dict) else f"{key}: {_written(item)}"
            for key, item in value.items()
        )
    if isinstance(value, list):
        return ", ".join(f"({_written(item)})" if isinstance(item, dict) else _written(item) for item in value)
    return "" if value is None else str(value)


def _label(key: str) -> str:
    return key[:1].upper() + key[1:].replace("_", " ")


def item_blocks(record: Record, eut: EutEntry) -> Iterator[Block]:
    lab = eut.bench.lab
    yield Facts(
        [
            ("Device", eut.name),
            *((label, _written(eut.declaration.get(key)) or NOT_STATED) for key, label in _IDENTITY.items()),
            ("Laboratory", words.joined(lab.name, address_line(lab)) or NOT_STATED),
            ("Place of test", eut.bench.name or NOT_STATED),
            ("Date of test", record.measured_on or NOT_STATED),
            ("Run", f"{_moment(record.started)} to {_moment(record.finished)}"),
            ("Source of the data", source_text(eut)),
            ("Bench time", str(timedelta(seconds=round(eut.bench_time_s)))),
            ("Software", f"pytest-uwb {record.version}"),
        ]
    )
    declared = []
    for key, value in eut.declaration.items():
        if key == "modes" and isinstance(value, list):
            declared += [("Mode", _written(mode)) for mode in value]
        elif key not in ("name", *_IDENTITY):
            declared.append((_label(key), _written(value)))
    if declared:
        yield Heading("Declaration")
        yield Facts(declared)
    yield Heading("Test conditions")
    conditions = [(name, _written(known) or NOT_STATED) for name, known in eut.conditions.items()]
    yield Facts(conditions) if conditions else Paragraph("Temperature, humidity and supply were not recorded.")


def standard_blocks(record: Record, eut: EutEntry) -> Iterator[Block]:
    yield Facts([("Decision rule", _RULES[record.decision_rule])])
    for standard in eut.standards:
        yield Heading(f"{standard.title} ({standard.key})")
        yield Facts(
            [
                ("Edition", standard.edition),
                ("Limits", standard.limits),
                ("Source of the limits", standard.limits_source or NOT_STATED),
                ("Decision rule", standard.decision_rule),
            ]
        )
        if standard.not_selected:
            yield Heading("Applicable, but not selected for this run", 3)
            yield Bullets(standard.not_selected)
        if standard.not_implemented:
            yield Heading("Prescribed, but not implemented: the verdict does not cover these", 3)
            yield Bullets(standard.not_implemented)


def departure_blocks(record: Record, device: Tested) -> Iterator[Block]:
    numbered = list(enumerate(device.results, 1))
    warnings = numbers_by_text((number, warning) for number, result in numbered for warning in result.warnings)
    if warnings:
        rows = [
            Row([numbers_text(numbers), words.listed(words.clause_text(device.results[n - 1]) for n in numbers), text])
            for text, numbers in warnings.items()
        ]
        yield Table(["No.", "Clause", "Departure or warning"], "<<<", rows)
    else:
        yield Paragraph("No departure from the methods was recorded.")
    if unconfirmed := numbers_text(number for number, result in numbered if result.unconfirmed):
        yield Heading("Unconfirmed figures")
        yield Paragraph(
            f"The results marked * (no. {unconfirmed}) rest on a figure that was not read in its source. "
            "Check it against the source before relying on them."
        )
    if notes := record.notes + device.eut.notes:
        yield Heading("Notes")
        yield Bullets(notes)


def equipment_blocks(eut: EutEntry) -> Iterator[Block]:
    bench = eut.bench
    site = [(f"Site {key.replace('_', ' ')}", value) for key, value in bench.site.items()]
    yield Facts([("Bench", bench.name or NOT_STATED), *(site or [("Site", NOT_STATED)])])
    if bench.instruments:
        rows = [
            Row([i.role, i.maker, i.model, i.serial, i.firmware, i.driver, i.calibrated_until or NOT_STATED])
            for i in bench.instruments
        ]
        yield Table(["Role", "Maker", "Model", "Serial", "Firmware", "Driver", "Calibrated until"], "<<<<<<=", rows)
    for path in bench.paths:
        yield from _path_blocks(path)


def _path_blocks(path: PathEntry) -> Iterator[Block]:
    distance = "" if path.distance_m is None else f"at {path.distance_m:g} m"
    yield Heading(f"Path {path.name}: {Span(*path.range_hz)}, {words.joined(path.method, distance, by=' ')}")
    if path.parts:
        rows = [Row([part.name, part.data, part.calibrated_until or NOT_STATED]) for part in path.parts]
        yield Table(["Part", "Calibration data", "Calibrated until"], "<<=", rows)
    rows = [
        Row([line.name, line.distribution, words.amount(line.value_db, "dB"), words.amount(line.standard_db, "dB")])
        for line in path.budget
    ]
    expanded = words.amount(path.expanded_db, "dB") or NOT_STATED
    label = f"Expanded uncertainty, k = {path.k:g}"
    if rows:
        rows.append(Row([label, "", "", expanded], total=True))
        yield Table(["Contribution", "Distribution", "Value", "Standard uncertainty"], "<<>>", rows)
    else:
        yield Paragraph(f"{label}: {expanded}.")
