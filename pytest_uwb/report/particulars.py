"""What ISO/IEC 17025 7.8 asks for beside the results: who tested what, when, with what, and by which rules."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from pytest_uwb.report import formatting
from pytest_uwb.report.blocks import Block, Bullets, Facts, Heading, Paragraph, Row, Table
from pytest_uwb.report.clauses import numbers_by_text, numbers_text
from pytest_uwb.report.devices import DeviceResults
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
    """Return the lab's address on one line."""
    return formatting.join_parts(*(line.strip(" ,") for line in lab.address.splitlines()))


def _time_text(text: str) -> str:
    try:
        return datetime.fromisoformat(text).strftime("%Y-%m-%d %H:%M %Z").strip()
    except ValueError:
        return text or NOT_STATED


def _yaml_text(value: Any) -> str:
    """Return a part of the device file on one line."""
    if isinstance(value, dict):
        return "; ".join(
            f"{key} ({_yaml_text(item)})" if isinstance(item, dict) else f"{key}: {_yaml_text(item)}"
            for key, item in value.items()
        )
    if isinstance(value, list):
        return ", ".join(f"({_yaml_text(item)})" if isinstance(item, dict) else _yaml_text(item) for item in value)
    return "" if value is None else str(value)


def _label(key: str) -> str:
    return key[:1].upper() + key[1:].replace("_", " ")


def item_blocks(record: Record, eut: EutEntry) -> Iterator[Block]:
    """Yield the device, the lab, the dates, the declaration and the test conditions."""
    lab = eut.bench.lab
    yield Facts(
        [
            ("Device", eut.name),
            *((label, _yaml_text(eut.declaration.get(key)) or NOT_STATED) for key, label in _IDENTITY.items()),
            ("Laboratory", formatting.join_parts(lab.name, address_line(lab)) or NOT_STATED),
            ("Place of test", eut.bench.name or NOT_STATED),
            ("Date of test", record.measured_on or NOT_STATED),
            ("Run", f"{_time_text(record.started)} to {_time_text(record.finished)}"),
            ("Source of the data", source_text(eut)),
            ("Bench time", str(timedelta(seconds=round(eut.bench_time_s)))),
            ("Software", f"pytest-uwb {record.version}"),
        ]
    )
    yield from _declaration_blocks(eut)
    yield Heading("Test conditions")
    conditions = [(name, _yaml_text(known) or NOT_STATED) for name, known in eut.conditions.items()]
    yield Facts(conditions) if conditions else Paragraph("Temperature, humidity and supply were not recorded.")


def _declaration_blocks(eut: EutEntry) -> Iterator[Block]:
    declared = []
    for key, value in eut.declaration.items():
        if key == "modes" and isinstance(value, list):
            declared += [("Mode", _yaml_text(mode)) for mode in value]
        elif key not in ("name", *_IDENTITY):
            declared.append((_label(key), _yaml_text(value)))
    if declared:
        yield Heading("Declaration")
        yield Facts(declared)


def standard_blocks(record: Record, eut: EutEntry) -> Iterator[Block]:
    """Yield each standard's edition, limits and decision rule, and what the run does not cover of it."""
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


def departure_blocks(record: Record, device: DeviceResults) -> Iterator[Block]:
    """Yield the results' warnings, and the notes on the run and on the device."""
    numbered = list(enumerate(device.results, 1))
    warnings = numbers_by_text((number, warning) for number, result in numbered for warning in result.warnings)
    if warnings:
        rows = [
            Row(
                [
                    numbers_text(numbers),
                    formatting.list_text(formatting.clause_text(device.results[n - 1]) for n in numbers),
                    text,
                ]
            )
            for text, numbers in warnings.items()
        ]
        yield Table(["No.", "Clause", "Departure or warning"], "<<<", rows)
    else:
        yield Paragraph("No departure from the methods was recorded.")
    if notes := record.notes + device.eut.notes:
        yield Heading("Notes")
        yield Bullets(notes)


def equipment_blocks(eut: EutEntry) -> Iterator[Block]:
    """Yield the site, the instruments, and each path with its calibration and its uncertainty budget."""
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
    yield Heading(f"Path {path.name}: {Span(*path.range_hz)}, {formatting.join_parts(path.method, distance, by=' ')}")
    if path.parts:
        rows = [Row([part.name, part.data, part.calibrated_until or NOT_STATED]) for part in path.parts]
        yield Table(["Part", "Calibration data", "Calibrated until"], "<<=", rows)
    rows = [
        Row(
            [
                line.name,
                line.distribution,
                formatting.quantity_text(line.value_db, "dB"),
                formatting.quantity_text(line.standard_db, "dB"),
            ]
        )
        for line in path.budget
    ]
    expanded = formatting.quantity_text(path.expanded_db, "dB") or NOT_STATED
    label = f"Expanded uncertainty, k = {path.k:g}"
    if rows:
        rows.append(Row([label, "", "", expanded], total=True))
        yield Table(["Contribution", "Distribution", "Value", "Standard uncertainty"], "<<>>", rows)
    else:
        yield Paragraph(f"{label}: {expanded}.")
