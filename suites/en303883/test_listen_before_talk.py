"""Clause 5.10. The trials are in mitigation/listening.py, and formula 25 in mitigation/victims.py."""

import pytest

from pytest_uwb.api import Judge, NotMeasured, Span, ms, us

from .applicability import emissions_to_test, raised_ranges
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .mitigation import victims
from .mitigation.listening import Listening
from .requirements import LbtBand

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
    wanted, separate = emissions_to_test(transmitter, "lbt")
    overlaps = [(band, one) for one in (wanted, *separate) for band in limits.lbt if band.range.overlap(one)]
    if not overlaps:
        judge.not_applicable("the operating range overlaps no band of table 6")
        return
    victims.check_bench(judge.bench)
    if transmitter.device.power_up_time_s is None:
        judge.warn("the device file does not state power_up_time, so the listening time counts from power-on")
    for band, emission in overlaps:
        span = band.range.overlap(emission) or emission
        try:
            _test_band(Listening(transmitter, band, span, _shown_range(transmitter, band, emission)))
        except NotMeasured as error:
            judge.not_measured(str(error), span)
    assert judge


def _shown_range(transmitter: Transmitter, band: LbtBand, emission: Span) -> Span:
    """Return the part of an emission that a band's tests speak for.

    A limit may be raised beyond the bands of table 6, as the EU's is from 1.4 GHz to 1.61 GHz. No victim is there.
    """
    shown = band.range.overlap(emission) or emission
    others = [other.range for other in transmitter.limits.lbt if other is not band]
    for raised in raised_ranges(transmitter, "lbt"):
        for part in raised.without(others):
            if part.overlap(band.range) and (within := part.overlap(emission)):
                shown = shown.hull(within)
    return shown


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
