"""Keysight U2000 X-series USB and LAN power sensors."""

from dataclasses import replace

from pytest_uwb.span import seconds

from .power_meter import HELD, Sensor
from .scpi import KEYSIGHT
from .setting import Setting, Value, number

FUNCTION = Setting("DET:FUNC")
PEAK_FEED = Setting("CALC2:FEED", quoted=True)
PEAK_UNIT = Setting("UNIT2:POW", confirmed=False)
# Documented only for other meters of this maker.
GATE_START = Setting("SENS:SWE1:OFFS:TIME", confirmed=False)
GATE_TIME = Setting("SENS:SWE1:TIME", confirmed=False, sure=0.01)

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
    name = "keysight-u2000x"
    maker, models = KEYSIGHT, r"[UL]20\d\dX"

    aperture = Setting("SWE:APER")
    longest_aperture_s = 0.2
    count = Setting("SENS:AVER:COUN", confirmed=False)
    mean_mode = {FUNCTION: "AVER"}

    def set_up(self) -> None:
        self.reset()
        self.held = HELD | CORRECTIONS
        self.insist(self.held)
        self.insist_if_fitted(AVERAGING)
        self.has_peak = self.takes(FUNCTION, "NORM")

    def _prepare_peak(self, duration_s: float) -> tuple[float, float | None]:
        self.insist({FUNCTION: "NORM", self.count: 1, PEAK_FEED: "POW:PEAK on SWEEP1", PEAK_UNIT: "W", GATE_START: 0})
        return self._time_s(GATE_TIME, duration_s), self.declared.video_bandwidth_hz

    def _watch(self, time_s: float) -> None:
        """Unconfirmed: that the gate applies in free run. A sensor that is done at half time has not used it."""
        watch = self._start(time_s)
        if not watch.complete:
            self.clock.sleep(time_s / 2)
            watch = replace(watch, complete=self._is_complete())
        if watch.complete and self.clock.now_s() - watch.began_s < 0.9 * time_s:
            raise self.problem(f"it finished before its gate of {seconds(time_s)} had passed, and may miss the peak")
        self.finish(watch)

    def _peak_watts(self) -> float:
        return number(self.ask("FETC2?")[0])
