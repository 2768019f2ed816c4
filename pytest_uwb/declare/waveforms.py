"""What a recording states about the way from the antenna to its samples (SM.1754 3.3 and 3.4)."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pytest_uwb.declare.model import FileName, KeyProblem, Model
from pytest_uwb.declare.quantities import HERTZ, Decibels, Frequency, quantity
from pytest_uwb.readers.waveforms.raw_samples import sample_type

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


class IfOutput(Model):
    """An analyser's IF output, which the scope has sampled."""

    frequency_hz: Frequency = Field(alias="frequency")
    bandwidth_hz: Frequency = Field(alias="bandwidth")  # flat, with linear phase
    gain_db: Decibels = Field(alias="gain")  # from the RF input, as calibrated at this centre frequency
    inverted: bool = False

    @model_validator(mode="after")
    def _above_zero(self) -> Self:
        if self.bandwidth_hz > 2 * self.frequency_hz:
            raise KeyProblem("this passband would reach below 0 Hz", "bandwidth")
        return self
