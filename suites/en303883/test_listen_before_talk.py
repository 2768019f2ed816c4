import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured, ms, us

from . import victims
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .listening import Listening

# Tables 9 and 10: the pulses' length and their repetition time.
PATTERNS = {"pattern 1": (0.4 * us, 0.8 * ms), "pattern 2": (90 * us, 1.5 * ms)}


@pytest.mark.clause(id="5.10", needs=("band",))
@pytest.mark.lbt
def test_listen_before_talk(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """In each band of table 6 the device listens first, and gives way to a carrier or to five radar pulses."""
    transmitter = Transmitter.of(judge, limits)
    if "lbt" not in device.mitigations:
        judge.not_applicable("the device file does not declare lbt under mitigations:")
        return
    ofr = transmitter.operating_range()
    overlaps = [(band, span) for band in limits.lbt if (span := band.range.overlap(ofr))]
    if not overlaps:
        judge.not_applicable("the operating range overlaps no band of table 6")
        return
    victims.check_bench(judge.bench)
    if device.power_up_time_s is None:
        judge.warn("the device file does not state power_up_time, so the listening time counts from power-on")
    for band, span in overlaps:
        try:
            test = Listening(transmitter, band, span)
            test.listening_time()
            if band.switch_off_s is None:
                test.stays_off()
                test.leaves_the_band()
                continue
            for name, pulse_s in PATTERNS.items():
                test.switch_off_time(name, pulse_s, band.switch_off_s)
                test.silent_time(name, pulse_s, band.silent_time_s or band.listening_time_s, band.switch_off_s)
            test.leaves_the_band(PATTERNS["pattern 2"])
        except NotMeasured as error:
            judge.not_measured(str(error), span)
    assert judge
