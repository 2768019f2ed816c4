"""Annex E: the pre-scan that shows where the device transmits."""

import numpy as np
import pytest

from pytest_uwb.api import GHz, Judge, Mask, MHz, NoFollowUp, Span, Spectrum, Sweep
from pytest_uwb.api.formulas import MIN_SNR_DB, PEAK_SCATTER_DB

from .emissions.transmitter import Transmitter
from .limits import UwbLimits

DROP_DB = 10.0  # the other sweeps must span the points that lie this far under the highest one


def settings(repetition_time_s: float | None) -> Sweep:
    """Return a sweep that shows any signal: the peak detector, a wide filter and a whole repetition at each point."""
    return Sweep(
        detector="peak",
        rbw_hz=3 * MHz,
        rbw_range_hz=(1.0, 1 * GHz),
        hold=True,
        dwell_s=repetition_time_s,
        period_s=repetition_time_s,
    )


@pytest.mark.clause(id="E", needs=("band",))
@pytest.mark.ofr
def test_prescan(limits: UwbLimits, judge: Judge) -> None:
    """Peak sweeps with and without the device show where it transmits. The other sweeps must span its 10 dBc points."""
    transmitter = Transmitter.of(judge, limits)
    bench = transmitter.bench
    sweep = settings(transmitter.mode.repetition_time_s)
    peaks = bench.measure(transmitter.window, sweep)
    above_floor_db = [piece.level_dbm - bench.floor(piece) for piece in peaks.pieces]

    if not any(np.isfinite(above_db).any() for above_db in above_floor_db):
        _report_missing_traces(transmitter, peaks, sweep)
    elif not any((above_db >= MIN_SNR_DB + PEAK_SCATTER_DB).any() for above_db in above_floor_db):
        advice = "check that the device transmits and that the path is connected"
        judge.inconclusive(f"nothing stands above the unpowered reading: {advice}", transmitter.window)
    else:
        judge.plot_spectrum("Pre-scan with the peak detector", peaks, Mask(), "dBm")
        seen = [piece.only(db >= MIN_SNR_DB) for piece, db in zip(peaks.pieces, above_floor_db, strict=True)]
        _report_range(transmitter, Spectrum(tuple(seen)))
    assert judge


def _report_missing_traces(transmitter: Transmitter, peaks: Spectrum, sweep: Sweep) -> None:
    judge = transmitter.judge
    unpowered = transmitter.bench.with_device("unpowered").follow_up().measure(transmitter.band, sweep)
    if unpowered.lacks(NoFollowUp) or transmitter.device.control == "always-on":
        judge.not_applicable("the pre-scan only guides the sweeps, and needs peak traces with and without the device")
    elif gaps := peaks.gaps + unpowered.gaps:
        judge.not_measured(gaps[0].reason)
    else:
        judge.not_measured("the analyser was overloaded")


def _report_range(transmitter: Transmitter, seen: Spectrum) -> None:
    top, at = seen.highest()
    threshold_dbm = top.level_dbm[at] - DROP_DB
    within_hz = np.concatenate([piece.frequency_hz[piece.level_dbm >= threshold_dbm] for piece in seen.pieces])
    found = Span(float(within_hz.min()), float(within_hz.max()))
    if not found.overlap(transmitter.band):
        transmitter.judge.warn(f"the device transmits in {found}, not in its declared band")
    transmitter.judge.info(top.noting(method="E"), at, "dBm", found, quantity="pre-scan")
