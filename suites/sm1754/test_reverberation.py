"""Clause 2.2: a preliminary measurement in a reverberation chamber."""

import pytest

from pytest_uwb.api import Judge, Mask

from .emission import Emission
from .limits import ItuLimits


@pytest.mark.clause(id="2.2", needs=("band",))
@pytest.mark.bandwidth_10db
def test_preliminary_measurement(limits: ItuLimits, judge: Judge) -> None:
    """A reverberation chamber shows f_M and the shape of the spectrum. It gives no e.i.r.p., and so no verdict."""
    paths = [path for path in judge.bench.paths if path.method == "reverberation"]
    if not paths:
        judge.not_applicable("the bench has no reverberation path for this optional measurement")
        return
    emission = Emission.of(judge, limits)
    emission = emission.on(emission.bench.on(*paths))
    spectrum = emission.peak_trace(emission.window)
    if gaps := spectrum.within(emission.band).gaps:
        judge.not_applicable(f"this optional measurement was not made: {gaps[0].reason}")
        return
    judge.warn("preliminary: the levels are no e.i.r.p., and the chamber's tuner is left to the operator")
    judge.plot_spectrum("Shape of the spectrum in the reverberation chamber", spectrum, Mask(), "dBm")
    top, at = spectrum.highest()
    f_m_hz = float(top.frequency_hz[at])
    assert judge.value("f_M", f_m_hz, "Hz", uncertainty=None, basis=top, method="2.2", frequency_hz=f_m_hz)
