"""A device with its bench, tables and limits."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import BaseModel

from pytest_uwb.assumptions import Kind
from pytest_uwb.bench.scene import Condition
from pytest_uwb.bench.sources.recordings import Placed, place
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device, Mode
from pytest_uwb.declare.document import Document
from pytest_uwb.declare.limits import Limits
from pytest_uwb.declare.model import KeyProblem
from pytest_uwb.declare.settings.radar import RadarSettings
from pytest_uwb.readers.waveforms.captures import files_of
from pytest_uwb.run import inputs, trust
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.trust import BenchChoice
from pytest_uwb.simulator.built_in import PREDICTION, PREFIX
from pytest_uwb.suite import Suite
from pytest_uwb.verdicts.record import Attestation

if TYPE_CHECKING:
    from pytest_uwb.simulator.virtual_bench import VirtualBench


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
        named = [*self._named_by_device, *files_in(self.bench), *self.limits_files]
        return list(
            dict.fromkeys(path.resolve() for path in (self.device_document.path, self.bench_document.path, *named))
        )

    @property
    def _named_by_device(self) -> list[Path]:
        recorded = (file for mode in self.device.modes for one in mode.recordings for file in files_of(one.file))
        return [*files_in(self.device), *recorded, *self.simulation_files]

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
            files += [self.bench_document.path, *files_in(self.bench)]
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
        """Return each condition of a test, and whether the standard asks for it or only a recording names it."""
        asked = list(suite.conditions(self.device))[: None if extremes and not self.is_prediction else 1]
        named = dict.fromkeys(recording.condition for recording in mode.recordings if recording.state != "unpowered")
        others = [Condition(name) for name in named if name not in [condition.name for condition in asked]]
        return [(condition, True) for condition in asked] + [(condition, False) for condition in others]

    def read_recordings(self, mode: Mode, keep: bool = False) -> list[Placed]:
        """Return a mode's recordings. Only `keep` holds them for the next call, so that many devices fit in memory."""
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


def _is_virtual(resource: str) -> bool:
    return resource.lower().startswith(PREFIX)


def _until_a_profile(lineages: Sequence[Sequence[Path]], profiles: set[Path]) -> Iterator[Path]:
    """Yield the limits files that are the user's own. What a profile extends is the profile's matter."""
    for lineage in lineages:
        yield from takewhile(lambda file: file not in profiles, lineage)


def files_in(value: object) -> Iterator[Path]:
    """Yield every file that a model of a device file or a bench file names."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | tuple | dict):
        items = vars(value) if isinstance(value, BaseModel) else value
        for item in items.values() if isinstance(items, dict) else items:
            yield from files_in(item)
