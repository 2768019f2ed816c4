"""A standard, as a suite registers it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pytest_uwb.bench.scene import Condition
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.limits import Limits
from pytest_uwb.verdicts.mitigations import Mitigation
from pytest_uwb.verdicts.rules import DecisionRule


@dataclass(frozen=True, kw_only=True)
class Suite:
    """A standard with its clause tests, limits and decision rule. The hook `pytest_uwb_suites` returns these."""

    key: str  # under `standards:` in a device file, and the suite's marker
    title: str
    edition: str
    package: str  # its test_*.py modules hold the clause tests
    measurands: tuple[str, ...]  # their markers
    titles: Mapping[str, str] = field(default_factory=dict)  # of the measurands, for the report
    follow_power: tuple[str, ...] = ()  # the measurands whose levels rise and fall with the transmit power
    density_table: str = ""  # the limits' table of the mean density, which a rehearsal's stand-in device stays under
    methods: tuple[str, ...] = ()  # the clauses that a mode may choose among under `methods:`
    rule: DecisionRule
    limits: type[Limits] = Limits
    profiles: Mapping[str, Path] = field(default_factory=dict)
    not_implemented: tuple[str, ...] = ()  # measurements that the standard prescribes, for the report
    # The normal condition, then the extreme ones of the tests that are marked `extremes=True`.
    conditions: Callable[[Device], Sequence[Condition]] = lambda device: (Condition(),)
    # For a suite that checks the bench: whether it runs although the device file does not name it.
    joins: Callable[[Device, BenchFile], bool] = lambda device, bench: False
    mitigations: tuple[Mitigation, ...] = ()  # their tests run first
    runs_last: tuple[str, ...] = ()  # measurands whose tests follow the others, where that saves swaps of paths
    virtual_bench: str | None = None  # the built-in bench for a simulated device that names none


def profiles_in(folder: Path) -> dict[str, Path]:
    """Return the limits files of a folder by name. One whose name starts with _ is only there to be built on."""
    return {path.stem: path for path in sorted(folder.glob("[!_]*.yaml"))}
