"""What the tests of detect and avoid and of listen before talk share: the victim's level, and where to look."""

import datetime
import math
from itertools import pairwise

import numpy as np

from pytest_uwb.api import Bench, NotMeasured, Span, Spectrum, ms
from pytest_uwb.bench.requests.analyser import LONGEST_SWEEP_S
from pytest_uwb.bench.requests.victim import Trial
from pytest_uwb.calibration.path import CalibratedFeed
from pytest_uwb.calibration.propagation import free_space_loss_db

from .emissions.transmitter import Transmitter
from .on_times import own_density

NEAR_THE_TOP_DB = 3.0


def check_bench(bench: Bench) -> None:
    if bench.on_file:
        raise NotMeasured("these trials need a live bench: recordings cannot show how a device reacts")
    lacking = [f"instruments.{role}" for role in ("analyser", "generator") if not bench.has(role)]
    lacking += ["victim"] * (bench.declared.victim is None)
    if lacking:
        raise NotMeasured(f"the bench file has no {' and no '.join(lacking)}")


def generator_dbm(bench: Bench, frequency_hz: float, at_device_dbm: float) -> float:
    """Formula 25, with the chain before the antenna. A feed with no distance is a cable to the device."""
    feed = bench.declared.victim
    assert feed is not None
    if bool(feed.distance_m) != bool(feed.antenna.gain):
        raise NotMeasured(
            "a radiated victim needs both victim.distance and victim.antenna.gain, a conducted one neither"
        )
    loss_db = float(free_space_loss_db(np.array(frequency_hz), feed.distance_m)) if feed.distance_m else 0.0
    gain_db = CalibratedFeed(feed, "victim", datetime.date.min, ()).gain_db(
        frequency_hz
    )  # its dates go with the generator's
    return round(at_device_dbm - gain_db + loss_db, 2)


def stimulus_doubts(bench: Bench) -> list[str]:
    return bench.validity["generator"].doubts


def swept(bench: Bench, span: Span, trial: Trial) -> Spectrum:
    """A trial has one sweep, so a span that is too slow for one takes several trials."""
    look = trial.look
    most_hz = max(int(LONGEST_SWEEP_S / (look.dwell_s or ms)) - 2, 1) * look.step * look.rbw_hz
    edges_hz = np.linspace(span.low, span.high, max(math.ceil(span.width / most_hz), 1) + 1).tolist()
    return Spectrum(tuple(bench.measure_one(Span(low, high), trial) for low, high in pairwise(edges_hz)))


def strongest_hz(transmitter: Transmitter, span: Span) -> float:
    """The frequency of the highest mean density. On a flat top, the one nearest to the middle."""
    frequency_hz, level_dbm = own_density(transmitter, span).stitched()
    is_top = level_dbm >= level_dbm.max() - 0.5
    return float(
        np.clip(frequency_hz[is_top][np.argmin(np.abs(frequency_hz[is_top] - span.centre))], span.low, span.high)
    )


def watched(transmitter: Transmitter, span: Span, victim_hz: float, apart_hz: float) -> Span:
    """Where the device is as strong as at the victim's frequency, but the victim's own signal is out of the filter."""
    frequency_hz, level_dbm = own_density(transmitter, span).stitched()
    off_hz = np.abs(frequency_hz - victim_hz)
    suits = (off_hz >= apart_hz) & (off_hz <= 3 * apart_hz) & (level_dbm >= level_dbm.max() - NEAR_THE_TOP_DB)
    suits &= (frequency_hz >= span.low) & (frequency_hz <= span.high)
    found_hz = float(frequency_hz[suits][np.argmax(level_dbm[suits])]) if suits.any() else victim_hz
    return Span(found_hz, found_hz)
