"""For each clause, a device just under its limit and one just over."""

import math

import pytest

SIDES = pytest.mark.parametrize(("over_db", "verdict"), [(-0.3, "pass"), (0.3, "fail")])


def normal(measurand):
    return "-m", f"{measurand} and not extreme"


def narrowed(table, *segments):
    return {"extends": "class-1", table: [{"range": [low, high], "max": most} for low, high, most in segments]}


def cw(frequency, dbm, **keys):
    return {"type": "cw", "frequency": frequency, "power": f"{dbm:.2f} dBm", **keys}


@pytest.mark.parametrize(("top_ghz", "verdict"), [(76.997, "pass"), (77.002, "fail")])
def test_permitted_range(uwb, radar, chirp, chamber, top_ghz, verdict):
    band = ["76.8 GHz", f"{top_ghz} GHz"]
    run = uwb(radar(chirp(band=band), mode={"band": band}), *normal("permitted_range"), bench=chamber())
    edge = run.one("permitted_range", quantity="f_H")
    assert (edge["verdict"], edge["value"]) == (verdict, pytest.approx(top_ghz * 1e9, abs=1e6))
    assert "the verdict uses the 0 dBm/MHz edges of 7.1.2, and the 99 % edges" in edge["warnings"]
    assert run.one("permitted_range", quantity="f_L")["verdict"] == "pass"
    width_hz = (top_ghz - 76.8) * 1e9
    assert run.one(quantity="width (99 %)")["value"] == pytest.approx(0.99 * width_hz, abs=0.5e6)
    assert run.one(quantity="width (-23 dBc)")["value"] == pytest.approx(width_hz + 2e6, abs=1.5e6)


@pytest.mark.parametrize(("top_ghz", "verdict"), [(76.99, "pass"), (77.02, "fail")])
def test_a_weak_wide_radar_is_judged_by_its_99_per_cent_edges(uwb, radar, chirp, chamber, top_ghz, verdict):
    band = ["76.2 GHz", f"{top_ghz} GHz"]
    device = radar(chirp(band=band, power="15 dBm"), mode={"band": band})
    edge = uwb(device, *normal("permitted_range"), bench=chamber()).one("permitted_range", quantity="f_H")
    assert edge["verdict"] == verdict
    assert edge["value"] == pytest.approx((top_ghz - 0.005 * (top_ghz - 76.2)) * 1e9, abs=1e6)
    assert any("99 % edges" in warning for warning in edge["warnings"])


def test_a_silent_radar_passes_nothing(uwb, radar, chamber):
    bench = chamber(simulation={"disconnected": ["w", "bare"]})
    run = uwb(radar(), *normal("(permitted_range or mean_eirp or peak_eirp)"), bench=bench)
    assert {result["verdict"] for result in run.results()} == {"inconclusive", "info"}


@SIDES
@pytest.mark.parametrize(("limits", "limit_dbm"), [("class-1", 50), ("class-2", 23.5)])
def test_mean_eirp(uwb, radar, chirp, chamber, limits, limit_dbm, over_db, verdict):
    # On for half of the time, and the duty cycle is declared: it must not count twice.
    signal = chirp(power=f"{limit_dbm + over_db + 3.01} dBm", ramp="500 µs", period="1 ms")
    run = uwb(radar(signal, limits=limits, mode={"duty_cycle": "50 %"}), *normal("mean_eirp"), bench=chamber())
    result = run.one("mean_eirp")
    assert (result["verdict"], result["limit"]) == (verdict, limit_dbm)
    assert result["value"] == pytest.approx(limit_dbm + over_db, abs=0.1)
    assert result["path"] == ("bare" if limits == "class-1" else "w")  # 53 dBm compresses the LNA


@SIDES
@pytest.mark.parametrize("methods", [[], ["power-meter"]])
def test_peak_eirp(uwb, radar, chirp, chamber, methods, over_db, verdict):
    bench = chamber(instruments={"power_meter": {"resource": "virtual::nrp", "video_bandwidth": "30 MHz"}})
    device = radar(
        chirp(power=f"{55 + over_db} dBm", ramp="200 µs", period="1 ms"), mode={"methods": methods, "slope": "1 MHz/µs"}
    )
    run = uwb(device, *normal("(peak_eirp or mean_eirp)"), bench=bench)
    result = run.one("peak_eirp")
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(55 + over_db, abs=0.1))
    assert run.one("mean_eirp")["value"] == pytest.approx(55 + over_db - 6.99, abs=0.1)
    assert result["path"] == ("sensor" if methods else "bare")


@pytest.mark.parametrize(
    ("dwell", "factor", "limit_dbm"), [(40, 0.1, 45), (100, 0.1, 45), (101, 0.1, 50), (40, 0.5, 50)]
)
def test_table_2(uwb, radar, recording, corrected, dwell, factor, limit_dbm):
    antenna = {"beam": "steerable", "dwell_time": f"{dwell} ms", "scan_duty_factor": factor}
    device = radar(antenna=antenna, mode={"recordings": [recording("a.csv", (76.401, 76.6, 24))]})
    result = uwb(device, *normal("mean_eirp"), bench=corrected).one("mean_eirp")
    assert result["value"] == pytest.approx(24 + 10 * math.log10(200 / 1.0645), abs=0.01)
    assert (result["limit"], result["verdict"]) == (limit_dbm, "pass" if limit_dbm == 50 else "fail")


@SIDES
def test_a_scanning_beam_is_averaged_over_its_cycle(uwb, radar, chirp, chamber, over_db, verdict):
    # The area under cos^300 is that of a rectangle 8.285° wide: a tenth of the sector.
    scanning = {"pattern": "beam", "exponent": 300, "scan": {"sector": "82.85°", "period": "20 ms"}}
    antenna = {"beam": "steerable", "dwell_time": "2 ms", "scan_duty_factor": 0.1, "cycle_time": "20 ms"}
    device = radar(chirp(power=f"{55 + over_db} dBm"), antenna=antenna, simulation={"antenna": scanning})
    result = uwb(device, *normal("mean_eirp"), bench=chamber()).one("mean_eirp")
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(45 + over_db, abs=0.1))
    assert any("while scanning" in warning for warning in result["warnings"])


def test_a_stopped_scan_cannot_fail_the_mean(uwb, radar, chirp, chamber):
    antenna = {"beam": "steerable", "dwell_time": "2 ms", "scan_duty_factor": 0.1}
    device = radar(chirp(power="46 dBm"), antenna=antenna, mode={"methods": ["scan-stopped"]})
    result = uwb(device, *normal("mean_eirp"), bench=chamber()).one("mean_eirp")
    assert (result["verdict"], result["bound"]) == ("inconclusive", "upper")


def test_a_mean_on_its_limit_fails(uwb, radar, recording, corrected):
    device = radar(mode={"recordings": [recording("a.csv", (76.401, 76.6, 20))]})
    value = uwb(device, *normal("mean_eirp"), bench=corrected).one("mean_eirp")["value"]
    limits = narrowed("mean_eirp", ("76 GHz", "77 GHz", f"{value} dBm"))
    run = uwb(device | {"standards": {"en301091": "limits.yaml"}}, *normal("mean_eirp"), bench=corrected, limits=limits)
    assert (run.one("mean_eirp")["verdict"], run.one("mean_eirp")["margin"]) == ("fail", 0)


@SIDES
def test_out_of_band(uwb, radar, chirp, chamber, over_db, verdict):
    run = uwb(radar(chirp(), cw("77.3005 GHz", over_db)), *normal("out_of_band"), bench=chamber())
    below, above = run.results("out_of_band")
    assert (above["verdict"], above["value"]) == (verdict, pytest.approx(over_db, abs=0.1))
    # The chirp's image lies in 73.5–76 GHz, at 7 dBm/MHz.
    assert (below["verdict"], below["value"] < -40) == ("pass", True)


@SIDES
def test_spurious_is_erp_up_to_1_ghz_and_eirp_above(uwb, radar, chirp, chamber, over_db, verdict):
    limits = narrowed("spurious", ("470 MHz", "520 MHz", "-54 dBm/100 kHz"), ("90 GHz", "90.5 GHz", "-30 dBm/MHz"))
    device = radar(chirp(), cw("500.05 MHz", -54 + 2.15 + over_db), cw("90.2 GHz", -30 + over_db), limits="limits.yaml")
    erp, eirp = uwb(device, *normal("spurious"), bench=chamber(), limits=limits).results("spurious")
    assert (erp["quantity"], erp["verdict"], erp["margin"]) == ("e.r.p.", verdict, pytest.approx(-over_db, abs=0.1))
    assert (eirp["quantity"], eirp["verdict"], eirp["margin"]) == (
        "e.i.r.p.",
        verdict,
        pytest.approx(-over_db, abs=0.1),
    )


@SIDES
def test_receiver_spurious(uwb, radar, chirp, chamber, over_db, verdict):
    limits = narrowed("rx_spurious", ("400 MHz", "450 MHz", "2 nW"), ("19 GHz", "19.5 GHz", "20 nW"))
    lines = [
        cw("433.05 MHz", -56.99 + over_db, source="receiver"),
        cw("19.1255 GHz", -46.99 + over_db, source="receiver"),
    ]
    run = uwb(radar(chirp(), *lines, limits="limits.yaml"), *normal("rx_spurious"), bench=chamber(), limits=limits)
    assert [result["verdict"] for result in run.results("rx_spurious")] == [verdict, verdict]
    # At 19 GHz the floor is -114 + 4 + 67.6 - 20 = -62.4 dBm, which adds 0.13 dB.
    margins = [result["margin"] for result in run.results("rx_spurious")]
    assert margins == pytest.approx([-over_db, -over_db - 0.13], abs=0.15)


def test_the_receiver_bandwidth_comes_down_until_the_floor_is_6_db_under(uwb, radar, chamber):
    limits = narrowed("rx_spurious", ("99 GHz", "99.2 GHz", "20 nW"))
    bench = chamber(w={"antenna": {"gain": "24 dBi"}})  # a floor of -50 dBm in 1 MHz
    result = uwb(radar(limits="limits.yaml"), *normal("rx_spurious"), bench=bench, limits=limits).one("rx_spurious")
    assert (result["verdict"], result["settings"]["RBW"]) == ("pass", "300 kHz")


@pytest.mark.parametrize(("floor_dbm", "verdict"), [(-53.2, "pass"), (-52.8, "inconclusive")])
def test_the_6_db_rule_on_a_recording(uwb, radar, recording, corrected, floor_dbm, verdict):
    trace = recording("rx.csv", span=(99, 99.2), floor=floor_dbm, state="receive")
    device = radar(limits="limits.yaml", mode={"recordings": [trace]})
    run = uwb(
        device, *normal("rx_spurious"), bench=corrected, limits=narrowed("rx_spurious", ("99 GHz", "99.2 GHz", "20 nW"))
    )
    assert run.one("rx_spurious")["verdict"] == verdict
