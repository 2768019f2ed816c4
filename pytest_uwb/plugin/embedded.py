"""Starts pytest from inside a command or a script, in the same process."""

import contextlib
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.plugin.hooks import gather_extensions
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.verdicts.record import Record

# This package is imported already. Pytest warns of that, which is fatal under `filterwarnings = error`.
_OWN_OPTIONS = ("-s", "-W", "ignore::pytest.PytestAssertRewriteWarning")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


class _WithoutUsersOptions:
    """Hides PYTEST_ADDOPTS for as long as pytest reads its options. Hooks and tests see it again."""

    def __init__(self) -> None:
        self._hidden = os.environ.pop("PYTEST_ADDOPTS", None)

    @pytest.hookimpl(tryfirst=True, specname="pytest_load_initial_conftests")
    def pytest_restore_environment(self) -> None:
        if self._hidden is not None:
            os.environ["PYTEST_ADDOPTS"] = self._hidden


def start_pytest(arguments: Sequence[str], plugins: Sequence[object] = ()) -> int:
    """Run pytest with these arguments and return its exit code.

    The user's `addopts` and PYTEST_ADDOPTS are meant for their own runs, so they are set aside.
    """
    environment = _WithoutUsersOptions()
    try:
        return int(pytest.main([*_OWN_OPTIONS, "-o", "addopts=", *arguments], plugins=[*plugins, environment]))
    finally:
        environment.pytest_restore_environment()


class QuietRun(NamedTuple):
    """What a run has left."""

    record: Record
    folder: Path


class _Quiet:
    """Gives pytest's terminal a buffer to write to. Prompts, and what hooks print, still reach the user."""

    def __init__(self, streams: contextlib.ExitStack) -> None:
        self.streams = streams
        self.output = io.StringIO()
        self.folder: Path | None = None
        streams.enter_context(contextlib.redirect_stdout(self.output))

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        self.streams.close()
        if outputs := session.config.pluginmanager.getplugin("uwb-outputs"):
            self.folder = outputs.recorder.folder


def run_quietly(arguments: Sequence[str], plugins: Sequence[object] = ()) -> QuietRun:
    """Run pytest with these arguments, and return its record. Bad input raises InputError."""
    from pytest_uwb.report.files import read_record  # `inspect` has no use for the reports

    with contextlib.ExitStack() as streams, contextlib.redirect_stderr(io.StringIO()) as errors:
        quiet = _Quiet(streams)
        status = start_pytest([*arguments, "-p", "no:cacheprovider", "--color=no"], [*plugins, quiet])
    said = _COLOUR.sub("", quiet.output.getvalue() + errors.getvalue())
    if status == pytest.ExitCode.USAGE_ERROR or quiet.folder is None:
        raise InputError(said.rpartition("ERROR: ")[2].partition("\n=====")[0].strip())
    if status == pytest.ExitCode.INTERNAL_ERROR:
        raise RuntimeError(said)
    return QuietRun(read_record(quiet.folder), quiet.folder)


class _Command:
    """A plugin that does a command's job in place of pytest's run."""

    def __init__(self, job: Callable[[pytest.Config, Extensions], int]) -> None:
        self.job = job
        self.has_run = False
        self.error: InputError | None = None
        self.stderr = sys.stderr

    @pytest.hookimpl(tryfirst=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> int:
        self.has_run = True
        try:
            with contextlib.redirect_stderr(self.stderr):
                return self.job(config, gather_extensions(config))
        except InputError as error:
            self.error = error
            return 0


def run_with_extensions(job: Callable[[pytest.Config, Extensions], int], arguments: Sequence[str] = ()) -> int:
    """Call `job` with the options, suites, drivers and readers that pytest would find in this folder. No test runs."""
    command = _Command(job)
    with contextlib.redirect_stderr(io.StringIO()) as complaint:
        status = int(pytest.main([*_OWN_OPTIONS, *arguments], plugins=[command]))
    if not command.has_run and "unrecognized arguments" in complaint.getvalue():
        print("Note: addopts and PYTEST_ADDOPTS are set aside, because pytest does not know them all.", file=sys.stderr)
        status = start_pytest(arguments, plugins=[command])
    else:
        sys.stderr.write(complaint.getvalue())
    if command.error:
        raise command.error
    return status
