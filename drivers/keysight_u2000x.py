"""Keysight U2000 X-series USB and LAN power sensors."""

from pytest_uwb.span import seconds

from .power_meter import FIXED_SETTINGS, Sensor
from .scpi import KEYSIGHT
from .setting import Setting, Value, number

FUNCTION = Setting("DET:FUNC")
PEAK_FEED = Setting("CALC2:FEED", quoted=True)
PEAK_UNIT = Setting("UNIT2:POW", confirmed=False)
# Documented only for other meters of this maker.
GATE_START = Setting("SENS:SWE1:OFFS:TIME", confirmed=False)
GATE_TIME = Setting("SENS:SWE1:TIME", confirmed=False, safe_value=0.01)

CORRECTIONS: dict[Setting, Value] = {
    Setting("SENS:CORR:GAIN2:STAT", confirmed=False): False,
    Setting("SENS:CORR:DCYC:STAT", confirmed=False): False,
}
# Step detection would restart the average at the edges of bursts.
AVERAGING: dict[Setting, Value] = {
    Setting("SENS:AVER:STAT", confirmed=False): True,
    Setting("SENS:AVER:SDET", confirmed=False): False,
}


class KeysightU2000X(Sensor):
    """A Keysight U2000 X-series power sensor."""

    name = "keysight-u2000x"
    maker, models = KEYSIGHT, r"[UL]20\d\dX"

    aperture = Setting("SWE:APER")
    max_aperture_s = 0.2
    count = Setting("SENS:AVER:COUN", confirmed=False)
    mean_mode = {FUNCTION: "AVER"}

    def set_up(self) -> None:
        self.reset()
        self.fixed = FIXED_SETTINGS | CORRECTIONS
        self.set_and_verify(self.fixed)
        self.set_if_fitted(AVERAGING)
        self.has_peak = self.accepts(FUNCTION, "NORM")

    def _prepare_peak(self, duration_s: float) -> tuple[float, float | None]:
        self.set_and_verify(
            {FUNCTION: "NORM", self.count: 1, PEAK_FEED: "POW:PEAK on SWEEP1", PEAK_UNIT: "W", GATE_START: 0}
        )
        return self._set_time(GATE_TIME, duration_s), self.declared.video_bandwidth_hz

    def _acquire_peak(self, time_s: float) -> None:
        """Measure for one gate time. That the gate applies in free run is unconfirmed, so an early end is refused."""
        gate = self._start(time_s)
        if self.ends_too_soon(gate):
            raise self.error(f"it finished before its gate of {seconds(time_s)} had passed, and may miss the peak")
        self.finish(gate)

    def _peak_watts(self) -> float:
        return number(self.ask("FETC2?")[0])
