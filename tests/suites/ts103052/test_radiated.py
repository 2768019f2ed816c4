import math
import shutil

import pytest

PSD = ("-m", "mean_psd")
LOSSY = {"site_loss": "3 dB"}


def beam(exponent, azimuth, **keys):
    return {"pattern": "beam", "exponent": exponent, "azimuth": f"{azimuth}°", **keys}


def test_a_narrow_beam_is_found_between_the_coarse_steps(run, tag, room):
    # 9° wide and half-way between steps of 15°, where it reads 7.5 dB low; and 4° up, and horizontal.
    pattern = beam(200, 127.5, elevation="4°", polarisation="horizontal")
    device, bench = tag(-41, pattern=pattern, antenna={}), room("turntable", "mast")
    found = run(device, bench, *PSD)
    result = found.one("mean_psd")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-41, abs=0.2))
    assert float(result["settings"]["azimuth"].rstrip("°")) == pytest.approx(127.5, abs=1)
    assert float(result["settings"]["height"].split()[0]) == pytest.approx(
        1.5 + 3 * math.tan(math.radians(4)), abs=0.06
    )
    assert result["settings"]["polarisation"] == "horizontal"
    assert run(device, bench, *PSD, f"--uwb-replay={found.folder}").results() == found.results()


def test_an_emission_is_searched_apart_from_the_beam(run, tag, room):
    spur = {"type": "cw", "frequency": "6.8 GHz", "power": "-40 dBm", "antenna": beam(20, 250)}
    limits = {"mean_psd": [{"range": ["6.45 GHz", "6.85 GHz"], "max": "-41.3 dBm/MHz"}]}
    result = run(tag(-45, spur, pattern=beam(20, 10)), room("turntable"), *PSD, limits=limits).one("mean_psd")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-40, abs=0.2))
    assert float(result["settings"]["azimuth"].rstrip("°")) == pytest.approx(250, abs=4)


def test_a_bench_that_cannot_search_says_so(run, tag, room):
    assert {"direction", "polarisation", "path"} <= set(run(tag(), room(), *PSD).one("mean_psd")["assumptions"])


def test_a_turntable_by_hand_with_no_terminal_is_not_measured(run, tag, room):
    bench = room()
    bench["instruments"]["turntable"] = {"driver": "operator"}
    result = run(tag(), bench, *PSD).one("mean_psd")
    assert (result["verdict"], "no terminal" in result["reason"]) == ("not_measured", True)


@pytest.mark.parametrize("method", ["substitution", "pre-substitution", "radiated"])
def test_substitution_recovers_the_truth_on_a_site_3_db_off_theory(run, tag, room, method):
    # Theory gives -43.5 dBm/MHz: a pass, but within U + 2 dB of the limit.
    result = run(tag(-40.5), room("generator", path={"method": method}, simulation=LOSSY), *PSD).one("mean_psd")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(-40.5, abs=0.15))
    assert result["reading"] + sum(term["db"] for term in result["corrections"]) == pytest.approx(result["value"])


@pytest.mark.parametrize(("dbm", "flagged"), [(-47.0, True), (-47.6, False)])
def test_within_u_plus_2_db_a_lesser_method_is_flagged(run, tag, room, dbm, flagged):
    result = run(tag(dbm), room(), *PSD).one("mean_psd")
    assert (result["verdict"], any("4.6" in warning for warning in result["warnings"])) == ("pass", flagged)


@pytest.mark.parametrize("method", ["substitution", "pre-substitution"])
def test_a_path_that_cannot_be_calibrated_is_not_measured(run, tag, room, method):
    result = run(tag(), room(path={"method": method}), *PSD).one("mean_psd")
    assert (result["verdict"], "instruments.generator" in result["reason"]) == ("not_measured", True)


def test_a_generator_that_is_not_heard_calibrates_nothing(run, tag, room):
    bench = room("generator", path={"method": "substitution"}, simulation={"disconnected": ["horn"]})
    assert "does not follow the generator" in run(tag(), bench, *PSD).one("mean_psd", verdict="not_measured")["reason"]


def test_a_measured_site_attenuation_serves_a_later_run(run, tag, room, tmp_path):
    bench = room("generator", path={"method": "pre-substitution"}, simulation=LOSSY)
    first = run(tag(), bench, "--clause=ts103052:4.2")
    assert first.code == 0, first.output
    table = shutil.copy(first.folder / "evidence" / first.one("site")["evidence"][0], tmp_path / "site.csv")
    frequency_hz, loss_db = map(float, table.read_text(encoding="utf-8").splitlines()[1].split(","))
    assert loss_db == pytest.approx(20 * math.log10(4 * math.pi * 3 * frequency_hz / 2.998e8) + 3 - 12 - 38, abs=0.1)
    later = room(path={"method": "pre-substitution", "site_attenuation": "site.csv"}, simulation=LOSSY)
    assert run(tag(-43), later, *PSD).one("mean_psd")["value"] == pytest.approx(-43, abs=0.15)


def test_pattern_cuts(run, tag, room):
    device = tag(-30, pattern=beam(10, 40), mode={"methods": ["4.5"]})
    found = run(device, room("turntable", "elevation"), "--clause=ts103052:4.5")
    half_power_deg = 2 * math.degrees(math.acos(0.5 ** (1 / 10)))
    assert [result["value"] for result in found.results("site")] == pytest.approx([half_power_deg] * 2, abs=1)
    assert [plot["x_unit"] for plot in found.record["plots"].values()] == ["°", "°"]


def test_uwb_limits_can_ask_for_the_extremes(run, tag, room):
    device = tag(
        -42, environment={"temperature": ["-10 °C", "40 °C"], "supply": {"type": "lead-acid", "nominal": "12 V"}}
    )
    device["simulation"]["per_degree"] = {"level": "-0.03 dB"}
    found = run(device, room("chamber", "supply"), *PSD, limits={"extremes": ["mean_psd"]})
    verdicts = {result["condition"]: result["verdict"] for result in found.results()}
    assert verdicts == {"normal": "pass", "cold": "fail", "hot": "pass"}
    assert found.record["euts"][0]["conditions"]["normal"]["supply"] == "13.2 V"
    assert found.record["bench_time_s"] > 2 * 3600 + 1800 + 60


@pytest.mark.parametrize(("ambient_dbm", "is_substituted"), [(-50, True), (-53, False)])
def test_an_ambient_within_10_db_of_the_limit_calls_for_substitution(run, tag, room, ambient_dbm, is_substituted):
    # Both lie under U + 2 dB of the limit of -41.3 dBm/MHz, so 4.6 asks for none.
    ambient = {"ambient": [{"type": "cw", "frequency": "6.54 GHz", "power": f"{ambient_dbm} dBm"}]}
    result = run(tag(-62), room("generator", path={"distance": "1 m"}, simulation=ambient), *PSD).one("mean_psd")
    assert any(term["clause"] == "TS 103 052 4.1" for term in result["corrections"]) == is_substituted
