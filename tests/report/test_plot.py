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


def strokes(picture):
    """The trace's unbroken parts, as pixels."""
    parts = picture.find(".//{*}path[@class='trace']").get("d").split("M")[1:]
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
