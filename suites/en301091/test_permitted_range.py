from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from pytest_uwb.api import Judge, MHz, Piece, Span, Spectrum
from pytest_uwb.arrays import from_db
from pytest_uwb.measurands.occupied import occupied
from pytest_uwb.methods.edges import Edges, edges
from pytest_uwb.procedures.silence import ADVICE
from pytest_uwb.verdicts.masks import Limit, Mask

from .limits import RadarLimits
from .radar import SKIRT_DB, Radar, mean_density

MOST_FREQUENCY_ERROR = 1e-7  # table 6
CLEAR_OF_FLOOR_DB = 3.0
ON_LIMIT_DB = 1e-9  # a level on the threshold does not exceed it


@pytest.mark.clause(id="7.1", needs=("band",), extremes=True)
@pytest.mark.permitted_range
def test_permitted_range(limits: RadarLimits, judge: Judge) -> None:
    """The outermost frequencies at which the out-of-band level is exceeded lie within 76–77 GHz."""
    radar, permitted, out_of_band = Radar(limits, judge), limits.permitted_range, Mask.of(limits.out_of_band)
    threshold_dbm = min(limit.dbm for limit in out_of_band.limits)
    window = Span(out_of_band.spans[0].low, out_of_band.spans[-1].high).hull(radar.window)
    spectrum = Spectrum()
    for span, _ in radar.stretches(window):
        part = mean_density(radar.bench, span, radar.sweep(MHz)).within(span)
        for piece in part.pieces:  # while its path is connected
            judge.bench.floor(piece)
        spectrum += radar.checked(part)
    spectrum.within(radar.band).whole()
    if unseen := [str(gap.span) for gap in spectrum.gaps]:
        judge.warn(f"the search for the edges leaves out {', '.join(unseen)}")
    judge.plot_spectrum("Mean density", spectrum, Mask((Limit(window, threshold_dbm, 1e6),)), "dBm/MHz")

    top_dbm = float(spectrum.stitched()[1].max())
    own = f"{threshold_dbm:g} dBm/MHz"
    found = {
        "99 %": _occupied(judge, spectrum, radar.band, permitted),
        "-23 dBc": edges(judge.bench, spectrum, radar.band, 23),
    }
    if top_dbm > threshold_dbm + ON_LIMIT_DB:
        crossings = edges(judge.bench, spectrum, radar.band, top_dbm - threshold_dbm - ON_LIMIT_DB)
        found = {own: replace(crossings, doubts=(*crossings.doubts, *_level_doubts(judge, crossings.top))), **found}
        judge.warn(f"the verdict uses the {own} edges of 7.1.2")
    else:
        judge.warn(f"the verdict uses the 99 % edges, since the density never exceeds {own}")

    for n, (name, one) in enumerate(found.items()):
        low_hz, high_hz = one.span.low, one.span.high
        value = partial(
            judge.value,
            unit="Hz",
            basis=one.top,
            method="7.1.2",
            f_low_hz=low_hz,
            f_high_hz=high_hz,
            range_hz=(low_hz, high_hz),
        )
        if n > 0:  # for information
            value(f"width ({name})", one.span.width, uncertainty=None, reads_low=one.doubts)
            continue
        doubts = [*one.doubts, *_reference_doubts(judge)]
        # An emission that runs off the trace beyond the permitted range is outside it, wherever it ends.
        sure = [doubt for doubt in doubts if not (one.runs_off and doubt.startswith("the trace ends"))]
        value = partial(value, limit_source=f"ETSI EN 301 091-1 7.1.3: {permitted}")
        for quantity, edge_hz, bounds in (
            ("f_L", low_hz, {"least": permitted.low, "reads_high": doubts, "reads_low": sure}),
            ("f_H", high_hz, {"most": permitted.high, "reads_high": sure, "reads_low": doubts}),
        ):
            value(
                quantity, edge_hz, uncertainty=one.uncertainty_hz(judge.bench, edge_hz), frequency_hz=edge_hz, **bounds
            )
    assert judge


def _occupied(judge: Judge, spectrum: Spectrum, band: Span, permitted: Span) -> Edges:
    """The edges of 99 % of the power that stands above the noise."""
    frequency_hz, level_dbm = spectrum.stitched()
    floors = [(piece.frequency_hz, judge.bench.floor(piece)) for piece in spectrum.pieces]
    floor_dbm = np.fmax.reduce([np.interp(frequency_hz, x, y, left=np.nan, right=np.nan) for x, y in floors])
    clear = np.where(level_dbm < floor_dbm + CLEAR_OF_FLOOR_DB, 0.0, from_db(level_dbm))
    with_noise = occupied(frequency_hz, from_db(level_dbm))
    span = occupied(frequency_hz, clear) if clear.any() else with_noise
    skirts = edges(judge.bench, spectrum, band, SKIRT_DB)
    doubts = list(skirts.doubts) if clear.any() else [f"nothing stands above the unpowered reading: {ADVICE}"]
    if permitted.holds(span) and not permitted.holds(with_noise):
        doubts.append("the noise floor may hide power that would widen the 99 % edges beyond the permitted range")
    # A flat trace with no floor to compare it with may be all noise, so it cannot fail for running off its ends.
    is_emission = level_dbm.max() - level_dbm.min() >= SKIRT_DB
    return Edges(
        span, skirts.peak_hz, skirts.threshold_dbm, spectrum, skirts.top, tuple(doubts), skirts.runs_off and is_emission
    )


def _level_doubts(judge: Judge, piece: Piece) -> list[str]:
    """Edges at an absolute level are no better than that level."""
    most_db = judge.rules.standard.most_db(piece.frequency_hz, piece.path.is_conducted)
    too_large = bool((np.round(piece.uncertainty_db - most_db, 9) > 0).any())
    return ["the level's uncertainty is larger than the standard allows"] * too_large


def _reference_doubts(judge: Judge) -> list[str]:
    analyser = judge.bench.declared.instruments.get("analyser")
    if analyser is None or analyser.frequency_accuracy is None:
        judge.warn("table 6 is not checked: the bench file states no frequency_accuracy for the analyser")
        return []
    too_large = analyser.frequency_accuracy > MOST_FREQUENCY_ERROR * (1 + 1e-9)
    return ["the analyser's frequency_accuracy is worse than the 0.1 ppm of table 6"] * too_large
