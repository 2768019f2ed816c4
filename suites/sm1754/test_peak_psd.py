"""Clause 2.7: the peak e.i.r.p. in 50 MHz."""

import numpy as np
import pytest

from pytest_uwb.api import (
    Judge,
    Mask,
    MHz,
    NotMeasured,
    Piece,
    Span,
    Spectrum,
    hertz,
    judge_outside_range,
    max_hold_until_stable,
    merged,
)
from pytest_uwb.api.formulas import exceeds, peak_scaling_db, runs

from .emission import Emission, recorded_or
from .fcc.highest_emission import RIVAL_DB, higher_emissions_hz, peak_window
from .limits import ItuLimits
from .rayleigh import rayleigh_test

REFERENCE_HZ = 50 * MHz
FLANK_DB = 3.0
TITLE = "Peak e.i.r.p. spectral density"


@pytest.mark.clause(id="2.7", needs=("band",))
@pytest.mark.peak_psd
def test_peak_density(limits: ItuLimits, judge: Judge) -> None:
    """Peak e.i.r.p. in 50 MHz. A narrower filter is scaled by 20 log, or by 10 log if the signal is like noise."""
    emission = Emission.of(judge, limits)
    mask = emission.mask_of(limits.peak_psd)
    judge.beside_mask(lambda: peak_density(emission, emission.band), mask, emission.band, "dBm/50 MHz")
    if limits.peak_at == "highest-emission":
        _judge_at_f_m(emission, mask)
    else:
        inside, outside = emission.split_at_scope(mask)
        judge_outside_range(emission, peak_density(emission, *outside.spans), outside)
        judge.mask(peak_density(emission, *inside.spans), inside, TITLE)
    assert judge


def peak_density(emission: Emission, *spans: Span) -> Spectrum:
    """Return the peak e.i.r.p. in dBm/50 MHz, from the widest filter up to 50 MHz."""
    spectrum = Spectrum()
    for span in spans:
        measured = _max_hold(emission, span)
        pieces: list[Piece] = []
        for piece in sorted(measured.pieces, key=lambda piece: -piece.rbw_hz):
            # Scaling overestimates, so a wider filter has the last word.
            wider = [other.span for other in pieces if exceeds(other.rbw_hz, piece.rbw_hz)]
            for part in Spectrum((piece,)).without(wider).pieces:
                pieces += _scale_to_50_mhz(emission, part)
        spectrum += Spectrum(tuple(pieces), measured.gaps)
    return emission.as_set_up(spectrum)


def _max_hold(emission: Emission, span: Span) -> Spectrum:
    """The text's example has a 3 MHz filter. A recording may have 1 MHz, as 47 CFR 15.521(g) allows."""

    def hold(on: Emission, narrowest_hz: float) -> Spectrum:
        settings = on.peak_sweep(REFERENCE_HZ, (narrowest_hz, REFERENCE_HZ))
        return max_hold_until_stable(on.bench, span, settings).within(span)

    return recorded_or(hold(emission.on(emission.bench.recordings()), 1 * MHz), lambda: hold(emission, 3 * MHz))


def _scale_to_50_mhz(emission: Emission, piece: Piece) -> list[Piece]:
    """The text lowers the limit. Here the reading is raised by as much, which leaves the same margin."""
    label = f"from {hertz(piece.rbw_hz)} to 50 MHz"

    # 2.7.1, formula 6: 20·log(RBW/BW) holds for an impulsive signal, and is the worst case for any other.
    formula_6_db = round(peak_scaling_db(piece.rbw_hz, REFERENCE_HZ), 6)
    impulsive = piece.noting(method="2.7.1").plus(f"{label} (formula 6)", "2.7.1", formula_6_db)
    if not exceeds(REFERENCE_HZ, piece.rbw_hz) or "2.7.1" in emission.mode.methods:
        return [impulsive]

    # 2.7.2, formula 8: 10·log(RBW/BW) holds if the signal is like noise.
    formula_8_db = formula_6_db / 2
    # The test speaks for the emission around its highest point, down to where formula 6 cannot outweigh that.
    tested = _around_top(piece, formula_6_db - formula_8_db + FLANK_DB)
    outcome = rayleigh_test(emission, tested)
    if not outcome.is_noise_like:
        return [impulsive.noting(warning=f"formula 6 is a worst case, and 2.7.2 does not apply: {outcome.reason}")]
    noise_like = tested.citing(*outcome.samples).noting(method="2.7.2", warning=outcome.reason)
    noise_like = noise_like.plus(f"{label} (formula 8)", "2.7.2", formula_8_db)
    return [noise_like, *Spectrum((impulsive,)).without([tested.span]).pieces]


def _around_top(piece: Piece, drop_db: float) -> Piece:
    """Return the neighbouring points around a piece's highest one that lie less than `drop_db` under it."""
    near_top = piece.stretches(piece.level_dbm > piece.level_dbm.max() - drop_db)
    return max(near_top, key=lambda part: part.level_dbm.max())


# "The measurement is centred on f_M" (2.7.1).


def _judge_at_f_m(emission: Emission, mask: Mask) -> None:
    judge = emission.judge
    if why_unknown := _why_f_m_is_unknown(emission):
        judge.warn(f"the whole declared band is judged, since f_M is not known for sure: {why_unknown}")
        sure, likely, unsearched = [emission.band], emission.band, [emission.window]
    else:
        sure, likely, unsearched = _centres_around_f_m(emission.ten_db.spectrum)
    if not mask.within(*sure).limits:  # no limit is set there, which excuses nothing in the band
        sure, likely = [emission.band], emission.band
    spectrum = peak_density(emission, *mask.within(likely).spans)
    if not why_unknown:
        spectrum = spectrum.noting(reads_low=_why_f_m_is_misplaced(emission))
    why = f"this counts only at f_M, which may lie here: the 1 MHz peak comes within {RIVAL_DB:g} dB of its top"
    judge.mask(spectrum.within(*sure) + spectrum.without(sure).noting(reads_high=why), mask.within(likely), TITLE)

    rest = mask.within(*(part for span in unsearched for part in span.without([likely])))
    if rest.limits:
        judge.warn("f_M may lie here, where no 1 MHz peak trace rules it out")
        judge.failures(peak_density(emission, *rest.spans), rest, TITLE)


def _why_f_m_is_misplaced(emission: Emission) -> str:
    """Return why the peak in the band is not the one that the limits mean, or nothing if it is. 2.1 fails then."""
    limits, edges, permitted = emission.limits, emission.ten_db, emission.permitted
    if limits.f_m_is_highest_of_all and (higher_hz := higher_emissions_hz(emission, edges)):
        return f"the highest emission lies at {hertz(higher_hz[0])}, outside the bandwidth"
    if limits.peak_window_in_range and permitted and not permitted.holds(peak_window(edges, permitted)):
        return f"the 50 MHz around f_M do not lie inside {permitted}"
    return ""


def _why_f_m_is_unknown(emission: Emission) -> str:
    try:
        return "; ".join(emission.ten_db.doubts)
    except NotMeasured as error:
        return str(error)


def _centres_around_f_m(trace: Spectrum) -> tuple[list[Span], Span, list[Span]]:
    """Return the filter's centres whose 50 MHz hold f_M; those that may, on a flat top; and the unsearched ranges."""
    rivals = _centres_near_top(trace, RIVAL_DB)
    return _centres_near_top(trace, 0.0), rivals[0].hull(rivals[-1]), merged(gap.span for gap in trace.gaps)


def _centres_near_top(trace: Spectrum, drop_db: float) -> list[Span]:
    frequency_hz, level_dbm = trace.stitched()
    tops = runs(level_dbm >= np.max(level_dbm) - drop_db)
    spans = [Span(float(frequency_hz[start]), float(frequency_hz[stop - 1])) for start, stop in tops]
    return merged(span.widened(REFERENCE_HZ / 2) for span in spans)
