"""A sampled signal: as its file describes it, and with all that a receiver needs to know."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.samples import Block, Samples
from pytest_uwb.span import Span, hertz

OHMS = 50.0
MAX_CHANNELS = 16
IQ_NAMES = {"i": "q", "re": "im", "real": "imag", "inphase": "quadrature", "idata": "qdata"}  # folded

_SAME_RATE = 1e-3  # by which a stated rate may differ from that of a column of rounded times
_SAME_CENTRE = 1e-6


@dataclass(frozen=True, eq=False)
class Waveform:
    """Real volts across 50 Ω, or complex baseband in RMS volts across 50 Ω."""

    samples: Samples
    sample_rate_hz: float
    volts_per_unit: float = 1.0
    offset_v: float = 0.0
    centre_hz: float = 0.0  # of complex samples
    bandwidth_hz: float | None = None  # analogue: up from 0 Hz for real samples, around the centre for complex ones
    clipped: bool = False
    corrections: tuple[str, ...] = ()  # level offsets that the instrument has applied
    warnings: tuple[str, ...] = ()  # about what its file states

    @classmethod
    def from_array(
        cls,
        values: Block,
        sample_rate_hz: float,
        volts_per_unit: float = 1.0,
        offset_v: float = 0.0,
        *,
        centre_hz: float = 0.0,
        bandwidth_hz: float | None = None,
        clipped: bool = False,
    ) -> "Waveform":
        """Volts = values × volts_per_unit + offset_v. A scope's integer codes are kept as they are, not copied."""
        if values.ndim != 1 or not len(values) or values.dtype.kind not in "iufc":
            raise InputError("a waveform needs one row of numbers")
        if not 0 < sample_rate_hz < math.inf or not math.isfinite(volts_per_unit + offset_v) or not volts_per_unit:
            raise InputError(f"{sample_rate_hz:g} samples a second at {volts_per_unit:g} V a unit is no waveform")
        samples = Samples.of_array(values)
        clipped = samples.check(None) or clipped
        return cls(samples, sample_rate_hz, volts_per_unit, offset_v, centre_hz, bandwidth_hz, clipped)

    @property
    def count(self) -> int:
        return self.samples.count

    @property
    def is_complex(self) -> bool:
        return self.samples.is_complex

    @property
    def duration_s(self) -> float:
        return self.count / self.sample_rate_hz

    @property
    def band(self) -> Span:
        """The frequencies that the capture holds."""
        stated = self.bandwidth_hz or math.inf
        if self.is_complex:
            return Span(self.centre_hz, self.centre_hz).widened(min(self.sample_rate_hz, stated) / 2)
        return Span(0.0, min(self.sample_rate_hz / 2, stated))

    def within(self, bandwidth_hz: float) -> "Waveform":
        """Return the waveform with an analogue bandwidth that the file does not state."""
        return replace(self, bandwidth_hz=min(bandwidth_hz, self.bandwidth_hz or math.inf))

    def read(self, start: int, stop: int) -> Block:
        """Return volts in single precision, for 0 ≤ start ≤ stop ≤ count. Do not write to them."""
        volts = np.ascontiguousarray(self.samples.fetch(start, stop), np.float32)
        if self.volts_per_unit != 1:
            volts = volts * np.float32(self.volts_per_unit)
        if self.offset_v:
            volts = volts + np.float32(self.offset_v)
        return (volts.view(np.complex64) if self.is_complex else volts).reshape(-1)


@dataclass(frozen=True, eq=False)
class Channel:
    """One channel of a file. None means that the file does not say."""

    name: str
    samples: Samples
    sample_rate_hz: float | None = None
    volts_per_unit: float | None = None
    y_unit: str | None = None
    centre_hz: float | None = None
    bandwidth_hz: float | None = None
    start_s: float = 0.0
    overrange: bool = False  # the scope marked samples as out of range
    flaw: str | None = None  # why these are not the plain samples of a voltage
    offset_v: float | None = None  # at the stored number 0; None puts 0 V in the middle of the codes
    may_be_peak_volts: bool = False  # the format does not say whether a complex magnitude is peak or RMS
    corrections: tuple[str, ...] = ()  # level offsets that the instrument has applied
    warnings: tuple[str, ...] = ()  # about what the file states and the reader could not allow for

    def waveform(
        self, path: Path, sample_rate_hz: float | None, centre_hz: float | None, full_scale_dbm: float | None
    ) -> Waveform:
        """Return the channel, completed by what the recording's keys state."""
        if self.flaw:
            raise InputError(f"{self.name} cannot be judged: {self.flaw}", path)
        rate_hz = _agreed(self.sample_rate_hz, sample_rate_hz, _SAME_RATE, "sample_rate", path)
        if rate_hz is None or not 0 < rate_hz < math.inf:
            raise InputError("the file does not give its sample rate: state `sample_rate:`", path)
        centre_hz = self._centre(rate_hz, centre_hz, path)
        factor = self._level_factor(full_scale_dbm, path)
        scale, offset = self.scale_and_offset
        return Waveform(
            self.samples,
            rate_hz,
            volts_per_unit=factor * scale,
            offset_v=factor * offset,
            centre_hz=centre_hz,
            bandwidth_hz=self.bandwidth_hz,
            clipped=self.samples.check(path) or self.overrange,
            corrections=self.corrections,
            warnings=self.warnings,
        )

    @property
    def scale_and_offset(self) -> tuple[float, float]:
        """What turns a stored number into the file's own value: number × scale + offset."""
        scale = self.volts_per_unit or 1.0
        if self.offset_v is None:
            return scale, -scale * self.samples.zero_code
        return scale, self.offset_v

    def _centre(self, rate_hz: float, given_hz: float | None, path: Path) -> float:
        if self.samples.is_complex:
            # Simulators write 0 Hz for "baseband", which does not say where the signal is radiated.
            if not (centre := _agreed(self.centre_hz or None, given_hz, _SAME_CENTRE, "centre", path)):
                raise InputError("the file does not give the centre frequency of its samples: state `centre:`", path)
            return centre
        if (centre := given_hz or self.centre_hz) and centre > rate_hz / 2:
            cause = f"real samples hold 0 Hz to {hertz(rate_hz / 2)}, so their centre cannot be {hertz(centre)}"
            raise InputError(f"{cause}: save complex samples, or the radio frequency itself", path)
        return 0.0

    def _level_factor(self, full_scale_dbm: float | None, path: Path) -> float:
        """Return the volts that the file's own value 1 stands for."""
        is_in_volts = self.volts_per_unit is not None
        if full_scale_dbm is None:
            self._check_scale_is_known(path)
            return 1.0
        if is_in_volts and not self.may_be_peak_volts:
            raise InputError("the file is in volts already: remove `full_scale:`", path)
        rms_v = math.sqrt(OHMS * 1e-3 * 10 ** (full_scale_dbm / 10))
        full_scale_v = rms_v if self.samples.is_complex else rms_v * math.sqrt(2)
        return full_scale_v if is_in_volts else full_scale_v / self.samples.full_code

    def _check_scale_is_known(self, path: Path) -> None:
        if self.volts_per_unit is None and (self.samples.is_complex or self.samples.is_integer):
            meaning = "a sample of magnitude 1" if self.samples.is_complex else "a sine that spans all codes"
            raise InputError(f"the file does not give its scale: state `full_scale:`, the power of {meaning}", path)
        if self.may_be_peak_volts:
            cause = "the file does not say whether its I and Q are peak or RMS volts, which differ by 3 dB"
            raise InputError(f"{cause}: state `full_scale:`, which is 10 dBm for peak and 13.01 dBm for RMS", path)


def _agreed(stated_hz: float | None, given_hz: float | None, tolerance: float, key: str, path: Path) -> float | None:
    if stated_hz and given_hz and not math.isclose(stated_hz, given_hz, rel_tol=tolerance):
        raise InputError(f"`{key}: {hertz(given_hz)}` contradicts the file, which says {hertz(stated_hz)}", path)
    # What the user states has all its digits. A column of times may not.
    return given_hz or stated_hz


def stated_number(value: object, name: str, path: Path, lowest: float = 0.0) -> float | None:
    """Return a number of a file's metadata, or None if it is absent."""
    if value is None:
        return None
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not lowest <= number < 1e18:
        raise InputError(f"{str(value)[:40]!r} is not a possible value", path, key=name)
    return number


def stated_count(value: object, name: str, path: Path, lowest: int = 0, highest: float = math.inf) -> int:
    """Return a whole number of a file's metadata, or the lowest possible if it is absent."""
    number = stated_number(value, name, path, lowest) or lowest
    if number % 1 or number > highest:
        limit = f" up to {highest}" if highest < math.inf else ""
        raise InputError(f"expected a whole number{limit}, found {number:g}", path, key=name)
    return int(number)
