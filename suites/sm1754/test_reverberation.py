import pytest

from pytest_uwb.api import Device, Judge, Mode
from pytest_uwb.verdicts.masks import Mask

from .emission import Emission
from .limits import ItuLimits


@pytest.mark.clause(id="2.2", needs=("band",))
@pytest.mark.bandwidth_10db
def test_preliminary_measurement(device: Device, mode: Mode, limits: ItuLimits, judge: Judge) -> None:
    """A reverberation chamber shows f_M and the shape of the spectrum. It gives no e.i.r.p., and so no verdict."""
    emission = Emission(device, mode, limits, judge)
    paths = [path for path in judge.bench.paths if path.method == "reverberation"]
    if not paths:
        judge.not_applicable("the bench has no reverberation path for this optional measurement")
        return
    spectrum = emission.envelope(judge.bench.on(*paths), emission.window)
    if gaps := spectrum.within(emission.band).gaps:
        judge.not_applicable(f"this optional measurement was not made: {gaps[0].reason}")
        return
    judge.warn("preliminary: the levels are no e.i.r.p., and the chamber's tuner is left to the operator")
    judge.plot_spectrum("Shape of the spectrum in the reverberation chamber", spectrum, Mask(), "dBm")
    top, at = spectrum.highest()
    f_m = float(top.frequency_hz[at])
    judge.value("f_M", f_m, "Hz", uncertainty=None, basis=top, method="2.2", frequency_hz=f_m)
    assert judge
