"""A result reads as a measurement, in the terminal too."""

import pytest

from pytest_uwb.report.formatting import difference_text, quantity_text, result_line
from pytest_uwb.report.terminal import summary_lines


def test_a_failure_gives_value_frequency_limit_and_excess(result):
    assert result_line(result(value=-39.8)) == (
        "FAIL en303883 5.3.2 mean_psd, ch5, 6–8.5 GHz: "
        "-39.80 dBm/MHz at 6.5 GHz, 1.50 dB over the limit of -41.30 dBm/MHz"
    )


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"bound": "upper"}, "≤ -42.60 dBm/MHz at 6.5 GHz, 1.30 dB under the limit"),
        ({"bound": "lower", "value": -40}, "≥ -40.00 dBm/MHz"),
        ({"value": -41.3}, "at the limit of -41.30"),
        ({"value": -41.297}, "0.003 dB over the limit"),
        ({"margin": -0.5, "decision_rule": "A.8.3"}, "under the limit of -41.30 dBm/MHz (margin -0.50 dB by decision"),
        ({"value": 45e6, "limit": 50e6, "unit": "Hz", "limit_side": "lower"}, "45 MHz, 5 MHz under the lower limit"),
        ({"value": 0.007, "limit": 0.005, "unit": "s", "frequency_hz": None}, "7 ms, 2 ms over the limit of 5 ms"),
        ({"condition": "hot"}, "ch5, hot"),
    ],
)
def test_wording(result, fields, expected):
    assert expected in result_line(result(**fields))


def test_a_gap_gives_its_reason(gap):
    assert result_line(gap()) == "NOT MEASURED en303883 5.3.2 mean_psd, ch5, 6–8.5 GHz: no path above 18 GHz"


def test_differences_of_levels_are_in_db_and_others_in_their_own_unit():
    assert difference_text(1.234, "dBm/50 MHz", signed=True) == "+1.23 dB"
    assert difference_text(-2.5e6, "Hz", signed=True) == "-2.5 MHz"
    assert difference_text(0.25, "%") == "0.25 %"
    assert quantity_text(0, "s") == "0 s"


def test_the_table_has_every_result_and_reason_and_ends_with_the_verdict(full_record):
    lines = summary_lines(full_record, verbose=True)
    rows = [(text.split()[0], verdict) for text, verdict in lines[:-1] if verdict]
    assert rows == [
        *(("5.2", "info"), ("5.3.2", "pass"), ("5.3.2", "pass"), ("5.3.2", "not_measured"), ("5.3.4", "fail")),
        ("5.10", "inconclusive"),
    ]
    text = "\n".join(text for text, _ in lines)
    assert "5.3.2 ch5 mean_psd 6–8.5 GHz -42.60 dBm/MHz -41.30 +1.30 dB ±4.20 dB PASS" in " ".join(text.split())
    assert all(result.reason in text for result in full_record.results if result.verdict != "not_applicable")
    assert "Not applicable: 5.8" in text
    assert max(len(text) for text, verdict in lines if verdict) <= 110
    assert lines[-1] == ("Overall verdict: FAIL (SIMULATED, selected tests only)", "fail")


def test_a_whole_real_run_has_no_caveat(record, result):
    lines = summary_lines(record(result()))
    assert lines[-1] == ("Overall verdict: PASS", "pass")
    assert not any("SIMULATED" in text or "PARTIAL" in text for text, _ in lines)


def test_each_device_has_its_verdict(record, result):
    lines = summary_lines(record(result(eut="A"), result(eut="B", value=-40)))
    assert {("A: PASS", "pass"), ("B: FAIL", "fail"), ("Overall verdict: FAIL", "fail")} <= set(lines)


def test_a_result_of_an_undescribed_device_is_not_lost(record, result):
    assert any("-40.00 dBm/MHz" in text for text, _ in summary_lines(record(result(value=-40), euts=[])))


def test_no_text_steers_the_terminal(awkward_record):
    lines = [text for text, _ in summary_lines(awkward_record)] + list(map(result_line, awkward_record.results))
    assert all(line.isprintable() for line in lines)


def test_the_short_table_has_the_worst_pass_and_all_that_did_not_pass(record, result):
    passing = [result(value=value) for value in (-50, -43, -45)]
    failing = [result(mode="ch9", value=value) for value in (-50, -40, -39)]
    lines = summary_lines(record(*passing, *failing))
    assert [text.split()[5] for text, verdict in lines[:-1] if verdict] == ["-43.00", "-40.00", "-39.00"]
