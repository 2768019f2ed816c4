"""References: what a trace reads without the transmitter, and whether the transmitter really was disabled."""

from dataclasses import replace

import numpy as np

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, MIN_SNR_DB, PEAK_SCATTER_DB
from pytest_uwb.procedures.prominence import prominence
from pytest_uwb.procedures.transmitting import search_sweep
from pytest_uwb.verdicts.context import Findings

GONE_DB = MIN_SNR_DB + PEAK_SCATTER_DB  # by which the wanted signal must fall, unless it falls into the floor
LINE_POINTS = 10  # that a few lines fill
_NOT_SHOWN = Assumption(
    "mask-unseen",
    "The transmitter was off in the tx-disabled traces, although none of them shows its band.",
    "Add a tx-disabled trace of the band, or attest `mask-unseen`.",
)


def check_disabled(bench: Bench, piece: Piece) -> Findings:
    """Return a doubt if the wanted signal stays when the transmitter is disabled. Such a reference is void.

    `piece` is the reading that the reference is to explain.
    """
    band = bench.mode.band
    if band is None:
        return Findings(assumptions=(_NOT_SHOWN,))
    gone = stays = 0
    for wanted in _traces_of_band(bench, piece):
        disabled_dbm = bench.floor(wanted, "tx-disabled")
        floor_dbm = bench.floor(wanted)
        is_compared = stands_out(bench, wanted) & np.isfinite(disabled_dbm)
        is_gone = (wanted.level_dbm - disabled_dbm >= GONE_DB) | (disabled_dbm < floor_dbm + MIN_SNR_DB)
        gone += int((is_compared & is_gone).sum())
        stays += int((is_compared & ~is_gone).sum())
    if not gone + stays:
        return Findings(assumptions=(_NOT_SHOWN,))
    # Lines of the digital circuitry stay too. They may have as many points as a narrow wanted signal, but not more.
    if stays > min(2 * gone, gone + LINE_POINTS):
        return Findings(doubts=(f"the tx-disabled trace is void, because the signal in {band} is still in it",))
    return Findings()


def _traces_of_band(bench: Bench, piece: Piece) -> list[Piece]:
    """Return the piece itself if it sweeps most of the band, and else other sweeps of the band."""
    band = bench.mode.band
    assert band is not None
    own = piece.within(band)
    if own and len(own.reading) > 1 and own.span.width > band.width / 2:
        return [own]
    bench = bench.with_device("transmit").again(0)
    sweep = replace(search_sweep(bench.mode.repetition_time_s), any_trace_mode=bench.on_file)
    found = bench.measure(band, sweep) + bench.recordings().measure(band, replace(sweep, detector="rms"))
    return list(found.within(band).pieces)


def without_transmitter_dbm(bench: Bench, piece: Piece) -> tuple[Floats, str]:
    """Return what a piece reads without the transmitter, and what a reading above that shows. NaN means not known."""
    disabled_dbm = bench.floor(piece, "tx-disabled")
    if np.isfinite(disabled_dbm).any() and not check_disabled(bench, piece).doubts:
        return disabled_dbm, "it goes when the transmitter is disabled"
    how = "it goes when the device is off; a tx-disabled trace could show it to be another emission"
    return bench.floor(piece), how


def stands_out(bench: Bench, piece: Piece, reference_dbm: Floats | None = None) -> Bools:
    """Return where a piece shows an emission: by a reference, which is the unpowered one unless given, and by shape."""
    if reference_dbm is None:
        reference_dbm = bench.floor(piece)
    above_db = piece.level_dbm - reference_dbm
    # Two peak traces of the same noise differ by some dB.
    clear_db = MIN_SNR_DB if piece.settings.detector == "rms" else CLEAR_SNR_DB
    is_in_reference = above_db < MIN_SNR_DB
    return (above_db >= clear_db) | (prominence(bench, piece).possible & ~is_in_reference)
