"""Collects the suites, gives each clause test its cases, and selects and orders them."""

import difflib
import importlib
import pkgutil
import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.scene import Condition
from pytest_uwb.declare.device import NORMAL, Mode
from pytest_uwb.errors import InputError
from pytest_uwb.plugin import markers, premises
from pytest_uwb.plugin.cases import CASE, Case, Clause, case_of
from pytest_uwb.plugin.order import bench_order
from pytest_uwb.plugin.parameters import ParameterNames
from pytest_uwb.run import inputs
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.setup import Setup
from pytest_uwb.suite import Suite

_MISSPELLING_SIMILARITY = 0.8  # difflib's ratio, from which a word is taken for one of our markers


class SuiteModule(pytest.Module):
    """A suite's test module. It is imported by its package name, wherever the run was started."""

    loaded: ModuleType

    def _getobj(self) -> ModuleType:
        return self.loaded

    def funcnamefilter(self, name: str) -> bool:
        """The folder's own `python_functions` must not drop clauses."""
        return name.startswith("test_")


class Collection:
    """The part of the plugin that decides which clause tests run, and in which order."""

    def __init__(self, config: pytest.Config, extensions: Extensions, setups: Sequence[Setup]) -> None:
        self.config, self.suites, self.setups = config, extensions.suites, setups
        self._in_use = {suite.key: suite for setup in setups for suite in setup.suites}
        self._cases: dict[str, Case] = {}
        self._selected: list[str] = []
        self._collected_cases: dict[tuple[str, str], list[Case]] = {}
        self._selected_cases: dict[tuple[str, str], list[Case]] = {}
        self.selected_measurands: set[str] = set()
        self.lacking: InputError | None = None  # a key that a selected clause needs
        # With paths on the command line, the suites are collected only for the record to say what was left out.
        self._paths_given = config.args_source == pytest.Config.ArgsSource.ARGS
        if not self._paths_given:
            config.args = []
        markers.register(config, self.suites, (name for suite in self.suites.values() for name in suite.measurands))
        self._folders = {_folder(suite): suite for suite in self.suites.values()}
        self._parameter_names = ParameterNames()
        self._parameter_ranks = {"": 0}

    def check_options(self) -> None:
        """Refuse a clause or a marker that does not exist, which would otherwise give an empty run."""
        self._check_markers()
        known = [(suite.key, clause) for suite in self._in_use.values() for clause, _ in marked_tests(suite)]
        for choice in [*(self.config.option.uwb_clauses or ()), *(self.config.option.uwb_redo or ())]:
            if not self._paths_given and not any(clause.chosen_by(key, choice) for key, clause in known):
                ranked = sorted(known, key=lambda pair: (pair[0], pair[1].rank))
                listing = ", ".join(dict.fromkeys(f"{key}:{clause.id}" for key, clause in ranked))
                raise InputError(f"no test has the clause {choice}; choose from {listing}")

    def _check_markers(self) -> None:
        """Refuse a misspelt marker, since `-m "first or secnod"` would pass on half of what was meant."""
        registered = {re.split(r"[:(]", line)[0].strip() for line in self.config.getini("markers")}
        ours = ["extreme", *self.suites, *(name for suite in self.suites.values() for name in suite.measurands)]
        for word in re.findall(r"\b(?!(?:and|or|not)\b)\w+", self.config.option.markexpr):
            nearest = difflib.get_close_matches(word.lower(), ours, n=1, cutoff=_MISSPELLING_SIMILARITY)
            if nearest and word not in registered and not self._paths_given:
                raise InputError(f"no test has the marker {word}; did you mean {nearest[0]}?", key="-m")

    @pytest.hookimpl(wrapper=True)
    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
        """Add the suites' modules to what pytest collects by itself."""
        report = yield
        report.result = [node for node in report.result if not _has_no_case(node)]
        if isinstance(collector, pytest.Session) and report.passed:
            given = {node.path.resolve() for node in report.result}
            for suite in self._in_use.values():
                for module in _modules(suite):
                    path = Path(str(module.__file__))
                    if not any(path.resolve().is_relative_to(other) for other in given):
                        node = SuiteModule.from_parent(collector, path=path, nodeid=f"{suite.key}/{path.name}")
                        node.loaded = module
                        report.result.append(node)
        return report

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        """Give each clause test a case for each device, mode and condition."""
        marker = metafunc.definition.get_closest_marker("clause")
        if marker is None:
            return
        clause = Clause(*marker.args, **marker.kwargs)
        suite = self.suites.get(clause.standard) or self.suite_at(metafunc.definition.path)
        if suite is None:
            raise pytest.UsageError(f"{metafunc.definition.nodeid}: give its clause marker a known standard=")
        names = [mark.name for mark in metafunc.definition.iter_markers()]
        measurand = next((name for name in names if name in suite.measurands), "")
        params = []
        for case in self._cases_of(suite, clause, measurand):
            marks = [getattr(pytest.mark, suite.key)]
            if case.condition.name != NORMAL:
                marks.append(pytest.mark.extreme)
            params.append(pytest.param(case, id=case.id, marks=marks))
        if "uwb_case" not in metafunc.fixturenames:
            metafunc.fixturenames.append("uwb_case")
        metafunc.parametrize("uwb_case", params)

    def suite_at(self, path: Path) -> Suite | None:
        """Return the suite whose package holds a test file, if there is one."""
        return self._folders.get(path.resolve().parent)

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        """Give a clause test its case, with what tells it from the other tests of that device, mode and condition."""
        params = dict(item.callspec.params) if hasattr(item, "callspec") else {}
        case = params.pop("uwb_case", None)
        if not isinstance(case, Case):
            return
        parameters = self._parameter_names.text(params)
        rank = self._parameter_ranks.setdefault(parameters, len(self._parameter_ranks))
        changes_nothing = case.clause.shares_traces or inputs.is_bundled(item.path.resolve())
        own_traces = "" if changes_nothing else item.nodeid
        item.stash[CASE] = replace(case, parameters=parameters, parameters_rank=rank, own_traces=own_traces)

    def _cases_of(self, suite: Suite, clause: Clause, measurand: str) -> Iterator[Case]:
        for n, setup in enumerate(self.setups):
            if suite.key not in setup.limits:
                continue
            if clause.needs_limit and getattr(setup.limits[suite.key], clause.needs_limit) is None:
                continue
            for m, mode in enumerate(setup.device.modes[: 1 if clause.once else None]):
                conditions = _conditions(setup, suite, mode, clause, measurand)[: 1 if clause.once else None]
                for c, (condition, required) in enumerate(conditions):
                    rank = (n, list(setup.limits).index(suite.key), *clause.rank, m, c)
                    yield Case(setup, suite, clause, measurand, mode, condition, required, rank)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Generator[None, None, None]:
        """Note every case before other plugins deselect some, and then apply --clause."""
        self._cases = {item.nodeid: case for item in items if (case := case_of(item))}
        yield
        left_out = [item for item in items if not self._is_chosen(item)]
        if left_out:
            items[:] = [item for item in items if self._is_chosen(item)]
            self.config.hook.pytest_deselected(items=left_out)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Put the tests into the order of the bench, and check that their keys are stated.
        This comes after every other plugin: a shuffled run would heat the chamber and swap antennas again and again.
        """
        items = session.items
        items.sort(key=lambda item: bench_order(self._cases[item.nodeid]) if item.nodeid in self._cases else ())
        self._selected = [item.nodeid for item in items if item.nodeid in self._cases]
        self._collected_cases = _by_device_and_suite(self._cases.values())
        self._selected_cases = _by_device_and_suite(self._cases[test] for test in self._selected)
        self.selected_measurands = {self._cases[test].measurand for test in self._selected}
        self.lacking = _missing_key([self._cases[test] for test in self._selected])
        if self.lacking and not hasattr(self.config, "workerinput"):  # a worker reports it with its first test
            raise pytest.UsageError(str(self.lacking))

    def _is_chosen(self, item: pytest.Item) -> bool:
        case, choices = case_of(item), self.config.option.uwb_clauses
        if self._paths_given and isinstance(item.getparent(pytest.Module), SuiteModule):
            return False
        return not choices or (
            case is not None and any(case.clause.chosen_by(case.suite.key, each) for each in choices)
        )

    def assumptions_of(self, case: Case) -> list[Assumption]:
        """Return what every pass of a case rests on."""
        key = (case.setup.name, case.suite.key)
        return premises.assumptions_of(case, self._collected_cases.get(key, []), self._selected_cases.get(key, []))

    def plan(self) -> dict[str, Any]:
        """Return what is selected and what is not, as plain data for the recorder."""
        selected = {test: (list(self._cases[test].rank), self._cases[test].labels) for test in self._selected}
        not_selected: dict[str, dict[str, list[str]]] = {}
        for test, case in sorted(self._cases.items(), key=lambda pair: pair[1].rank):
            if test not in selected:
                parts = [] if case.clause.once else [case.mode.name, case.condition.name]
                where = ", ".join(filter(None, [*parts, case.parameters]))
                left = not_selected.setdefault(case.setup.name, {}).setdefault(case.suite.key, [])
                left.append(f"{case.clause.id} {case.measurand}" + (f" ({where})" if where else ""))
        return {"selected": selected, "not_selected": not_selected, "titles": self._clause_titles()}

    def _clause_titles(self) -> dict[str, dict[str, str]]:
        """Return, by suite and number, the titles of the clauses that their measurands alone would not tell apart."""
        clauses: dict[tuple[str, str], set[str]] = {}
        for case in self._cases.values():
            clauses.setdefault((case.suite.key, case.measurand), set()).add(case.clause.id)
        titles: dict[str, dict[str, str]] = {}
        for test, case in self._cases.items():
            title = case.clause.title
            if not title and (not case.measurand or len(clauses[case.suite.key, case.measurand]) > 1):
                title = title_of_test(test.partition("[")[0].rpartition("::")[2])
            if title:
                titles.setdefault(case.suite.key, {}).setdefault(case.clause.id, title)
        return titles


def _has_no_case(node: pytest.Item | pytest.Collector) -> bool:
    """Return whether this is what pytest puts in the place of a clause test whose limit no device's limits state."""
    params = node.callspec.params if hasattr(node, "callspec") else {}
    marker = node.get_closest_marker("clause")
    is_optional = bool(marker and marker.kwargs.get("needs_limit"))
    return is_optional and "uwb_case" in params and not isinstance(params["uwb_case"], Case)


def title_of_test(name: str) -> str:
    """Return a test function's name as a title."""
    return name.removeprefix("test_").replace("_", " ").capitalize()


def _folder(suite: Suite) -> Path:
    return Path(str(importlib.import_module(suite.package).__file__)).resolve().parent


def _modules(suite: Suite) -> list[ModuleType]:
    found = pkgutil.iter_modules(importlib.import_module(suite.package).__path__)
    return [importlib.import_module(f"{suite.package}.{each.name}") for each in found if each.name.startswith("test_")]


def marked_tests(suite: Suite) -> Iterator[tuple[Clause, Any]]:
    """Yield each clause test of a suite, with the arguments of its `clause` marker."""
    for module in _modules(suite):
        for test in (value for name, value in vars(module).items() if name.startswith("test_")):
            marks = getattr(test, "pytestmark", ())
            yield from ((Clause(*mark.args, **mark.kwargs), test) for mark in marks if mark.name == "clause")


def _missing_key(cases: Sequence[Case]) -> InputError | None:
    """Return the error for the first key that a selected clause needs and its mode does not state.

    It names no clause, because whether a clause applies is known only when its test runs.
    """
    fields = {info.alias or name: name for name, info in Mode.model_fields.items()}
    for case in cases:
        for key in case.clause.needs:
            if getattr(case.mode, fields[key]) is None:
                at = ("modes", case.setup.device.modes.index(case.mode), key)
                cause = f"this key is missing, and the selected tests of {case.suite.key} need it"
                return case.setup.device_document.error(at, cause)
    return None


def _conditions(setup: Setup, suite: Suite, mode: Mode, clause: Clause, measurand: str) -> list[tuple[Condition, bool]]:
    """Return each condition of a test, and whether it is a gap if nothing can be measured at it."""
    limits = setup.limits[suite.key]
    if clause.extremes or measurand in limits.extremes:
        return setup.conditions(suite, mode, extremes=True)
    if measurand not in limits.declared_extremes:
        return setup.conditions(suite, mode, extremes=False)
    normal, *others = setup.conditions(suite, mode, extremes=True)
    return [normal, *((condition, False) for condition, _ in others if premises.can_provide(setup, mode, condition))]


def _by_device_and_suite(cases: Iterable[Case]) -> dict[tuple[str, str], list[Case]]:
    groups: dict[tuple[str, str], list[Case]] = {}
    for case in cases:
        groups.setdefault((case.setup.name, case.suite.key), []).append(case)
    return groups
