"""The hooks through which a conftest.py or a package extends pytest-uwb, as its own suites and drivers do."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pathlib import Path

    from pytest_uwb.api import Device, Driver, Mode, Series, State, Suite


@pytest.hookspec
def pytest_uwb_suites() -> list[Suite] | None:
    """Add standards."""


@pytest.hookspec
def pytest_uwb_drivers() -> list[type[Driver]] | None:
    """Add instrument drivers. They are asked before the built-in ones."""


@pytest.hookspec
def pytest_uwb_profiles(standard: str) -> dict[str, Path] | None:
    """Add limits files for a suite, by the names that device files use."""


@pytest.hookspec(firstresult=True)
def pytest_uwb_read_file(path: Path) -> list[Series] | None:
    """Read a trace or a table in a format of your own. Return None for any other file."""


@pytest.hookspec(firstresult=True)
def pytest_uwb_switch_device(device: Device, mode: Mode, state: State) -> bool | None:
    """Put the device into a mode and a state, and return True. Otherwise the operator is asked."""


@pytest.hookspec(firstresult=True)
def pytest_uwb_switch_path(path: str) -> bool | None:
    """Connect the path of this name, and return True. Otherwise the operator is asked, if there are several."""


@pytest.hookspec(firstresult=True)
def pytest_uwb_switch_peer(device: Device, on: bool) -> bool | None:
    """Switch the receiver that acknowledges the device on or off, and return True. Otherwise the operator is asked."""


@pytest.hookspec(firstresult=True)
def pytest_uwb_meets_criterion(device: Device, mode: Mode) -> bool | None:
    """Return whether the receiver meets its criterion at the generator's present level. None asks the operator."""
