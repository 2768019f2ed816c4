"""The settings of an FMCW radar: the maker's own file."""

import math
from functools import cached_property
from typing import Any, NamedTuple, Self

from pydantic import model_validator

from pytest_uwb.declare.model import FileName, Model
from pytest_uwb.declare.settings.figures import Band, Figure, Figures, SignalKind, per_cent, slope
from pytest_uwb.readers.settings.files import read_radar_settings
from pytest_uwb.readers.settings.frame import Chirp, RadarFrame
from pytest_uwb.span import MHz, Span, hertz

MIN_BAND_HZ = 1 * MHz  # of a radar that stays at one frequency


class Ramp(NamedTuple):
    """A time in a frame for which the radar is on. A ramp of no width is a carrier."""

    start_s: float
    length_s: float
    start_hz: float
    stop_hz: float
    gain: float  # its power over that of one transmitter with no back-off


class RadarSettings(Model):
    """A TI .cfg file or an Infineon .json file."""

    file: FileName

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Accept a file name alone."""
        return {"file": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if not self.frame.chirps:
            raise ValueError("no chirp of this file has a transmitter on")
        return self

    @cached_property
    def frame(self) -> RadarFrame:
        """The chirps of one frame."""
        return read_radar_settings(self.file)

    @property
    def is_exact(self) -> bool:
        """Whether the file states the time of every ramp. If not, the times that follow from it are bounds."""
        return all(chirp.ramp_s for chirp in self.frame.chirps)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the settings leave open, and the worst case that a prediction takes for it, in whole sentences."""
        notes = list(self.frame.notes)
        if not self.is_exact:
            notes.append("Each ramp is taken to last as long as it can, unless the mode states its duty_cycle.")
        if any(len(chirp.transmitters) > 1 for chirp in self.frame.chirps):
            notes.append("Transmitters that are on together are taken to add in phase: 6 dB for two, 9.5 dB for three.")
        return tuple(notes)

    def ramps(self, duty_cycle: float | None = None) -> list[Ramp]:
        """Return what one frame emits, in order of time.

        Ramps whose time the file leaves open fill the `duty_cycle` of the frame, or without one all that they can.
        """
        if duty_cycle is None or self.is_exact:
            return self._ramps(1.0)
        least, most = self._duty_cycle(0.0), self._duty_cycle(1.0)
        if most <= least:
            return self._ramps(1.0)
        return self._ramps(min(max((duty_cycle - least) / (most - least), 0.0), 1.0))

    def _ramps(self, stretch: float) -> list[Ramp]:
        """Return the ramps, from their shortest time (`stretch` 0) to their longest (1)."""
        chirps, frame_s = self.frame.chirps, self.frame.frame_s
        next_starts_s = [*(chirp.start_s for chirp in chirps[1:]), chirps[0].start_s + frame_s]
        last_end_s = chirps[-1].end_s - frame_s
        ramps = []
        for chirp, next_start_s in zip(chirps, next_starts_s, strict=True):
            gain = _gain_in_phase(chirp)
            # A transmitter that is switched on before its ramp waits at the start frequency.
            lead_s = min(-(chirp.tx_start_s or 0.0), chirp.start_s - last_end_s)
            if lead_s > 0:
                ramps.append(Ramp(chirp.start_s - lead_s, lead_s, chirp.start_hz, chirp.start_hz, gain))
            spare_s = max(min(chirp.max_ramp_s, next_start_s - chirp.start_s) - chirp.min_ramp_s, 0.0)
            ramps.append(Ramp(chirp.start_s, chirp.min_ramp_s + stretch * spare_s, chirp.start_hz, chirp.stop_hz, gain))
            last_end_s = chirp.end_s
        return ramps

    def _duty_cycle(self, stretch: float) -> float:
        return min(math.fsum(ramp.length_s for ramp in self._ramps(stretch)) / self.frame.frame_s, 1.0)

    @property
    def band(self) -> Span:
        """From the lowest frequency of any ramp to the highest."""
        band = Span(self.frame.f_low_hz, self.frame.f_high_hz)
        return band.widened(max(MIN_BAND_HZ - band.width, 0.0) / 2)

    @property
    def emitted(self) -> Span:
        """The frequencies at which the ramps have any power."""
        return self.band

    def figures(self) -> Figures:
        """Return the mode's figures. The duty cycle is the ramps' share of the frame, and the slope the steepest."""
        chirps = self.frame.chirps
        steepest = max(abs(chirp.stop_hz - chirp.start_hz) / chirp.min_ramp_s for chirp in chirps)
        flattest = max(abs(chirp.stop_hz - chirp.start_hz) / chirp.max_ramp_s for chirp in chirps)
        figures: Figures = {
            "signal": SignalKind("fmcw" if steepest else "stepped"),
            "band": Band(self.band, may_be_wider=not self.is_exact),
            "repetition_time_s": Figure(self.frame.frame_s),
            "duty_cycle": Figure(self._duty_cycle(1.0), per_cent),
            "slope_hz_per_s": Figure(steepest or None, slope),
            "pulse_width_s": Figure(None),
            "prf_hz": Figure(None, hertz),
        }
        if not self.is_exact:
            figures["duty_cycle"] = Figure(None, per_cent, (self._duty_cycle(0.0), self._duty_cycle(1.0)))
        if steepest and not self.is_exact:
            figures["slope_hz_per_s"] = Figure(steepest, slope, (flattest, steepest))
        return figures


def _gain_in_phase(chirp: Chirp) -> float:
    """Return a chirp's power over that of one transmitter, in the direction where the fields of all add."""
    back_offs_db = chirp.back_off_db or (0.0,) * len(chirp.transmitters)
    return math.fsum(10 ** (-back_off_db / 20) for back_off_db in back_offs_db) ** 2
