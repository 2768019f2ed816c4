import pytest

BOTH = ("-m", "mean_psd or site")
LAPSED = {"verified_until": "2001-01-01"}


def test_a_minimal_bench_spoils_nothing(run, tag, room):
    found = run(tag(), room(), *BOTH)
    assert found.code == 0, found.output
    assert {result["verdict"] for result in found.results("site")} == {"pass", "not_applicable"}


def test_the_site_can_pass_alone_but_never_for_a_device(run, tag, room):
    bench = room(site={"verified_until": "2099-01-01"})
    assert run(tag(), bench, "-m", "site").code == 0
    assert run(tag(standards={"ts103052": "site"}), bench).code == 0
    # These limits set no mean power, so that clause only informs.
    found = run(tag(), bench, "-m", "site or mean_eirp")
    assert (found.code, found.record["verdict"]) == (1, "incomplete")


def test_a_lapsed_date_is_inconclusive_and_no_failure(run, tag, room):
    found = run(tag(-30), room(site=LAPSED), *BOTH)
    assert found.one("site", quantity="verification")["verdict"] == "inconclusive"
    assert (found.one("mean_psd")["verdict"], found.record["verdict"]) == ("inconclusive", "inconclusive")


def test_a_lapsed_path_that_nothing_uses_is_a_warning(run, tag, room):
    bench = room()
    spare = {
        "name": "spare",
        "range": ["18 GHz", "26 GHz"],
        "antenna": {"gain": "20 dBi", "calibrated_until": "2001-01-01"},
    }
    bench["paths"].append(bench["paths"][0] | spare)
    found = run(tag(), bench, *BOTH)
    assert found.code == 0, found.output
    assert "expired" in found.one("site", quantity="calibration")["warnings"][0]
    assert run(tag(), bench, "-m", "site").record["verdict"] == "inconclusive"


@pytest.mark.parametrize(("part", "verdict"), [({"connector": "SMA"}, "pass"), ({"waveguide": "Ka"}, "inconclusive")])
def test_a_part_outside_its_band(run, tag, room, part, verdict):
    found = run(tag(), room(path={"chain": [{"gain": "38 dB"}, {"loss": "1 dB", **part}]}), *BOTH)
    assert (found.one("mean_psd")["verdict"], found.one("site", clause="6.10")["verdict"]) == (verdict, verdict)


@pytest.mark.parametrize(("size", "verdict"), [("20 cm", "pass"), ("50 cm", "info"), ("80 cm", "inconclusive")])
def test_range_length(run, tag, room, size, verdict):
    # At 6.55 GHz, 3 m is 2.6, 0.49 and 0.2 times (d1 + d2)²/λ. Table B.4 ends at 0.25.
    found = run(tag(), room(path={"antenna": {"gain": "12 dBi", "size": size}}), *BOTH)
    assert found.one("site", quantity="range length")["verdict"] == verdict
    assert found.one("mean_psd")["verdict"] == ("inconclusive" if verdict == "inconclusive" else "pass")


@pytest.mark.parametrize(("dbm", "verdict"), [(-53.5, "pass"), (-50.5, "info")])
def test_an_ambient_within_10_db_of_the_limit_is_a_warning(run, tag, room, dbm, verdict):
    bench = room(
        path={"distance": "1 m"},
        simulation={"ambient": [{"type": "cw", "frequency": "6.54 GHz", "power": f"{dbm} dBm"}]},
    )
    found = run(tag(), bench, *BOTH)
    ambient = found.one("site", quantity="ambient")
    assert (found.code, ambient["verdict"], ambient["value"]) == (
        0,
        verdict,
        pytest.approx(dbm + 1, abs=1),
    )  # with noise


def test_the_other_shortfalls_are_warnings(run, tag, room):
    site = {"width": "1.9 m", "length": "3 m", "absorber": "25 dB", "temperature": "36 °C", "humidity": "50 %"}
    path = {
        "range": ["6 GHz", "26 GHz"],
        "antenna": {"gain": "12 dBi", "length": "61 cm"},
        "chain": [{"gain": "17 dB"}],
    }
    found = run(
        tag(-30),
        room(site=site, path=path),
        "-m",
        "site",
        limits={"mean_psd": [{"range": ["6 GHz", "7 GHz"], "max": "-57 dBm/MHz"}]},
    )
    warned = {result["quantity"] for result in found.results("site") if result["warnings"]}
    assert (found.code, warned) == (0, {"room width", "room absorber", "temperature", "antenna length", "noise floor"})


@pytest.mark.parametrize(("key", "fit", "unfit"), [("flatness", "1 dB", "1.1 dB"), ("vswr", 1.5, 1.6)])
def test_fixture_validation(run, tag, room, key, fit, unfit):
    for value, verdict in ((fit, "pass"), (unfit, "inconclusive")):
        bench = room()
        bench["paths"].append(
            {"name": "box", "range": ["6 GHz", "7 GHz"], "method": "fixture", "fixture": {key: value}}
        )
        assert run(tag(), bench, "--clause=ts103052:6.9").one("site", quantity=f"fixture {key}")["verdict"] == verdict
