"""Our markers. A run without --eut knows them too, and imports no suite for that."""

import importlib.util
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import pytest

_GENERAL = (
    "clause(id, standard='', needs=(), extremes=False, once=False, shares_traces=False, title='', needs_limit=''): "
    "a clause's test",
    "extreme: a test at an extreme condition",
)
_MARKER_IN_SOURCE = re.compile(rb"pytest\.mark\.(?!clause\b|parametrize\b|skip|xfail\b|usefixtures\b)(\w+)")
_FIXTURES = {"judge", "bench", "limits", "calibration", "instruments"}


def register(config: pytest.Config, standards: Iterable[str], measurands: Iterable[str]) -> None:
    """Register the general markers, and one for each standard and measurand."""
    lines = [
        *_GENERAL,
        *(f"{key}: the tests of this standard" for key in standards),
        *(f"{name}: the tests of this measurand" for name in measurands),
    ]
    for line in dict.fromkeys(lines):
        config.addinivalue_line("markers", line)


def register_without_suites(config: pytest.Config) -> None:
    """Register the markers that the bundled suites' files name, and those of a lab's suites that are loaded already."""
    folders = list(_bundled_suite_folders())
    standards = [folder.name for folder in folders]
    sources = (file.read_bytes() for folder in folders for file in folder.glob("test_*.py"))
    measurands = sorted({name.decode() for source in sources for name in _MARKER_IN_SOURCE.findall(source)})
    if "pytest_uwb.api" in sys.modules:
        for suite in (suite for found in config.hook.pytest_uwb_suites() for suite in found):
            standards.append(suite.key)
            measurands += suite.measurands
    register(config, standards, measurands)


def _bundled_suite_folders() -> Iterator[Path]:
    package = importlib.util.find_spec("pytest_uwb.suites")
    assert package and package.submodule_search_locations
    for location in package.submodule_search_locations:
        yield from sorted(file.parent for file in Path(location).glob("*/__init__.py"))


def skip_clause_tests(items: Iterable[pytest.Item]) -> None:
    """Skip the tests that need a device. Another project's marker of the name `clause` is left alone."""
    for item in items:
        marker = item.get_closest_marker("clause")
        if marker and ("standard" in marker.kwargs or _FIXTURES.intersection(getattr(item, "fixturenames", ()))):
            item.add_marker(pytest.mark.skip(reason="a clause test needs a device: give --eut=device.yaml"))
