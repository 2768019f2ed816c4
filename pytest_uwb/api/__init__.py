"""The names that suites, drivers and hooks may rely on. Everything else in the package can change.

`pytest_uwb.api.formulas` has the shared numpy core, and `pytest_uwb.api.keys` the types of keys in a limits file.
"""

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan
from pytest_uwb.bench.requests.peer import WithoutPeer
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.requests.request import Gap
from pytest_uwb.bench.requests.time_domain import Envelope, Synchronised
from pytest_uwb.bench.requests.victim import Trial, Victim
from pytest_uwb.bench.scene import Condition, Position
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.declare.device import Device, Mode, State
from pytest_uwb.declare.field_limits import FieldTable
from pytest_uwb.declare.limits import Limits, Table, levels_in
from pytest_uwb.declare.settings.radar import RadarSettings, Ramp
from pytest_uwb.doubts import WORST_CASE, Doubt
from pytest_uwb.errors import (
    InputError,
    InstrumentError,
    NoFollowUp,
    NoQuasiPeakDetector,
    NoRecordings,
    NotMeasured,
    NotRecorded,
)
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
from pytest_uwb.procedures.band_edges import Edges
from pytest_uwb.procedures.conditions import corners
from pytest_uwb.procedures.conducted_power import conducted_power
from pytest_uwb.procedures.emission import Emission
from pytest_uwb.procedures.highest_points import remeasure_highest_points
from pytest_uwb.procedures.magnetic_field import judge_magnetic_field
from pytest_uwb.procedures.max_hold import max_hold_until_stable
from pytest_uwb.procedures.mean_power import channel_power, mean_in_recordings, mean_spectrum, meter_power
from pytest_uwb.procedures.other_recordings import fill_gaps_from_recordings
from pytest_uwb.procedures.outside_range import judge_outside_range
from pytest_uwb.procedures.peak_power import peak_power, peak_prescan
from pytest_uwb.procedures.references import check_disabled
from pytest_uwb.procedures.sensitivity import Receiver, Sensitivity
from pytest_uwb.procedures.site_survey import SiteSurvey
from pytest_uwb.readers.series import Series
from pytest_uwb.span import GHz, MHz, Span, hertz, kHz, merged, ms, seconds, us
from pytest_uwb.suite import Suite, profiles_in
from pytest_uwb.verdicts.judge import Judge
from pytest_uwb.verdicts.masks import Limit, Mask
from pytest_uwb.verdicts.mitigations import Mitigation
from pytest_uwb.verdicts.plots import trace_line
from pytest_uwb.verdicts.results import Line, Result
from pytest_uwb.verdicts.rules import DecisionRule

held = max_hold_until_stable

__all__ = [
    "WORST_CASE",
    "Analyser",
    "Assumption",
    "Bench",
    "CalibratedPath",
    "Capture",
    "Chamber",
    "Condition",
    "DecisionRule",
    "Device",
    "Doubt",
    "Driver",
    "Edges",
    "Emission",
    "Envelope",
    "FieldTable",
    "GHz",
    "Gap",
    "Generator",
    "Identity",
    "InputError",
    "InstrumentError",
    "Judge",
    "Limit",
    "Limits",
    "Line",
    "Link",
    "LinkError",
    "MHz",
    "Mask",
    "Mast",
    "Mitigation",
    "Mode",
    "NoFollowUp",
    "NoQuasiPeakDetector",
    "NoRecordings",
    "NotMeasured",
    "NotRecorded",
    "Piece",
    "Position",
    "Power",
    "PowerMeter",
    "RadarSettings",
    "Ramp",
    "Receiver",
    "Result",
    "Scope",
    "Sensitivity",
    "Series",
    "Settings",
    "SiteSurvey",
    "Span",
    "Spectrum",
    "State",
    "Suite",
    "Supply",
    "Sweep",
    "Synchronised",
    "Table",
    "Trace",
    "Trial",
    "Turntable",
    "Victim",
    "WithoutPeer",
    "ZeroSpan",
    "assert_contract",
    "channel_power",
    "check_disabled",
    "conducted_power",
    "connected",
    "corners",
    "fill_gaps_from_recordings",
    "held",
    "hertz",
    "judge_magnetic_field",
    "judge_outside_range",
    "kHz",
    "levels_in",
    "max_hold_until_stable",
    "mean_in_recordings",
    "mean_spectrum",
    "merged",
    "meter_power",
    "ms",
    "peak_power",
    "peak_prescan",
    "profiles_in",
    "remeasure_highest_points",
    "seconds",
    "trace_line",
    "us",
]
