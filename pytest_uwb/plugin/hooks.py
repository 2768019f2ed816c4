"""Calls the extension hooks."""

import importlib

import pytest

from pytest_uwb.run.extensions import Extensions
from pytest_uwb.suite import Suite

BUILT_IN = ("pytest_uwb.suites", "pytest_uwb.drivers")


def gather_extensions(config: pytest.Config) -> Extensions:
    """Register the built-in suites and drivers, and return all that the extension hooks give."""
    hook = config.hook
    # Hooks registered last are called first, so the lab's own are asked before these are there.
    own_suites, own_drivers = hook.pytest_uwb_suites(), hook.pytest_uwb_drivers()
    for name in BUILT_IN:
        config.pluginmanager.register(importlib.import_module(name), name)
    suites = {suite.key: suite for found in (*hook.pytest_uwb_suites(), *own_suites) for suite in found}
    drivers = dict.fromkeys(driver for found in (*own_drivers, *hook.pytest_uwb_drivers()) for driver in found)
    return Extensions(
        suites=suites,
        drivers=list(drivers),
        readers=[lambda path: hook.pytest_uwb_read_file(path=path)],
        switch_device=lambda device, mode, state: hook.pytest_uwb_switch_device(device=device, mode=mode, state=state),
        switch_path=lambda path: hook.pytest_uwb_switch_path(path=path),
        switch_peer=lambda device, on: hook.pytest_uwb_switch_peer(device=device, on=on),
        meets_criterion=lambda device, mode: hook.pytest_uwb_meets_criterion(device=device, mode=mode),
        has_switching_hooks=any(
            one.get_hookimpls() for one in (hook.pytest_uwb_switch_device, hook.pytest_uwb_switch_path)
        ),
        profiles={
            key: {
                name.lower(): path for found in hook.pytest_uwb_profiles(standard=key) for name, path in found.items()
            }
            for key in suites
        },
    )


def built_in_suites() -> dict[str, Suite]:
    """Return the bundled suites by key, for a command that starts no pytest."""
    return {suite.key: suite for suite in importlib.import_module("pytest_uwb.suites").pytest_uwb_suites()}
