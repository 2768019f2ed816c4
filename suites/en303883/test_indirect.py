from functools import partial

import numpy as np
import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured, Spectrum
from pytest_uwb.verdicts.masks import Limit, Mask
from pytest_uwb.verdicts.results import Line

from . import scan
from .applicability import why_not_applicable
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .recorded_pattern import Recorded
from .requirements import Region
from .scan_bounds import Aim


@pytest.mark.clause(id="5.7", needs=("band",))
@pytest.mark.indirect
def test_indirect_emissions(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """The highest mean density that leaves the scenario, towards each region that has a limit."""
    transmitter = Transmitter.of(judge, limits)
    regions = scan.regions(transmitter)
    if not regions:
        why = limits.indirect and why_not_applicable(transmitter, "exterior-limit")
        judge.not_applicable(why or "the limits set no indirect emissions for this mode")
        return
    source = Recorded(transmitter, mode.pattern) if mode.pattern else scan.Scan(transmitter)
    for region, limit in regions:
        try:
            aim = Aim(limit.dbm, partial(scan.towards, region=region))
            _judge_region(judge, source.pattern(limit.span, aim), region, limit)
        except NotMeasured as error:
            judge.not_measured(str(error), limit.span, quantity=str(region))
    assert judge


def _judge_region(judge: Judge, pattern: scan.Pattern, region: Region, limit: Limit) -> None:
    sphere, inside = pattern.sphere, scan.towards(pattern.sphere, region)
    if not inside.any() or (sphere.is_half and region.elevation_deg[0] < 0):
        raise NotMeasured("the scan does not cover these directions: see angular_step and sphere in the limits")
    power_mw = np.where(inside[:, :, None], sphere.power, 0.0)
    ring, azimuth, at = map(int, np.unravel_index(np.argmax(power_mw), power_mw.shape))
    where = f"azimuth {sphere.azimuth_deg[azimuth]:g}°, elevation {sphere.elevation_deg[ring]:g}°"
    label = f"from this direction to both polarisations at {where}"
    piece = pattern.piece(power_mw[ring, azimuth], limit.span, limit.dbm, label, "5.7").noting(
        warning=f"highest at {where}"
    )
    line = Line(label="limit", kind="limit", x=list(region.elevation_deg), y=[limit.dbm] * 2)
    scan.plot(judge, sphere, float(piece.frequency_hz[0]), at, limit.unit, line)
    judge.mask(Spectrum((piece,)), Mask((limit,)), "Indirect emissions", quantity=str(region))
