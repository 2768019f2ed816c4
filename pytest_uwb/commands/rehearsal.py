"""A run of the real clauses on a virtual copy of a bench, with a stand-in for the device."""

import contextlib
import io
import json
import tempfile
from pathlib import Path
from typing import Any

import pytest

from pytest_uwb.declare.device import Mode
from pytest_uwb.declare.document import Document
from pytest_uwb.declare.limits import Table
from pytest_uwb.declare.model import beside
from pytest_uwb.errors import InputError
from pytest_uwb.report.files import read_record
from pytest_uwb.run.setup import Setup
from pytest_uwb.simulator.built_in import PREFIX
from pytest_uwb.simulator.virtual_bench import MODELS
from pytest_uwb.span import MHz
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.record import Record

UNDER_LIMIT_DB = 2.0
RADAR_DBM = 20.0
# The virtual model of each driver whose instrument differs from the role's first model in what it can do.
_LIKE = {"keysight-x-series": "x-series", "keysight-u2000x": "u2000x"}
_NAMED_DRIVERS = {"ets-2090": "ets-2090", "maturo-ncd": "maturo-ncd", "espec": "espec-p300"}  # they have no *IDN?


def rehearse(setup: Setup) -> Record:
    """Recordings are judged as they are. No real instrument, and no real device, is touched."""
    device, bench = _portable(setup.device_document), _portable(setup.bench_document)
    if setup.is_live:
        if not setup.is_virtual:
            bench.pop("simulation", None)
        bench["instruments"] = {role: _virtual(role, entry) for role, entry in (bench.get("instruments") or {}).items()}
        if not device.get("simulation"):
            device["simulation"] = {"modes": {mode.name: _stand_in(setup, mode) for mode in setup.device.modes}}
    with tempfile.TemporaryDirectory() as name, contextlib.redirect_stdout(io.StringIO()) as output:
        folder = Path(name)
        for file, data in (("device.yaml", device), ("bench.yaml", bench)):
            (folder / file).write_text(json.dumps(data, indent=1, ensure_ascii=False), encoding="utf-8")
        options = [f"--eut={folder / 'device.yaml'}", f"--bench={folder / 'bench.yaml'}", f"--uwb-out={folder / 'run'}"]
        with contextlib.redirect_stderr(output):
            status = pytest.main([*options, "-s", "-o", "addopts=", "-p", "no:cacheprovider"])
        if status == pytest.ExitCode.USAGE_ERROR:
            cause = output.getvalue().rpartition("ERROR: ")[2].strip().replace(str(folder / "device.yaml"), "")
            raise InputError(cause.lstrip(":0123456789 "), setup.device_document.path)
        return read_record(folder / "run")


def _portable(document: Document) -> dict[str, Any]:
    """A file's content with its file names made absolute."""

    def moved(value: Any, key: str) -> Any:
        if isinstance(value, dict):
            return {inner: moved(item, inner.lower()) for inner, item in value.items()}
        if isinstance(value, list):
            return [moved(item, key) for item in value]
        if isinstance(value, str) and key not in ("name", "path", "column") and len(value) < 250:
            file = beside(document.path.parent, value)
            return str(file.resolve()) if file.is_file() else value
        return value

    return {key.lower(): moved(value, key.lower()) for key, value in document.data.items()}


def _virtual(role: str, entry: dict[str, Any]) -> dict[str, Any]:
    entry = {key.lower(): value for key, value in entry.items()}
    if str(entry.get("resource")).lower().startswith(PREFIX):
        return entry
    model = _LIKE.get(str(entry.get("driver")).lower()) or next(name for name in MODELS if role in MODELS[name].roles)
    return entry | {"resource": PREFIX + model, "driver": _NAMED_DRIVERS.get(model), "timeout": None}


def _stand_in(setup: Setup, mode: Mode) -> list[dict[str, Any]]:
    """Flat noise a little under the density limit; where there is none, a radar's chirp."""
    if mode.band is None:
        return []
    band = [f"{mode.band.low} Hz", f"{mode.band.high} Hz"]
    tables = [getattr(limits, "mean_psd", None) for limits in setup.limits.values()]
    masks = [Mask.of(table, setup.device.mitigations).within(mode.band) for table in tables if isinstance(table, Table)]
    densities_dbm = [limit.dbm for mask in masks for limit in mask.limits if limit.per_hz == MHz]
    period_s = mode.repetition_time_s or 1e-3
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
