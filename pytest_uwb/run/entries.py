"""What the record says of a device and its bench."""

import base64
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pytest_uwb.calibration import uncertainty
from pytest_uwb.declare import bench
from pytest_uwb.declare.tables import Tabulated
from pytest_uwb.errors import InputError
from pytest_uwb.instruments.roles import Identity
from pytest_uwb.readers.text.decoding import read_text
from pytest_uwb.report.lab_template import check_template
from pytest_uwb.run import predictions
from pytest_uwb.run.setup import Setup
from pytest_uwb.run.station import Station
from pytest_uwb.suite import Suite
from pytest_uwb.verdicts import record

UNDATED = "no date is stated for "
MAX_LOGO_BYTES = 1_000_000
_IMAGES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg"}
_UNITS = {"output_power": "dBm", "antenna_gain": "dBi", "antenna_factor": "dB/m"}


def declared(setup: Setup) -> record.EutEntry:
    """Return the record's entry for a device, before anything is measured."""
    return record.EutEntry(
        name=setup.name,
        verdict="incomplete",
        source=_source(setup),
        simulated=setup.is_virtual,
        predictions=predictions.declared(setup.device.modes) if setup.is_prediction else [],
        declaration={key: value for key, value in setup.device_document.data.items() if key.lower() != "simulation"},
        standards=[_standard(setup, suite) for suite in setup.suites],
        bench=_bench(setup),
        notes=setup.notes,
    )


def _source(setup: Setup) -> record.Source:
    if setup.is_virtual:
        return "simulated"
    return "live" if setup.is_live else "recorded"


def _standard(setup: Setup, suite: Suite) -> record.StandardEntry:
    return record.StandardEntry(
        key=suite.key,
        title=suite.title,
        edition=suite.edition,
        limits=setup.limits[suite.key].name,
        limits_source=setup.limits[suite.key].source or "",
        decision_rule=suite.rule.words,
        not_implemented=list(suite.not_implemented),
        measurands=measurand_entries(suite.measurands, [suite, *setup.extensions.suites.values()]),
    )


def measurand_entries(markers: Iterable[str], suites: Sequence[Suite]) -> dict[str, record.MeasurandEntry]:
    """Describe each measurand as the first of the suites that gives it a title does.

    So a lab's own suite need not repeat the title of a marker that it shares with a built-in suite.
    """
    entries = {}
    for marker in markers:
        owner = next((suite for suite in suites if marker in suite.titles), suites[0])
        entries[marker] = record.MeasurandEntry(
            title=owner.titles.get(marker, marker),
            follows_power=marker in (*owner.follow_power, *suites[0].follow_power),
        )
    return entries


def _bench(setup: Setup) -> record.BenchEntry:
    written = next((value for key, value in setup.bench_document.data.items() if key.lower() == "site"), None)
    site_keys = written if isinstance(written, dict) else {}
    return record.BenchEntry(
        name=setup.bench.name,
        lab=_lab(setup),
        site={key.lower().replace("_", " "): str(value) for key, value in site_keys.items() if value is not None},
        instruments=[
            record.InstrumentEntry(role=role, calibrated_until=_date(entry.calibrated_until))
            for role, entry in setup.bench.instruments.items()
        ],
        paths=[_path(path) for path in setup.bench.paths],
    )


def measured(station: Station) -> dict[str, object]:
    """Return what measuring has added to a device's entry so far, as plain data that a worker can send."""
    sweeps = [entry.notes for entry in station.evidence.entries() if not entry.failure]
    files = [one.content for source in station.recorded.values() for one in source.placed]
    identities = _identities(sweeps, [file.instrument for file in files])
    return {
        "identities": identities,
        "simulated_live": any(notes["simulated"] for notes in sweeps),
        "simulated_files": any(file.simulated for file in files),
        "bench_time_s": station.live.bench_time_s,
        "conditions": _conditions(sweeps),
        "notes": [
            *station.setup.notes,
            *_notes_on_missing_dates(station, identities),
            *_notes_on_unused_recordings(station),
            *_notes_on_skipped_hooks(station),
        ],
    }


def _identities(sweeps: Sequence[Mapping[str, Any]], exporters: Sequence[str | None]) -> dict[str, Any]:
    """Return the instruments by role. With no live analyser, the first one that exported a file takes that role."""
    identities = {role: identity for notes in sweeps for role, identity in notes["instruments"].items()}
    for model in exporters:
        if model:
            identities.setdefault("analyser", vars(Identity("", model)))
    return identities


def _conditions(sweeps: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    return {name: known for notes in sweeps for name, known in notes.get("conditions", {}).items()}


def _notes_on_missing_dates(station: Station, roles_used: Collection[str]) -> list[str]:
    paths_used = {result.path for result in station.results}
    validities = [path.validity for path in station.setup.paths if path.name in paths_used]
    validities += [validity for role, validity in station.validity.items() if role in roles_used]
    undated = dict.fromkeys(note.removeprefix(UNDATED) for validity in validities for note in validity.notes)
    return [UNDATED + "; ".join(undated)] if undated else []


def _notes_on_unused_recordings(station: Station) -> list[str]:
    notes = []
    for mode in station.setup.device.modes:
        source = station.recorded.get(mode.name)
        unused = [one.file.name for one in mode.recordings if source and one.file not in source.used]
        if unused:
            notes.append(f"mode {mode.name}: no selected clause could use {', '.join(unused)}")
    return notes


def _notes_on_skipped_hooks(station: Station) -> list[str]:
    """A lab that has hooks, or serves its own bench, is rehearsing. It must know what the rehearsal has left out."""
    is_rehearsal = station.setup.extensions.has_switching_hooks or not station.setup.is_virtual
    if station.instruments.simulator and is_rehearsal and not station.hands_on:
        return ["the virtual bench switched the device and the paths itself; --uwb-hands-on uses the hooks and prompts"]
    return []


def _lab(setup: Setup) -> record.LabEntry:
    lab = setup.bench.lab
    template = read_text(lab.template, MAX_LOGO_BYTES) if lab.template else None
    if lab.template and template:
        check_template(template, lab.template)
    return record.LabEntry(name=lab.name or "", address=lab.address or "", logo=_logo(lab.logo), template=template)


def _logo(file: Path | None) -> str | None:
    if file is None:
        return None
    data = file.read_bytes() if file.stat().st_size <= MAX_LOGO_BYTES else b""
    kind = next((kind for magic, kind in _IMAGES.items() if data.startswith(magic)), None)
    if kind is None:
        raise InputError("a logo is a PNG or JPEG image of at most 1 MB", file)
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def _path(path: bench.Path) -> record.PathEntry:
    entry = record.PathEntry(
        name=path.name, range_hz=(path.range.low, path.range.high), method=path.method, distance_m=path.distance_m
    )
    entry.parts = _parts(path.antenna, path.chain, "")
    if path.substitution:
        entry.parts += _parts(path.substitution.antenna, path.substitution.chain, "substitution ")
        if multiplier := path.substitution.multiplier:
            name, until = f"substitution {multiplier.name} (×{multiplier.factor})", _date(multiplier.calibrated_until)
            entry.parts.append(record.PartEntry(name=name, data=_data(multiplier.output), calibrated_until=until))
    if path.uncertainty:
        entry.expanded_db = float(uncertainty.expanded_db(path.uncertainty, np.zeros(1))[0])
        entry.budget = [
            record.BudgetLine(
                name=line.name,
                distribution=line.distribution or "u-shaped",
                value_db=line.value_db,
                standard_db=uncertainty.standard_db(line),
            )
            for line in path.uncertainty.budget
        ]
    return entry


def _parts(antenna: bench.TestAntenna, chain: Sequence[bench.Element], prefix: str) -> list[record.PartEntry]:
    parts: list[tuple[str, Tabulated | None, object]]
    parts = [(antenna.name or "antenna", antenna.gain or antenna.factor, antenna.calibrated_until)]
    parts += [
        (one.name or f"chain element {n}", one.loss or one.gain, one.calibrated_until) for n, one in enumerate(chain, 1)
    ]
    return [
        record.PartEntry(name=prefix + name, data=_data(table), calibrated_until=_date(until))
        for name, table, until in parts
        if table
    ]


def _data(table: Tabulated) -> str:
    """Name a part's calibration data: its file, or its constant."""
    what = table.quantity.removeprefix("antenna_").replace("_", " ")
    if table.file:
        return f"{what}: {table.file.name}"
    return f"{what}: {table.constant:g} {_UNITS.get(table.quantity, 'dB')}"


def _date(until: object) -> str | None:
    return None if until is None else str(until)
