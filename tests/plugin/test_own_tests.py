"""A team's own tests and fixtures beside the suites."""

import re
import sys
import textwrap
from pathlib import Path

import pytest
from pytest_uwb.suites import pytest_uwb_suites

from pytest_uwb.plugin.distribution import _group_of
from pytest_uwb.plugin.parameters import ParameterNames

BAND = ["6.4 GHz", "6.6 GHz"]
DENSITIES = [-47, -44, -38, -35]  # dBm/MHz at each power setting, against a limit of -41.3
LIMITS = {"mean_psd": [{"range": ["6.3 GHz", "6.7 GHz"], "max": "-41.3 dBm/MHz"}]}
# Each power setting is a mode of the virtual device, which the test selects behind the plugin's back.
CONFTEST = """
    import pytest
    from pytest_uwb.api import Analyser

    class Tag:
        power = 0

        def set_power(self, power):
            self.power = power

    @pytest.fixture
    def tag(instruments, monkeypatch):
        tag, analyser = Tag(), instruments.get("analyser", Analyser)
        start = analyser.start

        def start_at_power():
            instruments.simulator.query(f"SIM:MODE {tag.power};*OPC?")
            start()

        monkeypatch.setattr(analyser, "start", start_at_power)
        return tag
"""
HELPER = """
    def density(bench, judge, limits):
        sweep = Sweep(detector="rms", rbw_hz=1 * MHz, dwell_s=1e-3, hold=True, period_s=1e-3)
        mask = judge.mask_of(limits.mean_psd).within(bench.mode.band)
        assert judge.mask(held(bench, bench.mode.band, sweep), mask, "Mean density")
"""


@pytest.fixture
def tag_run(uwb, small_bench, tmp_path, monkeypatch):
    def run(*options, conftest=""):
        monkeypatch.delitem(sys.modules, "conftest", raising=False)
        (tmp_path / "conftest.py").write_text(textwrap.dedent(CONFTEST) + textwrap.dedent(conftest))
        names = ["only", "p1", "p2", "p3"]
        emitters = [[{"type": "ofdm", "band": BAND, "density": f"{dbm} dBm/MHz"}] for dbm in DENSITIES]
        device = {
            "name": "EUT",
            "standards": {"en303883": "limits.yaml"},
            "modes": [{"name": name, "band": BAND, "repetition_time": "1 ms"} for name in names],
            "simulation": {"modes": dict(zip(names, emitters, strict=True))},
        }
        try:
            return uwb(device, "-konly", *options, bench=small_bench(), limits=LIMITS)
        finally:
            sys.modules.pop("conftest", None)

    return run


def assert_each_setting_is_measured(run):
    results = run.results()
    assert [result["value"] for result in results] == pytest.approx(DENSITIES, abs=0.7), run.output
    assert [result["verdict"] for result in results] == ["pass", "pass", "fail", "fail"]


def test_each_parametrised_case_is_measured_and_named_also_in_a_replay(tag_run, own_tests):
    name = own_tests(
        HELPER
        + """
    @pytest.mark.clause(id="9.1", standard="en303883")
    @pytest.mark.parametrize("power", range(4))
    def test_power(bench, judge, limits, tag, power):
        if tag:
            tag.set_power(power)
        density(bench, judge, limits)
    """
    )
    run = tag_run(name)
    assert_each_setting_is_measured(run)
    assert [result["parameters"] for result in run.results()] == [f"power={n}" for n in range(4)]
    assert re.search(r"only, power=3 .* FAIL", run.output)
    for report in ("report.html", "results.csv"):
        assert "power=3" in (run.folder / report).read_text(encoding="utf-8")
    no_tag = "@pytest.fixture\ndef tag(): return None\n"
    assert_each_setting_is_measured(tag_run(name, f"--uwb-replay={run.folder}", conftest=no_tag))


def test_two_tests_share_a_trace_only_if_both_say_that_they_may(tag_run, own_tests):
    test = """
    @pytest.mark.clause(id="9.{0}", standard="en303883", shares_traces={1})
    def test_{0}(bench, judge, limits, tag):
        tag.set_power({2})
        density(bench, judge, limits)
    """
    cases = [(1, True, 0), (2, True, 0), (3, False, 1), (4, False, 3)]
    first, second, third, fourth = tag_run(own_tests(HELPER + "".join(test.format(*c) for c in cases))).results()
    assert first["evidence"] == second["evidence"]
    assert [third["value"], fourth["value"]] == pytest.approx([-44, -35], abs=0.7)


def test_a_parametrised_fixture_runs_a_bundled_clause_at_each_setting(tag_run):
    fixture = "@pytest.fixture(autouse=True, params=range(4))\ndef power(request, tag): tag.set_power(request.param)\n"
    assert_each_setting_is_measured(tag_run("-mmean_psd", conftest=fixture))


def test_the_manuals_search_finds_the_highest_setting_that_passes(tag_run, own_tests):
    manual = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8")
    (search,) = [block for block in re.findall(r"```python\n(.*?)```", manual, re.S) if "with_setting" in block]
    result = tag_run(own_tests(search)).one()
    assert (result["quantity"], result["verdict"]) == ("at power 1", "pass")
    assert result["value"] == pytest.approx(-44, abs=0.7)


def test_a_teams_fixtures_do_not_reach_the_suites_and_ours_do_not_reach_theirs(tag_run):
    names = ["device", "mode", "bench", "judge", "limits", "condition", "calibration", "instruments"]
    theirs = "".join(f"@pytest.fixture\ndef {name}(): return 'theirs'\n" for name in names)
    theirs += "@pytest.fixture(autouse=True)\ndef reset(device, bench): assert device == bench == 'theirs'\n"
    run = tag_run("--clause=5.3", conftest=theirs)
    assert (run.code, run.one("mean_psd")["verdict"]) == (0, "pass"), run.output


def test_no_bundled_suite_has_a_fixture_through_which_a_teams_could_reach_it():
    for suite in pytest_uwb_suites():
        for file in Path(sys.modules[suite.package].__file__).parent.rglob("*.py"):
            assert "pytest.fixture" not in file.read_text(encoding="utf-8"), file


def test_values_that_read_alike_get_different_names():
    names, one, other = ParameterNames(), object(), object()
    texts = [names.text({"x": value}) for value in (1, "1", 1, one, other, one)]
    assert texts == ["x=1", "x=1 #2", "x=1", "x=object", "x=object #2", "x=object"]


@pytest.mark.parametrize("case", ["AT-1,m,normal", "3-AT-1,m,normal", "AT-1,m,normal-3", "a,b-AT-1-3", "AT-1"])
def test_a_parametrised_test_stays_on_its_devices_worker(case):
    assert _group_of(f"test.py::test[{case}]", {"AT": "other", "AT-1": "group"}) == "group"
