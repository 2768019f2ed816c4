"""Clauses 4.4 and 6.9.3: a receiver's sensitivity."""

import math

import pytest

from pytest_uwb.instruments.operator import Operator

# -90 dBm in an isotropic antenna at 6.5 GHz: E² / 120π = P · 4π / λ².
FIELD_DBUV = 10 * math.log10(1e-12 * 4 * math.pi / (299_792_458 / 6.5e9) ** 2 * 120 * math.pi) + 120
FIXTURE = {"name": "fixture", "range": ["6 GHz", "7 GHz"], "method": "fixture", "uncertainty": "4 dB"}


@pytest.fixture
def receiver(uwb, tag, room):
    def run(*options, limits, pattern=None, drift=(), roles=("generator", "turntable"), paths=(), bench=(), **keys):
        device = tag(pattern=pattern, standards={"ts103052": "limits.yaml"}, **keys)
        device["simulation"]["receiver"] = {"sensitivity": "-90 dBm", **dict(drift)}
        victim = {"distance": "2 m", "antenna": {"gain": "10 dBi"}, "waveforms": {"wanted": "frames"}}
        simulation = {"waveforms": {"frames": {"bandwidth": "20 MHz"}}, **dict(bench)}
        site = room(*roles, victim=victim, simulation=simulation)
        site["instruments"] |= {"generator": {"resource": "virtual::smw"}} if "generator" in roles else {}
        site["paths"] += paths
        return uwb(device, "-m sensitivity", *options, bench=site, limits=limits)

    return run


def limit(over_db, key="sensitivity"):
    return {key: f"{FIELD_DBUV + over_db:.2f} dBµV/m"}


@pytest.mark.parametrize(("over_db", "verdict"), [(0.7, "pass"), (-0.7, "fail")])
def test_the_field_is_measured_and_not_taken_from_the_feeds_figures(receiver, over_db, verdict):
    run = receiver(limits=limit(over_db), bench={"victim_loss": "3 dB"})
    result = run.one("sensitivity")
    assert (result["verdict"], result["unit"], run.code) == (verdict, "dBµV/m", verdict == "fail")
    assert -0.1 < result["value"] - FIELD_DBUV < 0.6  # the generator's last step is 0.5 dB
    assert receiver(f"--uwb-replay={run.folder}", limits=limit(over_db)).one("sensitivity") == result


def test_eight_directions_are_averaged_and_a_deaf_one_adds_nothing(receiver):
    """A cos² beam has the power gains 1, 0.5 and 0.5 at 0° and ±45°, so the mean is a quarter."""
    result = receiver(limits=limit(7), pattern={"pattern": "beam", "exponent": 2}).one("sensitivity")
    assert (result["verdict"], result["value"]) == ("pass", pytest.approx(FIELD_DBUV + 6.02 + 0.25, abs=0.35))


def test_a_receiver_that_hears_nothing_fails(receiver):
    result = receiver(limits=limit(-30)).one("sensitivity")
    assert (result["verdict"], result["bound"]) == ("fail", "lower")


def test_a_field_far_under_the_feeds_figures_gives_no_pass(receiver):
    result = receiver(limits=limit(3), bench={"victim_loss": "10 dB"}).one("sensitivity")
    assert (result["verdict"], "10.0 dB weaker" in result["reason"]) == ("inconclusive", True)


def test_a_hook_that_always_says_yes_gives_no_pass(receiver, tmp_path):
    (tmp_path / "yes.py").write_text("def pytest_uwb_meets_criterion(device, mode):\n    return True\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        result = receiver("-pyes", limits=limit(3)).one("sensitivity")
    assert (result["verdict"], "generator is off" in result["reason"]) == ("not_measured", True)


def test_the_operator_is_asked_for_the_criterion(receiver, monkeypatch):
    tasks = []
    monkeypatch.setattr(Operator, "ask", lambda self, task, *_, **__: tasks.append(task) or "no")
    result = receiver("--uwb-hands-on", "--uwb-no-forecast", limits=limit(3) | {"criterion": "PER under 1 %"}).one(
        "sensitivity"
    )
    assert result["verdict"] == "fail"
    assert sum("PER under 1 %" in task for task in tasks) == 2 * 8  # with the generator off, and at its start
    assert sum("put the test antenna" in task for task in tasks) == 2


@pytest.mark.parametrize("paths", [[FIXTURE], []], ids=["in a fixture", "without one"])
def test_a_receiver_that_is_deaf_when_hot_fails_there(receiver, paths):
    keys = {"roles": ("generator", "turntable", "chamber"), "environment": {"temperature": ["3 °C", "63 °C"]}}
    run = receiver(limits=limit(3, "extreme_sensitivity"), drift={"per_degree": "0.1 dB"}, paths=paths, **keys)
    found = {one["condition"]: (one["verdict"], one["value"] - FIELD_DBUV) for one in run.results("sensitivity")}
    expected = {"normal": ("pass", 0), "cold": ("pass", -2), "hot": ("fail", 4)}
    assert found == {name: (verdict, pytest.approx(db + 0.25, abs=0.7)) for name, (verdict, db) in expected.items()}


def test_without_a_turntable_it_is_not_measured(receiver):
    result = receiver(limits=limit(3), roles=("generator",)).one("sensitivity")
    assert (result["verdict"], "instruments.turntable" in result["reason"]) == ("not_measured", True)


def test_there_is_no_such_test_without_its_limit(run, tag, room):
    assert run(tag(), room(), "-m mean_psd or sensitivity").results("sensitivity") == []


def test_a_magnetic_limit_is_refused(receiver):
    run = receiver(limits={"sensitivity": "3 dBµA/m"})
    assert (run.code, "not an electric field" in run.output) == (4, True)
