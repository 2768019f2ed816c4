"""Rohde & Schwarz NRP power sensors."""

from collections.abc import Iterable

from .power_meter import HELD, Sensor
from .scpi import ROHDE_SCHWARZ
from .setting import Setting, Value, number, whole

FUNCTION = Setting("SENS:FUNC", quoted=True)
TRACE_POINTS = Setting("SENS:TRAC:POIN", sure=100)
TRACE_TIME = Setting("SENS:TRAC:TIME", sure=0.01)
TRACE_AVERAGING = Setting("SENS:TRAC:AVER:STAT")
REAL_TIME = Setting("SENS:TRAC:REAL")  # off, a chopped sensor averages two traces, and a lone burst loses 3 dB
SMOOTHING = Setting("SENS:POW:AVG:SMO:STAT", confirmed=False)  # it weights the aperture, so bursts count unequally
FEED = Setting("CALC:FEED", confirmed=False, quoted=True)

CORRECTIONS: dict[Setting, Value] = {
    Setting("SENS:CORR:OFFS:STAT", confirmed=False): False,
    Setting("SENS:CORR:DCYC:STAT", confirmed=False): False,
}
AVERAGING: dict[Setting, Value] = {
    Setting("SENS:AVER:COUN:AUTO"): False,
    Setting("SENS:AVER:STAT"): True,
    Setting("SENS:AVER:TCON"): "REP",
}

MEASURING = 1 << 4
MOST_POINTS = 8000


class RsNrp(Sensor):
    name = "rs-nrp"
    maker, models = ROHDE_SCHWARZ, r"NRP"

    aperture = Setting("SENS:POW:AVG:APER")
    longest_aperture_s = 0.3
    count = Setting("SENS:AVER:COUN")
    mean_mode = {FUNCTION: "POW:AVG"}

    def set_up(self) -> None:
        self.reset()
        self.held = HELD | CORRECTIONS
        self.insist(self.held | AVERAGING)
        self.insist_if_fitted({SMOOTHING: False})
        # Averaged traces would lower the peaks, so a sensor that cannot show that this is off measures none.
        self.has_peak = self.takes(FUNCTION, "XTIM:POW") and self.takes(TRACE_AVERAGING, False)
        if self.has_peak:
            self.insist_if_fitted({REAL_TIME: True})
        self._has_peak_feed = self.has_peak and self.takes(FEED, "POW:PEAK:TRAC")

    def _prepare_mean(self, duration_s: float) -> float:
        if self._has_peak_feed:
            self.insist({FUNCTION: "POW:AVG", FEED: "POW:AVER"})
        return super()._prepare_mean(duration_s)

    def _prepare_peak(self, duration_s: float) -> tuple[float, float | None]:
        self.insist({FUNCTION: "XTIM:POW", self.count: 1})
        self.set_nearest(TRACE_POINTS, MOST_POINTS)
        time_s = self._time_s(TRACE_TIME, duration_s)
        self._points = whole(self.read([TRACE_POINTS])[TRACE_POINTS])
        declared_hz = self.declared.video_bandwidth_hz
        if self._has_peak_feed:
            self.insist({FEED: "POW:PEAK:TRAC"})
            return time_s, declared_hz
        # Each point is then the mean of its interval, which is a video filter of its own.
        averaged_hz = self._points / time_s / 2
        return time_s, min(declared_hz or averaged_hz, averaged_hz)

    def _peak_watts(self) -> float:
        watts = [number(part) for part in self.ask("FETC?")[0].split(",")]
        if len(watts) != self._points:
            raise self.problem(f"the trace has {len(watts)} points, not {self._points}")
        return max(watts)

    def _is_complete(self, commands: Iterable[str] = ()) -> bool:
        """As in the maker's examples: not every sensor holds *OPC back while it measures."""
        return not whole(self.exchange(commands, ["STAT:OPER:COND?"])[0]) & MEASURING
