"""How a ground-penetrating or wall-imaging radar was set up, so that only its indirect emissions count."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pytest_uwb.declare.model import KeyProblem, Model
from pytest_uwb.declare.quantities import Decibels, Length, Word


class GroundRadar(Model):
    """The two scenarios of SM.1754 1.5."""

    over: Annotated[Literal["sand", "absorber"], Word]
    depth_m: Length = Field(alias="depth")  # of the sand or the absorber
    height_m: Length | None = Field(None, alias="height")  # of the support over absorber
    ferrite: bool = False  # tiles under the absorber
    # What the ground screen would add below 1 GHz, where the sand rules it out.
    ground_reflection_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="ground_reflection")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.over == "absorber" and self.height_m is None:
            raise KeyProblem("state the height of the device's support", "height")
        if self.over == "sand" and self.ground_reflection_db is None:
            raise KeyProblem("state what the missing ground screen would add, or 0 dB with one", "ground_reflection")
        return self
