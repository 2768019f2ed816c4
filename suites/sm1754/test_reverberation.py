"""Clause 2.2: a preliminary measurement in a reverberation chamber."""

import numpy as np
import pytest

from pytest_uwb.api import Judge, Position, Spectrum, trace_line
from pytest_uwb.api.formulas import Floats, count_to_cover, from_db, to_db

from .emission import Emission
from .limits import ItuLimits

TUNER_STEP_DEG = 30.0  # unless the bench file states the step of its tuner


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
    spectra = [
        emission.on(emission.bench.at(position)).peak_trace(emission.window) for position in _tuner_positions(judge)
    ]
    if gaps := Spectrum(gaps=tuple(gap for one in spectra for gap in one.gaps)).within(emission.band).gaps:
        judge.not_applicable(f"this optional measurement was not made: {gaps[0].reason}")
        return
    stirring = f"the mean of {len(spectra)} positions of the tuner"
    if len(spectra) == 1:
        stirring = "the chamber's tuner is left to the operator"
    judge.warn(f"preliminary: the levels are no e.i.r.p., and {stirring}")

    frequency_hz, level_dbm = _mean_over_tuner(spectra)
    judge.plot(
        "Shape of the spectrum in the reverberation chamber", "Hz", "dBm", trace_line("level", frequency_hz, level_dbm)
    )
    f_m_hz = float(frequency_hz[np.argmax(level_dbm)])
    first, *others = (spectrum.highest()[0] for spectrum in spectra)
    basis = first.citing(*others)
    assert judge.value("f_M", f_m_hz, "Hz", uncertainty=None, basis=basis, method="2.2", frequency_hz=f_m_hz)


def _tuner_positions(judge: Judge) -> list[Position]:
    """Return the steps of the mode-tuned operation over one turn. Without a tuner, nothing is moved."""
    if not judge.bench.has("tuner"):
        return [Position()]
    steps = count_to_cover(360, judge.bench.declared.instruments["tuner"].step_deg or TUNER_STEP_DEG)
    return [Position(tuner_deg=round(360 * step / steps, 1)) for step in range(steps)]


def _mean_over_tuner(spectra: list[Spectrum]) -> tuple[Floats, Floats]:
    """Return the frequencies in Hz, and the mean power at each in dBm. One position fades by 20 dB and more."""
    frequency_hz, _ = spectra[0].stitched()
    powers_mw = [np.interp(frequency_hz, x_hz, from_db(y_dbm)) for x_hz, y_dbm in map(Spectrum.stitched, spectra)]
    return frequency_hz, to_db(np.mean(powers_mw, axis=0))
