"""How a mode gives way to a victim's signal, if not by a lower level over the default avoidance bandwidth."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pytest_uwb.declare.model import KeyProblem, Model
from pytest_uwb.declare.quantities import Frequency, Range, Word

MIN_NOTCH_HZ = 10e6  # it is swept with a filter of 1 MHz, beside the victim's own signal


class AvoidanceMechanism(Model):
    """An optional avoidance mechanism, as the manufacturer identifies it (EN 303 883-1 5.9.3)."""

    mechanism: Annotated[Literal["notch", "relocation", "low-duty-cycle"], Word]
    bandwidth_hz: Frequency | None = Field(None, alias="bandwidth")  # of a notch, around the victim
    to: Range | None = None  # the band to which the signal is relocated

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"mechanism": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _has_its_own_figure(self) -> Self:
        if (self.mechanism == "notch") != (self.bandwidth_hz is not None):
            raise KeyProblem("a notch, and no other mechanism, states its bandwidth", "bandwidth")
        if (self.mechanism == "relocation") != (self.to is not None):
            raise KeyProblem("a relocation, and no other mechanism, states the band that it moves to", "to")
        if self.bandwidth_hz is not None and self.bandwidth_hz < MIN_NOTCH_HZ:
            raise KeyProblem("a notch of less than 10 MHz cannot be told from the victim's own signal", "bandwidth")
        return self
