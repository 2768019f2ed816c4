from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import Bench, Device, Judge, NotMeasured, Span
from pytest_uwb.arrays import Floats
from pytest_uwb.bench.corrections import directions
from pytest_uwb.bench.scene import Position
from pytest_uwb.measurands.spectrum import bandwidth
from pytest_uwb.verdicts.results import Line, Result

STEPS_IN_COARSE = 5


@pytest.mark.clause(id="4.5", once=True)
@pytest.mark.site
def test_antenna_pattern(device: Device, judge: Judge) -> None:
    """For each mode that names the method: cuts over ±90° around the beam, in both polarisations, under its top."""
    modes = [mode for mode in device.modes if "4.5" in mode.methods]
    if not modes:
        judge.not_applicable("no mode asks for its antenna pattern (methods: [4.5])")
    for mode in modes:
        bench = replace(judge.bench, scene=replace(judge.bench.scene, mode=mode.name))
        if mode.recordings or not (mode.band and bench.has("turntable")):
            raise NotMeasured(f"the pattern of mode {mode.name} needs its band, and a live bench with a turntable")
        path = next((path for path in bench.paths if path.is_open and path.covered(mode.band)), bench.paths[0])
        top = bench.facing_beam().measure_one(mode.band, directions.probe(bench, path))
        beam, bench = top.request.scene.position, bench.on(top.path)
        step_deg = directions.coarse_step_deg(bench, top.path) / STEPS_IN_COARSE
        off_deg = step_deg * np.arange(-(90 // step_deg), 90 // step_deg + 1)
        cuts = {
            "horizontal": [replace(beam, azimuth_deg=round((beam.azimuth_deg or 0) + off, 1) % 360) for off in off_deg]
        }
        if beam.elevation_deg is not None:
            cuts["vertical"] = [replace(beam, elevation_deg=round(beam.elevation_deg + off, 1)) for off in off_deg]
        else:
            judge.warn(
                "there is no vertical cut: the bench has no elevation axis. Tilt the device by 90° and run again"
            )
        for name, positions in cuts.items():
            levels = {"co-polar": _cut(bench, mode.band, positions)}
            if beam.polarisation:
                crossed = [replace(one, polarisation=_crossed(one)) for one in positions[::-1]]
                levels["cross-polar"] = _cut(bench, mode.band, crossed)[::-1]
            lines = [
                Line(label=label, kind="trace", x=off_deg.tolist(), y=np.round(dbm - top.level_dbm.max(), 2).tolist())
                for label, dbm in levels.items()
            ]
            judge.plot(f"Antenna pattern of mode {mode.name}, {name} cut", "°", "dB", *lines)
            half = bandwidth(off_deg, levels["co-polar"], 3.0)
            width_deg = float((half.high_hz or off_deg[-1]) - (half.low_hz or off_deg[0]))
            judge.add(
                Result(
                    verdict="info",
                    mode=mode.name,
                    quantity=f"{name} 3 dB beamwidth",
                    value=round(width_deg, 2),
                    unit="°",
                    bound="lower" if None in (half.low_hz, half.high_hz) else None,
                    settings=beam.described(),
                    path=top.path.name,
                    evidence=list(top.evidence),
                )
            )


def _crossed(position: Position) -> directions.Polarisation:
    return "vertical" if position.polarisation == "horizontal" else "horizontal"


def _cut(bench: Bench, band: Span, positions: list[Position]) -> Floats:
    probe = directions.probe(bench, bench.chosen[0])
    return np.array([bench.at(position).measure_one(band, probe).level_dbm.max() for position in positions])
