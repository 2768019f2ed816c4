"""The measuring system's noise temperature, as clauses 2.5, 2.6.4 and 2.6.5 work it out."""

from collections.abc import Iterable

import numpy as np

from pytest_uwb.api import Piece
from pytest_uwb.api.formulas import NOISE_BANDWIDTH, from_db

BOLTZMANN_MW_PER_HZ_K = 1.380649e-20
ROOM_K = 290.0


def chain_temperature_k(stages: Iterable[tuple[float, float]]) -> float:
    """Return the noise temperature in K at the input of a chain (Friis). A stage is its gain and noise figure in dB."""
    total_k, gain_ahead_db = 0.0, 0.0
    for gain_db, noise_figure_db in stages:
        total_k += ROOM_K * (10 ** (noise_figure_db / 10) - 1) / 10 ** (gain_ahead_db / 10)
        gain_ahead_db += gain_db
    return total_k


def noise_temperature_k(noise_dbm: float, bandwidth_hz: float) -> float:
    """Return the T of k·T·B in K."""
    return float(from_db(noise_dbm)) / (BOLTZMANN_MW_PER_HZ_K * bandwidth_hz)


def system_temperatures_k(off: Piece) -> tuple[float, float] | None:
    """Return the noise temperature at the antenna's connector as measured, and as the declared chain gives it.

    `off` is an RMS trace with the device unpowered. None means that its path does not tell the chain's gain.
    """
    declared = off.path.declared
    if off.trace.unit != "dBm" or declared.method not in ("radiated", "conducted"):
        return None
    at = int(np.argsort(off.reading)[len(off.reading) // 2])  # the median is no ambient signal
    stages = []
    for element, term in zip(declared.chain, off.path.chain_corrections, strict=True):
        gain_db = -float(term.db(off.frequency_hz)[at])
        noise_figure_db = element.noise_figure_db
        if noise_figure_db is None:  # that of a passive part is its loss
            noise_figure_db = max(-gain_db, 0.0)
        stages.append((gain_db, noise_figure_db))
    noise_dbm = float(off.reading[at]) - sum(gain_db for gain_db, _ in stages)
    return noise_temperature_k(noise_dbm, NOISE_BANDWIDTH * off.rbw_hz), ROOM_K + chain_temperature_k(stages)
