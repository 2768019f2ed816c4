"""Another emission is no edge: a clock's lines must not make up the least width of a narrow transmitter."""

import numpy as np

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Spectrum
from pytest_uwb.measurands.noise_floor import MIN_SNR_DB
from pytest_uwb.measurands.spectrum import runs
from pytest_uwb.span import Span, hertz, hull_of
from pytest_uwb.verdicts.context import Findings

ALL_OWN = Assumption(
    "transmitting",
    "The separate parts of the emission that make up its width are all the transmitter's.",
    "Add a tx-disabled trace of the band, or attest `transmitting`.",
)


def check_width(bench: Bench, spectrum: Spectrum, threshold_dbm: float, body: Span, least_hz: float) -> Findings:
    """Return what speaks against a width that no single stretch has. `body` is the emission without single lines."""
    frequency_hz, level_dbm = spectrum.stitched()
    stretches = runs(level_dbm >= threshold_dbm)
    if max((frequency_hz[stop - 1] - frequency_hz[start] for start, stop in stretches), default=0.0) >= least_hz:
        return Findings()
    own_hz = _width_that_goes_when_disabled_hz(bench, spectrum, threshold_dbm)
    if own_hz is not None and own_hz < least_hz:
        return Findings(doubts=(f"what goes when the transmitter is disabled is only {hertz(own_hz)} wide",))
    if own_hz is not None:
        return Findings()
    if body.width < least_hz:
        why = f"without single lines, the emission is only {hertz(body.width)} wide"
        return Findings(doubts=(f"{why}, and no tx-disabled trace shows that they are the transmitter's",))
    return Findings(assumptions=(ALL_OWN,))


def _width_that_goes_when_disabled_hz(bench: Bench, spectrum: Spectrum, threshold_dbm: float) -> float | None:
    """Return the width of the transmitter's own emission, or None if no reference shows it."""
    own: list[Span] = []
    for piece in spectrum.pieces:
        is_over = piece.level_dbm >= threshold_dbm
        if not is_over.any():
            continue
        disabled_dbm = bench.floor(piece, "tx-disabled")
        if np.isnan(disabled_dbm[is_over]).any():
            return None
        own += [one.span for one in piece.stretches(is_over & (piece.level_dbm >= disabled_dbm + MIN_SNR_DB))]
    if not own:  # then the transmitter was not disabled
        return None
    return hull_of(own).width
