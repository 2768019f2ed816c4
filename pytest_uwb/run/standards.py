"""The limits of each standard that a device is tested against."""

from collections.abc import Sequence
from pathlib import Path

from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.limits import Limits
from pytest_uwb.declare.limits_files import find_limits, load_limits
from pytest_uwb.declare.model import suggestion
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.setup import Setup
from pytest_uwb.suite import Suite

# By suite, file and the keys that are passed over: the limits, and the files that were read for them.
LimitsCache = dict[tuple[str, Path, frozenset[str]], tuple[Limits, list[Path]]]


def with_suite_keys(device: Device, extensions: Extensions) -> Device:
    """Return the device with its standards spelt as their suites are. Reading a file turns each _ of a word into -."""
    spellings = {key.replace("_", "-"): key for key in extensions.suites}
    standards = {spellings.get(key, key): limits for key, limits in device.standards.items()}
    return device.model_copy(update={"standards": standards})


def add_limits(setup: Setup, cache: LimitsCache) -> None:
    """Load the limits of each standard that a device names, and of each suite that joins its run."""
    suites = setup.extensions.suites
    for key, name in setup.device.standards.items():
        if key not in suites:
            raise setup.device_document.error(("standards", key), f"unknown standard; {suggestion(key, list(suites))}")
        _add_named_limits(setup, suites[key], name, cache)
    for key, suite in suites.items():
        if key not in setup.limits and not setup.is_prediction and suite.joins(setup.device, setup.bench):
            setup.limits[key] = _default_limits(suite)


def _add_named_limits(setup: Setup, suite: Suite, name: str, cache: LimitsCache) -> None:
    document = setup.device_document
    profiles = {**suite.profiles, **setup.extensions.profiles.get(suite.key, {})}
    try:
        file = find_limits(name, document.path.parent, profiles)
    except ValueError as error:
        raise document.error(("standards", suite.key), str(error)) from None
    passed_over = _keys_of_other_suites(setup, suite, name)
    asked = (suite.key, file, passed_over)
    lineage = cache[asked][1] if asked in cache else []
    setup.limits_lineages.append(lineage)  # before they are read, so that a file with an error is known too
    if asked not in cache:
        cache[asked] = load_limits(suite.limits, file, profiles, lineage, passed_over), lineage
    limits = setup.limits[suite.key] = cache[asked][0]
    _check_requirements(limits, lineage, setup.extensions)
    _check_extremes(limits, suite, file)


def _keys_of_other_suites(setup: Setup, suite: Suite, name: str) -> frozenset[str]:
    """Return the keys that only another standard knows, for which the device names the same limits file."""
    suites = setup.extensions.suites
    sharing = [suites[key] for key, own in setup.device.standards.items() if own == name and key in suites]
    return frozenset(key for other in sharing for key in other.limits.file_keys()) - set(suite.limits.file_keys())


def _default_limits(suite: Suite) -> Limits:
    if suite.limits.defaults:
        return load_limits(suite.limits, suite.limits.defaults, {}, [])
    return suite.limits.model_construct()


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
