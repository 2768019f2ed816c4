"""The EU's legal limits in 77–81 and 57–64 GHz, on predicted radars."""

import pytest

# 100 ramps of 40 µs over 1 GHz in each 10 ms. The mean density is 33.7 dB under the level, in a Gaussian 1 MHz.
CHIRPS = """channelCfg 15 1 0
profileCfg 0 {} 10 7 40 0 0 25 1 64 2000 0 0 30
chirpCfg 0 0 0 0 0 0 0 1
frameCfg 0 0 100 0 10 1 0
"""


@pytest.fixture
def predicted(uwb, tmp_path):
    def run(profile, start_ghz, dbm, *options, **keys):
        (tmp_path / "chirps.cfg").write_text(CHIRPS.format(start_ghz), encoding="utf-8")
        mode = {"name": "m", "settings": {"file": "chirps.cfg"}, "level": f"{dbm} dBm"}
        return uwb({"name": "radar", "standards": {"en303883": profile}, "modes": [mode], **keys}, *options)

    return run


@pytest.mark.parametrize(("profile", "limit"), [("eu-radar-77-81", -3), ("eu-radar-77-81-installed", -9)])
def test_the_mean_density_binds_a_vehicle_radar(predicted, profile, limit):
    run = predicted(profile, 78, 28, *([] if limit == -3 else ["-m", "mean_psd"]))
    assert run.record["verdict"] == ("pass" if limit == -3 else "fail"), run.output
    assert run.one("mean_psd")["value"] == pytest.approx(28 - 33.7, abs=0.1)
    assert run.record["euts"][0]["predictions"][0]["highest_level"] == pytest.approx(limit + 33.7, abs=0.1)
    assert "(not EN 302 264)" in run.output


@pytest.mark.parametrize(
    ("start_ghz", "dbm", "gain", "verdict"),
    [(61, 18, 9, "pass"), (61, 18, 7, "fail"), (61, 21, 15, "fail"), (63.1, 5, 5, "fail")],
)
def test_a_60_ghz_radar_keeps_its_band_its_eirp_and_its_transmitter_power(predicted, start_ghz, dbm, gain, verdict):
    run = predicted("eu-radar-57-64", start_ghz, dbm, "-m", "ofr or peak_eirp", antenna={"gain": f"{gain} dBi"})
    assert run.record["verdict"] == verdict
    assert run.one(quantity="transmitter power")["value"] == pytest.approx(dbm - gain, abs=0.1)


def test_without_the_antennas_gain_the_transmitter_power_is_an_assumption(predicted):
    run = predicted("eu-radar-57-64", 61, 18)
    assert run.code == 0, run.output
    assert "The antenna has at least 8.0 dBi" in run.output
