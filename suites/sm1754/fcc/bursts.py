"""When a pulse train is on, from a peak trace in zero span."""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.api import Mode, Piece, us
from pytest_uwb.api.formulas import CLEAR_SNR_DB, Bools, runs

OFF_QUANTILE = 0.02
DEEPEST_DB = 20.0  # under the top: what is weaker does not count as on
PULSE_INTERVALS = 5  # a pause is long, and no part of the train, if it lasts more than this many
SHORTEST_PAUSE_S = 2 * us  # the longest gap inside an IEEE 802.15.4z frame at the usual rates is about this


@dataclass(frozen=True)
class OnTimes:
    """For each point of a trace, whether the pulse train is on. The short gaps between its pulses count as on."""

    is_on: Bools
    step_s: float
    longest_run_s: float  # before the gaps were filled


def on_times(piece: Piece, mode: Mode, interval_s: float | None = None) -> OnTimes:
    """Return when the train is on. Without an `interval_s` between its pulses, that follows from the declared PRF."""
    level_dbm = piece.trace.level
    step_s = float(np.diff(piece.trace.x).mean())
    off_dbm, top_dbm = float(np.quantile(level_dbm, OFF_QUANTILE)), float(level_dbm.max())
    if top_dbm - off_dbm < CLEAR_SNR_DB:
        return OnTimes(np.ones(len(level_dbm), dtype=bool), step_s, len(level_dbm) * step_s)
    noise_top_dbm = min(off_dbm + CLEAR_SNR_DB, top_dbm - CLEAR_SNR_DB / 2)
    is_on = level_dbm >= max(top_dbm - DEEPEST_DB, noise_top_dbm)
    longest_run_s = max(stop - start for start, stop in runs(is_on)) * step_s

    if interval_s is None:
        interval_s = 1 / mode.prf_hz if mode.prf_hz else 0.0
    pause_s = max(PULSE_INTERVALS * interval_s, mode.disregard_time_s or 0.0, SHORTEST_PAUSE_S)
    for start, stop in runs(~is_on):
        is_on[start:stop] = (stop - start) * step_s < pause_s
    return OnTimes(is_on, step_s, longest_run_s)


def longest_pulse_s(piece: Piece, mode: Mode) -> float:
    """Return the longest time for which one pulse can show in a trace: its width, the filter's ringing and 2 points."""
    step_s = float(np.diff(piece.trace.x).mean())
    return 2 * ((mode.pulse_width_s or 0.0) + 1 / piece.rbw_hz + 1.01 * step_s)
