"""A calibration value in a device or bench file: a constant, or a column of a file."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, field_validator, model_validator

from pytest_uwb.declare.model import FileName, KeyProblem, Model
from pytest_uwb.declare.quantities import HERTZ, Text, decibels, number, power_dbm, quantity
from pytest_uwb.readers.tables.quantities import MAX_GAIN_DB, Quantity

_PARSERS = {
    "loss": decibels,
    "gain": decibels,
    "antenna_gain": quantity({"dBi": 0, "dB": 0}, "antenna gain", "12 dBi"),
    "antenna_factor": quantity({"dB/m": 0, "dB(1/m)": 0}, "antenna factor", "35 dB/m"),
    "magnetic_factor": quantity({"dB(S/m)": 0, "dBS/m": 0}, "magnetic antenna factor", "-31.5 dB(S/m)"),
    "vswr": number,
    "output_power": power_dbm,
}

FrequencyUnit = Annotated[
    Literal["Hz", "kHz", "MHz", "GHz"],
    BeforeValidator(lambda text: next((unit for unit in HERTZ if unit.lower() == str(text).lower()), text)),
]


class Tabulated(Model):
    """Written as `12 dBi`, as `cal/horn.csv`, or as `{file: cal/horn.csv, column: V_Gain, frequency_unit: MHz}`."""

    quantity: ClassVar[Quantity]

    constant: float | None = None
    file: FileName | None = None
    column: Text | None = None
    frequency_unit: FrequencyUnit | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        is_number = re.match(r"\s*[-+−–]?[\d.,]+", data) and not re.search(r"\.[a-zA-Z]\w*\s*$", data)
        return {"constant" if is_number else "file": data}

    @field_validator("constant", mode="before")
    @classmethod
    def _constant(cls, text: object) -> float:
        value = _PARSERS[cls.quantity](text)
        if cls.quantity == "vswr" and value < 1:
            raise ValueError("a VSWR is at least 1")
        if cls.quantity == "loss" and value < 0:
            raise ValueError(f"write a loss as a positive number, or use gain: {text}")
        if value > MAX_GAIN_DB.get(cls.quantity, value):
            raise ValueError(f"no real part has a gain of {text}: is a decimal point missing?")
        return value

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.constant is None) == (self.file is None):
            raise KeyProblem("give a file or a constant", "file")
        return self


class Loss(Tabulated):
    quantity = "loss"


class Gain(Tabulated):
    quantity = "gain"


class AntennaGain(Tabulated):
    quantity = "antenna_gain"


class AntennaFactor(Tabulated):
    quantity = "antenna_factor"


class MagneticFactor(Tabulated):
    quantity = "magnetic_factor"


class Vswr(Tabulated):
    quantity = "vswr"


class OutputPower(Tabulated):
    quantity = "output_power"
