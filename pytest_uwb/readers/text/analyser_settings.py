"""The analyser's settings in a header, under the names that the makers give them."""

import math
import re
from dataclasses import replace

from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.corrections import applied_corrections, header_doubts, header_warnings
from pytest_uwb.readers.text.dialect import NUMBER
from pytest_uwb.readers.text.header import RBW, Header, fold

CISPR_BANDWIDTHS_HZ = (200, 9e3, 120e3, 1e6)  # measured at 6 dB (CISPR 16-1-1)
VBW = "vbw|videobandwidth|videobw"
DETECTOR = "(trace)?detector(type|mode)?|detection|dettype"
FILTER_TYPE = "rbwfilter(bw)?|filtertype|rbw(window)?type"

_SWEEP_COUNT = "(sweep|average|avg|averagehold|avghold)(count|number|num|times)|(numberof|num)(sweeps|averages)|sweeps"
_MAX_ATTENUATION_DB = 150.0
_DETECTORS = {
    "rms": "rms|averagerms|(average|avg)vrms",
    "peak": "(auto|max|pos|positive|plus|cispr)?(peak|pk)|pos|positive",
    "negative-peak": "(min|neg|negative|minus)(peak|pk)|neg|negative",
    "quasi-peak": "(cispr)?(quasipeak|qpeak|qpk|qpd|qp)",
    "sample": "sample|samp",
    # "RMS average" is the weighted CISPR detector, not the plain RMS one.
    "average": "(cispr|emi|e|c|video|voltage|rms)?(average|avg|av)",
    "normal": "normal|norm|rosenfell",
}
_MODES = {
    "max-hold": "(sa)?maxh(old)?",
    "min-hold": "(sa)?minh(old)?",
    "clear-write": "(sa)?(clear|clr)?write|normal",
    "average": "(sa|trace|video|power)?(average|avg)",
}


def _standard_name(written: str | None, patterns: dict[str, str]) -> str | None:
    return next((name for name, pattern in patterns.items() if re.fullmatch(pattern, fold(written or ""))), None)


def trace_mode(written: str | None) -> str | None:
    """Return our name for a maker's trace mode, or None if it is unknown."""
    return _standard_name(written, _MODES)


def detector_name(written: str | None) -> str | None:
    """Return our name for a maker's detector, or None if it is unknown."""
    return _standard_name(written, _DETECTORS)


def with_settings(series: Series, header: Header, hertz: str | None = None, seconds: str | None = None) -> Series:
    """Return the series with the header's settings. `hertz` and `seconds` are the format's units for bare numbers."""
    written = header.text(DETECTOR)
    detector = detector_name(written)
    vbw_hz = header.quantity(VBW, "Hz", hertz)
    if fold(written or "") == "average" and _averages_power(header):
        detector, vbw_hz = "rms", math.inf
    filter_name = " ".join(cell for cells in header.all(FILTER_TYPE) for cell in cells)
    identity = header.all("type|model|machinemodule|instrument|serial(number|no)?|sn")
    series = replace(
        series,
        rbw_hz=header.quantity(RBW, "Hz", hertz),
        rbw_is_6db=bool(re.search(r"(?i)6\s*db|cispr|emi|mil", filter_name)),
        vbw_hz=vbw_hz,
        detector=detector,
        detector_as_written=written,
        trace_mode=trace_mode(header.text("tracemode|tracetype|(traceprocessing)?function")),
        sweep_time_s=header.quantity("swt|sweeptime", "s", seconds),
        sweeps=_sweep_count(header),
        centre_hz=_centre_hz(header, hertz) if series.x_unit == "s" else None,
        attenuation_db=_attenuation_db(header),
        corrections=applied_corrections(header),
        doubts=header_doubts(header),
        instrument=header.text("model|machinemodule|instrument") or header.text("type"),
        simulated=any(re.search(r"(?i)\bvirtual\b", cell) for cells in identity for cell in cells),
    )
    return replace(series, warnings=(*series.warnings, *header_warnings(header), *_unread_settings(series, header)))


def _centre_hz(header: Header, hertz: str | None) -> float | None:
    centre_hz = header.quantity("cent(er|re)(freq(uency)?)?", "Hz", hertz)
    return centre_hz or header.quantity("startfreq(uency)?", "Hz", hertz)


def _unread_settings(series: Series, header: Header) -> list[str]:
    """Return a warning for each setting that is stated but not understood, as the device file cannot be checked."""
    settings = (
        ("the RBW", RBW, series.rbw_hz),
        ("the detector", DETECTOR, series.detector),
        ("the trace mode", "tracemode|tracetype", series.trace_mode),
    )
    return [
        f"the header gives {name} as '{written}', which is not understood"
        for name, pattern, value in settings
        if value is None and len(header.all(pattern)) == 1 and (written := header.text(pattern))
    ]


def _sweep_count(header: Header) -> int | None:
    """Return the number of sweeps that the header states. The count 0 means continuous sweeps, and gives None."""
    match = re.fullmatch(r"\+?(\d{1,9})(?:[.,]0*)?", header.text(_SWEEP_COUNT) or "")
    if match is None:
        return None
    return int(match[1]) or None


def _attenuation_db(header: Header) -> float | None:
    """Return the input attenuation, with that of an electronic attenuator where the header lists it apart."""
    parts = []
    for keys in ("(rf|input)?att(en|enuation|enuator)?", "el(ec|ectronic)?att(en|enuation)?"):
        stated = re.fullmatch(rf"(?i)({NUMBER})\s*(db)?", (header.text(keys) or "").replace(",", "."))
        parts.append(float(stated[1]) if stated else None)
    mechanical_db, electronic_db = parts
    if mechanical_db is None or not 0 <= mechanical_db <= _MAX_ATTENUATION_DB:
        return None
    return mechanical_db + (electronic_db or 0.0)


def _averages_power(header: Header) -> bool:
    return "rms" in fold(header.text("averagetype") or "")
