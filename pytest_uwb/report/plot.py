"""A plot of the record as SVG, for the page and the PDF alike. Every point of every line is drawn."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from markupsafe import Markup

from pytest_uwb.report.axes import Axis, x_axis, y_axis
from pytest_uwb.report.templating import environment
from pytest_uwb.report.words import is_level, plain
from pytest_uwb.verdicts.results import Line, Plot, Result

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 1000, 62, 968, 30, 330
_DEPTH_DB = 70  # shown below the lowest limit or worst point; nulls go on for ever
_TRACE_COLOURS = ("#1559a8", "#0b8577", "#8246af", "#9a6a00", "#444444")
_KIND_COLOURS = {"floor": "#9aa3ad", "limit": "#c62828"}
_DRAWING_ORDER = ("floor", "trace", "limit")


def svg(plot: Plot, numbered: list[tuple[int, Result]]) -> Markup:
    """`numbered`: the results to mark, each with its number in the report."""
    lines = sorted((line for line in plot.lines if _points(line)), key=lambda line: _DRAWING_ORDER.index(line.kind))
    worst = [
        (number, result.frequency_hz, result.value, result.verdict)
        for number, result in numbered
        if plot.x_unit == "Hz" and result.unit in plot.y_unit.split(" or ")
        if result.frequency_hz is not None and result.value is not None and math.isfinite(result.value)
    ]
    marked = [(hz, value) for _, hz, value, _ in worst]
    x = _across(plot, lines, marked)
    lines = [_in_view(line, x) if line.kind == "limit" else line for line in lines]
    y = _upwards(plot, lines, marked)
    edges = {edge for _, result in numbered for edge in _edges_hz(result) if plot.x_unit == "Hz" and x.holds(edge)}
    drawn = []
    legend: dict[tuple[str, str], str] = {}
    for line in lines:
        key = (line.kind, plain(line.label))
        if key not in legend:
            traces = sum(kind == "trace" for kind, _ in legend)
            legend[key] = _KIND_COLOURS.get(line.kind) or _TRACE_COLOURS[traces % len(_TRACE_COLOURS)]
        drawn.append({"kind": line.kind, "colour": legend[key], "path": _path(line, x, y)})
    if edges:
        legend["edge", "measured edge"] = "#444444"
    keys = list(_laid_out(legend))
    text = (
        environment()
        .get_template("plot.svg.j2")
        .render(
            title=plain(plot.title),
            y_unit=plain(plot.y_unit),
            box={"left": LEFT, "right": RIGHT, "top": TOP, "bottom": BOTTOM},
            width=WIDTH,
            height=max((key["y"] for key in keys), default=BOTTOM + 20) + 10,
            x_ticks=[(round(x.px(value), 1), label) for value, label in x.ticks],
            y_ticks=[(round(y.px(value), 1), label) for value, label in y.ticks],
            lines=drawn,
            edges=[round(x.px(edge), 1) for edge in sorted(edges)],
            marks=[
                (number, round(x.px(hz), 1), round(y.px(value), 1), verdict) for number, hz, value, verdict in worst
            ],
            legend=keys,
        )
    )
    return Markup(text)


def _points(line: Line) -> list[tuple[float, float]]:
    return [(x, y) for x, y in zip(line.x, line.y, strict=False) if y is not None and math.isfinite(y)]


def _edges_hz(result: Result) -> list[float]:
    return [edge for edge in (result.f_low_hz, result.f_high_hz) if edge is not None]


def _across(plot: Plot, lines: list[Line], marked: list[tuple[float, float]]) -> Axis:
    """As wide as what was measured."""
    measured = [line for line in lines if line.kind != "limit"] or lines
    xs = [x for points in (marked, *map(_points, measured)) for x, _ in points if math.isfinite(x)] or [0.0]
    return x_axis(min(xs), max(xs), plot.x_unit, LEFT, RIGHT)


def _in_view(limit: Line, x: Axis) -> Line:
    """Without the steps of a mask that lie beyond the axis, which would pile up on its ends."""
    before, after = limit.x[:1] + limit.x[:-1], limit.x[1:] + limit.x[-1:]
    levels = [
        level if min(around) <= x.high and max(around) >= x.low else None
        for level, *around in zip(limit.y, before, limit.x, after, strict=False)
    ]
    return limit.model_copy(update={"y": levels})


def _upwards(plot: Plot, lines: list[Line], marked: list[tuple[float, float]]) -> Axis:
    """High enough for every peak and limit."""
    judged = [y for line in lines if line.kind == "limit" for _, y in _points(line)] + [y for _, y in marked]
    ys = [y for line in lines for _, y in _points(line)] + judged or [0.0]
    lowest = max(min(ys), min([max(ys), *judged]) - _DEPTH_DB) if is_level(plot.y_unit) else min(ys)
    return y_axis(lowest, max(ys), BOTTOM, TOP)


def _path(line: Line, x: Axis, y: Axis) -> str:
    """In tenths of a pixel and relative steps, which takes half the bytes of plain coordinates."""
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


def _laid_out(legend: dict[tuple[str, str], str]) -> Iterator[dict[str, Any]]:
    left, top = LEFT, BOTTOM + 44
    for (kind, label), colour in legend.items():
        width = 50 + 7 * len(label)  # SVG cannot measure text
        if left > LEFT and left + width > WIDTH:
            left, top = LEFT, top + 18
        yield {"kind": kind, "label": label, "colour": colour, "x": left, "y": top}
        left += width
