"""Clause 5.3.3. The methods and their settings are in emissions/power.py."""

import pytest

from pytest_uwb.api import Assumption, Judge, Limit, Mask, Spectrum, conducted_power

from .emissions import power
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.3.3", needs=("band",))
@pytest.mark.peak_eirp
def test_peak_eirp(limits: UwbLimits, judge: Judge) -> None:
    """The highest instantaneous power. Where the instrument is too slow for it, the mean over the duty cycle."""
    transmitter = Transmitter.of(judge, limits)
    method = power.choose_method(transmitter, power.PEAK_BY_ANALYSER, power.PEAK_BY_RMS_METER, power.PEAK_BY_PEAK_METER)
    judge.power(lambda: power.peak_eirp(transmitter, method), judge.mask_of(limits.peak_eirp), transmitter.band)
    if limits.transmitter_power_dbm is not None:
        _judge_transmitter_power(transmitter, power.peak_eirp(transmitter, method), limits.transmitter_power_dbm)
    assert judge


def _judge_transmitter_power(transmitter: Transmitter, eirp: Spectrum, limit_dbm: float) -> None:
    """Ours: a regulation may also limit the power into the antenna, which is the e.i.r.p. less the antenna's gain."""
    judge, limits = transmitter.judge, transmitter.limits
    if transmitter.device.antenna.gain is None:
        least_gain_db = eirp.within(transmitter.band).whole().highest()[0].level_dbm.max() - limit_dbm
        text = f"The antenna has at least {least_gain_db:.1f} dBi, so the transmitter gives at most {limit_dbm:g} dBm."
        judge.assumed(Assumption("limits", text, "State antenna.gain."), quantity="transmitter power")
        return
    mask = Mask(
        (Limit(transmitter.band, limit_dbm, source=limits.source or limits.name, quantity="transmitter power"),)
    )
    judge.mask(conducted_power(transmitter, eirp, "5.3.3"), mask, "Transmitter power")
