"""Clause 5.7. The limits file states the scenario, as limits by direction. The scan is in sphere/scan.py."""

from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import Judge, Limit, Line, Mask, MHz, NotMeasured, Spectrum

from .applicability import why_not_applicable
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .requirements import Region
from .sphere.pattern import Pattern, plot_pattern
from .sphere.recorded_pattern import read_or_scan
from .sphere.regions import Target, indirect_limits, is_in_region


@pytest.mark.clause(id="5.7", needs=("band",))
@pytest.mark.indirect
def test_indirect_emissions(limits: UwbLimits, judge: Judge) -> None:
    """The highest mean density, and peak, that leaves the scenario, towards each region that has a limit."""
    transmitter = Transmitter.of(judge, limits)
    applying = indirect_limits(transmitter)
    if not applying:
        why = limits.indirect and why_not_applicable(transmitter, "exterior-limit")
        judge.not_applicable(why or "the limits set no indirect emissions for this mode")
        return
    directions = read_or_scan(transmitter)
    for region, limit in applying:
        try:
            _judge_region(judge, directions.pattern(limit.span, Target(limit.dbm, region)), region, limit)
            if region.peak_dbm is not None:  # 5.7.2: by the procedure of 5.3.4
                peak_limit = replace(limit, dbm=region.peak_dbm, per_hz=50 * MHz)
                peak = Spectrum((directions.highest_peak(limit.span, region),))
                judge.mask(peak, Mask((peak_limit,)), "Indirect peak", quantity=f"peak, {region}")
        except NotMeasured as error:
            judge.not_measured(str(error), limit.span, quantity=str(region))
    assert judge


def _judge_region(judge: Judge, pattern: Pattern, region: Region, limit: Limit) -> None:
    sphere = pattern.sphere
    is_inside = is_in_region(sphere, region)
    if not is_inside.any() or (sphere.is_half and region.elevation_deg[0] < 0):
        raise NotMeasured("the scan does not cover these directions: see angular_step and sphere in the limits")
    power_mw = np.where(is_inside[:, :, None], sphere.power, 0.0)
    ring, azimuth, at = map(int, np.unravel_index(np.argmax(power_mw), power_mw.shape))
    where = f"azimuth {sphere.azimuth_deg[azimuth]:g}°, elevation {sphere.elevation_deg[ring]:g}°"
    label = f"from this direction to both polarisations at {where}"
    highest = pattern.highest(power_mw[ring, azimuth], limit.span, limit.dbm, label, "5.7")
    highest = highest.noting(warning=f"highest at {where}")

    limit_line = Line(label="limit", kind="limit", x=list(region.elevation_deg), y=[limit.dbm] * 2)
    plot_pattern(judge, sphere, float(highest.frequency_hz[0]), at, limit.unit, limit_line)
    judge.mask(Spectrum((highest,)), Mask((limit,)), "Indirect emissions", quantity=str(region))
