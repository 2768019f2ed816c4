"""What a clause test is given. A suite's tests get it directly, so that no fixture of a user can take its place."""

import functools
import inspect
from collections.abc import Callable, Generator
from typing import Any

import pytest

from pytest_uwb.plugin.cases import CASE, Case
from pytest_uwb.plugin.collection import Collection
from pytest_uwb.run.station import Station
from pytest_uwb.verdicts.judge import Judge

JUDGE = pytest.StashKey[Judge]()
STATION = pytest.StashKey[Station]()

# By the name of the argument, which is also that of the public fixture.
_ARGUMENTS: dict[str, Callable[[Case, pytest.Stash], object]] = {
    "device": lambda case, stash: case.setup.device.model_copy(update={"simulation": None}),
    "mode": lambda case, stash: case.mode,
    "condition": lambda case, stash: case.condition,
    "limits": lambda case, stash: case.setup.limits[case.suite.key],
    "judge": lambda case, stash: stash[JUDGE],
    "bench": lambda case, stash: stash[JUDGE].bench,
    "calibration": lambda case, stash: {path.name: path for path in stash[JUDGE].bench.paths},
    "instruments": lambda case, stash: stash[STATION].instruments,
}


def argument(item: pytest.Item, name: str) -> Any:
    """Return what a clause test gets under the name of one of our fixtures."""
    if JUDGE not in item.stash:
        pytest.fail(f"the fixture {name} serves only tests that are marked clause(id=...)", pytrace=False)
    return _ARGUMENTS[name](item.stash[CASE], item.stash)


def arguments_for(item: pytest.Function, station: Station, judge: Judge) -> dict[str, object] | None:
    """Return all that a clause test takes, for a call outside pytest. Return None if it needs another fixture."""
    stash = pytest.Stash()
    stash[STATION], stash[JUDGE] = station, judge
    known = {name: value(item.stash[CASE], stash) for name, value in _ARGUMENTS.items()} | item.callspec.params
    names = inspect.signature(item.function).parameters
    if not known.keys() >= names.keys():
        return None
    return {name: known[name] for name in names}


class DirectArguments:
    """The part of the plugin that passes our arguments to a suite's tests, past pytest's search for fixtures."""

    def __init__(self, collection: Collection) -> None:
        self.collection = collection
        self._direct: dict[object, list[str]] = {}  # by test function

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makeitem(self, collector: pytest.Module | pytest.Class, name: str, obj: Any) -> Any:
        """Collect a suite's test as if it did not have our arguments."""
        is_clause = inspect.isfunction(obj) and any(mark.name == "clause" for mark in getattr(obj, "pytestmark", ()))
        if not is_clause or not self.collection.suite_at(collector.path):
            return None
        # A suite may define a fixture of such a name for itself, or parametrise over it.
        own = {*vars(collector.module), *_parametrised(obj)}
        direct = [name for name in inspect.signature(obj).parameters if name in _ARGUMENTS and name not in own]
        if not direct:
            return None
        self._direct[obj] = direct
        return collector.ihook.pytest_pycollect_makeitem(collector=collector, name=name, obj=_without(obj, direct))

    @pytest.hookimpl(wrapper=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> Generator[None, object, object]:
        test = pyfuncitem.obj
        direct = self._direct.get(pyfuncitem.function)
        if not direct:
            return (yield)
        pyfuncitem.obj = functools.partial(test, **{name: argument(pyfuncitem, name) for name in direct})
        try:
            return (yield)
        finally:
            pyfuncitem.obj = test


def _parametrised(test: Any) -> list[str]:
    names: list[str] = []
    for mark in test.pytestmark:
        if mark.name == "parametrize":
            written = mark.args[0] if mark.args else mark.kwargs["argnames"]
            names += written.replace(",", " ").split() if isinstance(written, str) else written
    return names


def _without(test: Callable[..., object], names: list[str]) -> Callable[..., object]:
    """Return a test whose signature lacks some arguments. Pytest reads from it which fixtures to set up."""

    @functools.wraps(test)
    def shortened(*positional: object, **named: object) -> object:
        return test(*positional, **named)

    signature = inspect.signature(test)
    kept = [parameter for parameter in signature.parameters.values() if parameter.name not in names]
    shortened.__signature__ = signature.replace(parameters=kept)  # type: ignore[attr-defined]
    return shortened
