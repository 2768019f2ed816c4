"""Emissions that a mean would hide: behind a scanning beam, in bursts, or behind a tone."""

import pytest

SIDES = pytest.mark.parametrize(("over_db", "verdict"), [(-0.7, "pass"), (0.7, "fail")])
# The area under cos^300 is that of a rectangle 8.285° wide: a tenth of the sector.
SCAN = {"pattern": "beam", "exponent": 300, "scan": {"sector": "82.85°", "period": "20 ms"}}
STEERABLE = {"size": "3 cm", "beam": "steerable", "dwell_time": "2 ms", "scan_duty_factor": 0.1, "cycle_time": "20 ms"}


def cw(frequency, dbm, **keys):
    return {"type": "cw", "frequency": frequency, "power": f"{dbm:.2f} dBm", **keys}


@pytest.fixture
def judged(uwb, radar, chirp, chamber):
    """The one result of a table that is narrowed to one range."""

    def run(table, span, most, *signals, bench=None, **keys):
        limits = {"extends": "class-1", table: [{"range": span, "max": most}]}
        device = radar(chirp(), *signals, limits="limits.yaml", **keys)
        return uwb(device, "-m", table, bench=bench or chamber(), limits=limits).one(table)

    return run


@pytest.fixture
def scanning(judged):
    def run(*signals, table="spurious", antenna=(), **keys):
        keys |= {"antenna": STEERABLE | dict(antenna), "simulation": {"antenna": SCAN}}
        return judged(table, ["85 GHz", "85.2 GHz"], "-30 dBm/MHz", *signals, **keys)

    return run


@SIDES
def test_a_scanned_spur_counts_while_the_beam_passes(scanning, over_db, verdict):
    result = scanning(cw("85.1005 GHz", -30 + over_db))
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(-30 + over_db, abs=0.3))


def test_a_spur_that_does_not_scan_is_not_raised(scanning):
    result = scanning(cw("85.1 GHz", -31, antenna={"pattern": "isotropic"}))
    assert (result["verdict"], result["value"]) == ("pass", pytest.approx(-31, abs=0.3))


def test_a_scanned_spur_is_found_behind_stronger_ones_that_do_not_scan(scanning):
    steady = [cw(f"85.0{n} GHz", -33, antenna={"pattern": "isotropic"}) for n in range(1, 6)]
    result = scanning(*steady, cw("85.15 GHz", -28))
    assert (result["verdict"], result["frequency_hz"]) == ("fail", pytest.approx(85.15e9, abs=1e6))


def test_a_beam_that_passes_in_less_than_a_repetition_bounds_the_mean(scanning):
    # On for a fifth of a 10 ms frame. With the scan stopped the mean would be -34 dBm, so it must not fail.
    spur = cw("85.1 GHz", -27, burst={"length": "2 ms", "period": "10 ms"})
    result = scanning(spur, table="out_of_band", mode={"repetition_time": "10 ms", "duty_cycle": "20 %"})
    assert result["verdict"] != "fail"


@pytest.mark.parametrize(("mean_dbm", "verdict"), [(-40.5, "pass"), (-39.5, "inconclusive"), (-29.5, "fail")])
def test_a_recording_over_the_scan_gives_two_bounds(uwb, radar, recording, corrected, mean_dbm, verdict):
    trace = recording("a.csv", (85.09, 85.11, mean_dbm), span=(85, 85.2))
    device = radar(limits="limits.yaml", antenna=STEERABLE, mode={"recordings": [trace]})
    limits = {"extends": "class-1", "spurious": [{"range": ["85 GHz", "85.2 GHz"], "max": "-30 dBm/MHz"}]}
    result = uwb(device, "-m", "spurious", bench=corrected, limits=limits).one("spurious")
    assert result["verdict"] == verdict
    assert ("scan-stopped" in result["reason"]) == (verdict == "inconclusive")


@SIDES
@pytest.mark.parametrize("length", ["100 µs", "500 µs"])
def test_a_receivers_line_counts_while_it_is_on(judged, length, over_db, verdict):
    line = cw("19.1255 GHz", -46.99 + over_db, source="receiver", burst={"length": length, "period": "1 ms"})
    result = judged("rx_spurious", ["19 GHz", "19.3 GHz"], "20 nW", line)
    assert (result["verdict"], result["margin"]) == (verdict, pytest.approx(-over_db, abs=0.4))


def test_a_recorded_line_of_the_receiver_is_assumed_to_be_always_on(uwb, radar, recording, corrected):
    trace = recording("rx.csv", (19.1, 19.1, -52), span=(19, 19.3), floor=-70, state="receive")
    limits = {"extends": "class-1", "rx_spurious": [{"range": ["19 GHz", "19.3 GHz"], "max": "20 nW"}]}
    device = radar(limits="limits.yaml", mode={"recordings": [trace]})
    run = uwb(device, "-m", "rx_spurious", bench=corrected, limits=limits)
    assert run.one("rx_spurious")["verdict"] == "pass"
    assert any("on all the time" in one["text"] and one["status"] == "open" for one in run.record["assumptions"])


@pytest.mark.parametrize(("top_ghz", "verdict"), [(76.99, "pass"), (77.3, "fail")])
def test_a_tone_does_not_hide_a_wide_chirp(uwb, radar, chirp, chamber, top_ghz, verdict):
    tone = cw("76.5 GHz", 20, burst={"length": "20 µs", "period": "1 ms"})  # a mean of 3 dBm
    device = radar(chirp(band=["76.2 GHz", f"{top_ghz} GHz"], power="25 dBm"), tone)
    run = uwb(device, "-m", "permitted_range and not extreme", bench=chamber())
    assert run.one(quantity="f_H")["verdict"] == "pass"
    edge = run.one(quantity="f_H (99 %)")
    assert edge["verdict"] == verdict
    assert edge["value"] == pytest.approx((top_ghz - 0.005 * (top_ghz - 76.2)) * 1e9, abs=2e6)


@pytest.mark.parametrize(("chip_dbm", "verdict"), [(53, "pass"), (54.8, "inconclusive"), (57, "fail")])
def test_half_of_the_chips_of_pn_ask_are_off(uwb, radar, chamber, chip_dbm, verdict):
    burst = {"length": "100 µs", "period": "1 ms"}
    signal = {"type": "pn-ask", "frequency": "76.5 GHz", "chip": "4 ns", "power": f"{chip_dbm} dBm", "burst": burst}
    mode = {"signal": "pn-ask", "slope": None, "duty_cycle": "10 %", "band": ["76.1 GHz", "76.9 GHz"]}
    bench = chamber()
    bench["paths"][4]["chain"].insert(0, {"loss": "10 dB"})
    run = uwb(radar(signal, mode=mode), "-m", "peak_eirp and not extreme", bench=bench)
    assert run.one("peak_eirp")["verdict"] == verdict


@pytest.mark.parametrize(
    ("table", "span", "most", "source", "dbm"),
    [
        ("spurious", ["3 GHz", "3.1 GHz"], "-30 dBm/MHz", "transmitter", -28),
        ("rx_spurious", ["3 GHz", "3.1 GHz"], "20 nW", "receiver", -45),
    ],
)
def test_substitution_shows_what_a_lossy_site_hides(judged, chamber, table, span, most, source, dbm):
    """12 dB low, the reading is too far under the limit for TS 103 052 4.6 to ask for substitution."""
    bench = chamber(instruments={"generator": {"resource": "virtual::smw"}}, simulation={"site_loss": "12 dB"})
    bench["paths"][1]["substitution"] = {"antenna": {"gain": "10 dBi"}, "chain": [{"loss": "30 dB"}]}
    result = judged(table, span, most, cw("3.05 GHz", dbm, source=source), bench=bench)
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(dbm, abs=0.3))


def test_a_bench_without_a_generator_names_its_departure(uwb, radar, chamber):
    result = uwb(radar(), "-m", "mean_eirp and not extreme", bench=chamber()).one("mean_eirp")
    assert result["verdict"] == "pass"
    assert any("departs from 7.2.2.1" in warning for warning in result["warnings"])
