"""One record of a scope, in any file format, and the checks that make it a channel of samples."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.corrections import applied_corrections, header_doubts, header_warnings
from pytest_uwb.readers.text.header import Header
from pytest_uwb.readers.text.units import axis_unit, level_unit
from pytest_uwb.readers.waveforms.samples import Samples
from pytest_uwb.readers.waveforms.waveform import Channel

VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}
CENTRE = "(iq|input|rf)?cent(er|re)(freq(uency)?)?"
BANDWIDTH = "(max)?bandwidth"
SPAN = "(iq)?span"

_MODE = "source|ptfmt|pointformat|waveformtype|(acq(uisition)?)?mode"
_PROBE = "probe(atten(uation)?|factor|gain|ratio)?"
# These move the trace on the screen, or add a direct voltage. The samples allow for them.
_POSITION = re.compile(r"([xyv]|vertical|vert|horizontal|ch\d)?(offset|off|zero|position)")
_FULL_BANDWIDTH_HZ = 1e13  # Keysight writes a larger figure for "not limited"


@dataclass(frozen=True)
class ScopeRecord:
    """Samples with the axes that their file states. A value is the stored number × y_scale + y_offset, in y_unit."""

    name: str
    samples: Samples
    interval: float | None  # in x_unit
    start: float = 0.0
    x_unit: str | None = None  # seconds, if the file states none
    y_unit: str | None = None
    y_scale: float | None = None
    y_offset: float | None = None  # None puts 0 V in the middle of the codes
    segments: float = 1
    header: Header = field(default_factory=lambda: Header([]))
    warnings: tuple[str, ...] = ()

    def channel(self, path: Path) -> Channel:
        """Return the record as a channel. Refuse a record that is not one run of samples over time."""
        self._check(path)
        record = self._as_pairs(path) if self._alternates_i_and_q else self
        seconds_per_unit = self._seconds_per_unit(path)
        unit = level_unit(self.y_unit)
        volts_per_unit = VOLTS.get(unit or "")
        if self.y_scale is not None:
            volts_per_unit = self.y_scale * (volts_per_unit or 1.0)
        settings = self._level_settings()
        return Channel(
            self.name,
            record.samples,
            sample_rate_hz=record.interval and float(f"{1 / (record.interval * seconds_per_unit):.13g}"),
            volts_per_unit=volts_per_unit,
            offset_v=self.y_offset and self.y_offset * VOLTS.get(unit or "", 1.0),
            y_unit=unit,
            centre_hz=self.header.quantity(CENTRE, "Hz", "Hz"),
            bandwidth_hz=record._bandwidth_hz(),
            start_s=self.start * seconds_per_unit,
            flaw=self._flaw(unit) or next(iter(header_doubts(settings)), None),
            may_be_peak_volts=record.samples.is_complex,
            corrections=applied_corrections(settings),
            warnings=(*self.warnings, *self._acquisition_warnings(), *header_warnings(settings)),
        )

    def _check(self, path: Path) -> None:
        if self.segments > 1:
            raise InputError(f"the file holds {self.segments:g} segments with gaps between them: save one", path)
        if self.samples.count < 2:
            raise InputError("the file is cut short: it holds fewer than two samples", path)
        if self.interval is not None and not 1e-18 < self.interval < math.inf:
            raise InputError(f"the header gives {self.interval:g} s as the sample interval", path)
        if self.y_scale is not None and not 1e-30 < abs(self.y_scale) < 1e9:
            raise InputError(f"the header gives {self.y_scale:g} as the vertical scale", path)
        if not (abs(self.start) < 1e18 and abs(self.y_offset or 0.0) < 1e9):
            raise InputError("the header is damaged: it gives no possible start time or vertical offset", path)

    def _seconds_per_unit(self, path: Path) -> float:
        axis = axis_unit(self.x_unit or "s")
        if axis is None:
            raise InputError(f"the horizontal unit of {self.name} is {self.x_unit!r}, which is no time", path)
        if axis[0] == "Hz":
            raise InputError(f"{self.name} is a spectrum over {self.x_unit}: save the samples over time", path)
        return axis[1]

    @property
    def _alternates_i_and_q(self) -> bool:
        """Tektronix marks an IQ record only by keys such as IQ_centerFrequency."""
        is_iq = self.header.all(r"iq\w+") or (self.header.text("waveformtype") or "").upper() == "IQ"
        return bool(is_iq) and not self.samples.is_complex

    def _as_pairs(self, path: Path) -> "ScopeRecord":
        """The stated interval is that of the stored values, so a pair lasts twice as long."""
        if self.samples.count % 2:
            raise InputError("the values alternate between I and Q, but their number is odd: it is cut short", path)
        return replace(self, samples=self.samples.in_pairs(), interval=self.interval and 2 * self.interval)

    def _bandwidth_hz(self) -> float | None:
        stated = [self.header.quantity(BANDWIDTH, "Hz", "Hz")]
        if self.samples.is_complex:
            stated.append(self.header.quantity(SPAN, "Hz", "Hz"))
        return min((hz for hz in stated if hz and hz < _FULL_BANDWIDTH_HZ), default=None)

    @property
    def _mode(self) -> str:
        return " ".join(cell for cells in self.header.all(_MODE) for cell in cells)

    def _flaw(self, unit: str | None) -> str | None:
        if unit and unit not in VOLTS:
            return f"it is in {self.y_unit}, not in volts"
        if re.search(r"(?i)glitch|peak|pk det|\benv", f"{self._mode} {self.name}"):
            return "it was taken in peak-detect or envelope mode, which keeps extremes, not samples: use sample mode"
        if other := re.search(r"(?i)digital|logic|histogram|rf_\w+", self._mode):
            return f"its type is '{other[0]}', not the samples of an analogue input"
        return None

    def _level_settings(self) -> Header:
        """Return the header without the keys that are understood here, or that cannot change a level."""
        settings = Header([])
        settings.entries = [
            entry
            for entry in self.header.entries
            if not _POSITION.fullmatch(entry.key) and not re.fullmatch(_PROBE, entry.key)
        ]
        return settings

    def _acquisition_warnings(self) -> list[str]:
        warnings = []
        if re.search(r"(?i)averag", self._mode):
            warnings.append("it is an average of several captures, so whatever differs between them reads low")
        if re.search(r"(?i)hi(gh)?\W?res", self._mode):
            warnings.append("it was taken in high-resolution mode, which narrows the bandwidth: state `bandwidth:`")
        probe = self.header.text(_PROBE)
        if probe and not re.fullmatch(r"(?i)x?1([.,]0*)?(e[-+]?0+)?\s*(x|:1)?", probe):
            warnings.append(f"the scope has applied a probe factor of {probe}, which the path must not apply again")
        return warnings
