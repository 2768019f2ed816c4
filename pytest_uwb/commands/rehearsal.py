"""A virtual copy of a bench, with a stand-in for the device, and a run of the real clauses on it."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from pytest_uwb.declare.device import Mode
from pytest_uwb.declare.document import Document
from pytest_uwb.declare.limits import Table
from pytest_uwb.declare.model import beside
from pytest_uwb.errors import InputError
from pytest_uwb.plugin.embedded import run_quietly
from pytest_uwb.run.setup import Setup
from pytest_uwb.simulator.built_in import PREFIX
from pytest_uwb.simulator.virtual_bench import MODELS
from pytest_uwb.span import MHz, Span
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.record import Record

UNDER_LIMIT_DB = 2.0
RADAR_DBM = 20.0
DEFAULT_PERIOD_S = 1e-3
# The virtual model of each driver whose instrument differs from the role's first model in what it can do.
_MODEL_OF_DRIVER = {"keysight-x-series": "x-series", "keysight-u2000x": "u2000x"}
_NAMED_DRIVERS = {"ets-2090": "ets-2090", "maturo-ncd": "maturo-ncd", "espec": "espec-p300"}  # they have no *IDN?


def rehearse(setup: Setup, lab_options: Sequence[str] = ()) -> Record:
    """Run the clauses on a virtual copy of the bench, and return the record.

    Recordings are judged as they are. No real instrument or device is touched.
    """
    device, bench = with_absolute_paths(setup.device_document), with_absolute_paths(setup.bench_document)
    if setup.is_live:
        device, bench = stand_in(setup), virtual_copy(setup.bench_document)
    with tempfile.TemporaryDirectory() as name:
        return run_copies(setup, write_copies(Path(name), device, bench), lab_options)


class Copies(NamedTuple):
    """A device file and a bench file in a temporary folder."""

    device: Path
    bench: Path


def write_copies(folder: Path, device: dict[str, Any], bench: dict[str, Any]) -> Copies:
    """Write the content of a device file and of a bench file into a new or empty folder."""
    folder.mkdir(exist_ok=True)
    copies = Copies(folder / "device.yaml", folder / "bench.yaml")
    write_yaml(copies.device, device)
    write_yaml(copies.bench, bench)
    return copies


def write_yaml(file: Path, content: dict[str, Any]) -> None:
    """Write a file's content, with its keys in their order."""
    file.write_text(yaml.safe_dump(content, allow_unicode=True, sort_keys=False), encoding="utf-8")


def run_copies(setup: Setup, copies: Copies, lab_options: Sequence[str], plugins: Sequence[object] = ()) -> Record:
    """Run the clauses on copies of a device's files, and return the record. An error names the original."""
    # The originals have been checked. The copies name their files from another folder.
    options = [*(one for one in lab_options if one != "--uwb-untrusted"), "-o", "uwb_untrusted=false"]
    options += [f"--eut={copies.device}", f"--bench={copies.bench}", f"--uwb-out={copies.device.with_name('run')}"]
    try:
        return run_quietly(options, plugins).record
    except InputError as error:
        cause = str(error).replace(str(copies.device), "").lstrip(":0123456789 ")
        raise InputError(cause, setup.device_document.path) from None


def stand_in(setup: Setup) -> dict[str, Any]:
    """Return a device file's content. If it does not say what the device emits, it gets emitters that pass."""
    device = with_absolute_paths(setup.device_document)
    if not device.get("simulation"):
        emitters = {mode.name: _passing_emitters(setup, mode) for mode in setup.device.modes if not mode.level}
        device["simulation"] = {"modes": emitters}
    return device


def virtual_copy(document: Document, keeps_operator: bool = False) -> dict[str, Any]:
    """Return a bench file's content with a virtual instrument in each role, or in each that no operator fills."""
    bench = with_absolute_paths(document)
    bench.pop("visa_library", None)
    instruments = {
        role: {key.lower(): value for key, value in entry.items()}
        for role, entry in (bench.get("instruments") or {}).items()
    }
    if not any(map(_is_virtual, instruments.values())):
        bench.pop("simulation", None)
    for role, entry in instruments.items():
        if not _is_virtual(entry) and not (keeps_operator and str(entry.get("driver")).lower() == "operator"):
            instruments[role] = _virtual(role, entry)
    return bench | {"instruments": instruments}


def _is_virtual(entry: dict[str, Any]) -> bool:
    return str(entry.get("resource")).lower().startswith(PREFIX)


def with_absolute_paths(document: Document) -> dict[str, Any]:
    """Return a file's content with its file names made absolute."""

    def absolute(value: Any, key: str) -> Any:
        if isinstance(value, dict):
            return {inner: absolute(item, inner.lower()) for inner, item in value.items()}
        if isinstance(value, list):
            return [absolute(item, key) for item in value]
        if isinstance(value, str) and key not in ("name", "path", "column") and len(value) < 250:
            file = beside(document.path.parent, value)
            return str(file.resolve()) if file.is_file() else value
        return value

    return {key.lower(): absolute(value, key.lower()) for key, value in document.data.items()}


def _virtual(role: str, entry: dict[str, Any]) -> dict[str, Any]:
    model = _MODEL_OF_DRIVER.get(str(entry.get("driver")).lower()) or next(
        name for name in MODELS if role in MODELS[name].roles
    )
    return entry | {"resource": PREFIX + model, "driver": _NAMED_DRIVERS.get(model), "timeout": None}


def _passing_emitters(setup: Setup, mode: Mode) -> list[dict[str, Any]]:
    """Return the emitters of a device that passes: flat noise a little under the density limit, or else a chirp."""
    if mode.band is None:
        return []
    band = [f"{mode.band.low} Hz", f"{mode.band.high} Hz"]
    densities_dbm = _density_limits_dbm(setup, mode.band)
    period_s = mode.repetition_time_s or DEFAULT_PERIOD_S
    if not densities_dbm:
        ramp = f"{mode.burst_s or period_s} s"
        return [{"type": "fmcw", "band": band, "power": f"{RADAR_DBM} dBm", "ramp": ramp, "period": f"{period_s} s"}]
    emitter: dict[str, Any] = {
        "type": "ofdm",
        "band": band,
        "density": f"{min(densities_dbm) - UNDER_LIMIT_DB} dBm/MHz",
    }
    if mode.burst_s and mode.burst_s < period_s:
        emitter["burst"] = {"length": f"{mode.burst_s} s", "period": f"{period_s} s"}
    return [emitter]


def _density_limits_dbm(setup: Setup, band: Span) -> list[float]:
    """Return the limits on the mean e.i.r.p. density within a band, in dBm/MHz."""
    tables = [getattr(setup.limits[suite.key], suite.density_table, None) for suite in setup.suites]
    masks = [Mask.of(table, setup.device.mitigations).within(band) for table in tables if isinstance(table, Table)]
    return [limit.dbm for mask in masks for limit in mask.limits if limit.per_hz == MHz]
