import numpy as np
import pytest

from pytest_uwb.api import Device, Judge, Mode, Span
from pytest_uwb.procedures import silence
from pytest_uwb.verdicts.masks import Mask

from .limits import UwbLimits
from .transmitter import Transmitter


@pytest.mark.clause(id="E", needs=("band",))
@pytest.mark.ofr
def test_prescan(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """Peak sweeps with and without the device show where it transmits. The other sweeps must span its 10 dBc points."""
    bench, transmitter = judge.bench, Transmitter(device, mode, limits, judge)
    spectrum = bench.measure(transmitter.window, silence.search_sweep(mode))
    excess_db = silence.above_floor_db(bench, spectrum)
    if excess_db is None and (bench.on_file or device.control == "always-on"):
        judge.not_applicable("the pre-scan only guides the sweeps, and needs peak traces with and without the device")
    elif excess_db is None:
        unpowered = bench.with_device("unpowered").measure(transmitter.band, silence.search_sweep(mode))
        judge.not_measured([*(gap.reason for gap in spectrum.gaps + unpowered.gaps), "the analyser was overloaded"][0])
    elif excess_db < silence.SEEN_DB:
        judge.inconclusive(f"nothing stands above the unpowered reading: {silence.ADVICE}", transmitter.window)
    else:
        judge.plot_spectrum("Pre-scan with the peak detector", spectrum, Mask(), "dBm")
        seen = [(piece, piece.level_dbm >= bench.floor(piece) + silence.SEEN_DB) for piece in spectrum.pieces]
        top, heard = max((pair for pair in seen if pair[1].any()), key=lambda pair: pair[0].level_dbm[pair[1]].max())
        at = int(np.argmax(np.where(heard, top.level_dbm, -np.inf)))
        within_hz = np.concatenate([p.frequency_hz[on & (p.level_dbm >= top.level_dbm[at] - 10)] for p, on in seen])
        found = Span(float(within_hz.min()), float(within_hz.max()))
        if not found.overlap(transmitter.band):
            judge.warn(f"the device transmits in {found}, not in its declared band")
        judge.info(top.noting(method="E"), at, "dBm", found, quantity="pre-scan")
    assert judge
