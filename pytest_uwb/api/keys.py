"""The types of the keys that a suite adds to a limits file. Each reads a quantity with its unit, and holds it in SI."""

from pytest_uwb.declare.device import Use
from pytest_uwb.declare.field_limits import ElectricField as FieldStrength
from pytest_uwb.declare.model import Model
from pytest_uwb.declare.quantities import (
    Angle,
    Decibels,
    Density,
    Drop,
    Duration,
    Frequency,
    LongTime,
    OpenRange,
    Power,
    Range,
    Share,
    Text,
    Word,
)

__all__ = [
    "Angle",
    "Decibels",
    "Density",
    "Drop",
    "Duration",
    "FieldStrength",
    "Frequency",
    "LongTime",
    "Model",
    "OpenRange",
    "Power",
    "Range",
    "Share",
    "Text",
    "Use",
    "Word",
]
