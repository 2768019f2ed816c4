"""Peak e.i.r.p. in 50 MHz, by the two methods of clause 5.3.4."""

import math
from dataclasses import replace

import numpy as np

from pytest_uwb.api import Bench, MHz, Mode, Piece, Span, Spectrum, held
from pytest_uwb.calibration.path import Correction
from pytest_uwb.measurands.filters import peak_scaling_db
from pytest_uwb.measurands.spectrum import envelope
from pytest_uwb.methods.peaks import peak_sweep
from pytest_uwb.span import hertz

NARROWEST_HZ, REFERENCE_HZ = 3 * MHz, 50 * MHz
SAME_DB = 0.5  # two bandwidths give "the same" result
CONTRADICTION_DB = 2.0


def peak_density(bench: Bench, span: Span, mode: Mode) -> Spectrum:
    sweep = peak_sweep(bench, mode, REFERENCE_HZ, (NARROWEST_HZ, REFERENCE_HZ))
    measured = held(bench, span, sweep).within(span)
    spectrum = Spectrum(gaps=measured.gaps)
    for piece in measured.pieces:
        # Formula 12 overestimates, so a wider filter has the last word wherever there is one.
        wider = [other.span for other in measured.pieces if other.rbw_hz > 1.01 * piece.rbw_hz]
        parts = Spectrum((_checked(piece, measured),)).without(wider).pieces
        spectrum += Spectrum(tuple(_sparse(bench, part, mode) or _general(part) for part in parts))
        spectrum += Spectrum((piece,)).within(*wider).as_lower_bound("a narrower filter, not scaled to 50 MHz")
    if not bench.on_file:
        return spectrum
    narrow = replace(sweep, rbw_range_hz=(1.0, REFERENCE_HZ), any_trace_mode=True)
    spectrum = spectrum.filled(
        lambda gap: bench.measure(gap, narrow).as_lower_bound("its settings can only lower the peak")
    )
    wide = replace(sweep, rbw_range_hz=(REFERENCE_HZ, math.inf))
    return spectrum.filled(
        lambda gap: held(bench, gap, wide).noting(reads_high="a filter wider than 50 MHz reads high")
    )


def _checked(piece: Piece, measured: Spectrum) -> Piece:
    """No filter reads more than a wider one, unless the wider trace has missed the signal."""
    for other in (other for other in measured.within(piece.span).pieces if other.rbw_hz < piece.rbw_hz / 1.01):
        if other.level_dbm.max() > piece.level_dbm.max() + CONTRADICTION_DB:
            return piece.noting(
                reads_low=f"a trace in {hertz(other.rbw_hz)} reads higher, so this one missed the signal"
            )
    return piece


def _general(piece: Piece) -> Piece:
    """5.3.4.2."""
    scaling_db = round(peak_scaling_db(piece.rbw_hz, REFERENCE_HZ), 6)
    piece = piece.noting(method="5.3.4.2").plus(
        f"from {hertz(piece.rbw_hz)} to 50 MHz (formula 12)", "5.3.4.2", scaling_db
    )
    return piece.noting(
        warning="formula 12 is a worst case, so a wider filter may read lower" if scaling_db > 0.1 else ""
    )


def _sparse(bench: Bench, piece: Piece, mode: Mode) -> Piece | None:
    """5.3.4.3: one line at a time needs no scaling, if a second bandwidth confirms that."""
    is_sparse = mode.signal in ("fmcw", "stepped") or (mode.signal == "pulsed" and (mode.prf_hz or 0) > REFERENCE_HZ)
    worth_it = is_sparse and piece.rbw_hz < REFERENCE_HZ / 1.01 and "5.3.4.2" not in mode.methods
    if not (worth_it or "5.3.4.3" in mode.methods):
        return None
    accepted_hz = (NARROWEST_HZ, piece.rbw_hz / 1.5)
    sweep = peak_sweep(bench, mode, max(piece.rbw_hz / 2.5, NARROWEST_HZ), accepted_hz)
    check = (
        held(bench.on(piece.path), piece.span, sweep).within(piece.span) if accepted_hz[0] <= accepted_hz[1] else None
    )
    if check is None or check.gaps or any(other.reads_low for other in check.pieces):
        return _general(piece).noting(
            warning="5.3.4.3 needs a second trace, in a filter of 3 MHz or more and a third narrower"
        )
    second, at = check.highest()
    apart_db = float(piece.level_dbm.max() - second.level_dbm[at])
    both = f"{hertz(piece.rbw_hz)} and {hertz(second.rbw_hz)}"
    if abs(apart_db) > SAME_DB:
        return _general(piece).noting(warning=f"5.3.4.3 does not apply: {both} read {apart_db:.1f} dB apart")
    confirmed = piece.noting(method="5.3.4.3", warning=f"not scaled: {both} agree within {abs(apart_db):.2f} dB")
    # One strong line must not vouch for a dense signal elsewhere in the trace: each point needs its own match.
    other_hz, other_dbm = check.stitched()
    reach = math.ceil(1.5 * piece.rbw_hz / max(float(np.median(np.diff(other_hz))), 1.0)) if len(other_hz) > 1 else 0
    unmatched = piece.level_dbm > np.interp(piece.frequency_hz, other_hz, envelope(other_dbm, reach)) + SAME_DB
    added_db = unmatched * peak_scaling_db(piece.rbw_hz, REFERENCE_HZ)
    term = Correction(
        "formula 12, where the two bandwidths differ", "5.3.4.2", lambda hz: np.interp(hz, piece.frequency_hz, added_db)
    )
    return replace(confirmed, corrections=(*piece.corrections, term), evidence=piece.evidence + second.evidence)
