"""The commands that the swept analysers of all makers share."""

from collections.abc import Mapping

from pytest_uwb.instruments.traces import Settings

from .setting import Setting, Value, keyword

START, STOP = Setting("FREQ:STAR"), Setting("FREQ:STOP")
CENTRE, SPAN = Setting("FREQ:CENT"), Setting("FREQ:SPAN")
RBW, RBW_AUTO = Setting("BAND", safe_value=10e3), Setting("BAND:AUTO")
VBW = Setting("BAND:VID", safe_value=10e3)
POINTS = Setting("SWE:POIN")
SWEEP_TIME, SWEEP_TIME_AUTO = Setting("SWE:TIME", safe_value=1.0), Setting("SWE:TIME:AUTO")
COUPLING = Setting("INP:COUP", confirmed=False)  # confirmed for the FSW only
LEVEL_OFFSET = Setting("DISP:WIND:TRAC:Y:RLEV:OFFS")

ZERO_SPAN_TIME_S = 10e-3  # zero span has no coupled time


def sweep_time_values(wanted: Settings) -> dict[Setting, Value]:
    """Return what sets the sweep time, or couples it if none is wanted."""
    if wanted.sweep_time_s is None and wanted.span.width > 0:
        return {SWEEP_TIME_AUTO: True}
    return {SWEEP_TIME: wanted.sweep_time_s or ZERO_SPAN_TIME_S}


def filter_group(bandwidth: Setting, wanted: Settings) -> tuple[Setting, bool, bool]:
    """Return the key of a widest filter, which differs in zero span and among the CISPR filters."""
    return bandwidth, wanted.span.width == 0, wanted.detector == "quasi-peak"


def name_of(reply: str, names: Mapping[str, str]) -> str:
    """Return our name for the keyword in a reply, or else the keyword."""
    return next((name for name, short in names.items() if short == keyword(reply)), keyword(reply))
