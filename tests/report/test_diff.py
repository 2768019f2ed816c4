"""`pytest-uwb diff`, as a CI job uses it."""

import argparse

import pytest

from pytest_uwb.commands import diff as command
from pytest_uwb.errors import InputError


@pytest.fixture
def diff(record, run_folder, capsys):
    def run(before, after, *options):
        parser = argparse.ArgumentParser()
        command.add_arguments(parser)
        folders = [str(run_folder(record(*before), "a")), str(run_folder(record(*after), "b"))]
        code = command.run(parser.parse_args([*folders, *options]))
        return code, " ".join(capsys.readouterr().out.split())

    return run


@pytest.mark.parametrize(("options", "expected"), [((), 0), (("--max-loss=1",), 0), (("--max-loss=0.99",), 1)])
def test_a_loss_counts_above_the_allowance(diff, result, options, expected):
    code, text = diff([result(value=-44.3)], [result(value=-43.3)], *options)
    assert code == expected
    assert "+3.00 dB +2.00 dB -1.00 dB PASS" in text


def test_a_gain_is_no_loss(diff, result):
    assert diff([result(value=-40)], [result(value=-50)], "--max-loss=0")[0] == 0


def test_a_margin_in_hertz_is_not_a_loss_of_db(diff, result):
    code, text = diff(*([result(value=hz, limit=8.5e9, unit="Hz")] for hz in (8e9, 8.1e9)), "--max-loss=1")
    assert (code, "-100 MHz" in text) == (0, True)


@pytest.mark.parametrize("verdict", ["fail", "inconclusive", "not_measured", "not_applicable", "info"])
def test_a_pass_that_is_lost_counts_however_small_the_loss(diff, result, verdict):
    assert diff([result()], [result(verdict=verdict)], "--max-loss=10")[0] == 1


@pytest.mark.parametrize("other", [{"clause": "5.4"}, {"mode": "ch9"}, {"condition": "hot"}, {"range_hz": (1e9, 6e9)}])
def test_a_pass_that_vanished_counts(diff, result, other):
    code, text = diff([result(), result(**other)], [result()], "--max-loss=10")
    assert (code, "vanished, was PASS" in text) == (1, True)


def test_ranges_and_lines_that_shift_are_matched_in_any_order(diff, result):
    def run(edge_hz, line_hz):
        ranges = [(5e9, edge_hz), (edge_hz, 7e9), (line_hz, line_hz), (line_hz + 5e6, line_hz + 5e6)]
        return [result(range_hz=span, value=-50 - 5 * n) for n, span in enumerate(ranges)]

    code, text = diff(run(6.2e9, 8e9), run(6.23e9, 8.001e9)[::-1], "--max-loss=0")
    assert (code, text.count("+0.00 dB PASS")) == (0, 4)


@pytest.mark.parametrize("edge_hz", [6.5e9, 8.4e9])
def test_a_part_that_is_no_longer_measured_counts(diff, result, gap, edge_hz):
    after = [result(range_hz=(6e9, edge_hz)), gap(range_hz=(edge_hz, 8.5e9))]
    code, text = diff([result()], after, "--max-loss=10")
    assert (code, "PASS -> NOT MEASURED" in text) == (1, True)


def test_a_range_that_shrank_to_a_part_has_vanished(diff, result):
    assert diff([result()], [result(range_hz=(6e9, 6.5e9))], "--max-loss=10")[0] == 1


@pytest.mark.parametrize(("worst", "expected"), [(-42.6, 0), (-41.4, 1)])
@pytest.mark.parametrize("edge_hz", [7e9, 8.4e9])
def test_merged_ranges_are_compared_at_their_worst(diff, result, edge_hz, worst, expected):
    before = [result(range_hz=(6e9, edge_hz), value=-60), result(range_hz=(edge_hz, 8.5e9))]
    assert diff(before, [result(value=worst)], "--max-loss=1")[0] == expected


@pytest.mark.parametrize(("worst", "expected"), [(-42.6, 0), (-41.4, 1)])
@pytest.mark.parametrize("edge_hz", [7e9, 8.4e9])
def test_a_split_range_is_compared_at_its_worst(diff, result, edge_hz, worst, expected):
    after = [result(range_hz=(6e9, edge_hz), value=-60), result(range_hz=(edge_hz, 8.5e9), value=worst)]
    assert diff([result()], after, "--max-loss=1")[0] == expected


def test_a_gap_that_was_closed_is_no_loss(diff, result, gap):
    before = [result(range_hz=(6e9, 7e9)), gap(range_hz=(7e9, 8.5e9))]
    assert diff(before, [result()], "--max-loss=0")[0] == 0


def test_single_devices_are_compared_whatever_their_names(diff, result):
    assert diff([result(eut="rev A")], [result(eut="rev B")], "--max-loss=0")[0] == 0


def test_several_devices_are_compared_by_name(diff, result):
    one, other = result(eut="A"), result(eut="B", value=-60)
    assert diff([one, other], [other, one], "--max-loss=0")[0] == 0


def test_a_changed_limit_is_pointed_out(diff, result):
    assert "limit was -41.30 dBm/MHz" in diff([result()], [result(limit=-30)])[1]


@pytest.mark.parametrize("allowance", ["nan", "-1", "inf"])
def test_an_allowance_that_cannot_work_is_refused(diff, result, allowance):
    with pytest.raises(InputError, match="--max-loss"):
        diff([result()], [result()], f"--max-loss={allowance}")
