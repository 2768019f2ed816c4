"""Rohde & Schwarz NRP power sensors, on their own or on an NRX base unit."""

from collections.abc import Iterable

from .power_meter import FIXED_SETTINGS, Sensor
from .scpi import ROHDE_SCHWARZ
from .setting import Setting, Value, integer, number

FUNCTION = Setting("SENS:FUNC", quoted=True)
TRACE_POINTS = Setting("SENS:TRAC:POIN", safe_value=100)
TRACE_TIME = Setting("SENS:TRAC:TIME", safe_value=0.01)
TRACE_AVERAGING = Setting("SENS:TRAC:AVER:STAT")
REAL_TIME = Setting("SENS:TRAC:REAL")  # off, a chopped sensor averages two traces, and a lone burst loses 3 dB
SMOOTHING = Setting("SENS:POW:AVG:SMO:STAT", confirmed=False)  # it weights the aperture, so bursts count unequally
FEED = Setting("CALC:FEED", quoted=True)

CORRECTIONS: dict[Setting, Value] = {
    Setting("SENS:CORR:OFFS:STAT", confirmed=False): False,
    Setting("SENS:CORR:DCYC:STAT", confirmed=False): False,
}
AVERAGING: dict[Setting, Value] = {
    Setting("SENS:AVER:COUN:AUTO"): False,
    Setting("SENS:AVER:STAT"): True,
    Setting("SENS:AVER:TCON"): "REP",
}

# Each is a query and the bit that is set while the sensor measures. The second may be a summary, which latches.
MEASURING = ("STAT:OPER:MEAS:COND?", 1 << 1)
MEASURING_SUMMARY = ("STAT:OPER:COND?", 1 << 4)
MAX_TRACE_POINTS = 8000


class RsNrp(Sensor):
    """An R&S NRP power sensor that speaks SCPI."""

    name = "rs-nrp"
    maker, models = ROHDE_SCHWARZ, r"NRP"

    aperture = Setting("SENS:POW:AVG:APER")
    max_aperture_s = 0.3
    count = Setting("SENS:AVER:COUN")
    mean_mode = {FUNCTION: "POW:AVG"}

    def set_up(self) -> None:
        self.reset()
        self.fixed = FIXED_SETTINGS | CORRECTIONS
        self.set_and_verify(self.fixed | AVERAGING)
        self.set_if_fitted({SMOOTHING: False})
        self._measuring = MEASURING if self.answers(MEASURING[0]) else MEASURING_SUMMARY
        self._set_up_peak()

    def _set_up_peak(self) -> None:
        # Averaged traces would lower the peaks, so a sensor that cannot show that this is off measures none.
        self.has_peak = self.accepts(FUNCTION, "XTIM:POW") and self.accepts(TRACE_AVERAGING, False)
        if self.has_peak:
            self.set_if_fitted({REAL_TIME: True})
        self._has_peak_feed = self.has_peak and self.accepts(FEED, "POW:PEAK:TRAC")

    def _prepare_mean(self, duration_s: float) -> float:
        if self._has_peak_feed:
            self.set_and_verify({FUNCTION: "POW:AVG", FEED: "POW:AVER"})
        return super()._prepare_mean(duration_s)

    def _prepare_peak(self, duration_s: float) -> tuple[float, float | None]:
        self.set_and_verify({FUNCTION: "XTIM:POW", self.count: 1})
        self.set_nearest(TRACE_POINTS, MAX_TRACE_POINTS)
        time_s = self._set_time(TRACE_TIME, duration_s)
        self._points = integer(self.read([TRACE_POINTS])[TRACE_POINTS])
        declared_hz = self.declared.video_bandwidth_hz
        if self._has_peak_feed:
            self.set_and_verify({FEED: "POW:PEAK:TRAC"})
            return time_s, declared_hz
        # Each point is then the mean of its interval, which is a video filter of its own.
        averaged_hz = self._points / time_s / 2
        return time_s, min(declared_hz or averaged_hz, averaged_hz)

    def _peak_watts(self) -> float:
        watts = [number(part) for part in self.ask("FETC?")[0].split(",")]
        if len(watts) != self._points:
            raise self.error(f"the trace has {len(watts)} points, not {self._points}")
        return max(watts)

    def _is_complete(self, commands: Iterable[str] = ()) -> bool:
        """Poll the status as the maker's examples do, because not every sensor delays *OPC while it measures."""
        query, bit = self._measuring
        return not integer(self.exchange(commands, [query])[0]) & bit


class RsNrx(RsNrp):
    """The sensor on port A of an NRX. It measures only mean power, as the base unit has trace commands of its own."""

    name = "rs-nrx"
    models = r"NRX"

    mean_mode = {}  # a reset selects the continuous average of sensor A

    def _set_up_peak(self) -> None:
        self.has_peak = self._has_peak_feed = False
