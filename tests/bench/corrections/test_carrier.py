"""Substitution above the generator's range, in a chamber that loses 2 dB more than its bench file says."""

import pytest

HORN = {"antenna": {"gain": "20 dBi"}}
MULTIPLIER = {"factor": 4, "drive": "9 dBm", "output": "-3 dBm"}
RADAR = """
name: radar
standards: {en301091: class-2}
antenna: {size: 3 cm}
modes: [{name: m, signal: fmcw, band: [76.45 GHz, 76.55 GHz], repetition_time: 1 ms, slope: 0.1 MHz/µs}]
simulation: {modes: {m: [{type: fmcw, band: [76.45 GHz, 76.55 GHz], power: 24.5 dBm, ramp: 1 ms}]}}
"""


@pytest.fixture
def mean_power(uwb):
    def run(feed, *options, **simulation):
        lna = {"gain": "20 dB", "compression": "10 dBm"}
        path = {"name": "w", "range": ["75 GHz", "78 GHz"], "method": "radiated", "distance": "2 m"}
        path |= {"antenna": {"gain": "25 dBi"}, "chain": [lna, {"mixer": "w", "loss": "17 dB"}]}
        bench = {
            "instruments": {"analyser": {"resource": "virtual::fsw"}, "generator": {"resource": "virtual::smw"}},
            "paths": [path | {"substitution": feed, "uncertainty": "5 dB"}],
            "simulation": {"site_loss": "2 dB", **simulation},
        }
        return uwb(RADAR, "-m", "mean_eirp and not extreme", *options, bench=bench)

    return run


def test_a_multiplier_with_a_table_finds_the_site_loss(mean_power, tmp_path):
    (tmp_path / "output.csv").write_text("Frequency (GHz),Output (dBm)\n75,4\n78,10\n", encoding="utf-8")
    feed = HORN | {"multiplier": MULTIPLIER | {"output": "output.csv"}, "chain": [{"loss": "10 dB"}]}
    run = mean_power(feed)
    assert (run.one()["verdict"], run.one()["value"]) == ("fail", pytest.approx(24.5, abs=0.15))
    assert "SOUR:FREQ:CW 191" in next(run.folder.glob("evidence/*/traffic.log")).read_text(encoding="utf-8")
    assert mean_power(feed, f"--uwb-replay={run.folder}").one()["value"] == run.one()["value"]


def test_a_bench_file_without_a_multiplier_still_substitutes_and_its_run_replays_with_one(mean_power):
    run = mean_power(HORN)
    assert run.one()["value"] == pytest.approx(24.5, abs=0.15)
    replay = mean_power(HORN | {"multiplier": MULTIPLIER}, f"--uwb-replay={run.folder}")
    assert replay.one()["value"] == run.one()["value"]


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        (HORN, "does not reach 76."),
        (HORN | {"multiplier": MULTIPLIER | {"output": "-75 dBm"}}, "when the generator is switched off"),
        (HORN | {"multiplier": MULTIPLIER | {"output": "20 dBm"}}, "doubtful reading"),
    ],
    ids=["out of range", "in the noise", "overdriven"],
)
def test_a_carrier_that_cannot_be_had_calibrates_nothing_and_is_no_fault(mean_power, feed, cause):
    run = mean_power(feed, generator={"max_frequency": "67 GHz"})
    assert run.one()["value"] == pytest.approx(22.5, abs=0.15)
    assert cause in " ".join(run.one()["warnings"])
    assert "was given up" not in run.output
