"""The bench time and the prompts that a run will take. Its tests are rehearsed on a virtual copy of the bench.

Only the bundled suites' tests are rehearsed, and no hook that switches is called: a lab's code may touch hardware.
"""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import pytest

from pytest_uwb.bench.positioners import is_by_hand
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.operator import RehearsedOperator
from pytest_uwb.plugin.arguments import arguments_for
from pytest_uwb.plugin.cases import CASE, Case, case_of
from pytest_uwb.plugin.outlook import Effort, duration_text
from pytest_uwb.report.formatting import count_text, list_text, printable
from pytest_uwb.run import inputs
from pytest_uwb.run.setup import Setup
from pytest_uwb.run.station import Station
from pytest_uwb.span import GHz, MHz, ms, seconds
from pytest_uwb.verdicts.judge import Judge

MAX_REHEARSAL_S = 120.0  # of the computer's time. The tests that it does not reach are named as left out
SLOW_REPETITION_S = 100 * ms  # from here on, one sweep of a spurious range takes an hour
MAX_MODES_NAMED = 3


class _OutOfTime(Exception):
    """The rehearsal has taken too long."""


def announce(
    session: pytest.Session, say: Callable[[str], None], judge_of: Callable[[Station, Case], Judge]
) -> dict[str, Effort] | None:
    """Say what the selected tests will take, and return it by test id. Return None if there is no forecast."""
    option = session.config.option
    live = [item for item in session.items if (case := case_of(item)) and not case.mode.recordings]
    for line in _slow_modes([item.stash[CASE] for item in live]):
        say(printable(line))
    waited_for = [item for item in live if option.uwb_hands_on or _takes_real_time(item.stash[CASE].setup)]
    if not waited_for or option.uwb_no_forecast:
        return None
    rehearsal = _Rehearsal(session.config, judge_of)
    try:
        rehearsal.run(waited_for)
    except Exception as error:  # whatever the virtual bench cannot copy, the real one may well measure
        say(printable(f"Expected bench time: not known, as the rehearsal on a virtual bench failed: {error}"))
        return None
    say(_summary(rehearsal.efforts, len(waited_for), is_resumed=bool(option.uwb_resume)))
    return rehearsal.efforts


def _takes_real_time(setup: Setup) -> bool:
    """A virtual bench with no operator is its own rehearsal: its waits take no time."""
    return not setup.is_virtual or any(is_by_hand(setup.bench, role) for role in setup.bench.instruments)


def _summary(efforts: dict[str, Effort], tests: int, is_resumed: bool) -> str:
    total = Effort.total(efforts.values())
    line = f"Expected bench time: about {duration_text(total.time_s)}, with about {count_text(total.prompts, 'prompt')}"
    line += ", for a device that passes"
    if left_out := tests - len(efforts):
        line += f". This leaves out {count_text(left_out, 'test')} that could not be rehearsed"
    if is_resumed:
        line += ". What the run folder holds already is not measured again"
    return f"{line}."


def _slow_modes(cases: list[Case]) -> Iterator[str]:
    """Yield a warning about the modes that repeat so rarely that their sweeps take hours."""
    periods_s = {case.mode.name: case.mode.repetition_time_s or 0.0 for case in cases}
    slow = {name: period_s for name, period_s in periods_s.items() if period_s >= SLOW_REPETITION_S}
    if slow:
        longest_s = max(slow.values())
        yield (
            f"Slow mode: {list_text(slow, MAX_MODES_NAMED)}. A sweep must dwell at each point for the repetition time "
            f"of {seconds(longest_s)}, so each pass in 1 MHz takes {duration_text(longest_s * GHz / MHz)} for each GHz."
        )
        yield (
            "  A continuous frame test mode, which sends the same burst every few milliseconds, shortens that in "
            "proportion. Declare it as a mode of its own for the spectrum, and keep the normal mode for the duty cycle."
        )


@dataclass
class _Rehearsal:
    """Runs tests on virtual copies of their benches, and notes what each takes."""

    config: pytest.Config
    judge_of: Callable[[Station, Case], Judge]
    efforts: dict[str, Effort] = field(default_factory=dict)
    _began_s: float = field(default_factory=time.monotonic)

    def run(self, items: list[pytest.Item]) -> None:
        bundled = (
            item for item in items if isinstance(item, pytest.Function) and inputs.is_bundled(item.path.resolve())
        )
        with suppress(_OutOfTime):
            for setup, of_device in groupby(bundled, key=lambda item: item.stash[CASE].setup):
                self._run_device(setup, list(of_device))

    def _run_device(self, setup: Setup, items: list[pytest.Function]) -> None:
        operator = RehearsedOperator()
        hands_on = self.config.option.uwb_hands_on or not setup.is_virtual

        def so_far() -> Effort:
            exports = len(station.evidence.entries()) if is_by_hand(setup.bench, "analyser") else 0
            return Effort(station.live.bench_time_s, operator.prompts + exports)

        with (
            tempfile.TemporaryDirectory() as folder,
            closing(
                Station(self._copy_of(setup), Path(folder), operator, self._check_time, hands_on=hands_on)
            ) as station,
        ):
            for item in items:
                before = so_far()
                if self._run_test(item, station):
                    after = so_far()
                    self.efforts[item.nodeid] = Effort(after.time_s - before.time_s, after.prompts - before.prompts)

    def _run_test(self, item: pytest.Function, station: Station) -> bool:
        judge = self.judge_of(station, item.stash[CASE])
        arguments = arguments_for(item, station, judge)
        if arguments is None:
            return False
        with suppress(AssertionError, NotMeasured, pytest.skip.Exception):
            item.function(**arguments)
        station.results += judge.results
        return True

    def _copy_of(self, setup: Setup) -> Setup:
        """Return the setup on a virtual bench. A switching hook is taken to do its job, and is not called."""
        from pytest_uwb.run.stand_ins import for_forecast  # it loads the simulator

        hook = self.config.hook
        extensions = replace(
            setup.extensions,
            switch_device=lambda device, mode, state: bool(hook.pytest_uwb_switch_device.get_hookimpls()),
            switch_path=lambda path: bool(hook.pytest_uwb_switch_path.get_hookimpls()),
            switch_peer=lambda device, on: False,
            meets_criterion=lambda device, mode: None,
        )
        return replace(for_forecast(setup), extensions=extensions)

    def _check_time(self, text: str, expected_s: float) -> None:
        if time.monotonic() - self._began_s > MAX_REHEARSAL_S:
            raise _OutOfTime
