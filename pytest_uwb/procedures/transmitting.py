"""Silence is no pass: a device that does not transmit, or an antenna that is off, reads under every limit."""

from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep, any_sweep
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.doubts import UNDER_FLOOR, Doubt
from pytest_uwb.measurands.noise_floor import MIN_SNR_DB, PEAK_SCATTER_DB
from pytest_uwb.span import GHz, MHz, Span
from pytest_uwb.verdicts.context import Findings

FLAT_DB = {"rms": 3.0, "peak": 6.0}  # from the median to the highest point of plain noise, by detector
FAR_UNDER_DB = 20.0  # a flat trace this far under the limit is taken for noise
SURROUNDINGS_BANDS = 1.5  # on either side of the band's centre
MIN_FLANK_POINTS = 10  # on either side of the band, whose median shows the floor
ADVICE = "check that the device transmits and that the path is connected"

SHOWN = Findings(assumptions=(Assumption("transmitting", "The device was seen to transmit in its band.", shown=True),))


def search_sweep(period_s: float | None) -> Sweep:
    """Return a sweep that shows any signal: a wide filter, and the whole repetition time at each point."""
    return Sweep(
        detector="peak", rbw_hz=3 * MHz, rbw_range_hz=(1.0, 1 * GHz), hold=True, dwell_s=period_s, period_s=period_s
    )


def check_transmitting(bench: Bench, judged: Spectrum, limit_dbm: float | None) -> Findings:
    """Return whether the transmitter was seen, was silent, or must be assumed. `limit_dbm` applies in its band."""
    band = bench.mode.band
    if band is None:
        return _assumed(f"mode {bench.mode.name} states no band", "State the mode's band.")
    bench = bench.with_device("transmit").again(0)
    in_band = [piece for piece in judged.within(band).pieces if piece.request.scene.state == "transmit"]
    searched = _search(bench, band)

    has_floor = False
    for piece in [*searched, *in_band]:
        above_db = _above_floor_db(bench, piece)
        if above_db >= MIN_SNR_DB:
            return SHOWN
        has_floor |= not np.isnan(above_db)
    if has_floor:
        return Findings(doubts=(Doubt(f"nothing in {band} stands above the unpowered reading: {ADVICE}", UNDER_FLOOR),))
    return _by_shape(bench, band, in_band, searched, limit_dbm)


def _search(bench: Bench, band: Span) -> list[Piece]:
    """Return sweeps of the band. A waveform is filtered for this only if there is an unpowered one to compare."""
    sweep = search_sweep(bench.mode.repetition_time_s)
    if not bench.on_file:
        return list(bench.measure(band, sweep).pieces) if bench.has("analyser") else []
    states = {recording.state for recording in bench.mode.recordings}
    recordings = bench.recordings(waveforms="unpowered" in states or not states)
    sweep = replace(sweep, any_trace_mode=True)
    return [*recordings.measure(band, sweep).pieces, *recordings.measure(band, replace(sweep, detector="rms")).pieces]


def _above_floor_db(bench: Bench, piece: Piece) -> float:
    """Return how far a piece stands out of its floor at best. NaN means that no floor is known."""
    above_db = piece.level_dbm - bench.floor(piece)
    if piece.settings.detector == "peak":
        above_db -= PEAK_SCATTER_DB
    return float(np.fmax.reduce(above_db))


def _by_shape(
    bench: Bench, band: Span, judged: list[Piece], searched: list[Piece], limit_dbm: float | None
) -> Findings:
    """For want of a floor, tell an emission from noise by its shape."""
    if not judged and not searched and bench.on_file:
        searched = list(bench.measure(band.widened(band.width), any_sweep("rms")).within(band).pieces)
    if any(not _is_flat(piece, band) for piece in judged or searched) or _has_flanks(bench, band, judged):
        return SHOWN
    remedy = "Add a trace of the band and one with the device unpowered, or attest `transmitting`."
    if not judged and not searched:
        return _assumed(f"no trace covers {band}", remedy)
    if judged and limit_dbm is not None and all(one.level_dbm.max() < limit_dbm - FAR_UNDER_DB for one in judged):
        why = f"the trace in {band} is flat and far under the limit, like noise: {ADVICE}, or add an unpowered one"
        return Findings(doubts=(why,))
    return _assumed(f"the traces in {band} are flat, and no unpowered one shows their floor", remedy)


def _assumed(cause: str, remedy: str) -> Findings:
    return Findings(
        assumptions=(Assumption("transmitting", f"The device was transmitting, although {cause}.", remedy),)
    )


def _is_flat(piece: Piece, band: Span) -> bool:
    """Return whether nothing in the band stands out. A slope does not, nor does an ambient beside the band."""
    x, level = piece.trace.x, piece.trace.level
    is_inside = np.full(len(x), True)
    flanks: list[Floats] = []
    is_near = np.abs(x - band.centre) <= SURROUNDINGS_BANDS * band.width
    if piece.settings.span.width and is_near.sum() > 2:
        x, level = x[is_near] - band.centre, level[is_near]
        is_inside = np.abs(x) <= max(band.width / 2, np.abs(x).min())
        # By medians, which a line or the emission itself cannot tilt.
        low_x, high_x = map(np.median, np.array_split(x, 2))
        low_level, high_level = map(np.median, np.array_split(level, 2))
        level = level - (high_level - low_level) / (high_x - low_x) * x
        flanks = [level[x < -band.width / 2], level[x > band.width / 2]]
    if len(level) < 2:
        return False
    flat_db = FLAT_DB.get(piece.settings.detector or "", FLAT_DB["peak"])
    floor = np.median(level)
    if flanks and min(map(len, flanks)) >= MIN_FLANK_POINTS:  # a chirp that fills most of its trace is the median
        floor = min(floor, max(map(np.median, flanks)))
    return bool(level[is_inside].max() - floor < flat_db)


def _has_flanks(bench: Bench, band: Span, judged: list[Piece]) -> bool:
    """Return whether the same recordings show a shape around the band. A waveform holds more than was asked of it."""
    if not judged:
        return False
    files = {name for piece in judged for name in piece.evidence}
    around = bench.recordings().measure(band.widened(band.width), any_sweep("rms"))
    return any(not _is_flat(piece, band) for piece in around.pieces if files.issuperset(piece.evidence))
