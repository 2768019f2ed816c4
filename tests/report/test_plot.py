"""Plots, read back against their own ticks."""

import itertools
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from pytest_uwb.report.plot import BOTTOM, LEFT, RIGHT, TOP, svg
from pytest_uwb.verdicts.results import Plot


def drawn(x, y, x_unit="Hz", marks=()):
    plot = Plot(title="t", x_unit=x_unit, y_unit="dBm/MHz", lines=[{"label": "a", "kind": "trace", "x": x, "y": y}])
    return ElementTree.fromstring(svg(plot, list(marks)))


def strokes(picture, kind="trace"):
    """A line's unbroken parts, as pixels."""
    parts = picture.find(f".//{{*}}path[@class='{kind}']").get("d").split("M")[1:]
    return [np.array(re.findall(r"-?\d+", part), float).reshape(-1, 2).cumsum(axis=0) / 10 for part in parts]


def ticks(picture, axis):
    group = picture.find(f"{{*}}g[@text-anchor='{'middle' if axis == 'x' else 'end'}']")
    return {text.text: float(text.get(axis)) for text in group}


def test_a_peak_one_point_wide_is_drawn_and_marked_where_the_ticks_say(result):
    levels = [-90.0] * 2001
    levels[400] = -50
    picture = drawn(list(np.linspace(6e9, 8.5e9, 2001)), levels, marks=[(7, result(value=-50))])
    (points,) = strokes(picture)
    expected = pytest.approx((ticks(picture, "x")["6.5 GHz"], ticks(picture, "y")["-50"]), abs=0.11)
    assert tuple(points[points[:, 1].argmin()]) == expected
    mark = picture.find("{*}circle")
    assert (float(mark.get("cx")), float(mark.get("cy"))) == expected


def test_a_plot_in_two_reference_bandwidths_marks_the_results_of_both(result, spectrum):
    plot = Plot(**spectrum() | {"y_unit": "dBm/100 kHz or dBm/MHz"})
    marks = [(1, result()), (2, result(unit="dBm/100 kHz")), (3, result(unit="%"))]
    assert svg(plot, marks).count("<circle") == 2


def test_only_the_part_of_a_mask_that_is_in_view_is_drawn(spectrum):
    mask = spectrum()["lines"][-1]
    trace = {"label": "a", "kind": "trace", "x": [7e9, 8e9], "y": [-45, -50]}
    picture = ElementTree.fromstring(svg(Plot(title="t", x_unit="Hz", y_unit="dBm", lines=[trace, mask]), []))
    (points,) = strokes(picture, "limit")
    at = ticks(picture, "y")
    assert (points[0, 0], points[-1, 0]) == (LEFT, RIGHT)
    assert points[:, 1] == pytest.approx(at["-42"] - 0.7 * (at["-44"] - at["-42"]) / 2, abs=0.2)


def test_nothing_is_drawn_across_a_gap():
    assert len(strokes(drawn([1e9, 2e9, 3e9, 4e9, 5e9], [-50, -51, None, -52, -53]))) == 2


def test_a_wide_sweep_has_equal_decades():
    at = ticks(drawn([30e6, 40e9], [-50, -60]), "x")
    assert at["10 GHz"] - at["1 GHz"] == pytest.approx(at["1 GHz"] - at["100 MHz"], abs=0.2)


@pytest.mark.parametrize(
    ("x", "unit", "label"),
    [([0, 0.01], "s", "4 ms"), ([-180, 180], "°", "-90°"), ([76.5e9, 76.50001e9], "Hz", "76.500004 GHz")],
)
def test_ticks_suit_the_unit(x, unit, label):
    assert label in ticks(drawn(x, [-50, -60], unit), "x")


@pytest.mark.parametrize(
    ("x", "y"),
    [([1e9], [-50]), ([0, 0], [0, 0]), ([1e9, 2e9], [-math.inf, -50]), ([0, 1e9, 2e9], [-400, math.nan, 0])],
)
def test_degenerate_lines_stay_inside_the_frame(x, y):
    points = list(itertools.chain(*strokes(drawn(x, y))))
    assert points
    assert all(LEFT <= across <= RIGHT and TOP <= down <= BOTTOM for across, down in points)


def test_an_empty_plot_is_a_frame():
    assert drawn([], []).find(".//{*}path[@class='trace']") is None
