"""Clause 5.11 and annex C, for frames of short pulses whose disregard time nobody states."""

import numpy as np
import pytest

ON_FILE = "paths: [{name: p, range: [1 GHz, 18 GHz], method: eirp, uncertainty: 4 dB}]"
STEP_S = 0.1e-6


def device(period, **mode):
    mode = {"name": "a", "band": ["6 GHz", "6.1 GHz"], "repetition_time": period, **mode}
    return {"name": "d", "standards": {"en303883": "limits.yaml"}, "mitigations": ["ldc"], "modes": [mode]}


@pytest.fixture
def judged(uwb, tmp_path):
    """Judges a zero-span trace in steps of 0.1 µs, which is on at these points."""

    def run(on_at, points, period, limits, clause="5.11", **mode):
        level = np.where(np.isin(np.arange(points), on_at), -20, -70)
        table = np.column_stack([np.arange(points) * STEP_S, level])
        np.savetxt(tmp_path / "z.csv", table, fmt="%.9g", delimiter=",", header="Time (s),Level (dBm)", comments="")
        recording = {"file": "z.csv", "centre": "6.05 GHz", "rbw": "50 MHz", "detector": "peak"}
        file = device(period, recordings=[recording], **mode)
        return uwb(file, f"--clause={clause}", bench=ON_FILE, limits=f"x_db: 10 dB\n{limits}")

    return run


def frames():
    """Four frames of 100 µs, one in each 500 µs. A pulse of 0.1 µs lies anywhere in each 2 µs, so 1 % is on."""
    slots = np.arange(0, 1000, 20)
    rng = np.random.default_rng(1)
    inside = [np.r_[0, slots[1:-1] + rng.integers(0, 15, len(slots) - 2), 1000] for _ in range(4)]
    return np.concatenate([1000 + 5000 * n + pulses for n, pulses in enumerate(inside)])


@pytest.mark.parametrize(("most", "verdict"), [(30, "pass"), (5, "inconclusive")])
def test_a_frame_counts_whole_and_cannot_pass_by_its_gaps(judged, most, verdict):
    result = judged(frames(), 20_000, "500 µs", f"duty_cycle: [{{max: {most} %}}]").one("duty_cycle")
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(20, rel=0.01))
    assert "disregard_time" in " ".join([result["reason"], *result["warnings"]])


def test_a_stated_disregard_time_decides(judged):
    run = judged(frames(), 20_000, "500 µs", "duty_cycle: [{max: 5 %}]", disregard_time="10 µs")
    assert (run.one("duty_cycle")["verdict"], run.one("duty_cycle")["value"]) == ("fail", pytest.approx(20, rel=0.01))


def test_a_frame_is_given_whole_for_information(judged):
    assert judged(frames(), 20_000, "500 µs", "").one("duty_cycle")["value"] == pytest.approx(20, rel=0.01)


def test_the_gaps_of_a_frame_do_not_fail_the_off_time(judged):
    """Two pulses 2 µs apart in each 500 µs: the mean pause is 249.9 µs with the gap, and 498 µs without."""
    on_at = np.add.outer(np.arange(1000, 20_000, 5000), [0, 20])
    result = judged(on_at, 20_000, "500 µs", "ldc: {mean_off: 300 µs}").one("duty_cycle")
    assert result["verdict"] == "inconclusive" and "disregard_time" in result["reason"]
    assert judged(on_at, 20_000, "500 µs", "ldc: {mean_off: 200 µs}").one("duty_cycle")["verdict"] == "pass"
    assert judged(on_at, 20_000, "500 µs", "ldc: {mean_off: 600 µs}").one("duty_cycle")["verdict"] == "fail"


def test_an_unbroken_train_of_pulses_does_not_pass_by_its_gaps(judged):
    result = judged(np.arange(300, 20_000, 500), 20_000, "50 µs", "duty_cycle: [{max: 5 %}]").one("duty_cycle")
    assert (result["verdict"], result["value"]) == ("inconclusive", pytest.approx(100))


def test_frames_repeat_although_their_pulses_do_not(judged):
    result = judged(frames(), 20_000, "500 µs", "", clause="C").one(clause="C")
    assert (result["verdict"], result["value"]) == ("info", pytest.approx(500e-6, rel=0.001))


@pytest.mark.parametrize(("declared", "verdict"), [("100 µs", "not_applicable"), ("2 µs", "inconclusive")])
def test_a_train_of_pulses_has_no_pauses_unless_a_sweep_can_fall_between_them(judged, declared, verdict):
    run = judged(np.arange(30, 20_000, 50), 20_000, declared, "", clause="C", prf="200 kHz")
    assert run.one(clause="C")["verdict"] == verdict
