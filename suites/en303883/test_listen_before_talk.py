"""Clause 5.10. The trials are in mitigation/listening.py, and formula 25 in mitigation/victims.py."""

import pytest

from pytest_uwb.api import Judge, NotMeasured, ms, us

from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .mitigation import victims
from .mitigation.listening import Listening

# Tables 9 and 10: the pulses' length and their repetition time.
RADAR_PATTERNS = {"pattern 1": (0.4 * us, 0.8 * ms), "pattern 2": (90 * us, 1.5 * ms)}


@pytest.mark.clause(id="5.10", needs=("band",))
@pytest.mark.lbt
def test_listen_before_talk(limits: UwbLimits, judge: Judge) -> None:
    """In each band of table 6 the device listens first, and gives way to a carrier or to five radar pulses."""
    transmitter = Transmitter.of(judge, limits)
    if "lbt" not in transmitter.device.mitigations:
        judge.not_applicable("the device file does not declare lbt under mitigations:")
        return
    ofr = transmitter.operating_range()
    overlaps = [(band, span) for band in limits.lbt if (span := band.range.overlap(ofr))]
    if not overlaps:
        judge.not_applicable("the operating range overlaps no band of table 6")
        return
    victims.check_bench(judge.bench)
    if transmitter.device.power_up_time_s is None:
        judge.warn("the device file does not state power_up_time, so the listening time counts from power-on")
    for band, span in overlaps:
        try:
            _test_band(Listening(transmitter, band, span))
        except NotMeasured as error:
            judge.not_measured(str(error), span)
    assert judge


def _test_band(test: Listening) -> None:
    band = test.band
    test.listening_time()
    if band.switch_off_s is None:  # bands 2 and 3: 5.10.3.3
        test.stays_off_beside_carrier()
        test.leaves_the_band()
        return
    for name, pulses in RADAR_PATTERNS.items():  # bands 1 and 4: 5.10.3.4 and 5.10.3.5
        test.switch_off_time(name, pulses, band.switch_off_s)
        test.silent_time(name, pulses, band.silent_time_s or band.listening_time_s, band.switch_off_s)
    test.leaves_the_band(RADAR_PATTERNS["pattern 2"])
