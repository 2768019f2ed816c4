"""What the oscilloscopes share. They are never reset: the vertical scale and the trigger stay the operator's."""

import math

from pytest_uwb.instruments.roles import Scope

from .scpi import Scpi
from .setting import Setting, integer, number

TRIGGER_WAIT_S = 10.0
POINT_ROUNDING = 1e-6  # so that an error in the last digit does not add a point
PREPARED_BYTES_PER_S = 10e6  # a long record takes a while before its first byte comes


class Oscilloscope(Scpi, Scope):
    """An oscilloscope that speaks SCPI. `rate` and `length` are the maker's commands."""

    rate: Setting
    length: Setting

    def _set_record(self, duration_s: float, sample_rate_hz: float) -> tuple[int, float]:
        """Set the nearest record that the scope has. Return its points and their time in seconds."""
        if not (0 < duration_s < math.inf and 0 < sample_rate_hz < math.inf):
            raise self.error(f"cannot record {duration_s} s at {sample_rate_hz} Hz")
        self._set_time_base(duration_s, sample_rate_hz)
        replies = self.read([self.rate, self.length])
        points, rate_hz = integer(replies[self.length]), number(replies[self.rate])
        if min(points, rate_hz) <= 0:
            raise self.error(f"its record is {points} points at {rate_hz:g} Hz")
        return points, points / rate_hz

    def _set_time_base(self, duration_s: float, sample_rate_hz: float) -> None:
        """Set the sample rate, then the length for the rate in force."""
        rate_hz = self._set_and_read(self.rate, sample_rate_hz)
        self.set_nearest(self.length, math.ceil(duration_s * rate_hz - POINT_ROUNDING))

    def _set_and_read(self, setting: Setting, value: float) -> float:
        """Set the nearest value that the scope takes, and return it as read back."""
        self.set_nearest(setting, value)
        return number(self.read([setting])[setting])

    def _read_record(self, query: str, size: int) -> bytes:
        payload = self.link.query_block(query, self.link.timeout_s + size / PREPARED_BYTES_PER_S, size)
        if len(payload) != size:
            raise self.error(f"the record has {len(payload)} bytes, not {size}")
        return payload

    def _rate_hz(self, step_s: float) -> float:
        if step_s <= 0:
            raise self.error(f"its samples are {step_s:g} s apart")
        return 1 / step_s
