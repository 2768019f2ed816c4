import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured, Spectrum
from pytest_uwb.methods.peaks import MOST_LOSS_DB, peak_power
from pytest_uwb.methods.power import metered

from .limits import UwbLimits
from .power import chosen, duty, mean_eirp
from .transmitter import Transmitter


@pytest.mark.clause(id="5.3.3", needs=("band",))
@pytest.mark.peak_eirp
def test_peak_eirp(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """The highest instantaneous power. Where the instrument is too slow for it, the mean over the duty cycle."""
    transmitter = Transmitter(device, mode, limits, judge)
    assert judge.power(lambda: _peak_eirp(transmitter), judge.mask_of(limits.peak_eirp), transmitter.band)


def _peak_eirp(transmitter: Transmitter) -> Spectrum:
    bench, mode = transmitter.bench, transmitter.mode
    method = chosen(transmitter, "5.3.3.3", "5.3.3.4", "5.3.3.5")
    if method == "5.3.3.4":
        return _from_mean(transmitter, "5.3.1.4")
    if method == "5.3.3.5":
        direct = Spectrum((metered(bench, transmitter.band, mode, "peak").noting(method=method),))
    else:
        span = transmitter.band.hull(transmitter.permitted or transmitter.band)
        direct = peak_power(bench, span, mode, method).noting(method=method)
    is_whole = direct.pieces and not direct.gaps and not any(piece.reads_low for piece in direct.pieces if piece.covers)
    if is_whole:
        return direct
    try:
        derived = _from_mean(transmitter, chosen(transmitter, "5.3.1.3", "5.3.1.4"))
    except NotMeasured:
        return direct
    peaks_dbm = [spectrum.highest()[0].level_dbm.max() for spectrum in (direct, derived) if spectrum.pieces]
    if peaks_dbm[0] > peaks_dbm[-1] + MOST_LOSS_DB:
        derived = derived.noting(
            reads_low=f"a direct reading of {peaks_dbm[0]:.1f} dBm shows that the duty cycle is wrong"
        )
    return derived + direct.as_lower_bound("the instrument is too slow for this signal")


def _from_mean(transmitter: Transmitter, mean_method: str) -> Spectrum:
    """5.3.3.4."""
    duty_db, why, origin = duty(transmitter)
    by_analyser = "the mean is an analyser's channel power, not a meter's reading" if mean_method == "5.3.1.3" else ""
    mean = mean_eirp(transmitter, mean_method).noting(warning=by_analyser)
    peak = mean.each(lambda piece: piece.plus("duty cycle (formula 11)", "5.3.3.4", -duty_db))
    return peak.noting(method="5.3.3.4", warning=origin, reads_low=why and f"{why}, so this is a lower bound")
