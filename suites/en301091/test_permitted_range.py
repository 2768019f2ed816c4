"""Clause 7.1: the permitted range of operating frequencies."""

from dataclasses import replace
from typing import Any

import numpy as np
import pytest

from pytest_uwb.api import Assumption, Edges, Judge, Limit, Mask, MHz, Span, Spectrum, mean_spectrum
from pytest_uwb.api.formulas import ARITHMETIC_DIGITS, MIN_SNR_DB, from_db, occupied

from .limits import RadarLimits
from .radar import SKIRT_DB, Radar

MAX_FREQUENCY_ERROR_PPM = 0.1  # table 6
ON_LIMIT_DB = 10.0**-ARITHMETIC_DIGITS  # a level on the threshold does not exceed it
USUAL_DROP_DB = 23.0  # the edges that most radar standards use, shown for information
SILENT = "nothing stands above the unpowered reading: check that the device transmits and that the path is connected"
NOTHING_UNDER_FLOOR = Assumption(
    "mask-unseen",
    "No weak, wide emission that the traces cannot show takes the 99 % edges out of the permitted range.",
    "Lower the noise floor around the permitted range.",
)


@pytest.mark.clause(id="7.1", needs=("band",), extremes=True)
@pytest.mark.permitted_range
def test_permitted_range(limits: RadarLimits, judge: Judge) -> None:
    """The outermost frequencies at which the out-of-band level is exceeded lie within 76–77 GHz."""
    radar = Radar.of(judge, limits).facing_beam()
    table_4 = Mask.of(limits.out_of_band)
    threshold_dbm = min(limit.dbm for limit in table_4.limits)
    threshold = f"{threshold_dbm:g} dBm/MHz"
    window = table_4.spans[0].hull(table_4.spans[-1]).hull(radar.window)

    density = _mean_density(radar, window)
    judge.plot_spectrum("Mean density", density, Mask((Limit(window, threshold_dbm, 1 * MHz),)), "dBm/MHz")
    crossings = _threshold_edges(radar, density, threshold_dbm)  # 7.1.2
    power_edges = _occupied_edges(radar, density)  # ours: a weak wide radar never reaches the threshold

    if crossings:
        judge.warn(f"the verdict uses the {threshold} edges of 7.1.2, and the 99 % edges")
        _judge_edges(radar, crossings)
        _judge_occupied_edges_too(radar, power_edges)  # ours: a short tone over the threshold can hide a wide chirp
        _record_width(judge, "99 %", power_edges)
    else:
        judge.warn(f"the verdict uses the 99 % edges, since the density never exceeds {threshold}")
        _judge_edges(radar, power_edges)
    _record_width(judge, "-23 dBc", radar.edges(density, USUAL_DROP_DB))
    assert judge


def _mean_density(radar: Radar, window: Span) -> Spectrum:
    """Return the mean density in dBm/MHz. Raises NotMeasured unless it covers the declared band."""
    density = Spectrum()
    for span, _ in radar.bench.split_by_path(window):
        part = mean_spectrum(radar, span, radar.mean_sweep()).within(span)
        for piece in part.pieces:
            radar.bench.floor(piece)  # now, while its path is connected
        density += radar.check_paths(part)
    density.within(radar.band).whole()
    if unseen := ", ".join(str(gap.span) for gap in density.gaps):
        radar.judge.warn(f"the search for the edges leaves out {unseen}")
    return density


def _threshold_edges(radar: Radar, density: Spectrum, threshold_dbm: float) -> Edges | None:
    """Return the outermost frequencies at which the density exceeds a level, or None if it never does (7.1.2)."""
    drop_db = float(density.stitched()[1].max()) - threshold_dbm - ON_LIMIT_DB
    if drop_db <= 0:
        return None
    edges = radar.edges(density, drop_db)
    # Edges at an absolute level are no better than that level.
    top = edges.top
    allowed_db = radar.judge.rules.standard.most_db(top.frequency_hz, top.path.is_conducted)
    if (np.round(top.uncertainty_db - allowed_db, ARITHMETIC_DIGITS) > 0).any():
        return _doubting(edges, "the level's uncertainty is larger than the standard allows")
    return edges


def _occupied_edges(radar: Radar, density: Spectrum) -> Edges:
    """Return the edges of 99 % of the power that stands above the noise."""
    frequency_hz, level_dbm = density.stitched()
    is_noise = level_dbm < radar.floor_dbm(density) + MIN_SNR_DB
    with_noise = occupied(frequency_hz, from_db(level_dbm))
    skirts = replace(radar.edges(density, SKIRT_DB), inner=None)
    if is_noise.all():
        return replace(skirts, span=with_noise, doubts=(SILENT,))

    span = occupied(frequency_hz, np.where(is_noise, 0.0, from_db(level_dbm)))
    # A flat trace with no floor to compare it with may be all noise, so it cannot fail for running off its ends.
    is_emission = bool(np.ptp(level_dbm) >= SKIRT_DB)
    edges = replace(skirts, span=span, runs_off=skirts.runs_off and is_emission)
    permitted = radar.limits.permitted_range
    if permitted.holds(span) and not permitted.holds(with_noise):
        why = "the noise floor may hide power that would widen the 99 % edges beyond the permitted range"
        return replace(edges, doubts=(*edges.doubts, why))
    return edges


def _judge_edges(radar: Radar, edges: Edges) -> None:
    """Record f_L and f_H against the permitted range (7.1.3), if the analyser's reference meets table 6."""
    analyser = radar.bench.declared.instruments.get("analyser")
    if analyser is None or analyser.frequency_accuracy is None:
        radar.judge.warn("table 6 is not checked: the bench file states no frequency_accuracy for the analyser")
    elif round(analyser.frequency_accuracy * 1e6, ARITHMETIC_DIGITS) > MAX_FREQUENCY_ERROR_PPM:
        edges = _doubting(edges, "the analyser's frequency_accuracy is worse than the 0.1 ppm of table 6")
    permitted = radar.limits.permitted_range
    edges.judge_within(radar.judge, permitted, limit_source=f"ETSI EN 301 091-1 7.1.3: {permitted}", **_fields(edges))


def _judge_occupied_edges_too(radar: Radar, edges: Edges) -> None:
    """Record the 99 % edges beside those of 7.1.2. If they lie inside, what may hide more of them is an assumption."""
    judge = radar.judge.trial()
    if edges.doubts and not edges.runs_off and radar.limits.permitted_range.holds(edges.span):
        edges = replace(edges, top=edges.top.assuming(NOTHING_UNDER_FLOOR), doubts=())
    _judge_edges(replace(radar, judge=judge), edges)
    for result in judge.results:
        radar.judge.add(result, quantity=f"{result.quantity} (99 %)")


def _record_width(judge: Judge, name: str, edges: Edges) -> None:
    """Record the width between edges for information."""
    width_hz = edges.span.width
    judge.value(
        f"width ({name})", width_hz, "Hz", uncertainty=None, reads_low=edges.doubts, basis=edges.top, **_fields(edges)
    )


def _doubting(edges: Edges, doubt: str) -> Edges:
    """Return edges that can neither pass nor fail."""
    return replace(edges, top=edges.top.doubting([doubt]))


def _fields(edges: Edges) -> dict[str, Any]:
    span = edges.span
    return {"method": "7.1.2", "f_low_hz": span.low, "f_high_hz": span.high, "range_hz": span.edges_hz}
