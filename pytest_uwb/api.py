"""The names that suites, drivers and hooks may rely on. Everything else in the package can change."""

from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.requests.request import Condition
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.device import Device, Mode, State
from pytest_uwb.declare.limits import Limits, Table, levels_in
from pytest_uwb.errors import InputError, InstrumentError, NotMeasured
from pytest_uwb.instruments.contract import assert_contract
from pytest_uwb.instruments.link import Link, LinkError
from pytest_uwb.instruments.roles import (
    Analyser,
    Chamber,
    Driver,
    Generator,
    Identity,
    Mast,
    PowerMeter,
    Scope,
    Supply,
    Turntable,
)
from pytest_uwb.instruments.standalone import connected
from pytest_uwb.instruments.traces import Capture, Settings, Trace
from pytest_uwb.methods.hold import held
from pytest_uwb.readers.series import Series
from pytest_uwb.span import GHz, MHz, Span, kHz, ms, us
from pytest_uwb.suite import Suite, profiles_in
from pytest_uwb.verdicts.judge import Judge
from pytest_uwb.verdicts.rules import DecisionRule

__all__ = [
    "Analyser",
    "Bench",
    "Capture",
    "Chamber",
    "Condition",
    "DecisionRule",
    "Device",
    "Driver",
    "GHz",
    "Generator",
    "Identity",
    "InputError",
    "InstrumentError",
    "Judge",
    "Limits",
    "Link",
    "LinkError",
    "MHz",
    "Mast",
    "Mode",
    "NotMeasured",
    "Piece",
    "Power",
    "PowerMeter",
    "Scope",
    "Series",
    "Settings",
    "Span",
    "Spectrum",
    "State",
    "Suite",
    "Supply",
    "Sweep",
    "Table",
    "Trace",
    "Turntable",
    "ZeroSpan",
    "assert_contract",
    "connected",
    "held",
    "kHz",
    "levels_in",
    "ms",
    "profiles_in",
    "us",
]
