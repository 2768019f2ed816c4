"""What keeps a lab's own clause from a false pass: the max hold's rounds, and the judge's check of coverage."""

from dataclasses import replace

import pytest
from pytest_uwb.drivers import pytest_uwb_drivers

from pytest_uwb.api import NotMeasured

CLAUSE = """
import pytest

from pytest_uwb.api import MHz, Span, Spectrum, Sweep, held, ms


@pytest.mark.clause(id="1", standard="en303883")
@pytest.mark.mean_psd
def test_density(bench, limits, judge):
    sweep = Sweep(detector="rms", rbw_hz=MHz, dwell_s=ms, hold=True, period_s=ms)
    spectrum = Spectrum()
    for low, high in {ranges_mhz}:
        spectrum += held(bench, Span(low * MHz, high * MHz), sweep)
    assert judge.mask(spectrum, judge.mask_of(limits.mean_psd), "Mean density")
"""
LIMITS = {"mean_psd": [{"range": ["6400 MHz", "6600 MHz"], "max": "-41.3 dBm/MHz"}]}
DENSITY_DBM = -55
NOISE = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": f"{DENSITY_DBM} dBm/MHz"}
# A noise bandwidth of 1.06 MHz adds 0.3 dB, and the highest of some hundred readings a little more.
SCATTER_DB = 0.8


@pytest.fixture
def own_clause(simulated, tmp_path):
    """Runs a clause that measures these ranges with `held`, and judges them against the whole mask."""

    def run(ranges_mhz=((6400, 6600),)):
        file = tmp_path / f"{tmp_path.name}_clause.py"  # a module's name is imported once in a process
        file.write_text(CLAUSE.format(ranges_mhz=ranges_mhz), encoding="utf-8")
        return simulated([NOISE], str(file), "--import-mode=importlib", limits=LIMITS)

    return run


@pytest.fixture
def change_sweeps(monkeypatch):
    """`change_sweeps(function)` passes each trace of the analyser, with its number from 0, through the function."""
    driver = next(driver for driver in pytest_uwb_drivers() if driver.name == "rs-fsw")
    fetch, traces = driver.fetch, []

    def install(change):
        def fetch_changed(self):
            traces.append(fetch(self))
            return change(traces[-1], len(traces) - 1)

        monkeypatch.setattr(driver, "fetch", fetch_changed)

    return install


def raise_by(*gains_db):
    """The first sweeps read higher by these gains. Later ones are left as they are."""
    return lambda trace, n: replace(trace, level=trace.level + gains_db[n]) if n < len(gains_db) else trace


@pytest.mark.parametrize(
    ("measured_mhz", "left_out_mhz"),
    [
        ([(6400, 6600)], []),
        ([(6400, 6500)], [(6500, 6600)]),
        ([(6450, 6550)], [(6400, 6450), (6550, 6600)]),
        ([(6400, 6480), (6520, 6600)], [(6480, 6520)]),
    ],
)
def test_a_range_that_the_clause_left_out_is_not_measured(own_clause, measured_mhz, left_out_mhz):
    run = own_clause(measured_mhz)
    gaps = [tuple(round(hz / 1e6) for hz in result["range_hz"]) for result in run.results(verdict="not_measured")]
    assert gaps == left_out_mhz
    assert run.one(verdict="pass")["value"] == pytest.approx(DENSITY_DBM, abs=SCATTER_DB)
    assert (run.code, run.record["verdict"]) == ((1, "incomplete") if left_out_mhz else (0, "pass"))


@pytest.mark.parametrize(
    "gains_db",
    [(0, 0), (0, 2, 0), (0, 2, 4, 6, 0), (0, 1, 2, 3, 4, 5, 6, 0)],
    ids=["steady", "3 rounds", "5 rounds", "stable in the last round"],
)
def test_the_max_hold_goes_on_until_a_round_adds_nothing_and_keeps_the_highest(own_clause, change_sweeps, gains_db):
    change_sweeps(raise_by(*gains_db))
    result = own_clause().one("mean_psd")
    assert (result["verdict"], len(result["evidence"])) == ("pass", len(gains_db))
    assert result["value"] == pytest.approx(DENSITY_DBM + max(gains_db), abs=SCATTER_DB)


def test_a_level_over_the_limit_in_a_later_round_fails(own_clause, change_sweeps):
    change_sweeps(raise_by(0, 2, 4, 20))
    result = own_clause().one("mean_psd")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(DENSITY_DBM + 20, abs=SCATTER_DB))


def test_a_rise_under_the_highest_level_of_the_trace_also_takes_another_round(own_clause, change_sweeps):
    def change(trace, n):
        gain_db = {0: -9, 1: -6, 2: 20}.get(n, 0)
        return replace(trace, level=trace.level + gain_db * (trace.x > 6.55e9))

    change_sweeps(change)
    result = own_clause().one("mean_psd")
    assert (result["verdict"], result["frequency_hz"] > 6.55e9) == ("fail", True)


def test_a_max_hold_that_is_still_rising_gives_no_pass(own_clause, change_sweeps):
    change_sweeps(raise_by(0, 1, 2, 3, 4, 5, 6, 7))
    run = own_clause()
    result = run.one("mean_psd")
    assert (run.code, result["verdict"]) == (1, "inconclusive")
    assert result["value"] == pytest.approx(DENSITY_DBM + 7, abs=SCATTER_DB)
    assert "still rising" in result["reason"]


def test_a_max_hold_that_is_still_rising_over_the_limit_fails(own_clause, change_sweeps):
    change_sweeps(raise_by(0, 3, 6, 9, 12, 15, 18, 21))
    assert own_clause().one("mean_psd")["verdict"] == "fail"


def test_a_max_hold_that_loses_a_later_round_gives_no_pass(own_clause, change_sweeps):
    def change(trace, n):
        if n == 2:
            raise NotMeasured("the operator stopped this sweep")
        return raise_by(0, 2)(trace, n)

    change_sweeps(change)
    result = own_clause().one("mean_psd")
    assert (result["verdict"], "the operator stopped this sweep" in result["reason"]) == ("inconclusive", True)
