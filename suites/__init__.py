"""The built-in suites, a folder for each standard. They register through the hook that a lab's own would use."""

import importlib
import pkgutil

import pytest

from pytest_uwb.api import Suite


@pytest.hookimpl
def pytest_uwb_suites() -> list[Suite]:
    return [importlib.import_module(f".{found.name}", __name__).SUITE for found in pkgutil.iter_modules(__path__)]
