"""A virtual copy of a bench, and a stand-in for the device on it."""

from dataclasses import replace
from typing import Any

from pytest_uwb.bench.positioners import ROLES as POSITIONERS
from pytest_uwb.bench.positioners import is_by_hand
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Mode
from pytest_uwb.declare.document import Document
from pytest_uwb.declare.limits import Table
from pytest_uwb.declare.model import beside, validate
from pytest_uwb.run.setup import Setup
from pytest_uwb.simulator.built_in import PREFIX
from pytest_uwb.simulator.virtual_bench import MODELS
from pytest_uwb.span import MHz, Span
from pytest_uwb.verdicts.masks import Mask

UNDER_LIMIT_DB = 2.0
ANALYSERS = ("analyser", "second_analyser")
RADAR_DBM = 20.0
DEFAULT_PERIOD_S = 1e-3
# The virtual model of each driver whose instrument differs from the role's first model in what it can do.
_MODEL_OF_DRIVER = {"keysight-x-series": "x-series", "keysight-u2000x": "u2000x"}
_NAMED_DRIVERS = {"ets-2090": "ets-2090", "maturo-ncd": "maturo-ncd", "espec": "espec-p300"}  # they have no *IDN?


def for_forecast(setup: Setup) -> Setup:
    """Return a setup on a virtual copy of its bench, which takes about the same time and the same prompts."""
    bench = virtual_copy(setup.bench_document, keeps_operator=True)
    roles = bench["instruments"]
    for role in ANALYSERS:
        if is_by_hand(setup.bench, role):  # nobody exports traces in a rehearsal
            roles[role] = _virtual(role, {})
    if is_by_hand(setup.bench, "analyser"):  # it makes no search and no path check
        bench["instruments"] = {role: roles[role] for role in roles.keys() - {"generator", *POSITIONERS.values()}}
    device = stand_in(setup, keeps_simulation=not setup.choice.untrusted)
    if any(is_by_hand(setup.bench, role) for role in POSITIONERS.values()):  # nor does anybody turn to a beam
        device["simulation"] = _without_antennas(device["simulation"])
    document = Document(setup.bench_document.path, bench)
    live_modes = tuple(mode.model_copy(update={"recordings": ()}) for mode in setup.device.modes)
    return replace(
        setup,
        bench=validate(BenchFile, document),
        bench_document=document,
        device=setup.device.model_copy(update={"modes": live_modes}),
        device_document=Document(setup.device_document.path, device),
    )


def _without_antennas(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_antennas(item) for key, item in value.items() if key.lower() != "antenna"}
    if isinstance(value, list):
        return [_without_antennas(item) for item in value]
    return value


def stand_in(setup: Setup, keeps_simulation: bool = True) -> dict[str, Any]:
    """Return a device file's content. If it does not say what the device emits, it gets emitters that pass."""
    device = with_absolute_paths(setup.device_document)
    if not (keeps_simulation and device.get("simulation")):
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
