"""What the operator is asked to do, and what becomes of a run when a machine fails."""

import json
from itertools import groupby

import pytest

from pytest_uwb import drivers
from pytest_uwb.bench.corrections.carrier import SweptCarrier
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.scene import Condition, Position, Scene
from pytest_uwb.bench.stage import Stage
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.instruments.operator import Operator
from pytest_uwb.instruments.traces import Trace

SWEEP = Sweep(detector="rms", rbw_hz=1e6)
CARRIER = SweptCarrier(detector="rms", rbw_hz=1e6, frequency_hz=76.5e9, level_dbm=-20)
BY_HAND = {"driver": "operator"}
POWERS = ("-m", "(mean_eirp or peak_eirp) and not extreme")
TURNTABLE = {"turntable": {"resource": "virtual::ets-2090", "driver": "ets-2090", "step": "30°"}}


def traffic(run):
    return next(run.folder.glob("evidence/*/traffic.log")).read_text(encoding="utf-8")


@pytest.fixture
def by_hand(radar, chamber):
    """A stage on which a person does everything, what they were asked, and a way to set a scene."""

    def make(instruments=(), replies=(), **device):
        asked, replies = [], iter(replies)

        def prompt(text):
            asked.append(text.rpartition(". ")[0])
            return next(replies) if "Type" in text else ""

        bench = BenchFile.model_validate(chamber(climate=True) | {"instruments": dict(instruments)})
        hands = Instruments(bench, drivers.pytest_uwb_drivers(), Operator(prompt))
        stage = Stage(Device.model_validate(radar(**device)), hands)

        def set_scene(path="w", method=SWEEP, **scene):
            asked.clear()
            stage.set(Scene("m", **scene), path, method.substitutes)
            return list(asked)

        return stage, set_scene

    return make


def test_the_operator_is_asked_for_each_swap_once(by_hand):
    stage, set_scene = by_hand()
    assert set_scene() == ["Connect path w (W band mixer). Make radar transmit in mode m"]
    stage.forget()
    assert set_scene() == []
    assert set_scene("fixture") == ["Connect path fixture (W band mixer) and put the device into its fixture"]
    assert set_scene("mid") == ["Connect path mid and put the device back on the turntable"]
    (swap,) = set_scene("mid", CARRIER, state="unpowered")
    assert swap.startswith("Put path mid's substitution antenna in the device's place")
    assert set_scene("mid", CARRIER, state="unpowered") == []
    assert set_scene("mid") == ["Put radar back in place of the substitution antenna"]


def test_the_operator_moves_only_the_axes_that_change(by_hand):
    mast = BY_HAND | {"heights": ["1 m", "2 m"]}
    stage, set_scene = by_hand({"turntable": BY_HAND, "elevation": BY_HAND, "mast": mast})
    assert set_scene(position=Position(30, -5, 1.5, "vertical")) == [
        "Connect path w (W band mixer). Make radar transmit in mode m. "
        "Set the turntable to 30°. Set the elevation to -5°. Set the test antenna's height to 1.5 m. "
        "Turn the test antenna to vertical polarisation"
    ]
    stage.forget()
    assert set_scene(position=Position(30, -5, 1.5, "horizontal")) == [
        "Turn the test antenna to horizontal polarisation"
    ]
    with pytest.raises(NotMeasured, match="heights"):
        set_scene(position=Position(height_m=2.1))


def test_after_a_fault_a_real_positioner_is_set_again(by_hand, monkeypatch):
    moves = []
    stage, set_scene = by_hand({"turntable": {"resource": "TCPIP::127.0.0.1::5025::SOCKET"}})
    monkeypatch.setattr(stage.instruments, "get", lambda role, kind: type("Table", (), {"turn_to": moves.append}))
    for _ in range(2):
        set_scene(position=Position(30))
        set_scene(position=Position(30))
        stage.forget()
    assert moves == [30, 30]


@pytest.mark.parametrize(
    ("kind", "later", "doubt"),
    [("dc", "9.91", ""), ("dc", "10,11 V", "1 %"), ("battery", "9.51", ""), ("battery", "9.49", "5 %")],
)
def test_a_supply_holds_within_1_per_cent_and_a_battery_within_5(by_hand, monkeypatch, kind, later, doubt):
    environment = {"supply": {"type": kind, "nominal": "10 V"}}
    stage, set_scene = by_hand({"supply": BY_HAND}, ["10", later], environment=environment)
    assert set_scene(condition=Condition())[0] == "Supply the device with 10 V"
    monkeypatch.setattr("pytest_uwb.drivers.operator.READ_EVERY_S", 0.0)
    doubts = stage.checked(Trace(None, None, None, "dBm")).doubts
    assert [text.partition("more than ")[2] for text in doubts] == [doubt] * bool(doubt)


def test_the_paths_are_walked_down_once_and_up_once(uwb, radar, chamber):
    spans = [["500 MHz", "510 MHz"], ["10 GHz", "10.1 GHz"], ["74.9 GHz", "75.1 GHz"]]
    limits = {
        "extends": "class-1",
        "spurious": [{"range": span, "max": "-30 dBm/MHz"} for span in spans],
        "rx_spurious": [{"range": span, "max": "-30 dBm"} for span in spans],
    }
    device, bench = radar(limits="limits.yaml"), chamber()
    run = uwb(
        device, "-m", "(mean_eirp or spurious or rx_spurious or site) and not extreme", bench=bench, limits=limits
    )
    files = sorted(run.folder.glob("evidence/*/0*.json"))
    paths = [json.loads(file.read_text(encoding="utf-8"))["request"]["path"] for file in files]
    assert run.code == 0, run.output
    assert len(run.results("site", quantity="noise floor")) == 4
    assert [path for path, _ in groupby(paths)] == ["w", "v", "mid", "low", "mid", "v", "w"]


def test_a_stuck_turntable_is_given_up_with_one_message(uwb, radar, chamber):
    bench = chamber(instruments=TURNTABLE, simulation={"faults": [{"type": "stuck", "role": "turntable", "after": 3}]})
    run = uwb(radar(), "-m", "not extreme and not site", bench=bench)
    assert (run.code, {result["verdict"] for result in run.results()}) == (1, {"not_measured"})
    reasons = {result["reason"] for result in run.results() if "no path" not in result["reason"]}
    assert len(reasons) == 1, reasons
    assert "the turntable was given up after 3 tries" in reasons.pop()
    assert traffic(run).count("> SK 120") == 1 + 3  # between the tries, it is sent to where it stands


def test_a_turntable_that_sticks_once_is_tried_again(uwb, radar, chamber):
    fault = {"type": "stuck", "role": "turntable", "after": 3, "times": 1}
    run = uwb(radar(), *POWERS, bench=chamber(instruments=TURNTABLE, simulation={"faults": [fault]}))
    assert (run.code, run.one("mean_eirp")["value"]) == (0, pytest.approx(30, abs=0.1))


def test_a_chamber_that_never_settles_is_waited_for_once_a_temperature(uwb, radar, chamber):
    bench = chamber(climate=True, simulation={"chamber_time_constant": "100000 s"})
    run = uwb(radar(), "-m", "mean_eirp or peak_eirp", bench=bench)
    assert (run.code, {result["verdict"] for result in run.results(condition="normal")}) == (1, {"pass"})
    for condition, celsius in (("hot", 55), ("cold", -20)):
        ((verdict, reason),) = {(one["verdict"], one["reason"]) for one in run.results(condition=condition)}
        assert (verdict, reason.endswith(f"not {celsius} °C")) == ("not_measured", True)
    assert traffic(run).count("SIM:WAIT 3.0") <= 2 * (4 * 120 + 1)


def test_a_generator_that_loses_its_link_is_prepared_again(uwb, radar, chirp, chamber):
    faults = [{"type": "closed", "role": "generator", "after": 12, "times": 1}]
    bench = chamber(
        instruments={"generator": {"resource": "virtual::smw"}},
        w={"substitution": {"antenna": {"gain": "23 dBi"}}},
        simulation={"site_loss": "3 dB", "faults": faults},
    )
    run = uwb(radar(chirp(power="24 dBm"), limits="class-2"), "-m", "mean_eirp and not extreme", bench=bench)
    assert traffic(run).count("generator > *IDN?") == 2
    assert (run.one()["verdict"], run.one()["value"]) == ("fail", pytest.approx(24, abs=0.15))


def test_ctrl_c_in_a_substitution_stops_the_generator_and_the_turntable(uwb, radar, chirp, chamber, monkeypatch):
    def take(self, stage, request, take=Sweep.take):
        if isinstance(self, SweptCarrier) and "turntable" in stage.instruments.connected:
            stage.instruments.log("operator", "presses Ctrl-C")
            raise KeyboardInterrupt
        return take(self, stage, request)

    monkeypatch.setattr(Sweep, "take", take)
    bench = chamber(
        instruments=TURNTABLE | {"generator": {"resource": "virtual::smw"}},
        w={"substitution": {"antenna": {"gain": "23 dBi"}}},
    )
    run = uwb(radar(chirp(power="24 dBm"), limits="class-2"), *POWERS, bench=bench)
    after = traffic(run).partition("presses Ctrl-C")[2]
    assert (run.code != 0, run.record["interrupted"]) == (True, True)
    assert "turntable > ST" in after
    assert "generator > OUTP:STAT OFF" in after
