"""The probability of conformity, the tightest margin and the room for more power."""

import pytest

from pytest_uwb.report.margins import headroom, probability, probability_text, tightest_result


@pytest.mark.parametrize(
    ("guard_band", "false_accept"), [(0, 0.5), (0.83, 0.0485), (1, 0.0228), (1.5, 0.00135), (-1, 0.9772)]
)
@pytest.mark.parametrize(("side", "sign"), [("upper", -1), ("lower", 1)])
def test_probability_at_the_guard_bands_of_ilac_g8(result, guard_band, false_accept, side, sign):
    at_acceptance_limit = result(value=sign * guard_band * 4, limit=0, uncertainty=4, limit_side=side)
    assert 1 - probability(at_acceptance_limit) == pytest.approx(false_accept, rel=3e-3)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, "97.7 %"),
        ({"margin": 0.5}, "97.7 %"),  # a decision rule moves the margin, not the device
        ({"bound": "upper"}, "≥ 97.7 %"),
        ({"bound": "lower"}, "≤ 97.8 %"),
        ({"bound": "lower", "limit_side": "lower"}, "≥ 2.2 %"),
        ({"value": -40}, "> 99.9 %"),
        ({"value": -40, "bound": "upper"}, "≥ 99.9 %"),
        ({"value": 40}, "< 0.1 %"),
        ({"verdict": "inconclusive"}, "(97.7 %)"),
        ({"uncertainty": None}, ""),
    ],
)
def test_probability_is_only_as_definite_as_the_value(result, fields, expected):
    assert probability_text(result(**{"value": -4, "limit": 0, "uncertainty": 4} | fields)) == expected


def test_the_noise_floor_is_not_the_tightest_margin(result):
    signal = result()
    assert (
        tightest_result([result(value=-30, bound="upper", verdict="inconclusive"), signal, result(value=-50)]) is signal
    )


def test_a_failure_in_another_unit_is_tighter_than_a_level_that_passes(result):
    duty = result(value=6, limit=5, unit="%")
    assert tightest_result([result(), duty]) is duty


@pytest.fixture
def eut(record):
    return record().euts[0]


def test_only_upper_limits_on_the_transmitters_levels_bind(eut, result):
    peak = result(measurand="peak_psd", value=-0.5, limit=0)
    others = [
        result(measurand="rx_spurious", value=-30),
        result(measurand="other_emissions", value=-30),
        result(measurand="mean_eirp", limit_side="lower"),
        result(measurand="indirect", unit="dB", value=-30),
    ]
    assert headroom(eut, [result(), peak, *others], partial=False) == ("may rise by 0.50 dB", peak, "")
    assert headroom(eut, others, partial=False) is None


def test_how_far_the_power_must_fall(eut, result, gap):
    assert headroom(eut, [result(), result(value=-39.3)], partial=False).advice == "must fall by 2.00 dB"
    for results in ([result(value=-39.3), gap()], [result(value=-39.3, bound="lower")]):
        assert headroom(eut, results, partial=False).advice == "must fall by at least 2.00 dB"


def test_no_rise_is_promised_while_something_is_open(eut, result, gap):
    floor = result(value=-30, bound="upper", verdict="inconclusive")
    for results, partial in ([result(), gap()], False), ([result(), floor], False), ([result()], True):
        room = headroom(eut, results, partial)
        assert room.advice == "open; what was judged leaves room for 1.30 dB"
        assert room.caveat.startswith("Left open by")
    assert headroom(eut, [gap()], partial=False).advice == "cannot be told"
