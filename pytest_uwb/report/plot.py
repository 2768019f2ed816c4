"""A plot of the record as SVG, for the page and the PDF alike. Every point of every line is drawn."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from pytest_uwb.report.axes import Axis, x_axis, y_axis
from pytest_uwb.report.formatting import is_level, printable
from pytest_uwb.report.templating import environment
from pytest_uwb.verdicts.results import Line, Plot, Result

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 1000, 62, 968, 30, 330
_DEPTH_DB = 70  # shown below the lowest limit or worst point; nulls go on for ever
_TRACE_COLOURS = ("#1559a8", "#0b8577", "#8246af", "#9a6a00", "#444444")
_KIND_COLOURS = {"floor": "#9aa3ad", "limit": "#c62828"}
_EDGE_COLOUR = "#444444"
_DRAWING_ORDER = ("floor", "trace", "limit")


class Size(NamedTuple):
    """The width of a drawing, and the right and bottom edges of its plot area, in pixels."""

    width: int
    right: int
    bottom: int


FULL, SMALL = Size(WIDTH, RIGHT, BOTTOM), Size(700, 672, 230)


class _Mark(NamedTuple):
    """The worst point of a result, with the result's number in the report."""

    number: int
    frequency_hz: float
    value: float
    verdict: str


def svg(plot: Plot, numbered: list[tuple[int, Result]], size: Size = FULL) -> Markup:
    """Draw a plot. `numbered` holds the results to mark in it, each with its number in the report."""
    lines = sorted(filter(_points, plot.lines), key=lambda line: _DRAWING_ORDER.index(line.kind))
    marks = _marks(plot, numbered)
    marked = [(mark.frequency_hz, mark.value) for mark in marks]
    x = _horizontal_axis(plot, lines, marked, size)
    lines = [_clip_to_axis(line, x) if line.kind == "limit" else line for line in lines]
    y = _vertical_axis(plot, lines, marked, size)
    edges_px = _edges_px(plot, numbered, x)
    colours = _colours(lines)
    if edges_px:
        colours["edge", "measured edge"] = _EDGE_COLOUR
    legend = list(_legend_positions(colours, size))
    template = environment().get_template("plot.svg.j2")
    text = template.render(
        title=printable(plot.title),
        y_unit=printable(plot.y_unit),
        box={"left": LEFT, "right": size.right, "top": TOP, "bottom": size.bottom},
        width=size.width,
        height=max((key["y"] for key in legend), default=size.bottom + 20) + 10,
        x_ticks=_ticks_px(x),
        y_ticks=_ticks_px(y),
        lines=[{"kind": line.kind, "colour": colours[_key(line)], "path": _path(line, x, y)} for line in lines],
        edges=edges_px,
        marks=[(number, round(x.px(hz), 1), round(y.px(value), 1), verdict) for number, hz, value, verdict in marks],
        legend=legend,
    )
    return Markup(text)


def _marks(plot: Plot, numbered: list[tuple[int, Result]]) -> list[_Mark]:
    return [
        _Mark(number, result.frequency_hz, result.value, result.verdict)
        for number, result in numbered
        if plot.x_unit == "Hz" and result.unit in plot.y_unit.split(" or ")
        if result.frequency_hz is not None and result.value is not None and math.isfinite(result.value)
    ]


def _key(line: Line) -> tuple[str, str]:
    return line.kind, printable(line.label)


def _colours(lines: list[Line]) -> dict[tuple[str, str], str]:
    """Return the colour of each entry of the legend. Lines of one kind and label share an entry."""
    trace_colours = itertools.cycle(_TRACE_COLOURS)
    keys = dict.fromkeys(map(_key, lines))
    return {(kind, label): _KIND_COLOURS.get(kind) or next(trace_colours) for kind, label in keys}


def _ticks_px(axis: Axis) -> list[tuple[float, str]]:
    return [(round(axis.px(value), 1), label) for value, label in axis.ticks]


def _points(line: Line) -> list[tuple[float, float]]:
    return [(x, y) for x, y in zip(line.x, line.y, strict=False) if y is not None and math.isfinite(y)]


def _edges_px(plot: Plot, numbered: list[tuple[int, Result]], x: Axis) -> list[float]:
    """Return the positions of the band edges that the results have measured."""
    if plot.x_unit != "Hz":
        return []
    edges_hz = {edge for _, result in numbered for edge in (result.f_low_hz, result.f_high_hz) if edge is not None}
    return [round(x.px(edge), 1) for edge in sorted(edges_hz) if x.holds(edge)]


def _horizontal_axis(plot: Plot, lines: list[Line], marked: list[tuple[float, float]], size: Size) -> Axis:
    """Return an axis that is as wide as what was measured."""
    measured = [line for line in lines if line.kind != "limit"] or lines
    xs = [x for points in (marked, *map(_points, measured)) for x, _ in points if math.isfinite(x)] or [0.0]
    return x_axis(min(xs), max(xs), plot.x_unit, LEFT, size.right)


def _clip_to_axis(limit: Line, x: Axis) -> Line:
    """Return a mask without the steps that lie beyond the axis, which would pile up on its ends."""
    before, after = limit.x[:1] + limit.x[:-1], limit.x[1:] + limit.x[-1:]
    levels = [
        level if min(around) <= x.high and max(around) >= x.low else None
        for level, *around in zip(limit.y, before, limit.x, after, strict=False)
    ]
    return limit.model_copy(update={"y": levels})


def _vertical_axis(plot: Plot, lines: list[Line], marked: list[tuple[float, float]], size: Size) -> Axis:
    """Return an axis that is high enough for every peak and limit."""
    judged = [y for line in lines if line.kind == "limit" for _, y in _points(line)] + [y for _, y in marked]
    ys = [y for line in lines for _, y in _points(line)] + judged or [0.0]
    lowest = max(min(ys), min([max(ys), *judged]) - _DEPTH_DB) if is_level(plot.y_unit) else min(ys)
    return y_axis(lowest, max(ys), size.bottom, TOP)


def _path(line: Line, x: Axis, y: Axis) -> str:
    """Return a line as an SVG path. Relative steps in tenths of a pixel take half the bytes of plain coordinates."""
    steps: list[str] = []
    last: tuple[int, int] | None = None
    across, up = ((10 * axis.pixels(np.array(values, float))).tolist() for axis, values in ((x, line.x), (y, line.y)))
    for at, level in zip(across, up, strict=False):
        if math.isnan(level) or math.isnan(at):
            last = None
            continue
        point = round(at), round(level)
        # The step of no length makes a point that stands alone show as a dot.
        steps.append(f"{point[0] - last[0]} {point[1] - last[1]}" if last else f"M{point[0]} {point[1]}l0 0")
        last = point
    return " ".join(steps).replace(" -", "-")


def _legend_positions(legend: dict[tuple[str, str], str], size: Size) -> Iterator[dict[str, Any]]:
    left, top = LEFT, size.bottom + 44
    for (kind, label), colour in legend.items():
        width = 50 + 7 * len(label)  # SVG cannot measure text
        if left > LEFT and left + width > size.width:
            left, top = LEFT, top + 18
        yield {"kind": kind, "label": label, "colour": colour, "x": left, "y": top}
        left += width
