"""A run of the real clauses on a virtual copy of a bench, with a stand-in for the device."""

import contextlib
import io
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pytest

from pytest_uwb.declare.device import Mode
from pytest_uwb.declare.document import Document
from pytest_uwb.declare.limits import Table
from pytest_uwb.declare.model import beside
from pytest_uwb.errors import InputError
from pytest_uwb.plugin.embedded import start_pytest
from pytest_uwb.report.files import read_record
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
    device, bench = _with_absolute_paths(setup.device_document), _with_absolute_paths(setup.bench_document)
    if setup.is_live:
        if not setup.is_virtual:
            bench.pop("simulation", None)
        bench["instruments"] = {role: _virtual(role, entry) for role, entry in (bench.get("instruments") or {}).items()}
        if not device.get("simulation"):
            stand_ins = {mode.name: _passing_emitters(setup, mode) for mode in setup.device.modes if not mode.level}
            device["simulation"] = {"modes": stand_ins}
    # The copies have been checked as originals, and name their files from another folder.
    lab_options_for_copies = [*(one for one in lab_options if one != "--uwb-untrusted"), "-o", "uwb_untrusted=false"]
    bench.pop("visa_library", None)
    with tempfile.TemporaryDirectory() as name, contextlib.redirect_stdout(io.StringIO()) as output:
        folder = Path(name)
        for file, data in (("device.yaml", device), ("bench.yaml", bench)):
            (folder / file).write_text(json.dumps(data, indent=1, ensure_ascii=False), encoding="utf-8")
        options = [f"--eut={folder / 'device.yaml'}", f"--bench={folder / 'bench.yaml'}", f"--uwb-out={folder / 'run'}"]
        with contextlib.redirect_stderr(output):
            status = start_pytest([*lab_options_for_copies, *options, "-p", "no:cacheprovider"])
        if status == pytest.ExitCode.USAGE_ERROR:
            cause = output.getvalue().rpartition("ERROR: ")[2].strip().replace(str(folder / "device.yaml"), "")
            raise InputError(cause.lstrip(":0123456789 "), setup.device_document.path)
        return read_record(folder / "run")


def _with_absolute_paths(document: Document) -> dict[str, Any]:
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
    entry = {key.lower(): value for key, value in entry.items()}
    if str(entry.get("resource")).lower().startswith(PREFIX):
        return entry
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
