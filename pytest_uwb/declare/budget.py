"""The uncertainty of a path, as one figure or as a budget."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pytest_uwb.declare.model import KeyProblem, Model
from pytest_uwb.declare.quantities import Decibels, Number, Text, Word

Distribution = Literal["normal", "rectangular", "triangular", "u-shaped"]


class Contribution(Model):
    """A line of an uncertainty budget: ± a value with its distribution, or the mismatch between two ports."""

    name: Text
    value_db: Annotated[Decibels, Field(ge=0)] | None = Field(None, alias="value")
    distribution: Annotated[Distribution, Word] | None = None
    k: Annotated[Number, Field(gt=0)] | None = None
    vswr: tuple[Annotated[Number, Field(ge=1)], Annotated[Number, Field(ge=1)]] | None = None
    loss_db: Annotated[Decibels, Field(ge=0)] = Field(0.0, alias="loss")  # between the two ports

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.value_db is None) == (self.vswr is None):
            raise ValueError("give either value, with its distribution, or the two vswr figures of a mismatch")
        if self.vswr and self.distribution not in (None, "u-shaped"):
            raise KeyProblem("a mismatch is u-shaped", "distribution")
        if self.vswr is None and self.distribution is None:
            raise KeyProblem("state normal, rectangular, triangular or u-shaped", "distribution")
        if (self.distribution == "normal") != (self.k is not None):
            raise KeyProblem("a normal line, and no other, states its coverage factor: k: 1 or k: 2", "k")
        return self


class Uncertainty(Model):
    """Written as one expanded figure (k = 2), or as a list of contributions."""

    expanded_db: Annotated[Decibels, Field(gt=0)] | None = Field(None, alias="expanded")
    budget: tuple[Contribution, ...] = ()

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, str):
            return {"expanded": data}
        if isinstance(data, list):
            return {"budget": data}
        return data

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.expanded_db is None) == (not self.budget):
            raise ValueError("give one figure, such as 4.2 dB, or a list of contributions")
        if self.budget and not any(line.value_db or (line.vswr and min(line.vswr) > 1) for line in self.budget):
            raise ValueError("this budget adds up to 0 dB, which no measurement has")
        return self
