"""Wideband peak power sensors: the R&S NRP and Keysight's U2000 X-series."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.coincidence import summed_peak_mw
from pytest_uwb.simulator.instruments.scpi import Reply, ScpiInstrument
from pytest_uwb.simulator.instruments.syntax import ScpiError, block, boolean, choice, count, quoted, within
from pytest_uwb.simulator.paths import compressed
from pytest_uwb.simulator.world import Arrival

VIDEO_BANDWIDTH_HZ = 30e6  # where the bench file states none
RESPONSE_DB_PER_HZ = -0.02e-9  # the sensor corrects this at the frequency that it is told
ZERO_DRIFT_MW = 2e-7
NOISE_MW = 1e-8  # of a mean over one second
ZEROING_S = 4.0
COMPRESSION_DBM = 30.0
MIN_ON_TIME_S = 1e-14  # less is a rounding error, not a pulse
NOT_A_NUMBER = 9.91e37  # as SCPI writes it
MEASURING_SUMMARY = 1 << 4  # of STATus:OPERation
MEASURING = 1 << 1  # of STATus:OPERation:MEASuring


@dataclass(frozen=True)
class _Reading:
    """One measurement, as equal slices of time."""

    start_s: float
    slice_s: float
    slices: int
    frequency_hz: float


class PowerSensor(ScpiInstrument):
    """What the power sensors share: averaging, zeroing and their own corrections."""

    roles = ("power_meter",)
    unit: ClassVar[str]

    def timing(self) -> tuple[float, int]:
        """Return the length of a measurement in seconds, and its number of points."""
        raise NotImplementedError

    def define(self) -> None:
        self._random = self.world.random(self.role)
        self._zero_mw = ZERO_DRIFT_MW
        self._reading: _Reading | None = None
        self._result: tuple[Floats, Floats] | None = None
        self.setting("[SENSe#:]FREQuency[:CW|:FIXed]", "frequency", 50e6, within(50e6, 110e9))
        self.setting("[SENSe#:]AVERage[:STATe]", "averaging", True, boolean)
        self.setting("[SENSe#:]AVERage:COUNt", "count", 4, count(1, 65_536), auto="auto_count")
        self.setting("[SENSe#:]AVERage:COUNt:AUTO", "auto_count", True, boolean)
        self.setting(
            "[SENSe#:]CORRection:DCYCle[:INPut][:MAGNitude]", "duty", 1.0, within(0.001, 99.999), survives_reset=True
        )
        self.setting("[SENSe#:]CORRection:DCYCle:STATe", "uses_duty", False, boolean, survives_reset=True)
        self.setting("UNIT#:POWer", "unit", self.unit, choice("W", "DBM"))
        self.setting("TRIGger#[:SEQuence#]:SOURce", "trigger", "IMM", choice("IMMediate"))
        self.setting("INITiate#:CONTinuous", "continuous", False, boolean)
        self.action("INITiate#[:IMMediate]", self.start)
        self.action("ABORt#", lambda: setattr(self, "busy_until_s", 0.0))
        self.command("CALibration#:ZERO:AUTO", self._zero)

    @property
    def averages(self) -> int:
        return int(self.values["count"]) if self.values["averaging"] else 1

    def reset(self) -> None:
        super().reset()
        self._reading = self._result = None

    def start(self) -> None:
        length_s, slices = self.timing()
        self._reading = _Reading(self.timeline.now_s, length_s / slices, slices, self.values["frequency"])
        self._result, self.busy_until_s = None, self.timeline.now_s + length_s

    def _zero(self, text: str) -> None:
        """Whatever reaches the sensor now is taken off every later reading."""
        if text.upper() != "ONCE":
            boolean(text)
            return
        self._zero_mw = 0.0
        mean_mw, _ = self._measure(_Reading(self.timeline.now_s, ZEROING_S, 1, self.values["frequency"]))
        self._zero_mw, self.busy_until_s = -float(mean_mw[0]), self.timeline.now_s + ZEROING_S

    def result_mw(self) -> tuple[Floats, Floats]:
        """Return the mean and the peak power of each slice in mW, with the sensor's own corrections."""
        if self.values["continuous"]:
            self.start()
        if self._reading is None:
            raise ScpiError(-230)
        self.finish()
        self._result = self._result or self._measure(self._reading)
        offset = from_db(self.values["offset"] if self.values["uses_offset"] else 0.0)
        duty = self.values["duty"] / 100 if self.values["uses_duty"] else 1.0
        return self._result[0] * offset / duty, self._result[1] * offset

    def in_unit(self, power_mw: Floats) -> Floats:
        return power_mw / 1e3 if self.values["unit"] == "W" else np.where(power_mw > 0, to_db(power_mw), NOT_A_NUMBER)

    def _measure(self, reading: _Reading) -> tuple[Floats, Floats]:
        from_s = reading.start_s + np.arange(reading.slices) * reading.slice_s
        path = self.world.path_at(reading.start_s)
        band_hz = np.linspace(path.declared.range.low, path.declared.range.high, 201)
        noise_mw = path.chain.noise_mw_per_hz(band_hz).mean() * path.declared.range.width
        mean_mw, steady_mw, crest_mw = np.zeros((3, reading.slices))
        bursts = []
        # A harmonic mixer converts nothing without an analyser's oscillator.
        for arrival in [] if path.mixer else self.world.arrivals(reading.start_s, from_s[-1] + reading.slice_s):
            error = from_db(RESPONSE_DB_PER_HZ * (arrival.emitter.band.centre - reading.frequency_hz))
            mean, peak = error * np.array(self._sensed_mw(arrival, from_s, reading.slice_s))
            steady = mean if arrival.whole().train is None else 0.0
            mean_mw += mean
            steady_mw += steady
            crest_mw = np.maximum(crest_mw, peak - steady)  # the crests of two noise-like signals seldom meet
            if arrival.whole().train:
                bursts.append((arrival, peak))
        if len(bursts) > 1:
            crest_mw = np.maximum(crest_mw, summed_peak_mw(bursts, from_s, reading.slice_s))
        kept = compressed(float((steady_mw + crest_mw).max()), COMPRESSION_DBM)
        scatter_mw = self._random.normal(size=reading.slices) * NOISE_MW / math.sqrt(reading.slice_s)
        floor_mw = noise_mw + self._zero_mw + scatter_mw
        video_noise_mw = 3 * NOISE_MW * math.sqrt(self._video_hz)
        return mean_mw * kept + floor_mw, (steady_mw + crest_mw) * kept + floor_mw + video_noise_mw

    @property
    def _video_hz(self) -> float:
        return self.declared.video_bandwidth_hz or VIDEO_BANDWIDTH_HZ

    def _sensed_mw(self, arrival: Arrival, from_s: Floats, slice_s: float) -> tuple[Floats, Floats]:
        response = arrival.whole()
        since_s = np.maximum(from_s, arrival.from_s)
        length_s = np.maximum(np.minimum(from_s + slice_s, arrival.to_s) - since_s, 0.0)
        on_s = response.train.on_time_s(since_s, length_s) if response.train else length_s
        peak_mw, train = response.peak_mw, response.train
        if response.noise_like:
            kept = math.sqrt(min(2 * self._video_hz / arrival.emitter.band.width, 1.0))
            peak_mw = response.on_mw + (peak_mw - response.on_mw) * kept
        while train:
            crest = gaussian.smoothed_crest(train.width_s, train.period_s, gaussian.video_sigma_s(self._video_hz))
            peak_mw, train = peak_mw * crest, train.inner
        return response.on_mw * on_s / slice_s, peak_mw * (on_s > MIN_ON_TIME_S)


class Nrp(PowerSensor):
    """In trace mode each point is the mean of its slice of time, or with the peak feed its highest."""

    identity = "ROHDE&SCHWARZ,NRP-Z86,VIRTUAL,02.50"
    unit = "W"

    def define(self) -> None:
        super().define()
        self.setting("[SENSe#:]FUNCtion", "function", '"POW:AVG"', self._function)
        self.setting("[SENSe#:][POWer:][AVG:]APERture", "aperture", 0.02, within(1e-6, 1.0))
        self.setting("[SENSe#:]AVERage:TCONtrol", "filter", "REP", choice("REPeat", "MOVing"))
        self.setting("[SENSe#:]TRACe:POINts", "points", 260, count(1, 100_000))
        self.setting("[SENSe#:]TRACe:TIME", "time", 0.01, within(50e-9, 1.0))
        self.setting("[SENSe#:]TRACe:AVERage[:STATe]", "trace_averaging", False, boolean)  # unconfirmed
        self.setting("CALCulate#:FEED", "feed", '"POW:AVER"', self._feed)
        self.setting("[SENSe#:]CORRection:OFFSet", "offset", 0.0, within(-200, 200), survives_reset=True)
        self.setting("[SENSe#:]CORRection:OFFSet:STATe", "uses_offset", False, boolean, survives_reset=True)
        self.setting("FORMat[:DATA]", "format", "ASC", lambda text: choice("ASCii", "REAL")(text.removesuffix(",32")))
        self.command("FETCh#[:SCALar][:POWer][:AVG]", query=self._fetch)
        self.command("STATus:OPERation:CONDition", query=self._summary)
        self.command("STATus:OPERation:MEASuring[:SUMMary]:CONDition", query=self._measuring)

    def _function(self, text: str) -> str:
        return '"' + choice("POWer:AVG", "XTIMe:POWer")(quoted(text)) + '"'

    def _feed(self, text: str) -> str:
        return '"' + choice("POWer:AVERage", "POWer:TRACe", "POWer:PEAK:TRACe")(quoted(text)) + '"'

    def timing(self) -> tuple[float, int]:
        if self.values["function"] == '"XTIM:POW"':
            return self.values["time"], self.values["points"]
        return self.values["aperture"] * self.averages, 1

    def _summary(self, text: str) -> int:
        is_latched = self.world.reality.power_meter.latches and self._reading is not None
        return MEASURING_SUMMARY if self._measuring(text) or is_latched else 0

    def _measuring(self, _: str) -> int:
        """Answer a poll. The first answer is "busy", and then the measurement's time passes."""
        was_busy = self.timeline.now_s < self.busy_until_s
        self.finish()
        return MEASURING if was_busy else 0

    def _fetch(self, _: str) -> Reply:
        mean_mw, peak_mw = self.result_mw()
        if self.values["function"] == '"XTIM:POW"':  # the video filter limits even a short slice's mean
            mean_mw = peak_mw if "PEAK" in self.values["feed"] else np.minimum(mean_mw, peak_mw)
        values = self.in_unit(mean_mw)
        if self.values["format"] == "REAL":
            return block(values.astype("<f4").tobytes())
        return ",".join(f"{value:.6E}" for value in values)


class Nrx(Nrp):
    """An NRX base unit with one sensor. Only its continuous average is simulated."""

    identity = "Rohde&Schwarz,NRX,1424.7005k02/VIRTUAL,02.40"
    unit = "DBM"

    def _function(self, text: str) -> str:
        return '"' + choice("POWer:AVG")(quoted(text)) + '"'


class U2000X(PowerSensor):
    """A Keysight U2000 X-series peak and average sensor."""

    identity = "Keysight Technologies,U2022XA,VIRTUAL,A.03.04"
    no_error = '+0,"No error"'
    number_format = "+.8E"
    unit = "DBM"

    def define(self) -> None:
        super().define()
        self.setting("[SENSe#:]DETector:FUNCtion", "detector", "NORM", choice("NORMal", "AVERage"))
        self.setting("[SENSe#:]SWEep:APERture", "aperture", 0.05, within(20e-6, 0.2), auto="auto_aperture")
        self.setting("[SENSe#:]SWEep:APERture:AUTO", "auto_aperture", True, boolean)
        self.setting("[SENSe#:]SWEep#:TIME", "gate", 100e-6, within(50e-9, 1.0))
        self.setting("[SENSe#:]SWEep#:OFFSet:TIME", "gate_offset", 0.0, within(0, 1.0))
        self.setting("[SENSe#:]MRATe", "rate", "NORM", choice("NORMal", "DOUBle", "FAST"))
        self.setting(
            "[SENSe#:]CORRection:GAIN2[:INPut][:MAGNitude]", "offset", 0.0, within(-100, 100), survives_reset=True
        )
        self.setting("[SENSe#:]CORRection:GAIN2:STATe", "uses_offset", False, boolean, survives_reset=True)
        self.setting("UNIT2:POWer", "unit", self.unit, choice("W", "DBM"))
        self.command("CALibration#:AUTO", choice("ONCE", "ON", "OFF", "0", "1"))
        for suffix in "#2":
            self._define_result(suffix)

    def _define_result(self, suffix: str) -> None:
        def read(_: str) -> float:
            self.start()
            return self._fetch(suffix)

        self.setting(f"CALCulate{suffix}:FEED#", f"feed{suffix}", '"POW:AVER"', self._feed)
        self.command(f"FETCh{suffix}[:SCALar][:POWer:AC]", query=lambda _: self._fetch(suffix))
        self.command(f"READ{suffix}[:SCALar][:POWer:AC]", query=read)

    def _feed(self, text: str) -> str:
        feed = choice("POWer:PEAK", "POWer:AVERage")(quoted(text).upper().removesuffix(" ON SWEEP1"))
        if feed == "POW:PEAK" and self.values["detector"] == "AVER":
            raise ScpiError(-221, "a peak needs the normal detector")
        return f'"{feed} ON SWEEP1"'

    def timing(self) -> tuple[float, int]:
        if self.values["detector"] == "NORM":
            return self.values["gate"] * self.averages, self.averages
        return self.values["aperture"] * (1 if self.values["rate"] == "FAST" else self.averages), 1

    def _fetch(self, suffix: str) -> float:
        mean_mw, peak_mw = self.result_mw()
        is_peak = "PEAK" in self.values[f"feed{suffix}"] and self.values["detector"] == "NORM"
        return float(self.in_unit(np.asarray((peak_mw if is_peak else mean_mw).mean())))
