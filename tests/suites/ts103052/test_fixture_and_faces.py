"""A fixture's validation (6.9.4) and calibration (EN 301 091-1 6.1.1), and a device on its other faces (5.2.1.2)."""

import math

import pytest

FIXTURE = {
    "name": "fixture",
    "range": ["6.4 GHz", "6.6 GHz"],
    "method": "fixture",
    "chain": [{"gain": "30 dB"}],
    "substitution": {"antenna": {"gain": "10 dBi"}, "chain": [{"loss": "20 dB"}]},
    "uncertainty": "4 dB",
}


@pytest.fixture
def hot(run, tag, room):
    def measure(faults, dbm=-45.0, **fixture):
        bench = room("generator", "chamber", simulation={"fixture": faults, "fixture_loss": "40 dB"})
        bench["instruments"]["generator"] = {"resource": "virtual::smw"}
        bench["paths"].append(FIXTURE | fixture)
        device = tag(dbm, environment={"temperature": ["3 °C", "63 °C"]})
        return run(
            device, bench, "--clause=5.3.2", "--clause=6.9", "-k hot or fixtures", limits={"extremes": ["mean_psd"]}
        )

    return measure


@pytest.mark.parametrize(
    ("faults", "figures_db", "verdict"),
    [
        ({"slope": "5 dB", "shadowing": "1.5 dB"}, (0.5, 1.5, 1), "pass"),
        ({"slope": "15 dB"}, (1.5, 0, 3), "inconclusive"),
        ({"shadowing": "2.5 dB"}, (0, 2.5, 0), "inconclusive"),
    ],
)
def test_the_validation_is_measured_and_outweighs_the_declared_figures(hot, faults, figures_db, verdict):
    """The device's band is a fifth of the fixture's range."""
    run = hot(faults, fixture={"flatness": "0.1 dB", "shadowing": "0.1 dB", "drift": "0 dB"})
    names = ("flatness", "shadowing", "coupling variation")
    assert [run.one("site", quantity=f"fixture {name}")["value"] for name in names] == pytest.approx(
        figures_db, abs=0.05
    )
    assert run.one("mean_psd")["verdict"] == verdict


def test_a_fixture_that_loses_more_when_hot_hides_no_excess(hot):
    result = hot({"per_degree": "0.05 dB"}, dbm=-40.3).one("mean_psd")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-40.3, abs=0.4))
    assert [term["db"] for term in result["corrections"] if "6.1.1" in term["clause"]] == [pytest.approx(2, abs=0.1)]


def test_a_declared_drift_adds_to_the_uncertainty(hot):
    result = hot({}, substitution=None, fixture={"drift": "1.5 dB"}).one("mean_psd")
    assert result["uncertainty"] == pytest.approx(math.hypot(4, 2 * 1.5 / math.sqrt(3)), abs=0.01)


@pytest.mark.parametrize(("faces", "verdict"), [(1, "pass"), (3, "fail")])
def test_a_beam_that_points_upwards_is_found_on_another_face(run, tag, room, faces, verdict):
    bench = room("turntable", "mast")
    bench["instruments"]["turntable"] = bench["instruments"]["turntable"] | {"faces": faces}
    bench["instruments"]["mast"] = bench["instruments"]["mast"] | {"heights": None}
    beam = {"pattern": "beam", "exponent": 8, "azimuth": "90°", "elevation": "60°", "polarisation": "30°"}
    found = run(tag(-39, pattern=beam), bench, "-m mean_psd")
    result = found.one("mean_psd")
    assert result["verdict"] == verdict
    if verdict == "fail":
        assert (result["value"], result["settings"]["face"]) == (pytest.approx(-39, abs=0.5), "3")
    else:
        assert "direction" in [one["kind"] for one in found.record["assumptions"] if one["status"] == "open"]
