import json
from itertools import cycle, groupby

import pytest
from pytest_uwb.suites.en303883.conditions import declared_profile

from pytest_uwb.declare.device import Device

SUPPLY = {"supply": {"nominal": "12 V", "low": "9 V", "high": "16 V"}}
DRIFT = {"per_degree": {"level": "-0.05 dB"}, "per_volt": {"level": "0.1 dB"}}
CORNERS = {"cold-low": (-20, 9), "cold-high": (-20, 16), "hot-low": (55, 9), "hot-high": (55, 16)}
EXTREME = ("-m", "extreme and mean_eirp")


def requests(run):
    files = sorted(run.folder.glob("evidence/*/0*.json"))
    return [json.loads(file.read_text(encoding="utf-8"))["request"] for file in files]


def traffic(run):
    return next(run.folder.glob("evidence/*/traffic.log")).read_text(encoding="utf-8")


def test_the_fixture_method_with_only_the_extremes_selected(uwb, radar, chirp, chamber):
    device = radar(environment=SUPPLY, simulation=DRIFT)
    device["modes"].append(device["modes"][0] | {"name": "n"})
    device["simulation"]["modes"]["n"] = [chirp(power="20 dBm")]
    bench = chamber(climate=True, simulation={"fixture_loss": "43 dB"})
    run = uwb(device, *EXTREME, bench=bench)
    assert run.code == 0, run.output
    for mode, dbm in (("m", 30), ("n", 20)):
        for name, (celsius, volts) in CORNERS.items():
            result = run.one("mean_eirp", mode=mode, condition=name)
            assert result["value"] == pytest.approx(dbm - 0.05 * (celsius - 23) + 0.1 * (volts - 12), abs=0.1)
            assert [term["db"] for term in result["corrections"] if "6.9.2" in term["clause"]] == [
                pytest.approx(43, abs=0.1)
            ]
    scenes = [one["scene"] for one in requests(run) if "state" not in one["scene"]]
    visited = [celsius for celsius, _ in groupby(one.get("condition", {}).get("temperature_c") for one in scenes)]
    assert visited == [None, 55, -20]
    assert [path for path, _ in groupby(one["path"] for one in requests(run))] == ["w", "fixture"]
    assert run.record["bench_time_s"] > 2 * 3600
    assert run.record["euts"][0]["conditions"]["cold-low"] == {
        "temperature": "-20.0 °C, after a soak of 60 min",
        "supply": "9 V",
    }
    assert uwb(device, *EXTREME, f"--uwb-replay={run.folder}", bench=bench).results() == run.results()


@pytest.mark.parametrize(
    ("instruments", "reason"),
    [
        ({"chamber": None}, "needs instruments.chamber"),
        ({"supply": None}, "needs instruments.supply"),
        ({"chamber": {"driver": "operator"}}, "no terminal"),
        ({"supply": {"driver": "operator"}}, "no terminal"),
        ({"chamber": {"resource": "virtual::watlow-f4t", "safe_temperature": ["0 °C", "40 °C"]}}, "is refused"),
    ],
)
def test_a_condition_that_cannot_be_set_is_not_measured(uwb, radar, chamber, instruments, reason):
    run = uwb(radar(environment=SUPPLY), "-m", "mean_eirp", bench=chamber(climate=True, instruments=instruments))
    assert run.one(condition="normal")["verdict"] == "pass"
    for name in CORNERS:
        assert run.one(condition=name)["verdict"] == "not_measured"
        assert reason in run.one(condition=name)["reason"]
    assert run.code == 1


def test_an_operator_is_asked_once_for_each_temperature(uwb, radar, chamber, monkeypatch):
    asked = []

    def reply(config, progress, text):
        asked.append(text)
        return [word for word in " ".join(asked).split() if word.lstrip("-").isdigit()][-1]

    monkeypatch.setattr("pytest_uwb.plugin.running.prompt", reply)
    run = uwb(radar(), *EXTREME, bench=chamber(climate=True, instruments={"chamber": {"driver": "operator"}}))
    assert run.code == 0, run.output
    tasks = [text.partition(". ")[0] for text in asked if not text.startswith("Read")]
    assert tasks == [
        "Bring the chamber to 55 °C",
        "Bring the chamber to -20 °C",
        "Set the chamber back to room temperature",
    ]


def test_a_fixture_that_hears_nothing_gives_no_coupling(uwb, radar, chamber):
    run = uwb(radar(), *EXTREME, bench=chamber(climate=True, simulation={"disconnected": ["fixture"]}))
    assert [result["verdict"] for result in run.results()] == ["not_measured"] * 2
    assert "above the noise" in run.results()[0]["reason"]


@pytest.mark.parametrize(
    "fixture", [{"distance": "45 cm"}, {"antenna": {"gain": "21 dBi"}}, {"fixture": {"shadowing": "2.1 dB"}}]
)
def test_an_unfit_fixture_voids_the_extremes_only(uwb, radar, chamber, fixture):
    run = uwb(radar(), "-m", "mean_eirp", bench=chamber(climate=True, fixture=fixture))
    assert [result["verdict"] for result in run.results()] == ["pass", "inconclusive", "inconclusive"]


def test_a_supply_that_drifts_voids_the_reading(uwb, radar, chamber, monkeypatch):
    readings = cycle([12.0, 12.13])  # as it is set, and after a sweep
    monkeypatch.setattr("pytest_uwb.drivers.supply.BenchSupply.volts", lambda self: next(readings))
    run = uwb(radar(environment=SUPPLY), "-m", "mean_eirp and not extreme", bench=chamber(climate=True))
    assert (run.one()["verdict"], "more than 1 %" in run.one()["reason"]) == ("inconclusive", True)


def test_ctrl_c_in_a_soak_leaves_the_bench_safe(uwb, radar, chamber, monkeypatch):
    def sleep(self, duration_s):
        if duration_s >= 3600:
            raise KeyboardInterrupt
        self._link.query(f"SIM:WAIT {duration_s};*OPC?")

    monkeypatch.setattr("pytest_uwb.instruments.connections.VirtualClock.sleep", sleep)
    run = uwb(radar(environment=SUPPLY), *EXTREME, bench=chamber(climate=True))
    assert (run.code != 0, run.record["interrupted"]) == (True, True)
    sent = [line.partition(" ")[2] for line in traffic(run).splitlines() if " > " in line]
    set_points = [
        line for line in sent if line.startswith("chamber") and "SPO" in line.upper() and "?" not in line.split(";")[0]
    ]
    assert float(set_points[-1].split(";")[0].split()[-1]) in (23, 73.4)
    assert [line for line in sent if line.startswith("supply > OUTP")][-1] == "supply > OUTP:SEL 0"


def test_recordings_name_their_condition(uwb, radar, recording, corrected):
    traces = [
        recording("normal.csv", (76.401, 76.6, 20)),
        recording("corner.csv", (76.401, 76.6, 21), condition="cold-low"),
        recording("cold.csv", (76.401, 76.6, 28), condition="cold"),
    ]
    run = uwb(radar(environment=SUPPLY, mode={"recordings": traces}), "-m", "mean_eirp", bench=corrected)
    verdicts = {result["condition"]: result["verdict"] for result in run.results()}
    assert verdicts == dict.fromkeys(CORNERS, "not_measured") | {"normal": "pass", "cold-low": "pass", "cold": "fail"}


def test_recordings_in_a_fixture_count_against_the_free_field(uwb, radar, recording, corrected):
    corrected["paths"].append(
        {"name": "box", "range": ["75 GHz", "78 GHz"], "method": "fixture", "uncertainty": "2 dB"}
    )
    traces = [
        recording("free.csv", (76.401, 76.6, 20)),
        recording("box.csv", (76.401, 76.6, -15), path="box"),
        recording("cold.csv", (76.401, 76.6, -13), path="box", condition="cold"),
    ]
    run = uwb(radar(mode={"recordings": traces}), "-m", "mean_eirp", bench=corrected)
    cold = run.one(condition="cold")
    assert cold["value"] == pytest.approx(run.one(condition="normal")["value"] + 2, abs=0.01)
    assert cold["uncertainty"] == pytest.approx(5)
    assert any("no extreme voltage" in warning for warning in cold["warnings"])
    without = uwb(radar(mode={"recordings": traces[::2]}), "-m", "mean_eirp", bench=corrected)
    assert without.one(condition="cold")["verdict"] == "not_measured"


@pytest.mark.parametrize(
    ("supply", "volts"),
    [
        ({"type": "mains", "nominal": "230 V"}, {"normal": None, "low": 207, "high": 253}),
        ({"type": "lead-acid", "nominal": "12 V"}, {"normal": 13.2}),
        ({"nominal": "3.3 V", "low": "2.8 V"}, {"normal": None, "low": 2.8, "high": 3.3}),
    ],
)
def test_the_supply_rules_of_en_303_883(supply, volts):
    device = Device.model_validate(
        {"name": "d", "standards": {"a": "b"}, "modes": [{"name": "m"}], "environment": {"supply": supply}}
    )
    assert {condition.name: condition.supply_v for condition in declared_profile(device)} == volts
