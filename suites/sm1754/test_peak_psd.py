from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import Bench, Device, Judge, MHz, Mode, NotMeasured, Piece, Span, Spectrum, held
from pytest_uwb.measurands.filters import peak_scaling_db
from pytest_uwb.measurands.spectrum import bin_edges, runs
from pytest_uwb.methods.peaks import peak_sweep
from pytest_uwb.span import EVERYWHERE, hertz, merged

from .emission import Emission
from .limits import ItuLimits
from .outside import judge_standing_out
from .rayleigh import likeness

REFERENCE_HZ = 50 * MHz
FLANK_DB = 3.0
RIVAL_DB = 0.5  # a point this near the top of a peak trace may be f_M in the next one
TITLE = "Peak e.i.r.p. spectral density"


@pytest.mark.clause(id="2.7", needs=("band",))
@pytest.mark.peak_psd
def test_peak_density(device: Device, mode: Mode, limits: ItuLimits, judge: Judge) -> None:
    """Peak e.i.r.p. in 50 MHz. A narrower filter is scaled by 20 log, or by 10 log if the signal is like noise."""
    emission = Emission(device, mode, limits, judge)
    mask = emission.mask_of(limits.peak_psd)

    def measure(*spans: Span) -> Spectrum:
        return emission.as_set_up(sum((_peak_density(judge.bench, span, mode) for span in spans), Spectrum()))

    judge.beside_mask(lambda: measure(emission.band), mask, emission.band, "dBm/50 MHz")
    if limits.peak_at == "every-frequency":
        inside, outside = mask.within(emission.scope), mask.within(*EVERYWHERE.without([emission.scope]))
        judge.mask(measure(*inside.spans), inside, TITLE)
        judge_standing_out(judge, measure(*outside.spans), outside)
        assert judge
        return

    sure, likely, unsearched = _around_f_m(emission)
    if not mask.within(*sure).limits:  # no limit is set there, which excuses nothing in the band
        sure = [likely := emission.band]
    spectrum = measure(*mask.within(likely).spans)
    why = f"this counts only at f_M, which may lie here: the 1 MHz peak comes within {RIVAL_DB:g} dB of its top"
    judge.mask(spectrum.within(*sure) + spectrum.without(sure).noting(reads_high=why), mask.within(likely), TITLE)
    if (rest := mask.within(*(part for span in unsearched for part in span.without([likely])))).limits:
        judge.warn("f_M may lie here, where no 1 MHz peak trace rules it out")
        judge.failures(measure(*rest.spans), rest, TITLE)
    assert judge


def _around_f_m(emission: Emission) -> tuple[list[Span], Span, list[Span]]:
    """The filter's centres whose 50 MHz hold f_M; those that may, on a flat top; and where it was not searched."""
    try:
        why = "; ".join(emission.ten_db.doubts)
    except NotMeasured as error:
        why = str(error)
    if why:
        emission.judge.warn(f"the whole declared band is judged, since f_M is not known for sure: {why}")
        return [emission.band], emission.band, [emission.window]
    envelope = emission.ten_db.spectrum
    frequency_hz, level_dbm = envelope.stitched()

    def near_top(db: float) -> list[Span]:
        tops = runs(level_dbm >= level_dbm.max() - db)
        return merged(
            Span(float(frequency_hz[a]), float(frequency_hz[b - 1])).widened(REFERENCE_HZ / 2) for a, b in tops
        )

    rivals = near_top(RIVAL_DB)
    return near_top(0.0), rivals[0].hull(rivals[-1]), merged(gap.span for gap in envelope.gaps)


def _peak_density(bench: Bench, span: Span, mode: Mode) -> Spectrum:
    narrowest_hz = 1 * MHz if bench.on_file else 3 * MHz
    measured = held(bench, span, peak_sweep(bench, mode, REFERENCE_HZ, (narrowest_hz, REFERENCE_HZ))).within(span)
    pieces: list[Piece] = []
    for piece in sorted(measured.pieces, key=lambda piece: -piece.rbw_hz):
        # Scaling overestimates, so a wider filter has the last word.
        for part in piece.span.without(other.span for other in pieces if other.rbw_hz > 1.01 * piece.rbw_hz):
            pieces += _scaled(bench, piece.within(part) or piece, mode)
    return Spectrum(tuple(pieces), measured.gaps)


def _scaled(bench: Bench, piece: Piece, mode: Mode) -> list[Piece]:
    """The text lowers the limit. Here the reading is raised by as much, which leaves the same margin."""
    worst_db = round(peak_scaling_db(piece.rbw_hz, REFERENCE_HZ), 6)
    label = f"from {hertz(piece.rbw_hz)} to 50 MHz"
    impulsive = piece.noting(method="2.7.1").plus(f"{label} (formula 6)", "2.7.1", worst_db)
    if worst_db < 0.1 or "2.7.1" in mode.methods:
        return [impulsive]
    # The test speaks for the emission around its highest point, down to where formula 6 cannot outweigh that.
    top, edges = int(np.argmax(piece.level_dbm)), bin_edges(piece.frequency_hz)
    is_near = piece.level_dbm > piece.level_dbm[top] - worst_db / 2 - FLANK_DB
    start, stop = next((start, stop) for start, stop in runs(is_near) if start <= top < stop)
    emission = piece.within(Span(float(edges[start]), float(edges[stop]))) or piece
    found = likeness(bench, emission, mode)
    if not found.is_noise:
        return [impulsive.noting(warning=f"formula 6 is a worst case, and 2.7.2 does not apply: {found.words}")]
    noise_like = replace(emission, evidence=emission.evidence + found.evidence)
    noise_like = noise_like.noting(method="2.7.2", warning=found.words).plus(
        f"{label} (formula 8)", "2.7.2", worst_db / 2
    )
    return [noise_like, *Spectrum((impulsive,)).without([emission.span]).pieces]
