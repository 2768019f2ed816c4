"""Loads the devices of a run. This finds bad input, and touches no instrument."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pytest_uwb.bench.sources.apparatus import before_scope
from pytest_uwb.calibration.curve import load_curve
from pytest_uwb.calibration.path import CalibratedFeed, CalibratedPath
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import Document, read_document
from pytest_uwb.declare.model import KeyProblem, suggestion, validate
from pytest_uwb.errors import InputError
from pytest_uwb.instruments.connections import DRIVER_ROLES
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.patterns.files import read_pattern
from pytest_uwb.readers.waveforms.captures import is_waveform
from pytest_uwb.run import trust
from pytest_uwb.run.bench_files import bench_file_for
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.setup import Setup, files_in
from pytest_uwb.run.standards import LimitsCache, add_limits, with_suite_keys
from pytest_uwb.run.trust import BenchChoice

_MAX_SLUG_LENGTH = 40
_RESERVED_NAME_LENGTH = 4  # Windows keeps short names such as con, aux and com1 for itself


@dataclass
class _Shared:
    """What the devices of a run have in common is read once."""

    benches: dict[Path, tuple[Document, BenchFile]] = field(default_factory=dict)
    limits: LimitsCache = field(default_factory=dict)


def load_setups(
    files: Sequence[Path], choice: BenchChoice, extensions: Extensions, today: datetime.date
) -> list[Setup]:
    """Return each device with its bench and its limits. Calibration dates are checked against `today`."""
    shared = _Shared()
    distinct = {file.resolve(): file for file in files}.values()
    for file in distinct:
        _refuse_a_trace(file, extensions)
    setups = [_load(read_document(file), choice, extensions, today, shared) for file in distinct]
    for setup in setups:
        _check_measurable(setup)
    _give_names(setups)
    return setups


def _give_names(setups: list[Setup]) -> None:
    """Give each device a name that is unique in the run, and one for its files."""
    names = [setup.device.name for setup in setups]
    taken: dict[str, Setup] = {}
    for setup in setups:
        setup.name = setup.device.name
        if setup.device.serial and names.count(setup.name) > 1:
            setup.name += f" ({setup.device.serial})"
        if any(other.name == setup.name for other in taken.values()):
            raise setup.device_document.error(("name",), "another device of this run has this name: add serial:")
        setup.slug = re.sub(r"[^a-z0-9]+", "-", setup.name.lower())[:_MAX_SLUG_LENGTH].strip("-")
        if len(setup.slug) <= _RESERVED_NAME_LENGTH:
            setup.slug = f"eut-{setup.slug}".strip("-")
        if setup.slug in taken:
            setup.slug += f"--{len(taken) + 1}"
        taken[setup.slug] = setup


def _refuse_a_trace(file: Path, extensions: Extensions) -> None:
    """Point to `judge` if a file that should declare a device is an analyser's export or a waveform."""
    if file.suffix.lower() in (".yaml", ".yml", ".json"):
        return
    try:
        if not is_waveform(file):
            read_file(file, extensions.readers)
    except InputError:
        return
    command = f"pytest-uwb judge {file} --limits=PROFILE --eirp"
    raise InputError(f"this is a recording, not a device file. To judge it with no device file: {command}", file)


def load_declaration(file: Path, choice: BenchChoice, extensions: Extensions, today: datetime.date) -> Setup:
    """Load a device that is still to be measured: without its recordings, and on a built-in bench if it names none."""
    document = read_document(file)
    for key, modes in document.data.items():
        for mode in modes if key.lower() == "modes" and isinstance(modes, list) else ():
            for name in [name for name in mode if name.lower() == "recordings"] if isinstance(mode, dict) else ():
                del mode[name]
    if not any(key.lower() == "simulation" for key in document.data):
        document.data["simulation"] = {}
    setup = _load(document, choice, extensions, today, _Shared())
    setup.name = setup.device.name
    return setup


def _load(
    document: Document, choice: BenchChoice, extensions: Extensions, today: datetime.date, shared: _Shared
) -> Setup:
    document.untrusted = choice.untrusted
    device = with_suite_keys(validate(Device, document), extensions)
    device = _with_mitigations(device, document, extensions)
    if (bench_file := bench_file_for(device, document, choice, extensions)) not in shared.benches:
        bench_document = read_document(bench_file)
        shared.benches[bench_file] = bench_document, validate(BenchFile, bench_document)
    bench_document, bench = shared.benches[bench_file]
    paths = [CalibratedPath(path, bench.site, device.antenna, today, extensions.readers) for path in bench.paths]
    library = choice.library_for(bench, bench_file)
    bench = bench.model_copy(update={"visa_library": library or trust.SAFE_LIBRARIES[0]})
    setup = Setup(device, document, bench, bench_document, paths, extensions, today, choice)
    setup.has_refused_library = library is None
    if device.simulation is not None and (setup.is_virtual or choice.untrusted):  # a rehearsal would read them
        setup.simulation_files = _files_of_simulation(document)
    try:
        add_limits(setup, shared.limits)
    finally:  # an error in a file that must not be read would quote it
        if choice.untrusted and setup.outside_files:
            raise InputError(f"{setup.outside_files[0]} lies outside the folder of this untrusted file", document.path)
    _check_methods(setup)
    _check_bench(setup)
    _check_tables(setup)
    return setup


def _check_tables(setup: Setup) -> None:
    """Find bad input in the files that are read only when a clause needs them."""
    if setup.bench.victim:
        CalibratedFeed(setup.bench.victim, "victim", setup.today, ())
    for pattern in (mode.pattern for mode in setup.device.modes if mode.pattern):
        read_pattern(pattern.file, pattern.frequency_hz)


def _files_of_simulation(document: Document) -> list[Path]:
    from pytest_uwb.simulator.device import DeviceSimulation  # recordings need none of the simulator
    from pytest_uwb.simulator.virtual_bench import simulation_block

    return list(files_in(simulation_block(DeviceSimulation, document)))


def _with_mitigations(device: Device, document: Document, extensions: Extensions) -> Device:
    """Check the declared mitigations, and return the device with the time that they add to its start."""
    known = {name: one for name, one in extensions.mitigations.items() if one.needs_declaring}
    for n, name in enumerate(device.mitigations):
        if name not in known:
            raise document.error(("mitigations", n), f"unknown mitigation {name!r}; {suggestion(name, list(known))}")
    return device.listening_for(max((known[name].start_up_s for name in device.mitigations), default=0.0))


def _check_methods(setup: Setup) -> None:
    known = [method for suite in setup.suites for method in suite.methods]
    for m, mode in enumerate(setup.device.modes):
        for n, method in enumerate(mode.methods):
            if method not in known:
                cause = f"{method} is no method that can be chosen; choose from {', '.join(known) or 'none'}"
                raise setup.device_document.error(("modes", m, "methods", n), cause)


def _check_bench(setup: Setup) -> None:
    document = setup.bench_document
    for role, entry in setup.bench.instruments.items():
        names = [driver.name for driver in setup.extensions.drivers if driver.role == DRIVER_ROLES.get(role, role)]
        if entry.driver and entry.driver not in names:
            raise document.error(("instruments", role, "driver"), f"unknown driver; {suggestion(entry.driver, names)}")


def _check_measurable(setup: Setup) -> None:
    document = setup.bench_document
    for n, path in enumerate(setup.paths):
        if setup.is_live and path.method in ("radiated", "loop") and not (path.corrections or path.declared.field):
            raise document.error(("paths", n, "antenna"), "a radiated path needs the antenna's gain or factor")
        try:
            before_scope(None, path.declared.field)
        except KeyProblem as problem:
            raise document.error(("paths", n, "field"), str(problem)) from None
    if (scope := setup.bench.instruments.get("scope")) and scope.if_output:
        load_curve(scope.if_output.gain, setup.extensions.readers)
    if setup.is_virtual:
        if setup.device.simulation is None and not setup.device.can_be_predicted:
            raise InputError("a virtual bench needs a simulation: block", setup.device_document.path, 1, "simulation")
        setup.simulation_notes = setup.virtual_bench().cautions
