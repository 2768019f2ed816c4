"""The search for the direction and the polarisation in which each emission is strongest: coarse, then fine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.requests.request import Method
from pytest_uwb.bench.scene import Position, Scene
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.calibration.propagation import LIGHT_M_PER_S
from pytest_uwb.errors import NotMeasured
from pytest_uwb.measurands.spectrum import runs
from pytest_uwb.span import GHz, MHz, Span, kHz, merged, ms

QUICK_S = 15.0
MOST_SEARCHES = 10  # in one span. Weaker emissions are measured at their best coarse position
COARSE_DEG = (30.0, 20.0, 15.0, 10.0, 6.0, 4.0, 3.0, 2.0)
UNKNOWN_SIZE_DEG = 15.0
FINEST_DEG = 0.25
DEVICE_HEIGHT_M = 1.5
HEIGHT_STEP_M = 0.25
STANDS_OUT_DB = {True: 1.0, False: 6.0}  # over a bin's weaker directions, by whether the device transmits
FLAT_DB = 0.15  # between a position and its neighbours: then it is the top
LOBE_DB = 3.0  # over a neighbour
LOBES, LOBE_WITHIN_DB = 3, 15.0  # a narrow lobe between two steps may be this much stronger than it shows

Axis = Literal["azimuth_deg", "elevation_deg", "height_m"]
Polarisation = Literal["horizontal", "vertical"]
Level = Callable[[Position], float]


@dataclass
class Emission:
    """What changes as the device turns."""

    span: Span
    around_top: Span
    starts: tuple[Position, ...]
    position: Position | None = None  # once it has been searched


@dataclass
class Searches:
    """By scene and path."""

    beams: dict[tuple[Scene, str], Position] = field(default_factory=dict)
    surveyed: dict[tuple[Scene, str], list[Span]] = field(default_factory=dict)
    emissions: dict[tuple[Scene, str], list[Emission]] = field(default_factory=dict)


def _is_open(bench: RawBench, path: CalibratedPath) -> bool:
    """Whether it is left to the bench where to look."""
    scene = bench.scene
    return path.is_open and not bench.on_file and scene.position == Position() and scene.state != "unpowered"


def positions_of_maximum(
    bench: RawBench, span: Span, method: Method, path: CalibratedPath
) -> list[tuple[Span, Position]]:
    """The parts of a span, each with the position at which to measure it."""
    if not (_is_open(bench, path) and (bench.has("turntable") or bench.has("mast"))):
        return [(span, bench.scene.position)]
    bench = (bench.with_device("transmit") if bench.scene.state == "low-power" else bench).again(0)
    band = bench.mode.band if bench.scene.state == "transmit" else None
    home = _beam(bench, band, path) if band else at_rest(bench, path)
    if bench.in_beam or not isinstance(method, Sweep):  # a meter takes in the whole band
        return [(span, home)]
    key, own_band = (bench.scene, path.name), [band] if band else []
    surveyed, found = (
        bench.shared(Searches).surveyed.setdefault(key, []),
        bench.shared(Searches).emissions.setdefault(key, []),
    )
    for part in span.without([*surveyed, *own_band]):
        # One turn over the path's whole range serves every clause, unless that takes too long at each step.
        wide = path.covered(path.declared.range) or part
        if 2 * wide.width / _bin_hz(path) * (bench.period_s or 0.0) > QUICK_S:
            wide = path.covered(part.widened(_bin_hz(path))) or part
        for emission in _emissions(bench, path, wide, home):
            known = [*(other.span for other in found), *own_band]
            found += [replace(emission, span=rest) for rest in emission.span.without(known)]
        surveyed.append(wide)
    own = []
    for n, emission in enumerate(emission for emission in found if emission.span.overlap(span)):
        if emission.position is None and n < MOST_SEARCHES:
            level = _level(bench, path, emission.around_top)
            emission.position = max((_climbed(bench, path, level, start) for start in emission.starts), key=level)
        if (position := emission.position or emission.starts[0]) != home:
            own.append((emission.span.overlap(span) or span, position))
    if not method.divisible:
        return [(span, own[0][1] if own else home)]
    return [(rest, home) for rest in span.without(part for part, _ in own)] + own


def probe(bench: RawBench, path: CalibratedPath) -> Method:
    """A quick look that shows any emission. An RMS reading is so steady that it shows one under its own noise."""
    period_s = bench.period_s
    if not bench.has("analyser"):
        return Power(detector="rms", duration_s=period_s or 20 * ms)
    if bench.scene.state != "transmit":  # such emissions are weak lines
        step = _bin_hz(path) / (100 * kHz)
        # In a narrow bin, the coupled time leaves the noise so rough that it would pass for emissions.
        return Sweep(detector="peak", rbw_hz=100 * kHz, step=step, dwell_s=ms if step <= 10 else None)
    dwell_s = period_s * math.ceil(ms / period_s - 1e-9) if period_s else ms
    return Sweep(detector="rms", rbw_hz=_bin_hz(path), rbw_range_hz=(1.0, 1 * GHz), dwell_s=dwell_s, step=0.5)


def _bin_hz(path: CalibratedPath) -> float:
    return 1 * MHz if path.declared.range.high <= 1 * GHz else 10 * MHz


def _beam(bench: RawBench, band: Span, measuring: CalibratedPath) -> Position:
    """Where the device's own band is strongest, on the first path that shows it."""
    paths = [path for path in bench.paths if path.is_open and path.covered(band)]
    paths = [path for path in paths if bench.has("analyser") or not path.has_mixer]
    if not paths:
        return at_rest(bench, measuring)
    path = min(paths, key=lambda path: path.covered(band) != band)
    key = (bench.scene, path.name)
    if key not in bench.shared(Searches).beams:
        level = _level(bench, path, path.covered(band) or band)
        coarse = _coarse(bench, path)
        tops = [_climbed(bench, path, level, start) for start in _lobes(coarse, np.array([*map(level, coarse)]))]
        bench.shared(Searches).beams[key] = max(tops, key=level)
    return bench.shared(Searches).beams[key]


def _emissions(bench: RawBench, path: CalibratedPath, span: Span, home: Position) -> list[Emission]:
    """The strongest first."""
    coarse, half_hz = _coarse(bench, path), _bin_hz(path)
    frequency_hz, at_home = _survey(bench, path, span, home)
    levels = np.array([_survey(bench, path, span, position)[1] for position in coarse])
    best = np.maximum(levels.max(axis=0), at_home)
    stands_out = best - np.percentile(levels, 25, axis=0) > STANDS_OUT_DB[bench.scene.state == "transmit"]
    stretches = (Span(float(frequency_hz[a]), float(frequency_hz[b - 1])) for a, b in runs(stands_out))
    found = []
    for stretch in merged(stretch.widened(half_hz) for stretch in stretches):
        inside = np.flatnonzero((frequency_hz >= stretch.low) & (frequency_hz <= stretch.high))
        at = inside[np.argmax(best[inside])]
        around = Span(float(frequency_hz[at]), float(frequency_hz[at])).widened(half_hz).overlap(span) or span
        starts = (home,) if at_home[at] >= best[at] - FLAT_DB else tuple(_lobes(coarse, levels[:, at]))
        eirp_dbm = best[at] + sum(float(term.db(frequency_hz[at : at + 1])[0]) for term in path.corrections)
        found.append((eirp_dbm, Emission(stretch.overlap(span) or span, around, starts)))
    return [emission for _, emission in sorted(found, key=lambda pair: -pair[0])]


def _survey(bench: RawBench, path: CalibratedPath, span: Span, position: Position) -> tuple[Floats, Floats]:
    """Readings on a grid that is the same for every position."""
    method = probe(bench, path)
    spectrum = bench.at(position).raw(span, method, path)
    if isinstance(method, Sweep) and method.detector == "rms" and spectrum.lacks_rms:
        spectrum = bench.at(position).raw(span, replace(method, detector="peak"), path)
    if spectrum.gaps:
        raise NotMeasured(spectrum.gaps[0].reason)
    step_hz = _bin_hz(path) / 2
    grid = np.linspace(span.low, span.high, max(round(span.width / step_hz), 1) + 1)
    level = np.full_like(grid, -np.inf)
    for piece in spectrum.pieces:
        inside = (grid >= piece.span.low - 1) & (grid <= piece.span.high + 1)
        level[inside] = np.maximum(level[inside], np.interp(grid[inside], piece.frequency_hz, piece.reading))
        np.maximum.at(level, np.searchsorted((grid[1:] + grid[:-1]) / 2, piece.frequency_hz), piece.reading)
    return grid, level


def _level(bench: RawBench, path: CalibratedPath, span: Span) -> Level:
    known: dict[Position, float] = {}
    # Another trial keeps these apart from the survey's traces, whose points lie elsewhere.
    closer = bench if bench.mode.band and bench.mode.band.holds(span) else bench.again(1)

    def level(position: Position) -> float:
        if position not in known:
            known[position] = float(_survey(closer, path, span, position)[1].max())
        return known[position]

    return level


def coarse_step_deg(bench: RawBench, path: CalibratedPath) -> float:
    """At most twice the width of the narrowest beam that the device's antenna can form, λ/d."""
    turntable, size_m = bench.declared.instruments.get("turntable"), bench.device.antenna.size_m
    if turntable and turntable.step_deg:
        return turntable.step_deg
    if size_m is None:
        return UNKNOWN_SIZE_DEG
    widest_deg = 2 * math.degrees(LIGHT_M_PER_S / path.declared.range.high / size_m)
    return next((step for step in COARSE_DEG if step <= widest_deg), COARSE_DEG[-1])


def _coarse(bench: RawBench, path: CalibratedPath) -> list[Position]:
    """Once round in one polarisation, and back in the other."""
    mast = bench.declared.instruments.get("mast")
    heights = mast.heights_m if mast else None
    start = Position(
        elevation_deg=0.0 if bench.has("elevation") else None,
        height_m=min(max(DEVICE_HEIGHT_M, heights[0]), heights[1]) if heights else None,
    )
    azimuths = np.arange(0, 360, coarse_step_deg(bench, path)).tolist() if bench.has("turntable") else [None]
    turn = [replace(start, azimuth_deg=azimuth) for azimuth in azimuths]
    if not mast:
        return turn
    return [replace(one, polarisation="vertical") for one in turn] + [
        replace(one, polarisation="horizontal") for one in reversed(turn)
    ]


def at_rest(bench: RawBench, path: CalibratedPath) -> Position:
    """Vertical, at the device's height, as far as the bench can set that."""
    return _coarse(bench, path)[0]


def _lobes(coarse: list[Position], levels: Floats) -> list[Position]:
    """The strongest position, and the next lobes that could hide a stronger one."""
    beside = np.empty((2, len(levels)))
    for polarisation in {position.polarisation for position in coarse}:
        turn = [n for n, position in enumerate(coarse) if position.polarisation == polarisation]
        beside[:, turn] = np.roll(levels[turn], 1), np.roll(levels[turn], -1)
    is_lobe = (levels >= beside.max(axis=0)) & (levels > beside.min(axis=0) + LOBE_DB)
    is_lobe &= levels > max(levels.max() - LOBE_WITHIN_DB, np.percentile(levels, 25) + 2 * LOBE_DB)
    is_lobe[np.argmax(levels)] = True
    return [coarse[n] for n in np.argsort(-levels, kind="stable") if is_lobe[n]][:LOBES]


def _climbed(bench: RawBench, path: CalibratedPath, level: Level, position: Position) -> Position:
    """Azimuth, then all the heights and elevations, then each axis once more."""
    step_deg = coarse_step_deg(bench, path)
    metres_per_deg = math.radians(path.declared.distance_m or 3.0)
    axes: list[tuple[Axis, float, float, tuple[float, float]]] = []  # with the coarse and the finest step, and the ends
    if position.height_m is not None and (heights := bench.declared.instruments["mast"].heights_m):
        axes.append(("height_m", min(step_deg * metres_per_deg, HEIGHT_STEP_M), 0.01, heights))
    if position.elevation_deg is not None:
        axes.append(("elevation_deg", step_deg, FINEST_DEG, (-90.0, 90.0)))

    def turned(position: Position) -> Position:
        return _refined(level, position, "azimuth_deg", step_deg / 2, FINEST_DEG, None)

    position = before = turned(position)
    for axis, step, finest, (low, high) in axes:
        scan = [_moved(position, axis, value) for value in np.linspace(low, high, math.ceil((high - low) / step) + 1)]
        best = max(scan, key=level)
        position = best if level(best) > level(position) + FLAT_DB else position
        position = _refined(level, position, axis, step / 2, finest, (low, high))
    return position if position == before else turned(position)


def _refined(
    level: Level, position: Position, axis: Axis, step: float, finest: float, ends: tuple[float, float] | None
) -> Position:
    """Go to the better neighbour and halve the step, until the neighbours are as good or the step is the finest."""
    while (value := getattr(position, axis)) is not None and step >= finest:
        values = [value + side * step for side in (-1, 1)]
        values = [min(max(each, ends[0]), ends[1]) if ends else each % 360 for each in values]
        beside = [_moved(position, axis, each) for each in values]
        if all(abs(level(one) - level(position)) <= FLAT_DB for one in beside):
            break
        best = max(beside, key=level)
        position, step = best if level(best) > level(position) else position, step / 2
    return position


def _moved(position: Position, axis: Axis, value: float) -> Position:
    """Rounded to what a controller takes."""
    if axis == "height_m":
        return replace(position, height_m=round(float(value), 2))
    if axis == "elevation_deg":
        return replace(position, elevation_deg=round(float(value), 1))
    return replace(position, azimuth_deg=round(float(value), 1) % 360)
