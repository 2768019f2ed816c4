"""A device with its bench, tables and limits. Loading it finds bad input and touches no instrument."""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import BaseModel

from pytest_uwb.assumptions import Kind
from pytest_uwb.bench.scene import Condition
from pytest_uwb.bench.sources.apparatus import before_scope
from pytest_uwb.bench.sources.recordings import Placed, place
from pytest_uwb.calibration.curve import load_curve
from pytest_uwb.calibration.path import CalibratedFeed, CalibratedPath
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device, Mode
from pytest_uwb.declare.document import Document, read_document
from pytest_uwb.declare.limits import Limits
from pytest_uwb.declare.limits_files import find_limits, load_limits
from pytest_uwb.declare.model import KeyProblem, beside, suggestion, validate
from pytest_uwb.declare.settings.radar import RadarSettings
from pytest_uwb.errors import InputError
from pytest_uwb.instruments.connections import DRIVER_ROLES
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.patterns.files import read_pattern
from pytest_uwb.readers.waveforms.captures import files_of, is_waveform
from pytest_uwb.run import inputs, trust
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.trust import BenchChoice
from pytest_uwb.simulator.built_in import BUILT_IN, PREDICTION, PREFIX
from pytest_uwb.suite import Suite
from pytest_uwb.verdicts.record import Attestation

if TYPE_CHECKING:
    from pytest_uwb.simulator.virtual_bench import VirtualBench


PLAIN_BENCH_TOP_HZ = 40e9  # the built-in bench without mixers ends here


@dataclass
class _Shared:
    """What the devices of a run have in common is read once."""

    benches: dict[Path, tuple[Document, BenchFile]] = field(default_factory=dict)
    # By suite, file and the keys passed over; with the files that were read.
    limits: dict[tuple[str, Path, frozenset[str]], tuple[Limits, list[Path]]] = field(default_factory=dict)


@dataclass(eq=False)
class Setup:
    """One device of a run, with its bench and its limits."""

    device: Device
    device_document: Document
    bench: BenchFile
    bench_document: Document
    paths: list[CalibratedPath]
    extensions: Extensions
    today: datetime.date
    choice: BenchChoice
    limits: dict[str, Limits] = field(default_factory=dict)  # by suite
    limits_lineages: list[list[Path]] = field(default_factory=list)  # each limits file, and then those that it extends
    has_refused_library: bool = False
    simulation_files: list[Path] = field(default_factory=list)  # those that the simulation block names
    simulation_notes: list[str] = field(default_factory=list)
    name: str = ""  # unique in the run
    slug: str = ""  # the same, fit for a file name
    _read: dict[str, list[Placed]] = field(default_factory=dict)

    @property
    def suites(self) -> list[Suite]:
        return [self.extensions.suites[key] for key in self.limits]

    @property
    def limits_files(self) -> list[Path]:
        return [file for lineage in self.limits_lineages for file in lineage]

    @property
    def is_live(self) -> bool:
        return any(not mode.recordings for mode in self.device.modes)

    @property
    def is_virtual(self) -> bool:
        """Whether the run itself starts a virtual bench."""
        return self.is_live and any(_is_virtual(entry.resource) for entry in self.bench.instruments.values())

    @property
    def is_prediction(self) -> bool:
        """Whether an ideal receiver gets nothing but what the modes' settings and levels give."""
        is_ideal = self.bench_document.path.resolve() == PREDICTION.resolve()
        return is_ideal and self.is_virtual and self.device.simulation is None

    @property
    def real_resources(self) -> list[str]:
        entries = self.bench.instruments.values() if self.is_live else ()
        return sorted(
            {entry.resource for entry in entries if "::" in entry.resource and not _is_virtual(entry.resource)}
        )

    @property
    def files(self) -> list[Path]:
        """Every file that the results depend on."""
        named = [*self._named_by_device, *_files_in(self.bench), *self.limits_files]
        return list(
            dict.fromkeys(path.resolve() for path in (self.device_document.path, self.bench_document.path, *named))
        )

    @property
    def _named_by_device(self) -> list[Path]:
        recorded = (file for mode in self.device.modes for one in mode.recordings for file in files_of(one.file))
        return [*_files_in(self.device), *recorded, *self.simulation_files]

    @cached_property
    def outside_files(self) -> list[str]:
        """The files outside the device file's folder that it leads to, and that the lab has not chosen itself."""
        profiles = {file.resolve() for suite in self.extensions.profiles.values() for file in suite.values()}
        profiles |= {file.resolve() for suite in self.extensions.suites.values() for file in suite.profiles.values()}
        profiles |= {
            suite.limits.defaults.resolve() for suite in self.extensions.suites.values() if suite.limits.defaults
        }
        files = [*self._named_by_device, *_until_a_profile(self.limits_lineages, profiles)]
        if not self.choice.names(self.bench_document.path):
            files += [self.bench_document.path, *_files_in(self.bench)]
        folder = self.device_document.path.parent
        return [trust.seen_from(folder, file) for file in trust.outside(folder, files) if not inputs.is_bundled(file)]

    @property
    def notes(self) -> list[str]:
        """What a reader must know of how the device file was read."""
        notes = [*self.simulation_notes]
        for mode in self.device.modes:
            if isinstance(mode.settings, RadarSettings) and not self.is_prediction:  # which lists them as assumptions
                notes += [f"mode {mode.name}, {mode.settings.file.name}: {note}" for note in mode.settings.frame.notes]
        if self.outside_files:
            notes.append(f"files read from outside the device file's folder: {', '.join(self.outside_files)}")
        if self.choice.untrusted and self.device.bench:
            notes.append("the device file is untrusted, so its bench: is ignored")
        if ignored := [kind for kind in self.device.attested if not self._may_attest(kind)]:
            notes.append(f"the device file is untrusted, so its attestation of {', '.join(ignored)} is ignored")
        return notes

    def _may_attest(self, kind: Kind) -> bool:
        return not self.choice.untrusted or kind in trust.CUSTOMER_MAY_ATTEST

    def check_library(self) -> None:
        """Refuse a VISA library that real instruments would need, if only the device file leads to it."""
        if self.has_refused_library and self.real_resources:
            cause = (
                "a library runs code, so it is not taken from a bench that only the device file names: name this "
                "bench with --bench or uwb_bench, or give the library with --uwb-visa-library"
            )
            raise self.bench_document.error(("visa_library",), cause)

    @property
    def attestations(self) -> dict[Kind, list[Attestation]]:
        """What the bench file and the device file attest, by kind of assumption."""
        found: dict[Kind, list[Attestation]] = {}
        for kind, words in self.bench.attested.items():
            found[kind] = [Attestation(source="bench", file=self.bench_document.path.name, words=words)]
        for kind, words in self.device.attested.items():
            if not self._may_attest(kind):
                continue
            attestation = Attestation(source="device", file=self.device_document.path.name, words=words)
            found.setdefault(kind, []).append(attestation)
        return found

    def virtual_bench(self) -> "VirtualBench":
        from pytest_uwb.simulator.virtual_bench import VirtualBench  # half a second that recordings do not need

        return VirtualBench(self.bench_document, self.device_document)

    def conditions(self, suite: Suite, mode: Mode, extremes: bool) -> list[tuple[Condition, bool]]:
        """Each condition of a test, and whether the standard asks for it or only a recording names it."""
        asked = list(suite.conditions(self.device))[: None if extremes and not self.is_prediction else 1]
        named = dict.fromkeys(recording.condition for recording in mode.recordings if recording.state != "unpowered")
        others = [Condition(name) for name in named if name not in [condition.name for condition in asked]]
        return [(condition, True) for condition in asked] + [(condition, False) for condition in others]

    def read_recordings(self, mode: Mode, keep: bool = False) -> list[Placed]:
        """`keep` holds them for the next call. Otherwise nothing is held, so that memory does not grow with devices."""
        if mode.name in self._read:
            return self._read.pop(mode.name)
        placed: list[Placed] = []
        if keep:
            self._read[mode.name] = placed
        for n, recording in enumerate(mode.recordings):
            try:
                placed += place(recording, mode, self.paths, self.extensions.readers)
            except KeyProblem as problem:
                at = ("modes", self.device.modes.index(mode), "recordings", n, *problem.location)
                raise self.device_document.error(at, str(problem)) from None
        return placed


def bench_named(name: str, folder: Path) -> Path:
    return BUILT_IN.get(name.lower()) or beside(folder, name)


def load_setups(
    files: Sequence[Path], choice: BenchChoice, extensions: Extensions, today: datetime.date
) -> list[Setup]:
    shared = _Shared()
    distinct = {file.resolve(): file for file in files}.values()
    for file in distinct:
        _refuse_a_trace(file, extensions)
    setups = [_load(read_document(file), choice, extensions, today, shared) for file in distinct]
    for setup in setups:
        _check_measurable(setup)
    names = [setup.device.name for setup in setups]
    taken: dict[str, Setup] = {}
    for setup in setups:
        device = setup.device
        setup.name = (
            f"{device.name} ({device.serial})" if device.serial and names.count(device.name) > 1 else device.name
        )
        if any(other.name == setup.name for other in taken.values()):
            raise setup.device_document.error(("name",), "another device of this run has this name: add serial:")
        slug = re.sub(r"[^a-z0-9]+", "-", setup.name.lower())[:40].strip("-")
        slug = slug if len(slug) > 4 else f"eut-{slug}".strip("-")  # Windows keeps con, aux and com1 for itself
        setup.slug = slug if slug not in taken else f"{slug}--{len(taken) + 1}"
        taken[setup.slug] = setup
    return setups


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
    device = _with_suite_keys(validate(Device, document), extensions)
    device = _with_mitigations(device, document, extensions)
    if (bench_file := _bench_file(device, document, choice, extensions)) not in shared.benches:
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
        _load_limits(setup, shared)
    finally:  # an error in a file that must not be read would quote it
        if choice.untrusted and setup.outside_files:
            raise InputError(f"{setup.outside_files[0]} lies outside the folder of this untrusted file", document.path)
    _check_methods(setup)
    _check_bench(setup)
    # These are read again where they are used. Here, bad input is found.
    if bench.victim:
        CalibratedFeed(bench.victim, "victim", today, ())
    for pattern in (mode.pattern for mode in device.modes if mode.pattern):
        read_pattern(pattern.file, pattern.frequency_hz)
    return setup


def _files_of_simulation(document: Document) -> list[Path]:
    from pytest_uwb.simulator.device import DeviceSimulation  # recordings need none of the simulator
    from pytest_uwb.simulator.virtual_bench import simulation_block

    return list(_files_in(simulation_block(DeviceSimulation, document)))


def _with_suite_keys(device: Device, extensions: Extensions) -> Device:
    """Return the device with its standards spelt as their suites are. Reading a file turns each _ of a word into -."""
    spellings = {key.replace("_", "-"): key for key in extensions.suites}
    standards = {spellings.get(key, key): limits for key, limits in device.standards.items()}
    return device.model_copy(update={"standards": standards})


def _with_mitigations(device: Device, document: Document, extensions: Extensions) -> Device:
    """Check the declared mitigations, and return the device with the time that they add to its start."""
    known = {name: one for name, one in extensions.mitigations.items() if one.needs_declaring}
    for n, name in enumerate(device.mitigations):
        if name not in known:
            raise document.error(("mitigations", n), f"unknown mitigation {name!r}; {suggestion(name, list(known))}")
    return device.listening_for(max((known[name].start_up_s for name in device.mitigations), default=0.0))


def _bench_file(device: Device, document: Document, choice: BenchChoice, extensions: Extensions) -> Path:
    if choice.untrusted:
        if found := choice.given or choice.fallback:
            return found
        raise InputError("an untrusted device file cannot choose the bench: give --bench, or uwb_bench in the ini file")
    named = bench_named(device.bench, document.path.parent) if device.bench else None
    if named and not choice.given and not named.is_file():
        raise document.error(("bench",), f"there is no file {named}")
    if found := choice.given or named or choice.fallback:
        return found
    if (device.simulation is None and not device.can_be_predicted) or any(mode.recordings for mode in device.modes):
        cause = "no bench is named: give --bench, or bench: in this file, or a simulation: block for the virtual bench"
        if any(mode.settings for mode in device.modes):
            cause += ". For a prediction, give every mode its settings: and its level:"
        recorded = "recordings need a bench file with the path they were taken on: give --bench, or bench: in this file"
        raise document.error(("bench",), recorded if any(mode.recordings for mode in device.modes) else cause)
    return virtual_bench_for(device, extensions)


def virtual_bench_for(device: Device, extensions: Extensions) -> Path:
    """Return the built-in bench that one of the device's suites names, or else one that reaches its bands."""
    if device.simulation is None and device.can_be_predicted:
        return PREDICTION
    keys = _with_suite_keys(device, extensions).standards
    suites = [extensions.suites[key] for key in keys if key in extensions.suites]
    if named := [suite.virtual_bench for suite in suites if suite.virtual_bench]:
        return BUILT_IN[named[0]]
    if any(mode.band and mode.band.high > PLAIN_BENCH_TOP_HZ for mode in device.modes):
        return BUILT_IN["virtual-radar"]
    return BUILT_IN["virtual"]


def _load_limits(setup: Setup, shared: _Shared) -> None:
    suites, document = setup.extensions.suites, setup.device_document
    for key, name in setup.device.standards.items():
        if key not in suites:
            raise document.error(("standards", key), f"unknown standard; {suggestion(key, list(suites))}")
        profiles = {**suites[key].profiles, **setup.extensions.profiles.get(key, {})}
        try:
            file = find_limits(name, document.path.parent, profiles)
        except ValueError as error:
            raise document.error(("standards", key), str(error)) from None
        sharing = [other for other, same in setup.device.standards.items() if same == name and other in suites]
        foreign = {one for other in sharing for one in suites[other].limits.file_keys()}
        asked = (key, file, frozenset(foreign - set(suites[key].limits.file_keys())))
        lineage = shared.limits[asked][1] if asked in shared.limits else []
        setup.limits_lineages.append(lineage)
        if asked not in shared.limits:
            shared.limits[asked] = load_limits(suites[key].limits, file, profiles, lineage, asked[2]), lineage
        setup.limits[key] = shared.limits[asked][0]
        _check_requirements(setup.limits[key], lineage, setup.extensions)
        _check_extremes(setup.limits[key], suites[key], file)
    for key, suite in suites.items():
        if key not in setup.limits and not setup.is_prediction and suite.joins(setup.device, setup.bench):
            defaults = suite.limits.defaults
            setup.limits[key] = (
                load_limits(suite.limits, defaults, {}, []) if defaults else suite.limits.model_construct()
            )


def _check_extremes(limits: Limits, suite: Suite, file: Path) -> None:
    for key, names in (("extremes", limits.extremes), ("declared_extremes", limits.declared_extremes)):
        for name in (name for name in names if name not in suite.measurands):
            cause = f"{name} is no measurand of {suite.key}; {suggestion(name, list(suite.measurands))}"
            raise read_document(file).error((key,), cause)


def _check_requirements(limits: Limits, files: Sequence[Path], extensions: Extensions) -> None:
    known = list(extensions.mitigations)
    for key, table in limits.tables.items():
        for name in {name for segment in table.segments for name in segment.requires}.difference(known):
            stating = next(document for document in map(read_document, files) if key in map(str.lower, document.data))
            raise stating.error((key,), f"requires names an unknown mitigation, {name!r}; {suggestion(name, known)}")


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


def _is_virtual(resource: str) -> bool:
    return resource.lower().startswith(PREFIX)


def _until_a_profile(lineages: Sequence[Sequence[Path]], profiles: set[Path]) -> Iterator[Path]:
    """Yield the limits files that are the user's own. What a profile extends is the profile's matter."""
    for lineage in lineages:
        yield from takewhile(lambda file: file not in profiles, lineage)


def _files_in(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | tuple | dict):
        items = vars(value) if isinstance(value, BaseModel) else value
        for item in items.values() if isinstance(items, dict) else items:
            yield from _files_in(item)
