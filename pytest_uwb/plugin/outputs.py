"""The record, the reports, the closing table and the exit code."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from pytest_uwb.checksums import write_whole
from pytest_uwb.plugin import distribution
from pytest_uwb.plugin.collection import Collection
from pytest_uwb.plugin.outcomes import SHOWN
from pytest_uwb.report import assumptions, files, formatting, html, terminal
from pytest_uwb.report.document import MAX_DEVICES
from pytest_uwb.report.predictions import is_prediction
from pytest_uwb.run import folder
from pytest_uwb.run.recorder import Recorder

_MAX_DEVICES_IN_HEADER = 10
_COLOURS = {"fail": "red", "inconclusive": "yellow", "incomplete": "yellow", "not_measured": "yellow", "pass": "green"}


class Outputs:
    """The part of the plugin that gathers the results on the controller, and writes all that a run leaves."""

    def __init__(self, config: pytest.Config, collection: Collection, recorder: Recorder) -> None:
        self.config, self.collection, self.recorder = config, collection, recorder
        self.report_file = recorder.folder / "report.html"
        self.session: pytest.Session | None = None
        self.bad_input: str | None = None
        self.problems: list[str] = []
        # pytest-html expands variables in its path. A user's own --html gets the report too, and ours is written here.
        is_free = getattr(config.option, "htmlpath", "") is None and not set("$%") & set(str(self.report_file))
        # Of many devices the page is only a list, which thousands of pytest's rows would bury.
        self.uses_pytest_html = is_free and len(recorder.record.euts) <= MAX_DEVICES
        if self.uses_pytest_html:
            config.option.htmlpath, config.option.self_contained_html = str(self.report_file), True

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        self.session = session
        reporter = self.config.pluginmanager.getplugin("terminalreporter")
        if reporter and self.config.option.verbose <= 0:
            reporter.showfspath = False  # the tests run in the order of the bench, so each would start a line

    def pytest_report_header(self) -> list[str]:
        return [
            formatting.printable(f"uwb: {eut.name} on {eut.bench.name}{', SIMULATED' if eut.simulated else ''}")
            for eut in self.recorder.record.euts[:_MAX_DEVICES_IN_HEADER]
        ]

    def pytest_collection_finish(self) -> None:
        self.recorder.plan(self.collection.plan())
        self.recorder.save()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """Add a test's results to the record, and stop the run on bad input or a full disk."""
        outcome = report.__dict__.pop("uwb", None)  # pytest keeps every report to the end
        if outcome is None or self.session is None:
            return
        try:
            distribution.unpack(outcome.get("files", {}), self.recorder.folder)
            if "plan" in outcome:
                self.recorder.plan(outcome["plan"])
            self.recorder.add(report.nodeid, outcome)
        except OSError as error:
            outcome["stop"] = f"cannot go on: {error}"
        self.bad_input = self.bad_input or outcome["bad_input"]
        if (reason := outcome["bad_input"] or outcome["stop"]) and not self.session.shouldstop:
            self.session.shouldstop = reason
            if distributed := self.config.pluginmanager.getplugin("dsession"):
                distributed.shouldstop = reason

    @pytest.hookimpl(tryfirst=True)
    def pytest_report_teststatus(self, report: pytest.TestReport) -> tuple[str, str, str] | None:
        verdict = getattr(report, "uwb_verdict", None)
        return SHOWN[verdict] if verdict else None

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        self.problems += getattr(node, "workeroutput", {}).get("uwb_unsafe", [])

    @pytest.hookimpl(wrapper=True)
    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> Generator[None, None, None]:
        """Complete the run folder and set the exit code. Pytest-html writes its page in between."""
        record, run = self.recorder.record, self.recorder.folder
        self.problems += getattr(self.config.pluginmanager.getplugin("uwb-running"), "unsafe", [])
        record.notes += self.problems
        ran_to_end = exitstatus in (
            pytest.ExitCode.OK,
            pytest.ExitCode.TESTS_FAILED,
            pytest.ExitCode.NO_TESTS_COLLECTED,
        )
        try:
            self.recorder.save(finished=True, interrupted=not ran_to_end)
            folder.seal(run)
            files.write_summaries(record, run)
            files.write_device_reports(record, run)
            if not self.uses_pytest_html:
                write_whole(self.report_file, html.page(record).encode())
        except OSError as error:
            self.problems.append(f"the run folder could not be completed: {error}")
        session.exitstatus = self._exit_code(exitstatus)
        self._add_junit_properties()
        try:
            yield
        except OSError as error:
            self.problems.append(f"a report could not be written: {error}")
            session.exitstatus = self._exit_code(exitstatus)
        if exitstatus == pytest.ExitCode.USAGE_ERROR and not self.config.option.uwb_resume:
            folder.discard(run)

    def _add_junit_properties(self) -> None:
        """Under --uwb-strict every test can pass and the run not, so JUnit's suite gets the run's own verdict."""
        record = self.recorder.record
        for writer in self.config.pluginmanager.get_plugins():
            if hasattr(writer, "add_global_property"):
                writer.add_global_property("verdict", record.verdict)
                if is_prediction(record):
                    writer.add_global_property("prediction", "Computed from chip settings. No device was measured.")
                for number, line in enumerate(assumptions.lines(record, assumptions.still_open(record)), start=1):
                    writer.add_global_property(f"open_assumption_{number}", formatting.printable(line))

    def _exit_code(self, exitstatus: int) -> int:
        """Return 0 only if everything that is selected and applies was measured and passed."""
        if self.bad_input or exitstatus == pytest.ExitCode.USAGE_ERROR:
            return pytest.ExitCode.USAGE_ERROR
        if exitstatus != pytest.ExitCode.OK or self.problems:
            return 1
        verdict = self.recorder.record.verdict
        return 0 if verdict == "pass" or (verdict == "incomplete" and self._allows_incomplete()) else 1

    def _allows_incomplete(self) -> bool:
        """--allow-incomplete holds if the run reached its end and each device passed something."""
        record = self.recorder.record
        if not self.config.option.uwb_allow_incomplete or record.interrupted:
            return False
        if record.strict and assumptions.still_open(record):
            return False
        passed = {result.eut for result in record.results if result.verdict == "pass" and result.measurand != "site"}
        return len(passed) == len(record.euts)

    @pytest.hookimpl(optionalhook=True)
    def pytest_html_report_title(self, report: Any) -> None:
        report.title = "Test report"

    @pytest.hookimpl(optionalhook=True)
    def pytest_html_results_summary(self, prefix: list[str]) -> None:
        if self.recorder.record.finished and not prefix:
            prefix.append(html.fragment(self.recorder.record))

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> Generator[None, None, None]:
        yield
        if self.session and self.session.exitstatus == pytest.ExitCode.USAGE_ERROR:
            if self.bad_input:
                terminalreporter.line(f"ERROR: {formatting.printable(self.bad_input)}", red=True)
            return
        terminalreporter.section("conformance")
        terminalreporter.line(f"run folder: {_relative_to_here(self.recorder.folder)} (report.html, results.json)")
        for problem in self.problems:
            terminalreporter.line(problem, red=True, bold=True)
        for text, verdict in terminal.summary_lines(self.recorder.record, self.config.option.verbose > 0):
            terminalreporter.line(text, **({_COLOURS[verdict]: True} if verdict in _COLOURS else {}))


def _relative_to_here(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
