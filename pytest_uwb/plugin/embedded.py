"""Starts pytest from inside a command, in the same process."""

import os
from collections.abc import Callable, Sequence

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.plugin.hooks import gather_extensions
from pytest_uwb.run.extensions import Extensions


def start_pytest(arguments: Sequence[str], plugins: Sequence[object] = ()) -> int:
    """Run pytest with these arguments and return its exit code.

    The user's `addopts` and PYTEST_ADDOPTS are meant for their own runs, so they are set aside.
    """
    # This package is imported already. Pytest warns of that, which is fatal under `filterwarnings = error`.
    own_options = ["-s", "-o", "addopts=", "-W", "ignore::pytest.PytestAssertRewriteWarning"]
    users_options = os.environ.pop("PYTEST_ADDOPTS", None)
    try:
        return int(pytest.main([*own_options, *arguments], plugins=list(plugins)))
    finally:
        if users_options is not None:
            os.environ["PYTEST_ADDOPTS"] = users_options


def run_with_extensions(job: Callable[[pytest.Config, Extensions], int]) -> int:
    """Call `job` with the suites, drivers and readers that pytest would find in this folder, and run no test."""
    errors: list[InputError] = []

    class Command:
        @pytest.hookimpl(tryfirst=True)
        def pytest_cmdline_main(self, config: pytest.Config) -> int:
            try:
                return job(config, gather_extensions(config))
            except InputError as error:
                errors.append(error)
                return 0

    status = start_pytest([], plugins=[Command()])
    if errors:
        raise errors[0]
    return status
