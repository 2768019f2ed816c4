"""What the hooks have added: the built-in suites and drivers, and a lab's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pytest_uwb.bench.stage import MeetsCriterion, SwitchDevice, SwitchPath, SwitchPeer
from pytest_uwb.instruments.roles import Driver
from pytest_uwb.readers.files import Reader
from pytest_uwb.suite import Suite
from pytest_uwb.verdicts.mitigations import Mitigation


@dataclass(frozen=True)
class Extensions:
    """The suites, drivers, readers, profiles and switching hooks that a run can use."""

    suites: Mapping[str, Suite] = field(default_factory=dict)
    drivers: Sequence[type[Driver]] = ()
    readers: Sequence[Reader] = ()
    switch_device: SwitchDevice = lambda device, mode, state: None
    switch_path: SwitchPath = lambda path: None
    profiles: Mapping[str, Mapping[str, Path]] = field(default_factory=dict)  # by suite
    switch_peer: SwitchPeer = lambda device, on: None
    meets_criterion: MeetsCriterion = lambda device, mode: None
    has_switching_hooks: bool = False  # for the device or for the paths

    @property
    def mitigations(self) -> dict[str, Mitigation]:
        """Those of all the suites, by name. One limits file can serve several suites."""
        return {one.name: one for suite in self.suites.values() for one in suite.mitigations}
