"""What the makers' swept analysers share: tuning, couplings, the front end and the running sweep."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from pytest_uwb.arrays import Floats, from_db, to_db
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.detectors import detect
from pytest_uwb.simulator.instruments.mixers import IF_NOISE_FIGURE_DB, Mixing, image_of, is_received
from pytest_uwb.simulator.instruments.scpi import Reply
from pytest_uwb.simulator.instruments.syntax import ScpiError, block, boolean, choice, count, number, within
from pytest_uwb.simulator.instruments.tuning import TunedInstrument
from pytest_uwb.simulator.paths import THERMAL_MW_PER_HZ, compressed
from pytest_uwb.simulator.sweep import Detector, Hold, Sweep
from pytest_uwb.simulator.trigger import rising_edge_s

MIXER_OVERLOAD_DBM = 0.0  # after the attenuator
MIXER_COMPRESSION_DBM = 10.0
IF_HEADROOM_DB = 10.0  # over the reference level
PREAMPLIFIED_NOISE_FIGURE_DB = 7.0
CLEARED_DBM = -200.0  # a trace that has new points shows this until it is swept
SETTLING_FACTOR = 1.0  # a swept filter needs this × span / RBW²
MAX_SPEED_RATIO = 1.001  # a sweep may be this much faster than that, as its time is rounded
AC_LOWEST_HZ, AC_CORNER_HZ = 10e6, 1e6  # of an AC coupled input
_UNITS_DB = {"DBM": 0.0, "DBMV": 10 * math.log10(50e3), "DBUV": 10 * math.log10(50e9)}


@dataclass(frozen=True)
class FrontEnd:
    """The level settings under which a sweep was taken."""

    gain_db: float  # before the first mixer
    noise_figure_db: float
    mixing: Mixing | None
    reference_dbm: float
    correction_db: float  # what the analyser adds to its readings
    too_fast: bool
    speed_loss: float
    image_shift_hz: float  # 0 where a preselector rejects the images


@dataclass
class Register:
    """A status register: the present state, and a latch that reading clears."""

    condition: int = 0
    event: int = 0

    def set(self, bits: int) -> None:
        self.condition, self.event = bits, self.event | bits

    def read_event(self) -> int:
        event, self.event = self.event, 0
        return event


def _behind_capacitor(gain: Callable[[Floats], Floats], frequency_hz: Floats) -> Floats:
    return gain(frequency_hz) * frequency_hz**2 / (frequency_hz**2 + AC_CORNER_HZ**2)


def status_bits(bits: dict[int, bool]) -> int:
    """Return a register's value, given whether each bit is set."""
    return sum(1 << bit for bit, is_set in bits.items() if is_set)


class SweptAnalyser(TunedInstrument):
    """A swept spectrum analyser. A maker's subclass adds its commands and the methods that raise here."""

    roles = ("analyser", "second_analyser")
    points: ClassVar[tuple[int, int]]
    max_sweep_time_s: ClassVar[float]
    rbws_hz: Sequence[float]

    # The maker's part.

    def detector(self, trace: str = "") -> Detector:
        """Return the detector of trace 1, or with "2" that of the reference sweep."""
        raise NotImplementedError

    def hold(self, trace: str = "") -> tuple[Hold, int]:
        """Return the trace mode and the number of sweeps."""
        raise NotImplementedError

    def bins(self) -> tuple[Floats, float]:
        """Return the centre frequency of each point's bin, and the bins' width, in Hz."""
        raise NotImplementedError

    def filter_hz(self) -> float:
        """Return the 3 dB width of the resolution filter in Hz."""
        raise NotImplementedError

    def preamplifier_db(self) -> float:
        """Return the preamplifier's gain in dB, or 0 while it is off."""
        raise NotImplementedError

    def correction_db(self) -> float:
        """Return what the analyser's own corrections add to its readings, in dB."""
        raise NotImplementedError

    def mixing(self) -> Mixing | None:
        raise NotImplementedError

    def set_status(self, rf_overload: bool, if_overload: bool, too_fast: bool) -> None:
        """Set the maker's status bits after a sweep."""
        raise NotImplementedError

    def passband_hz(self) -> float:
        """Return the 3 dB width in Hz of the resolution filter together with what lies before it."""
        return self.filter_hz()

    def image_shift_hz(self) -> float:
        """Return how far above a signal the RF input shows its image, in Hz, or 0 if it shows none."""
        return 0.0

    # Settings.

    def define(self) -> None:
        super().define()
        self.options = self.world.reality.analyser
        self._random = self.world.random(self.role)
        self._registers: list[Register] = []
        self._running: tuple[list[Sweep], FrontEnd] | None = None
        self._traces_dbm: list[Floats] = []
        self._awaits_trigger = self._just_started = False
        for name, header in (
            ("rbw", "[SENSe:](BANDwidth|BWIDth)[:RESolution]"),
            ("vbw", "[SENSe:](BANDwidth|BWIDth):VIDeo"),
            ("time", "[SENSe:]SWEep:TIME"),
        ):
            self.setting(f"{header}:AUTO", f"auto_{name}", True, boolean)
        self.setting("[SENSe:]SWEep:TIME", "time", 1e-3, self._sweep_time, auto="auto_time")
        points = count(self.points[0], self.options.max_points or self.points[1], self.clips)
        self.setting("[SENSe:]SWEep[:WINDow#]:POINts", "points", 1001, points)
        level = "DISPlay[:WINDow#][:SUBWindow#]:TRACe#:Y[:SCALe]:RLEVel"
        self.setting(level, "reference", 0.0, within(-130, 30, 0.01, self.clips))
        self.setting(f"{level}:OFFSet", "level_offset", 0.0, within(-200, 200, 0.01, self.clips))
        self.setting("[CALCulate#:]UNIT#:POWer", "unit", "DBM", choice(*_UNITS_DB))
        self.setting("INPut#:COUPling", "coupling", "AC", choice("AC", "DC"))
        self.setting("INITiate#:CONTinuous", "continuous", True, boolean)
        self.action("INITiate#[:IMMediate]", self.start)
        self.action("ABORt", self._abort)

    def _sweep_time(self, text: str) -> float:
        if self.clips and self.is_fft():
            raise ScpiError(-221, "the sweep time cannot be set in FFT")
        seconds = within(1e-3 if self.span_hz else 1e-6, self.max_sweep_time_s, clip=self.clips)(text)
        return float(f"{seconds:.{self.options.sweep_time_digits}g}")

    def is_fft(self) -> bool:
        raise NotImplementedError

    def min_sweep_time_s(self) -> float:
        """Return the shortest sweep time in seconds at which the levels are right."""
        if self.is_fft():
            return 2 / self.filter_hz() * math.ceil(self.span_hz / (1e4 * self.filter_hz()))
        video_hz = self.values["vbw"] if self.detector() in ("peak", "negative-peak", "sample") else math.inf
        return float(SETTLING_FACTOR * self.span_hz / (self.filter_hz() * min(self.filter_hz(), video_hz)))

    def apply_couplings(self) -> None:
        super().apply_couplings()
        values = self.values
        if values["auto_rbw"] and self.span_hz:
            values["rbw"] = min(self.rbws_hz, key=lambda rbw_hz: abs(rbw_hz - min(self.span_hz / 100, 3e6)))
        if values["auto_vbw"]:
            values["vbw"] = values["rbw"]
        if values["auto_attenuation"]:
            values["attenuation"] = max(10.0, 10 * math.ceil(values["reference"] / 10 + 1))
        if self.span_hz and (values["auto_time"] or (self.clips and self.is_fft())):
            values["time"] = min(max(self.min_sweep_time_s(), 1e-3, values["points"] * 1e-6), self.max_sweep_time_s)

    def couple_detectors(self, normal: str) -> None:
        for trace in ("", "2"):
            if self.values[f"auto_detector{trace}"]:
                coupled = {"WRIT": normal, "MAXH": "POS", "MINH": "NEG", "AVER": "SAMP"}
                self.values[f"detector{trace}"] = coupled[self.values[f"mode{trace}"]]

    def register(self, header: str) -> Register:
        register = Register()
        self._registers.append(register)

        def read(value: Callable[[], int]) -> int:
            self._compute_finished_traces()
            return value()

        self.command(f"{header}:CONDition", query=lambda _: read(lambda: register.condition))
        self.command(f"{header}[:EVENt]", query=lambda _: read(register.read_event))
        return register

    def clear_status(self) -> None:
        super().clear_status()
        for register in self._registers:
            register.event = 0

    def reset(self) -> None:
        super().reset()
        self._disarm()
        self._running, self._traces_dbm = None, []

    # Sweeping.

    def start(self) -> None:
        self._abort()
        source, now_s = self.values["trigger"], self.timeline.now_s
        self._awaits_trigger, self._just_started = True, not self.span_hz or self.hold()[1] > 1
        if source.startswith("EXT"):
            self.world.armed.append(self._sweep_from)
            return
        start_s: float | None = now_s
        if source != "IMM":
            probe = Sweep(self.bins()[0], 0.0, self.filter_hz(), self.values["vbw"], "peak", now_s, 1.0)
            start_s = rising_edge_s(self.world, probe, float(from_db(self.values["trigger_level"])))
        if start_s is None:
            return
        triggered: list[Callable[[float], None]] = [self._sweep_from]
        if source != "IMM":  # its trigger output starts the analysers that wait for an external trigger
            triggered += self.world.armed
        for fire in triggered:
            fire(start_s)

    def is_still_running(self) -> bool:
        """The first poll leaves zero span or a max hold running, so that things can be made to happen during it."""
        just_started, self._just_started = self._just_started, False
        return self._awaits_trigger or (just_started and self.timeline.now_s < self.busy_until_s)

    def _sweep_from(self, start_s: float) -> None:
        self._disarm()
        values, (tuned_hz, bin_hz), front = self.values, self.bins(), self._front_end()
        sweeps = []
        for trace in ("", "2") if front.mixing and front.mixing.identifies else ("",):
            tuning = tuned_hz - values["frequency_offset"], bin_hz, self.passband_hz(), values["vbw"]
            hold, repeats = self.hold(trace)
            sweeps.append(Sweep(*tuning, self.detector(trace), start_s, values["time"], repeats, hold))
            start_s = sweeps[-1].end_s
        self._running = sweeps, front
        if self.role == "analyser":
            self.world.tuned_hz = None if self.span_hz else float(tuned_hz[0])
        if [len(trace) for trace in self._traces_dbm] != [len(tuned_hz)] * len(sweeps):
            self._traces_dbm = [np.full(len(tuned_hz), CLEARED_DBM) for _ in sweeps]
        self.busy_until_s = 0.0 if values["continuous"] else start_s  # in continuous mode there is no end to wait for

    def _front_end(self) -> FrontEnd:
        values, mixing = self.values, self.mixing()
        own_db = self.options.noise_figure_db
        if self.preamplifier_db():
            own_db = min(own_db, PREAMPLIFIED_NOISE_FIGURE_DB)
        # To the filter, a tone is a chirp. The analyser's calibration makes up for that down to the coupled time.
        speed_ratio = self.min_sweep_time_s() / values["time"]
        return FrontEnd(
            gain_db=0.0 if mixing else self.preamplifier_db() - values["attenuation"],
            noise_figure_db=IF_NOISE_FIGURE_DB if mixing else own_db + values["attenuation"],
            mixing=mixing,
            reference_dbm=values["reference"],
            correction_db=self.correction_db() + values["level_offset"],
            too_fast=speed_ratio > MAX_SPEED_RATIO,
            image_shift_hz=self.image_shift_hz(),
            speed_loss=math.hypot(1, 2 * math.log(2) / math.pi * max(speed_ratio - 1, 0) / SETTLING_FACTOR),
        )

    def _abort(self) -> None:
        self._compute_finished_traces()
        self._disarm()
        self._running, self.busy_until_s = None, 0.0

    def _disarm(self) -> None:
        self._awaits_trigger = False
        self.world.armed = [fire for fire in self.world.armed if fire != self._sweep_from]

    def _compute_finished_traces(self) -> None:
        """Compute the traces once the clock has passed the end of their sweeps."""
        if self._running and self.timeline.now_s >= self._running[0][-1].end_s:
            (sweeps, front), self._running = self._running, None
            traces = self._traces_dbm = [self._measure(sweep, front, n == 1) for n, sweep in enumerate(sweeps)]
            if len(traces) == 2 and front.mixing and front.mixing.threshold_db is not None:
                traces[0] = np.where(
                    np.abs(traces[0] - traces[1]) > front.mixing.threshold_db, np.minimum(*traces), traces[0]
                )

    def _measure(self, sweep: Sweep, front: FrontEnd, is_reference: bool) -> Floats:
        path, arrivals = self.world.path_at(sweep.start_s), self.world.arrivals(sweep.start_s, sweep.end_s)
        noise_mw_per_hz = path.chain.noise_mw_per_hz(sweep.tuned_hz)
        if not is_received(path.declared, front.mixing, self.options.mixer_ports):
            arrivals, noise_mw_per_hz = [], np.full_like(noise_mw_per_hz, THERMAL_MW_PER_HZ)
        noise_mw_per_hz += THERMAL_MW_PER_HZ * (from_db(front.noise_figure_db) - 1)

        strongest_mw = max((float(arrival.whole().peak_mw) for arrival in arrivals), default=0.0)
        mixer_mw = strongest_mw * float(from_db(front.gain_db)) if self.options.overloads else 0.0
        kept = compressed(mixer_mw, MIXER_COMPRESSION_DBM) / front.speed_loss
        arrivals = [replace(one, emitter=replace(one.emitter, gain=one.emitter.gain * kept)) for one in arrivals]
        if front.mixing:
            arrivals = front.mixing.with_images(arrivals, is_reference)
        if front.image_shift_hz:
            arrivals += [image_of(arrival, front.image_shift_hz) for arrival in arrivals]

        if self.values["coupling"] == "AC" and sweep.tuned_hz[0] < AC_LOWEST_HZ:
            arrivals = [replace(one, gain=partial(_behind_capacitor, one.gain)) for one in arrivals]
        level_dbm = to_db(detect(sweep, arrivals, noise_mw_per_hz * gaussian.NOISE_WIDTH * sweep.rbw_hz, self._random))
        ceiling_dbm = front.reference_dbm + IF_HEADROOM_DB if self.options.overloads else math.inf
        self.set_status(mixer_mw > float(from_db(MIXER_OVERLOAD_DBM)), level_dbm.max() > ceiling_dbm, front.too_fast)
        return np.minimum(level_dbm, ceiling_dbm) + front.correction_db

    def trace(self, number: int) -> Floats:
        """Return a trace in the selected unit. Before its sweeps have ended, it is still the old trace."""
        if self.values["continuous"]:
            self.start()
            self.timeline.wait_until(self._running[0][-1].end_s if self._running else 0.0)
        self._compute_finished_traces()
        if number > len(self._traces_dbm):
            raise ScpiError(-230)
        return self._traces_dbm[number - 1] + _UNITS_DB[self.values["unit"]]

    def trace_query(self, text: str) -> Reply:
        return self.encode_trace(self.trace(int(choice("TRACe1", "TRACe2", "TRACe3")(text)[-1])))

    def data_format(self, text: str) -> str:
        kind, _, bits = (part.strip() for part in text.partition(","))
        kind = choice("ASCii", "REAL")(kind)
        if kind == "REAL" and number(bits or "32") not in (32, 64):
            raise ScpiError(-224)
        return f"REAL,{number(bits or '32'):.0f}" if kind == "REAL" else "ASC,0"

    def encode_trace(self, values: Floats) -> Reply:
        if self.values["format"].startswith("ASC"):
            return ",".join(f"{value:.9E}" for value in values)
        order = ">" if self.values.get("byte_order") == "NORM" else "<"
        return block(values.astype(f"{order}f{int(self.values['format'][-2:]) // 8}").tobytes())
