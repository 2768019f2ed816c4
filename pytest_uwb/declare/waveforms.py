"""What a recording or a bench states about the way from the antenna to the samples (SM.1754 3.3 and 3.4)."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pytest_uwb.declare.model import FileName, KeyProblem, Model
from pytest_uwb.declare.quantities import HERTZ, Decibels, Frequency, quantity
from pytest_uwb.declare.tables import Gain
from pytest_uwb.readers.waveforms.raw_samples import sample_type

MIN_LIVE_IF_HZ = 180e6
_RATES = {unit.replace("Hz", name): power for name in ("S/s", "Sa/s", "sps", "Hz") for unit, power in HERTZ.items()}

SampleRate = Annotated[float, BeforeValidator(quantity(_RATES, "sample rate", "40 GS/s")), Field(gt=0)]


def _known_type(name: str) -> str:
    if sample_type(name) is None:
        raise ValueError("expected a type as SigMF names it, such as cf32_le, ci16_le or ri8")
    return name


Datatype = Annotated[str, AfterValidator(_known_type)]


class FieldChain(Model):
    """Complex data of the apparatus, from which the field at the antenna is reconstructed."""

    antenna_factor: FileName  # frequency, dB/m and phase
    antenna: FileName | None = None  # its reflection, as S11. Without it, matched
    amplifier: FileName | None = None  # with the cables, as a two-port
    scope: FileName | None = None  # its reflection as S11, and its response as S21 if the file has one


class IfPassband(Model):
    """The passband of an analyser's IF output."""

    frequency_hz: Frequency = Field(alias="frequency")
    bandwidth_hz: Frequency = Field(alias="bandwidth")  # flat, with linear phase
    inverted: bool = False

    @model_validator(mode="after")
    def _above_zero(self) -> Self:
        if self.bandwidth_hz > 2 * self.frequency_hz:
            raise KeyProblem("this passband would reach below 0 Hz", "bandwidth")
        return self


class IfOutput(IfPassband):
    """An analyser's IF output, which the scope has sampled."""

    gain_db: Decibels = Field(alias="gain")  # from the RF input, as calibrated at this centre frequency


class LiveIfOutput(IfPassband):
    """The IF output of the bench's analyser, which is connected to its scope."""

    gain: Gain  # from the RF input, over the centre frequency, at the analyser's declared attenuation

    @model_validator(mode="after")
    def _holds_the_filter(self) -> Self:
        if self.bandwidth_hz < MIN_LIVE_IF_HZ:
            raise KeyProblem("a filter of 50 MHz needs an IF that is flat over at least 180 MHz", "bandwidth")
        return self
