"""Runs clause tests: a station for each device, a judge for each test, and pytest's outcome from the verdicts."""

import signal
import threading
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from pytest_uwb.bench.scene import Scene
from pytest_uwb.errors import InputError, NotMeasured
from pytest_uwb.instruments.operator import Operator
from pytest_uwb.plugin import distribution, forecast, outcomes
from pytest_uwb.plugin.arguments import JUDGE, STATION
from pytest_uwb.plugin.cases import Case, Clause, case_of
from pytest_uwb.plugin.collection import Collection
from pytest_uwb.plugin.console import Progress, prompt
from pytest_uwb.report.files import read_record
from pytest_uwb.run import entries
from pytest_uwb.run.folder import evidence_of
from pytest_uwb.run.station import Station
from pytest_uwb.verdicts import assumed
from pytest_uwb.verdicts.judge import Judge
from pytest_uwb.verdicts.results import Result
from pytest_uwb.verdicts.rules import Rules

_SAME_RECORDINGS = "this result comes from the mode's recordings, which are the same whatever the test's parameters"


def _restore_sigterm(handler: Any) -> None:
    signal.signal(signal.SIGTERM, handler or signal.SIG_DFL)


def _is_explained(error: BaseException | None, judge: Judge | None) -> bool:
    """Return whether a test has ended for a reason that its results give, so that no traceback is needed."""
    if isinstance(error, AssertionError):
        return judge is not None and not judge
    return isinstance(error, NotMeasured | InputError | OSError)


class Running:
    """The part of the plugin that gives each clause test its bench and its judge, and takes its results."""

    def __init__(
        self, config: pytest.Config, collection: Collection, folder: Path, ship_evidence: bool = False
    ) -> None:
        self.config, self.collection, self.folder = config, collection, folder
        self.shipper = distribution.Shipper() if ship_evidence else None
        self.progress = Progress(config)
        self.station: Station | None = None
        self.unsafe: list[str] = []
        replayed = config.option.uwb_replay
        self.replays_first_version = bool(replayed) and read_record(Path(replayed)).assumptions is None
        self._plan_sent = not hasattr(config, "workerinput")
        config.add_cleanup(self._leave)
        if threading.current_thread() is threading.main_thread():
            # A CI runner or a shutdown ends the run as Ctrl-C does, with the bench made safe.
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)
            config.add_cleanup(lambda: _restore_sigterm(before))

    def _enter(self, case: Case) -> Station:
        if self.station is None or self.station.setup is not case.setup:
            self._leave()
            operator, option = Operator(lambda text: prompt(self.config, self.progress, text)), self.config.option
            folder = evidence_of(self.folder, case.setup)
            self.station = Station(
                case.setup, folder, operator, self.progress.show, bool(option.uwb_replay), option.uwb_hands_on
            )
            for key in list(self.station.evidence.uses):
                standard, _, number = key.partition(":")
                if any(Clause(number).chosen_by(standard, choice) for choice in option.uwb_redo or ()):
                    self.station.evidence.withdraw(key)
        return self.station

    def _leave(self) -> None:
        station, self.station = self.station, None
        self.unsafe += station.close() if station else []

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, object, object]:
        """Say first what the run will take. With workers, no process has both the tests and the terminal."""
        terminal = self.config.pluginmanager.getplugin("terminalreporter")
        is_measuring = not (self.config.option.uwb_replay or session.testsfailed)
        if terminal and is_measuring and not hasattr(self.config, "workerinput"):
            self.progress.outlook.expected = forecast.announce(session, terminal.write_line, self._judge)
        return (yield)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        if case := case_of(item):
            if self.collection.lacking:
                raise self.collection.lacking
            station = item.stash[STATION] = self._enter(case)
            self.progress.outlook.begin(item.nodeid, case)
            judge = item.stash[JUDGE] = self._judge(station, case)
            judge.assume(*self.collection.assumptions_of(case))
            if case.parameters and case.mode.recordings:
                judge.warn(_SAME_RECORDINGS)

    def _judge(self, station: Station, case: Case) -> Judge:
        rules = Rules(case.suite.rule, self.config.option.uwb_decision_rule == "guarded")
        scene = Scene(case.mode.name, condition=case.condition, setting=self._setting(case))
        return station.judge(case.labels, rules, case.mode, scene, self.collection.selected_measurands)

    def _setting(self, case: Case) -> str:
        """Version 0.1.0 stored no setting with a trace. In its evidence, only parameters show that cases differ."""
        return case.parameters if self.replays_first_version else case.setting

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        case, error = case_of(item), call.excinfo.value if call.excinfo else None
        is_final = case is not None and (call.when == "call" or (call.when == "setup" and error is not None))
        judge = item.stash.get(JUDGE, None)
        explained = _is_explained(error, judge)
        if is_final and explained:
            call.excinfo = None  # a measurement, not a traceback
        report = yield
        if case and is_final:
            self._add_results(item, report, case, error)
        if judge is not None and call.when == "teardown":  # they hold traces, and pytest keeps every item to the end
            del item.stash[JUDGE], item.stash[STATION]
        return report

    def _add_results(
        self, item: pytest.Item, report: pytest.TestReport, case: Case, error: BaseException | None
    ) -> None:
        """Put a test's results and assumptions on its report, which carries them to the recorder."""
        self.progress.show("", 0)
        judge = item.stash.get(JUDGE, None)
        explained = _is_explained(error, judge)
        faults = list(self.station.live.faults) if self.station else []
        results = outcomes.results_of(case, judge.results if judge is not None else [], error, explained, faults)
        results = assumed.with_marks_as_assumptions(results)
        assumptions = assumed.entries_of(results, case.setup.attestations)
        outcomes.show(item, report, results, keep_traceback=error is not None and not explained)
        outcomes.add_junit_assumptions(item, assumptions)
        outcome = self._outcome(item, case, judge, results, error)
        outcome["assumptions"] = [entry.model_dump_json() for entry in assumptions]
        report.uwb = outcome  # type: ignore[attr-defined]

    def _outcome(
        self, item: pytest.Item, case: Case, judge: Judge | None, results: list[Result], error: BaseException | None
    ) -> dict[str, Any]:
        """Return the results as plain data, which is all that a worker can send. Text is sent faster than numbers."""
        outcome: dict[str, Any] = {
            "rank": list(case.rank),
            "results": [result.model_dump_json() for result in results],
            "plots": [plot.model_dump_json() for plot in judge.plots] if judge is not None else [],
            "plot_prefix": item.nodeid,
            "measured": None,
            "bad_input": str(error) if isinstance(error, InputError) else None,
            "stop": f"cannot go on: {error}" if isinstance(error, OSError) else None,
        }
        if station := item.stash.get(STATION, None):
            station.results += results
            outcome["measured"] = entries.measured(station)
            try:
                station.evidence.note_uses(f"{case.suite.key}:{case.clause.id}", station.live.used)
            except OSError as failure:
                outcome["stop"] = f"cannot go on: {failure}"
            station.live.used.clear()
            station.live.faults.clear()
            outcome["files"] = self.shipper.news(self.folder, station.folder) if self.shipper else {}
        if not self._plan_sent:
            outcome["plan"], self._plan_sent = self.collection.plan(), True
        return outcome

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_sessionfinish(self) -> Generator[None, None, None]:
        """The bench is made safe before any report is written."""
        self._leave()
        self.progress.close()
        getattr(self.config, "workeroutput", {})["uwb_unsafe"] = self.unsafe
        yield
