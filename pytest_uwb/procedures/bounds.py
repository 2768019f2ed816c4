"""What the settings of an RMS sweep leave open: a line between two points, and a point that is too short."""

import math

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.measurands.lines import line_losses_db
from pytest_uwb.span import seconds
from pytest_uwb.tolerances import NEGLIGIBLE_DB, exceeds

LINE_TOP = "from the points around a line to its top"
SHORT_DWELL = "the most that a short point can read a burst high"
FINE_STEP_RBWS = 0.2  # with a finer step than this, a line reads less than 0.2 dB low
MIN_POINTS = 25  # of a trace whose noise can be told from a line


def with_bounds(bench: Bench, spectrum: Spectrum) -> Spectrum:
    """Return a spectrum in which each RMS sweep says how far the truth can lie from it. A second call adds nothing."""
    pieces: list[Piece] = []
    for piece in spectrum.pieces:
        method = piece.request.method
        is_rms_sweep = isinstance(method, Sweep) and method.divisible and piece.settings.detector == "rms"
        if not is_rms_sweep or any(term.label in (LINE_TOP, SHORT_DWELL) for term in piece.corrections):
            pieces.append(piece)
            continue
        assert isinstance(method, Sweep)
        # A live bench measures its highest points again, which is better than an estimate.
        pieces += _bounded_by_dwell(_with_line_tops(piece) if bench.on_file else piece, method)
    return Spectrum(tuple(pieces), spectrum.gaps)


def _with_line_tops(piece: Piece) -> Piece:
    trace = piece.trace
    if len(trace.x) < MIN_POINTS or piece.net_of_floor or not _is_trace_itself(piece):
        return piece
    step_rbws = float(np.median(np.diff(trace.x))) / piece.rbw_hz
    if step_rbws < FINE_STEP_RBWS or exceeds(step_rbws, 1.0):
        return piece
    losses_db = np.interp(piece.frequency_hz, trace.x, line_losses_db(trace.level, step_rbws))
    if losses_db.max() < NEGLIGIBLE_DB:
        return piece
    return piece.plus(LINE_TOP, "", losses_db)


def _is_trace_itself(piece: Piece) -> bool:
    """A power that is summed over a range stands on one point of its trace, and a line's top adds nothing to it."""
    return len(piece.reading) > 1 or not exceeds(piece.span.width, 2 * piece.rbw_hz)


def _bounded_by_dwell(piece: Piece, method: Sweep) -> list[Piece]:
    """A point that is shorter than the averaging time reads a burst high, by at most the ratio of the two times."""
    dwell_s, window_s = piece.settings.dwell_s, method.max_dwell_s
    if not dwell_s or math.isinf(window_s):
        return [piece]
    ratio_db = float(to_db(window_s / dwell_s))
    why = f"{seconds(dwell_s)} a point can read a burst up to {ratio_db:.1f} dB high"
    why += f": a sweep with {seconds(window_s)} a point would decide"
    if ratio_db < NEGLIGIBLE_DB or why in piece.reads_high:
        return [piece]
    lower = Spectrum((piece.plus(SHORT_DWELL, "", -ratio_db),)).as_lower_bound("a short point, taken at its least")
    return [piece.noting(reads_high=why), *lower.pieces]
