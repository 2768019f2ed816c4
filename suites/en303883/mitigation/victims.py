"""What clauses 5.9 and 5.10 share: the victim's frequency and level, and where the device is watched."""

from dataclasses import replace
from itertools import pairwise
from typing import Literal

import numpy as np

from pytest_uwb.api import Bench, NotMeasured, Span, Spectrum, Sweep, Trial, ms
from pytest_uwb.api.formulas import count_to_cover, free_space_loss_db

from ..duty_cycle.tuning import own_density
from ..emissions.mean_density import millisecond_settings
from ..emissions.transmitter import Transmitter

# Each action of a trial follows the one before it after a pause in seconds.
Script = tuple[tuple[float, Literal["device on", "victim on", "victim up", "victim off", "look"]], ...]

FLAT_TOP_DB = 0.5  # within this, a density is as high as the highest
NEAR_THE_TOP_DB = 3.0  # the device is watched where it is at most this much weaker
MAX_OFFSET_RATIO = 3  # and at most this many times further from the victim than it must be


def check_bench(bench: Bench) -> None:
    """Raise NotMeasured unless the bench can send a victim's signal and watch the device."""
    lacking = [f"instruments.{role}" for role in ("analyser", "generator") if not bench.has(role)]
    if bench.declared.victim is None:
        lacking.append("victim")
    if lacking:
        needs = " and ".join(lacking)
        raise NotMeasured(f"these trials need a live bench with {needs}: no recording shows how a device reacts")


def generator_dbm(bench: Bench, frequency_hz: float, threshold_dbm: float) -> float:
    """Return the generator's level for a threshold at the device: th − g_A + 20·log10(4π·r·f/c), which is formula 25.

    g_A includes the chain before the antenna. A feed with no distance is a cable to the device.
    """
    feed = bench.declared.victim
    assert feed is not None
    if bool(feed.distance_m) != bool(feed.antenna.gain):
        why = "a radiated victim needs both victim.distance and victim.antenna.gain, a conducted one neither"
        raise NotMeasured(why)
    loss_db = 0.0
    if feed.distance_m:
        loss_db = float(free_space_loss_db(np.array(frequency_hz), feed.distance_m))
    return round(threshold_dbm - bench.victim_gain_db(frequency_hz) + loss_db, 2)


def generator_doubts(bench: Bench) -> list[str]:
    """Return the reasons why the victim's level may be wrong, such as an expired calibration."""
    return bench.validity["generator"].doubts


def switching_doubts(error_s: float, value_s: float, limit_s: float) -> list[str]:
    """Return a doubt if an operator or a slow link leaves the moment of a switch too uncertain to decide a time."""
    if abs(value_s - limit_s) >= error_s:
        return []
    remedy = "switch the device by a hook, and use a faster link to the generator"
    return [f"the moment of switching is too uncertain: {remedy}"]


def mean_density_settings(transmitter: Transmitter) -> Sweep:
    """Return the settings of 5.3.2 as one request, since a trial cannot wait for max hold to settle."""
    period_s = transmitter.repetition_time_s
    sweeps = count_to_cover(period_s, 1 * ms)
    if transmitter.limits.averaging == "1-ms" and sweeps > 1:
        return replace(millisecond_settings(period_s), sweeps=sweeps, slip=1 / sweeps)
    return transmitter.mean_sweep()


def sweep_in_trials(bench: Bench, span: Span, trial: Trial) -> Spectrum:
    """Return a trial's sweep over a span. A span that is too slow for one sweep takes several trials."""
    count = max(count_to_cover(span.width, trial.max_span_hz), 1)
    edges_hz = np.linspace(span.low, span.high, count + 1).tolist()
    return Spectrum(tuple(bench.measure_one(Span(low, high), trial) for low, high in pairwise(edges_hz)))


def victim_frequency_hz(transmitter: Transmitter, span: Span) -> float:
    """Return the frequency of the highest mean density (5.10.3.1). On a flat top, it is the nearest to the middle."""
    frequency_hz, level_dbm = own_density(transmitter, span).stitched()
    top_hz = frequency_hz[level_dbm >= level_dbm.max() - FLAT_TOP_DB]
    return span.nearest(top_hz[np.argmin(np.abs(top_hz - span.centre))]).low


def watched_frequency(transmitter: Transmitter, span: Span, victim_hz: float, apart_hz: float) -> Span:
    """Return where the device is strong, and the victim's own signal is out of the filter (5.10.3.5)."""
    frequency_hz, level_dbm = own_density(transmitter, span).stitched()
    offset_hz = np.abs(frequency_hz - victim_hz)
    suits = (offset_hz >= apart_hz) & (offset_hz <= MAX_OFFSET_RATIO * apart_hz)
    suits &= level_dbm >= level_dbm.max() - NEAR_THE_TOP_DB
    suits &= (frequency_hz >= span.low) & (frequency_hz <= span.high)
    if not suits.any():
        return Span.at(victim_hz)
    return Span.at(frequency_hz[suits][np.argmax(level_dbm[suits])])
