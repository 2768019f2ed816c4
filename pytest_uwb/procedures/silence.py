"""Silence is no pass: a device that does not transmit, or an antenna that is off, reads under every limit."""

from dataclasses import replace

import numpy as np

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Mode
from pytest_uwb.span import GHz, MHz, Span

SEEN_DB = 3.0  # above the floor
FLAT_DB = {"rms": 3.0, "peak": 6.0}  # from the median to the highest point of plain noise
PEAK_SCATTER_DB = 3.0  # by which noise in max hold can stand above another sweep of itself
FAR_UNDER_DB = 20.0
ADVICE = "check that the device transmits and that the path is connected"


def search_sweep(mode: Mode) -> Sweep:
    """A sweep that shows any signal: a wide filter, and the whole repetition time at each point."""
    period_s = mode.repetition_time_s
    return Sweep(
        detector="peak", rbw_hz=3 * MHz, rbw_range_hz=(1.0, 1 * GHz), hold=True, dwell_s=period_s, period_s=period_s
    )


def above_floor_db(bench: Bench, spectrum: Spectrum) -> float | None:
    """How far the device stands out at best. None if no floor is known."""
    excess = [
        piece.level_dbm - bench.floor(piece) - PEAK_SCATTER_DB * (piece.settings.detector == "peak")
        for piece in spectrum.pieces
    ]
    known = np.concatenate([np.empty(0), *excess])
    return float(np.nanmax(known)) if np.isfinite(known).any() else None


def silence(bench: Bench, mode: Mode, judged: Spectrum, limit_dbm: float | None) -> str | None:
    """Why the transmitter is not shown to have been heard, if it is not. `limit_dbm` applies in its band."""
    if mode.band is None:
        return None
    bench = bench.with_device("transmit").again(0)
    spectra = [judged.within(mode.band)] if all(p.request.scene.state == "transmit" for p in judged.pieces) else []
    states = {recording.state for recording in mode.recordings}
    if "unpowered" in states if states else bench.on_file or bench.has("analyser"):
        search = replace(search_sweep(mode), any_trace_mode=bench.on_file)
        spectra.insert(0, bench.measure(mode.band, search))
        spectra += [bench.measure(mode.band, replace(search, detector="rms"))] if bench.on_file else []
    known = False
    for spectrum in spectra:
        excess_db = above_floor_db(bench, spectrum)
        if excess_db is not None and excess_db >= SEEN_DB:
            return None
        known |= excess_db is not None
    if known:
        return f"nothing in {mode.band} stands above the unpowered reading: {ADVICE}"
    pieces = [piece for piece in judged.pieces if piece.span.overlap(mode.band)]
    if pieces and limit_dbm is not None and all(_is_noise(piece, mode.band, limit_dbm) for piece in pieces):
        if bench.on_file and _has_flanks(bench, mode, mode.band, pieces):
            return None
        return (
            f"the trace in {mode.band} is flat and far under the limit, like noise: {ADVICE}, or add an unpowered one"
        )
    return None


def is_recorded(bench: Bench, mode: Mode, judged: Spectrum) -> bool:
    """Whether any recording of the transmitter reaches into its band."""
    assert mode.band is not None
    search = replace(search_sweep(mode), any_trace_mode=True, dwell_s=None, period_s=None)
    looks = (replace(search, detector="rms"), search)
    return bool(judged.within(mode.band).pieces) or any(
        bench.with_device("transmit").measure(mode.band, look).pieces for look in looks
    )


def _is_noise(piece: Piece, band: Span, limit_dbm: float) -> bool:
    """For want of a floor, by its shape."""
    return _is_flat(piece, band) and bool((piece.within(band) or piece).level_dbm.max() < limit_dbm - FAR_UNDER_DB)


def _is_flat(piece: Piece, band: Span) -> bool:
    """Whether nothing in the band stands out of its surroundings. A slope does not, nor does an ambient beside it."""
    x, level = piece.trace.x, piece.trace.level
    inside = np.full(len(x), True)
    if piece.settings.span.width and (near := np.abs(x - band.centre) <= 1.5 * band.width).sum() > 2:
        x, level = x[near] - band.centre, level[near]
        inside = np.abs(x) <= max(band.width / 2, np.abs(x).min())
        # By medians, which a line or the emission itself cannot tilt.
        (low_x, high_x), (low, high) = ([np.median(half) for half in np.array_split(row, 2)] for row in (x, level))
        level = level - (high - low) / (high_x - low_x) * x
    most_db = FLAT_DB.get(piece.settings.detector or "", FLAT_DB["peak"])
    return bool(len(level) > 1 and level[inside].max() - np.median(level) < most_db)


def _has_flanks(bench: Bench, mode: Mode, band: Span, judged: list[Piece]) -> bool:
    """Whether the same recordings show a shape around the band. A waveform holds more than was asked of it."""
    files = {name for piece in judged for name in piece.evidence}
    around = bench.measure(band.widened(band.width), replace(search_sweep(mode), detector="rms", any_trace_mode=True))
    return any(not _is_flat(piece, band) for piece in around.pieces if files.issuperset(piece.evidence))
