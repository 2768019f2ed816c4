"""The pytest plugin. Without --eut it adds its options, hooks and markers, and imports nothing else."""

import pytest

from pytest_uwb.plugin import hookspecs, markers, untrusted


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    pluginmanager.add_hookspecs(hookspecs)


def pytest_addoption(parser: pytest.Parser) -> None:
    option = parser.getgroup("uwb", "radio conformance tests").addoption
    option("--eut", action="append", dest="uwb_euts", metavar="FILE", help="A device file to test. May be repeated.")
    option("--bench", dest="uwb_bench", metavar="FILE", help="The bench file, or a built-in virtual bench.")
    option(
        "--clause",
        action="append",
        dest="uwb_clauses",
        metavar="[STANDARD:]N",
        help="Run this clause and those below it. May be repeated.",
    )
    option("--uwb-out", metavar="DIR", help="The run folder. Default: a new one under uwb-results/.")
    option("--uwb-resume", metavar="DIR", help="Go on with an interrupted run.")
    option(
        "--uwb-redo",
        action="append",
        metavar="[STANDARD:]N",
        help="With --uwb-resume: measure this clause again. The earlier attempt is kept.",
    )
    option("--uwb-replay", metavar="DIR", help="Judge a run's evidence again, with today's files and no instrument.")
    option(
        "--allow-incomplete",
        action="store_true",
        dest="uwb_allow_incomplete",
        help="What was not measured does not spoil the exit code.",
    )
    option(
        "--decision-rule",
        choices=("standard", "guarded"),
        dest="uwb_decision_rule",
        help="guarded: a value within its uncertainty of the limit is inconclusive. Default: the standard's own rule.",
    )
    option("--uwb-strict", action="store_true", help="With an open assumption, a pass becomes incomplete.")
    option(
        "--uwb-untrusted",
        action="store_true",
        help="The device files are a customer's: they name no bench and no file outside their own folder.",
    )
    option(
        "--uwb-hands-on",
        action="store_true",
        help="A virtual bench, too, goes through the switching hooks and the operator's prompts.",
    )
    option("--uwb-no-forecast", action="store_true", help="Start at once, without the expected bench time and prompts.")
    option("--uwb-visa-library", metavar="LIBRARY", help="The VISA library for real instruments: @py, @ivi or a path.")
    parser.addini("uwb_untrusted", "The same as --uwb-untrusted.", type="bool")
    parser.addini("uwb_visa_library", "The VISA library for bench files that name none.")
    parser.addini("uwb_strict", "The same as --uwb-strict.", type="bool")
    parser.addini("uwb_bench", "The bench file for devices that name none.")


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    untrusted.guard(early_config)


# First, because pytest-html reads its options when it is configured.
@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    if config.option.uwb_euts and not config.option.help:
        from pytest_uwb.plugin.start import start

        start(config)
    elif config.option.uwb_resume or config.option.uwb_replay or config.option.uwb_clauses:
        raise pytest.UsageError("name the device too: --eut=device.yaml")
    else:
        markers.register_without_suites(config)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if not config.option.uwb_euts:
        markers.skip_clause_tests(items)
