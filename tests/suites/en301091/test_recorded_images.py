"""A mixer's images in a pair of recordings (TS 103 052 6.12.2)."""

import pytest

CHIRP, IMAGE, SPUR = (76.4, 76.6, 8), (75.0, 75.2, 7), (75.5, 75.51, 2)


@pytest.fixture
def pair(uwb, radar, recording, corrected):
    def run(test, reference, span=(73.4, 79.6), reference_span=None, mode=()):
        trace = recording("test.csv", *test, span=span)
        if reference is not None:
            trace["reference_sweep"] = recording("reference.csv", *reference, span=reference_span or span)["file"]
        return uwb(radar(mode={"recordings": [trace], **dict(mode)}), "-m", "out_of_band", bench=corrected)

    return run


def assumes_a_live_reference(run):
    return any("reference sweep" in one["text"] for one in run.record["assumptions"])


def test_an_image_fails_without_its_reference_sweep_and_goes_with_it(pair):
    assert pair([CHIRP, IMAGE], None).worst("out_of_band")["verdict"] == "fail"
    run = pair([CHIRP, IMAGE], [CHIRP, (77.8, 78.0, 7)])
    assert (run.code, run.worst("out_of_band")["value"], assumes_a_live_reference(run)) == (0, -60, False)
    assert list(run.folder.glob("evidence/*/inputs/reference.csv"))


def test_a_spur_in_both_sweeps_stays(pair):
    result = pair([CHIRP, IMAGE, SPUR], [CHIRP, SPUR]).worst("out_of_band")
    assert (result["verdict"], result["value"]) == ("fail", pytest.approx(2, abs=0.3))


def test_a_reference_that_shows_no_signal_is_an_open_assumption(pair):
    run = pair([IMAGE], [], span=(73.4, 76.05))
    assert (run.results("out_of_band")[0]["verdict"], assumes_a_live_reference(run)) == ("pass", True)


def test_a_reference_of_a_silent_device_gives_no_pass(pair):
    assert pair([CHIRP, SPUR], []).code == 1


def test_a_short_dwell_cannot_tell_an_image(pair):
    run = pair([CHIRP, IMAGE], [CHIRP], mode={"repetition_time": "50 ms"})
    assert run.results("out_of_band")[0]["verdict"] not in ("pass", "fail")


@pytest.mark.parametrize(("span", "words"), [((73.4, 79.0), "other points or settings"), (None, "test sweep itself")])
def test_a_wrong_reference_is_refused(pair, span, words):
    run = pair([CHIRP], [CHIRP], reference_span=span)
    assert (run.code, words in run.output, "reference_sweep" in run.output) == (4, True, True)
