"""A driver for an imaginary power meter. It answers `MEAN? <hertz>,<seconds>` in dBm."""

import numpy as np

from pytest_uwb.api import InstrumentError, PowerMeter, Settings, Span, Trace


class HouseMeter(PowerMeter):
    name = "house-meter"
    has_peak = False

    @classmethod
    def recognises(cls, identity):
        return (identity.maker, identity.model) == ("House", "Meter")

    def set_up(self):
        self.link.write("*RST")

    def measure(self, frequency_hz, detector, duration_s):
        if detector != "rms":
            raise InstrumentError("the house meter has no peak detector")
        reply = self.link.query(f"MEAN? {frequency_hz:e},{duration_s:e}", self.link.timeout_s + duration_s)
        settings = Settings(Span(frequency_hz, frequency_hz), points=1, detector="rms", sweep_time_s=duration_s)
        return Trace(np.array([frequency_hz]), np.array([float(reply)]), settings)

    def zero(self):
        self.link.write("ZERO")
