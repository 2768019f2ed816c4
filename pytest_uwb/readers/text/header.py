"""The analyser settings in a header, under the names that the makers give them."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.dialect import NUMBER
from pytest_uwb.readers.text.units import Axis, axis_unit, split_heading

POINTS = "numberofpoints|numpoints|numberpoints|sweeppoints|tracepoints|datapoints|points"
RBW = "rbw|resbw|resolutionbandwidth|resolutionbw"

_SWEEP_COUNT = "(sweep|average|avg|averagehold|avghold)(count|number|num|times)|(numberof|num)(sweeps|averages)|sweeps"
_DETECTORS = {
    "rms": "rms|averagerms|(average|avg)vrms",
    "peak": "(auto|max|pos|positive|plus|cispr)?(peak|pk)|pos|positive",
    "negative-peak": "(min|neg|negative|minus)(peak|pk)|neg|negative",
    "quasi-peak": "(cispr)?(quasipeak|qpeak|qpk|qp)",
    "sample": "sample|samp",
    # "RMS average" is the weighted CISPR detector, not the plain RMS one.
    "average": "(cispr|emi|video|voltage|rms)?(average|avg|av)",
    "normal": "normal|norm|rosenfell",
}
_MODES = {
    "max-hold": "(sa)?maxh(old)?",
    "min-hold": "(sa)?minh(old)?",
    "clear-write": "(sa)?(clear|clr)?write|normal",
    "average": "(sa|trace|video|power)?(average|avg)",
}
_CORRECTIONS = {
    "level offset": "(ref|reference)(level|lvl)?offset|(level|amplitude|ampl)offset",
    "frequency offset": "freq(uency)?offset",
    "external gain": "ext(ernal)?(preamp)?gain(value)?",
    "external loss": "ext(ernal)?(loss|att|atten|attenuation)(table)?\\d*|impedanceloss",
    "transducer": "(primary|secondary)?transducer(factor|set)?\\d*|antennaunit",
    "correction": "(amplitude)?corrections?\\d*",
    "trace maths": "tracemath",
    "normalisation": "normali[sz](e|ation)|tgs21normalizeonoff",
    "power density mode": "psdmode",
}
_INACTIVE = re.compile(r"(?i)(off|none|no|false|disabled|[-\s]*|[-+]?0+([.,]0*)?(e[-+]?\d+)?)\s*(db|[kmg]?hz)?")


def fold(text: str) -> str:
    """Text without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", text.lower())


class Header:
    """Keys and the cells after them. Keys are looked up by a pattern over their folded form."""

    def __init__(self, rows: Iterable[list[str]]) -> None:
        self.entries: list[tuple[str, str | None, list[str]]] = []
        for key, *cells in filter(None, rows):
            name, unit = split_heading(key.rstrip(": "))
            self.entries.append((fold(name), unit, cells))

    @classmethod
    def layered(cls, *layers: Iterable[list[str]]) -> "Header":
        """A header in which the keys of each layer replace those of the layers before."""
        merged = cls([])
        for layer in map(cls, layers):
            keys = {key for key, _, _ in layer.entries}
            merged.entries = [entry for entry in merged.entries if entry[0] not in keys] + layer.entries
        return merged

    def all(self, pattern: str) -> list[list[str]]:
        return [cells for key, _, cells in self.entries if re.fullmatch(pattern, key)]

    def text(self, pattern: str) -> str | None:
        return next((cell for cells in self.all(pattern) for cell in cells if cell), None)

    def quantity(self, pattern: str, base: Axis, implied: str | None) -> float | None:
        """A setting in Hz or s. None where its unit is unknown, or where the header gives several values."""
        found = set()
        for key, key_unit, cells in self.entries:
            if not re.fullmatch(pattern, key):
                continue
            for cell, after in zip(cells, [*cells[1:], ""], strict=False):
                if re.match(r"[1-9]\d{0,2},\d{3}(?!\d)", cell):  # thousands or decimals?
                    found.add(math.nan)
                elif match := re.fullmatch(rf"({NUMBER})\s*([^\W\d]*)", cell.replace(",", ".")):
                    axis = axis_unit(match[2] or (after if axis_unit(after) else key_unit or implied or ""))
                    found.add(float(f"{float(match[1]) * axis[1]:.15g}") if axis and axis[0] == base else math.nan)
        value = found.pop() if len(found) == 1 else math.nan
        return value if 0 < value < math.inf else None

    def corrections(self) -> tuple[str, ...]:
        phrases = []
        switched_off = fold(self.text("applycorrections?") or "") == "off"
        for name, pattern in _CORRECTIONS.items():
            if name == "correction" and switched_off:
                continue
            for cells in self.all(pattern):
                if not all(_INACTIVE.fullmatch(cell) for cell in cells):
                    value = " ".join(filter(None, cells))
                    phrases.append(f"{name} " + re.sub(r"(?<=\d)[.,]0+\b|(?<=[.,]\d)0+\b", "", value))
        return tuple(dict.fromkeys(phrases))


def _named(written: str | None, names: dict[str, str]) -> str | None:
    return next((name for name, pattern in names.items() if re.fullmatch(pattern, fold(written or ""))), None)


def trace_mode(written: str | None) -> str | None:
    return _named(written, _MODES)


def with_settings(series: Series, header: Header, hertz: str | None = None, seconds: str | None = None) -> Series:
    """The series with what the header says. `hertz` and `seconds` are the format's units for bare numbers."""
    written = header.text("(trace)?detector(type|mode)?|detection|dettype")
    detector = _named(written, _DETECTORS)
    vbw = header.quantity("vbw|videobandwidth|videobw", "Hz", hertz)
    if detector == "average" and fold(written or "") == "average" and _averages_power(header):
        detector, vbw = "rms", math.inf
    centre = header.quantity("cent(er|re)(freq(uency)?)?|startfreq(uency)?", "Hz", hertz)
    centre = header.quantity("cent(er|re)(freq(uency)?)?", "Hz", hertz) or centre
    filter_name = " ".join(cell for cells in header.all("rbwfilter(bw)?|filtertype|rbwwindowtype") for cell in cells)
    identity = header.all("type|model|machinemodule|instrument|serial(number|no)?|sn")
    return replace(
        series,
        rbw_hz=header.quantity(RBW, "Hz", hertz),
        rbw_is_6db=bool(re.search(r"(?i)6\s*db|cispr|emi|mil", filter_name)),
        vbw_hz=vbw,
        detector=detector,
        detector_as_written=written,
        trace_mode=trace_mode(header.text("tracemode|tracetype|(traceprocessing)?function")),
        sweep_time_s=header.quantity("swt|sweeptime", "s", seconds),
        sweeps=_sweep_count(header),
        centre_hz=centre if series.x_unit == "s" else None,
        corrections=header.corrections(),
        instrument=header.text("model|machinemodule|instrument") or header.text("type"),
        simulated=any(re.search(r"(?i)\bvirtual\b", cell) for cells in identity for cell in cells),
    )


def _sweep_count(header: Header) -> int | None:
    """Return the number of sweeps that the header states. The count 0 means continuous sweeps, and gives None."""
    match = re.fullmatch(r"\+?(\d{1,9})(?:[.,]0*)?", header.text(_SWEEP_COUNT) or "")
    if match is None:
        return None
    return int(match[1]) or None


def _averages_power(header: Header) -> bool:
    return "rms" in fold(header.text("averagetype") or "")
