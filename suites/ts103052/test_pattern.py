"""Clause 4.5: the pattern of the device's antenna."""

from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import Bench, Device, Judge, Line, NotMeasured, Piece, Position, Result, SiteSurvey, Span
from pytest_uwb.api.formulas import Floats, bandwidth

HALF_CUT_DEG = 90.0
POINTS_IN_SEARCH_STEP = 5
BEAMWIDTH_DB = 3.0
MIN_HORN_DBI = 15.0


@pytest.mark.clause(id="4.5", once=True)
@pytest.mark.site
def test_antenna_pattern(device: Device, judge: Judge) -> None:
    """For each mode that names the method: cuts over ±90° around the beam, in both polarisations, under its top."""
    modes = [mode for mode in device.modes if "4.5" in mode.methods]
    if not modes:
        judge.not_applicable("no mode asks for its antenna pattern (methods: [4.5])")
    for mode in modes:
        bench = judge.bench.in_mode(mode.name)
        if not (mode.band and bench.has("turntable")):
            raise NotMeasured(f"the pattern of mode {mode.name} needs its band, and a live bench with a turntable")
        _measure_pattern(judge, bench, mode.band)


def _measure_pattern(judge: Judge, bench: Bench, band: Span) -> None:
    """Clause 4.5.2: find the beam, then turn away from it in azimuth and in elevation."""
    path = next((path for path in bench.paths if path.is_open and path.covered(band)), bench.paths[0])
    top = bench.facing_beam().measure_one(band, SiteSurvey(bench, path).quick_look)
    _check_set_up(judge, top)
    beam = top.request.scene.position
    survey = SiteSurvey(bench.on(top.path), top.path)
    step_deg = survey.search_step_deg / POINTS_IN_SEARCH_STEP
    steps = HALF_CUT_DEG // step_deg
    offsets_deg = step_deg * np.arange(-steps, steps + 1)

    azimuth_deg = beam.azimuth_deg or 0.0
    cuts = {"horizontal": [replace(beam, azimuth_deg=round(azimuth_deg + off, 1) % 360) for off in offsets_deg]}
    if beam.elevation_deg is None:
        judge.warn("there is no vertical cut: the bench has no elevation axis. Tilt the device by 90° and run again")
    else:
        cuts["vertical"] = [replace(beam, elevation_deg=round(beam.elevation_deg + off, 1)) for off in offsets_deg]
    for name, positions in cuts.items():
        levels_dbm = {"co-polar": _levels_dbm(survey, band, positions)}
        if beam.polarisation:  # on the way back
            crossed = [_cross_polar(position) for position in reversed(positions)]
            levels_dbm["cross-polar"] = _levels_dbm(survey, band, crossed)[::-1]
        _record_cut(judge, name, top, offsets_deg, levels_dbm)


def _check_set_up(judge: Judge, top: Piece) -> None:
    """Clause 4.5.2 asks for a horn of at least 15 dB, and for absorbers on a ground plane."""
    gain = top.path.declared.antenna.gain
    if gain and gain.constant is not None and gain.constant < MIN_HORN_DBI:
        judge.warn(f"the test antenna has {gain.constant:g} dBi, and 4.5.2 asks for a horn of at least 15 dB")
    if judge.bench.declared.site.kind in ("open-area", "semi-anechoic"):
        judge.warn("4.5.2 asks for absorbers on this site's ground plane")


def _cross_polar(position: Position) -> Position:
    return replace(position, polarisation="vertical" if position.polarisation == "horizontal" else "horizontal")


def _levels_dbm(survey: SiteSurvey, band: Span, positions: list[Position]) -> Floats:
    pieces = (survey.bench.at(position).measure_one(band, survey.quick_look) for position in positions)
    return np.array([piece.level_dbm.max() for piece in pieces])


def _record_cut(judge: Judge, name: str, top: Piece, offsets_deg: Floats, levels_dbm: dict[str, Floats]) -> None:
    """Plot a cut in dB under the top of the beam, and record its beamwidth."""
    scene = top.request.scene
    lines = [
        Line(label=label, kind="trace", x=offsets_deg.tolist(), y=np.round(dbm - top.level_dbm.max(), 2).tolist())
        for label, dbm in levels_dbm.items()
    ]
    judge.plot(f"Antenna pattern of mode {scene.mode}, {name} cut", "°", "dB", *lines)
    half_power = bandwidth(offsets_deg, levels_dbm["co-polar"], BEAMWIDTH_DB)
    first_deg, last_deg = half_power.low_hz, half_power.high_hz
    result = Result(
        verdict="info",
        mode=scene.mode,
        quantity=f"{name} 3 dB beamwidth",
        value=round(float((last_deg or offsets_deg[-1]) - (first_deg or offsets_deg[0])), 2),
        unit="°",
        bound="lower" if None in (first_deg, last_deg) else None,
        settings=scene.position.described(),
        path=top.path.name,
        evidence=list(top.evidence),
    )
    judge.add(result)
