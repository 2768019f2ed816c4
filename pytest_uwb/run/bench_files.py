"""Which bench file a device is measured on."""

from pathlib import Path

from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import Document
from pytest_uwb.declare.model import beside
from pytest_uwb.errors import InputError
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.standards import with_suite_keys
from pytest_uwb.run.trust import BenchChoice
from pytest_uwb.simulator.built_in import BUILT_IN, PREDICTION

PLAIN_BENCH_TOP_HZ = 40e9  # the built-in bench without mixers ends here


def bench_named(name: str, folder: Path) -> Path:
    """Return the file of a built-in bench, or else the file of that name as seen from a folder."""
    return BUILT_IN.get(name.lower()) or beside(folder, name)


def bench_file_for(device: Device, document: Document, choice: BenchChoice, extensions: Extensions) -> Path:
    """Return the bench of --bench, of the device file or of the ini file, in this order, or else a virtual one."""
    if choice.given:
        return choice.given
    if device.bench and not choice.untrusted:
        named = bench_named(device.bench, document.path.parent)
        if not named.is_file():
            raise document.error(("bench",), f"there is no file {named}")
        return named
    if choice.fallback:
        return choice.fallback
    if choice.untrusted:
        raise InputError("an untrusted device file cannot choose the bench: give --bench, or uwb_bench in the ini file")
    if cause := _why_not_virtual(device):
        raise document.error(("bench",), cause)
    return virtual_bench_for(device, extensions)


def _why_not_virtual(device: Device) -> str | None:
    if any(mode.recordings for mode in device.modes):
        return "recordings need a bench file with the path they were taken on: give --bench, or bench: in this file"
    if device.simulation is not None or device.can_be_predicted:
        return None
    cause = "no bench is named: give --bench, or bench: in this file, or a simulation: block for the virtual bench"
    if any(mode.settings for mode in device.modes):
        cause += ". For a prediction, give every mode its settings: and its level:"
    return cause


def virtual_bench_for(device: Device, extensions: Extensions) -> Path:
    """Return the built-in bench that one of the device's suites names, or else one that reaches its bands."""
    if device.simulation is None and device.can_be_predicted:
        return PREDICTION
    keys = with_suite_keys(device, extensions).standards
    suites = [extensions.suites[key] for key in keys if key in extensions.suites]
    if named := [suite.virtual_bench for suite in suites if suite.virtual_bench]:
        return BUILT_IN[named[0]]
    if any(mode.band and mode.band.high > PLAIN_BENCH_TOP_HZ for mode in device.modes):
        return BUILT_IN["virtual-radar"]
    return BUILT_IN["virtual"]
