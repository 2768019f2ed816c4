"""Clause 2.1: the −10 dB bandwidth. Its trace and its search are `Emission.peak_trace` and `Emission.ten_db`."""

from dataclasses import replace

import pytest

from pytest_uwb.api import Assumption, Edges, Judge, Limit, Mask, Span, hertz

from .emission import Emission
from .fcc.highest_emission import judge_peak_window, judge_rest_of_prescan
from .fcc.one_time import why_not_at_one_time
from .limits import ItuLimits

NO_ENVIRONMENT = Assumption(
    "extremes",
    "The bandwidth stays in its range at every temperature at which the device works, although none is declared.",
    "State environment.temperature and measure there, or attest `extremes`.",
)


@pytest.mark.clause(id="2.1", needs=("band",))
@pytest.mark.bandwidth_10db
def test_bandwidth(limits: ItuLimits, judge: Judge) -> None:
    """f_L and f_H lie 10 dB under the peak at f_M, searched from outside. The band is wide enough, and permitted."""
    emission = Emission.of(judge, limits)
    if "bandwidth_10db" in limits.declared_extremes and emission.device.environment.temperature_c is None:
        judge.assume(NO_ENVIRONMENT)
    edges, permitted = emission.ten_db, emission.permitted
    _show_search(judge, edges, permitted)

    is_normal = judge.bench.scene.condition.name == "normal"
    if limits.f_m_is_highest_of_all and is_normal and not edges.doubts:
        judge_rest_of_prescan(emission, edges)
    _judge_width(emission, edges)
    if permitted:
        edges.judge_within(judge, permitted, method="2.1", limit_source=limits.source or limits.name)
    if permitted and limits.peak_window_in_range and is_normal:
        judge_peak_window(emission, edges, permitted)
    assert judge


def _show_search(judge: Judge, edges: Edges, permitted: Span | None) -> None:
    """Plot the trace, and warn of each part of the permitted range that it lacks."""
    if permitted and (missing := [str(gap.span) for gap in edges.spectrum.gaps if gap.span.overlap(permitted)]):
        judge.warn(f"the search for f_M and the edges leaves out {', '.join(missing)}")
    threshold = Mask((Limit(edges.span, round(edges.threshold_dbm, 2)),))
    judge.plot_spectrum("Peak in 1 MHz, and the level 10 dB under its top", edges.spectrum, threshold, "dBm/MHz")


def _judge_width(emission: Emission, edges: Edges) -> None:
    """Record B−10 = f_H − f_L."""
    band, limits = edges.span, emission.limits
    min_width_hz = _min_width_hz(limits, band)
    too_wide = []
    if limits.bandwidth_at_one_time and min_width_hz and band.width >= min_width_hz and not edges.doubts:
        too_wide = why_not_at_one_time(emission, edges, min_width_hz)
    replace(edges, doubts=(*edges.doubts, *too_wide)).judge_width(
        emission.judge,
        min_width_hz,
        method="2.1",
        limit_source=limits.source or limits.name,
        warnings=[
            f"f_M is {hertz(edges.peak_hz)}, f_C is {hertz(band.centre)}, "
            f"and the fractional bandwidth is {100 * band.width / band.centre:.1f} %"
        ],
    )


def _min_width_hz(limits: ItuLimits, band: Span) -> float | None:
    """Return the lower of the absolute and the fractional minimum, since either will do."""
    fractional_hz = (limits.min_fractional_bandwidth or 0.0) * band.centre
    return min(filter(None, (limits.min_bandwidth_hz, fractional_hz)), default=None)
