"""What the signal generators share."""

import re
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.roles import Generator
from pytest_uwb.span import hertz

from .scpi import OUT_OF_RANGE, Refused, Scpi
from .setting import Setting, Value, number

PULSE = Setting("PULM:STAT")
PULSE_ROUNDING = 0.01  # the share by which a generator may round a width or a period


class SignalGenerator(Scpi, Generator):
    """A signal generator that speaks SCPI. The class variables are the maker's commands."""

    switch: ClassVar[Setting]
    frequency: ClassVar[Setting]
    level: ClassVar[Setting]
    pulse_mode: ClassVar[Mapping[Setting, Value]]
    pulse_width: ClassVar[Setting]
    pulse_period: ClassVar[Setting]
    arb: ClassVar[Setting]
    waveform: ClassVar[Setting]
    waveform_memory: ClassVar[str] = ""

    @abstractmethod
    def _ensure_output_level(self, level_dbm: float, width_s: float | None, has_waveform: bool) -> None:
        """Switch off whatever would make the level at the connector differ from the one read back, or raise."""

    def set_up(self) -> None:
        self._is_prepared = False
        self.reset()
        self.output(False)
        self._unmodulated = self.set_if_fitted({PULSE: False, self.arb: False})

    def prepare(
        self,
        frequency_hz: float,
        level_dbm: float,
        pulse_s: tuple[float, float] | None = None,
        waveform: str | None = None,
    ) -> None:
        self._is_prepared = False
        self.output(False)
        level_dbm = round(level_dbm, 2)
        self.set_and_verify(self._unmodulated)
        self._tune(frequency_hz)
        self.set_and_verify({self.level: level_dbm})
        if pulse_s:
            self._set_pulses(*pulse_s)
        if waveform is not None:
            self._set_waveform(waveform)
        self._ensure_output_level(level_dbm, pulse_s[0] if pulse_s else None, waveform is not None)
        self.verify({self.level: level_dbm})  # modulation can lower the highest level
        self._is_prepared, self._prepared_dbm = True, level_dbm

    def set_level(self, level_dbm: float) -> None:
        if not self._is_prepared or round(level_dbm, 2) > self._prepared_dbm:
            raise self.error(f"no signal has been prepared at {level_dbm:g} dBm or more")
        self.set_and_verify({self.level: round(level_dbm, 2)})

    def output(self, on: bool) -> None:
        if on and not self._is_prepared:
            raise self.error("the output stays off until a signal has been prepared")
        if on:
            try:
                self.send_slow(self.switch.command(True))  # until the level has settled
            except Refused:  # unlevelled, say: it is on, but nobody will expect that
                self.output(False)
                raise
            self.verify({self.switch: True})
        else:
            self.link.write("*CLS")  # an old error must not make it seem to have stayed on
            self.set_and_verify({self.switch: False})

    def _tune(self, frequency_hz: float) -> None:
        """Set the frequency. One beyond the generator's range is something that the bench lacks, not a fault."""
        try:
            self.set_and_verify({self.frequency: round(frequency_hz)})
        except Refused as refused:
            if not refused.codes <= OUT_OF_RANGE:
                raise
            raise NotMeasured(
                f"the generator ({self.identity.model}) does not reach {hertz(frequency_hz)}: "
                "a substitution above its range needs the path's substitution.multiplier"
            ) from refused

    def _set_pulses(self, width_s: float, period_s: float) -> None:
        if not 0 < width_s < period_s:
            raise self.error(f"pulses of {width_s:g} s do not fit a period of {period_s:g} s")
        times = [(self.pulse_width, width_s), (self.pulse_period, period_s)]
        # The width must stay below the period on the way, too.
        if period_s > number(self.read([self.pulse_period])[self.pulse_period]):
            times.reverse()
        self.set_and_verify({**self.pulse_mode, **dict(times), PULSE: True})

    def _set_waveform(self, name: str) -> None:
        if not re.fullmatch(r"[\w .:/\\+-]+", name):
            raise self.error(f"{name!r} is not a waveform's name")
        self.send_slow(self.waveform.command(self.waveform_memory + name))  # a long one takes a while to load
        selected = self.read([self.waveform])[self.waveform]
        if _waveform_name(selected) != _waveform_name(name):
            raise self.error(f"the waveform is {selected}, not {name}")
        self.send_slow(self.arb.command(True))
        self.verify({self.arb: True})


def _waveform_name(path: str) -> str:
    """Return a waveform's name without the folder and the ending that the generator may add."""
    return re.split(r"[:/\\]", path.strip("\"'"))[-1].lower().removesuffix(".wv")
