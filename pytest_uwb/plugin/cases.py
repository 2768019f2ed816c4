"""A clause test for one device, mode and condition."""

import re
from dataclasses import dataclass
from typing import Any

import pytest

from pytest_uwb.bench.scene import Condition
from pytest_uwb.declare.device import Mode
from pytest_uwb.run.setup import Setup
from pytest_uwb.suite import Suite

_RANK_DEPTH = 6  # more parts than any clause number has
_ANNEX_RANK = 1000  # higher than any part of a clause number


@dataclass(frozen=True)
class Clause:
    """The arguments of the `clause` marker."""

    id: str
    standard: str = ""  # for a test outside a suite's package
    needs: tuple[str, ...] = ()  # keys of the mode without which the run does not start
    extremes: bool = False  # also at the suite's extreme conditions
    once: bool = False  # for the device, not for each mode
    shares_traces: bool = False  # the test changes nothing on the device, so it may use the traces of other tests
    title: str = ""  # for the report
    needs_limit: str = ""  # a field of the suite's limits. Unless the limits file states it, there is no such test

    @property
    def rank(self) -> list[int]:
        """A key that sorts numbered clauses in their order, and the annexes after them."""
        parts = [int(part) if part.isdigit() else _ANNEX_RANK + ord(part[0]) for part in re.findall(r"\w+", self.id)]
        return (parts + [0] * _RANK_DEPTH)[:_RANK_DEPTH]

    def chosen_by(self, standard: str, choice: str) -> bool:
        """Return whether `--clause=choice` selects this clause. Both 5.3 and the method 5.3.2.4 select 5.3.2."""
        key, _, number = choice.strip().lower().rpartition(":")
        wanted, own = number.strip(". ").split("."), self.id.lower().split(".")
        return key in ("", standard) and wanted[: len(own)] == own[: len(wanted)]


@dataclass(frozen=True, eq=False)
class Case:
    """One clause test for one device, mode and condition."""

    setup: Setup
    suite: Suite
    clause: Clause
    measurand: str
    mode: Mode
    condition: Condition
    required: bool  # False at a declared extreme, and where only a recording names the condition
    rank: tuple[int, ...]  # its place in the record
    parameters: str = ""  # those that the user's parametrisation adds, in words
    parameters_rank: int = 0  # the same words have the same rank
    own_traces: str = ""  # names a test that may have changed the device, and so shares no trace with another

    @property
    def setting(self) -> str:
        """The `setting` of this case's scene. Cases share a trace only where this is the same."""
        return " ".join(filter(None, (self.own_traces, self.parameters)))

    @property
    def id(self) -> str:
        """The part of the test id that stands in square brackets."""
        parts = [self.setup.name] if self.clause.once else [self.setup.name, self.mode.name, self.condition.name]
        return ",".join(map(id_safe, parts))

    @property
    def labels(self) -> dict[str, Any]:
        """The fields that name this case in each of its results."""
        return {
            "eut": self.setup.name,
            "mode": "" if self.clause.once else self.mode.name,
            "condition": self.condition.name,
            "standard": self.suite.key,
            "clause": self.clause.id,
            "measurand": self.measurand,
            "parameters": self.parameters,
        }


CASE = pytest.StashKey[Case]()


def id_safe(name: str) -> str:
    """Return the name with only those characters that are safe in a test id, which pytest-html does not escape."""
    return re.sub(r"[^A-Za-z0-9 .+()-]", "_", name)


def case_of(item: pytest.Item) -> Case | None:
    """Return the case of a clause test, or None for any other test."""
    return item.stash.get(CASE, None)
