"""Keysight's X-series in its Swept SA measurement."""

import math

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator import gaussian
from pytest_uwb.simulator.instruments.analyser import SweptAnalyser, status_bits
from pytest_uwb.simulator.instruments.mixers import Mixing
from pytest_uwb.simulator.instruments.scpi import Reply
from pytest_uwb.simulator.instruments.syntax import ScpiError, boolean, choice, count, nearest, within
from pytest_uwb.simulator.sweep import Detector, Hold

_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
_STEPS_HZ = [hz for power in range(7) for step in _E24 if (hz := step * 10**power / 10) <= 3e6] + [4e6, 5e6, 6e6, 8e6]
_WIDTHS = {"DB3": 1.0, "DB6": math.sqrt(2), "IMP": gaussian.IMPULSE_WIDTH, "NOIS": gaussian.NOISE_WIDTH}
_DETECTORS: dict[str, Detector] = {
    "NORM": "peak",
    "POS": "peak",
    "NEG": "negative-peak",
    "SAMP": "sample",
    "QPE": "quasi-peak",
}
_AVERAGES: dict[str, Detector] = {"RMS": "rms", "LOG": "log", "SCAL": "voltage"}
_HOLDS: dict[str, Hold] = {"WRIT": "write", "MAXH": "max", "MINH": "min", "AVER": "average"}
# The names of the mixer presets are unconfirmed.
_BANDS = {"A": "ka", "Q": "q", "U": "u", "V": "v", "W": "w", "NE": "e", "NF": "f", "ND": "d", "NG": "g", "NJ": "j"}
_MIXER_IF_HZ = 322.5e6
_WIDEST_STANDARD_RBW_HZ = 8e6  # a wider one needs option FS1
_WIDEST_AUTO_FFT_RBW_HZ = 210.0
_LOW_BAND_TOP_HZ = 3.6e9
_BANDWIDTH = "[SENSe:](BANDwidth|BWIDth)"


class XSeries(SweptAnalyser):
    """A PXA. It clips a value that is out of range."""

    identity = "Keysight Technologies,N9030B,VIRTUAL,A.33.03"
    no_error = '+0,"No error"'
    number_format = "+.11E"
    clips = True
    max_frequency_hz = 44e9
    points = (1, 100_001)
    max_sweep_time_s = 4000.0

    def define(self) -> None:
        super().define()
        self.rbws_hz = [
            hz for hz in (*_STEPS_HZ, 10e6) if hz <= (self.options.widest_rbw_hz or _WIDEST_STANDARD_RBW_HZ)
        ]
        fitted = {
            "544,P44,EXM": True,
            "EMC": "emi" not in self.options.without,
            "FS1": self.rbws_hz[-1] > _WIDEST_STANDARD_RBW_HZ,
        }
        self.command("*OPT", query=lambda _: '"' + ",".join(name for name in fitted if fitted[name]) + '"')
        self.setting("INSTrument[:SELect]", "application", "SA", choice("SA"))
        self.command("INSTrument:CATalog", query=lambda _: '"SA 1"')
        self.action("CONFigure:SANalyzer", self.reset)
        self.action("CONFigure:SANalyzer:NDEFault", lambda: None)
        self.command("CONFigure", query=lambda _: "SAN")
        self.setting("TRIGger[:SEQuence][:RF]:SOURce", "trigger", "IMM", choice("IMMediate", "VIDeo", "EXTernal1"))
        self.setting("TRIGger[:SEQuence]:VIDeo:LEVel", "trigger_level", -25.0, within(-170, 30, 0.01, clip=True))
        self.setting("FORMat[:TRACe][:DATA]", "format", "ASC,0", self.data_format)
        self.setting("FORMat:BORDer", "byte_order", "NORM", choice("NORMal", "SWAPped"))
        self.command("TRACe[:DATA]", query=self.trace_query)
        self.command("FETCh:SANalyzer1", query=lambda _: self._pairs(1))
        self.command("FETCh:SANalyzer2", query=lambda _: self._pairs(2))
        self.command("READ:SANalyzer1", query=lambda _: self._pairs(1, restart=True))
        self._integrity = self.register("STATus:QUEStionable:INTegrity")
        self._uncalibrated = self.register("STATus:QUEStionable:INTegrity:UNCalibrated")
        self._define_sweep()
        self._define_levels()
        self.setting("[SENSe:]FEED", "input", "RF", choice("RF", "EMIXer"), survives_reset=True)
        self.setting("[SENSe:]MIXer:BAND", "band", "A", choice(*_BANDS), survives_reset=True)
        self.setting("[SENSe:]SIDentify[:STATe]", "signal_id", False, boolean)
        self.setting("[SENSe:]SIDentify:MODE", "signal_id_mode", "ISUP", choice("ISUPpress", "ISHift"))
        self.apply_couplings()

    def _define_sweep(self) -> None:
        self.setting(f"{_BANDWIDTH}[:RESolution]", "rbw", 3e6, self._rbw, auto="auto_rbw")
        self.command(f"{_BANDWIDTH}[:RESolution]", query=self._stated_rbw)
        self.setting(f"{_BANDWIDTH}:SHAPe", "shape", "GAUS", choice("GAUSsian"))
        self.setting(f"{_BANDWIDTH}:TYPE", "width", "DB3", choice("DB3", "DB6", "IMPulse", "NOISe"))
        self.setting(f"{_BANDWIDTH}:VIDeo", "vbw", 3e6, nearest([*_STEPS_HZ, 50e6], clip=True), auto="auto_vbw")
        self.values["legacy_hold"] = is_legacy = self.options.legacy_hold
        if "legacy-switch" not in self.options.without:  # the command is unconfirmed
            self.setting("CONTrol:COMPatible:TRACe", "legacy_hold", is_legacy, boolean, survives_reset=True)
        modes = choice("WRITe", "MAXHold", "MINHold", "AVERage")
        for trace in ("", "2"):
            detector, auto = f"[SENSe:]DETector:TRACe{trace or '#'}", f"auto_detector{trace}"
            self.setting(detector, f"detector{trace}", "NORM", self._detector, auto=auto)
            self.setting(f"{detector}:AUTO", auto, True, boolean)
            self.setting(f"TRACe{trace or '#'}:TYPE", f"mode{trace}", "WRIT", modes)
        self.setting("[SENSe:]AVERage:TYPE", "average", "LOG", choice("RMS", "LOG", "SCALar"), auto="auto_average")
        self.setting("[SENSe:]AVERage:TYPE:AUTO", "auto_average", True, boolean)
        self.setting("[SENSe:]AVERage:COUNt", "count", 100, count(1, 10_000, clip=True))
        self.setting("[SENSe:]SWEep:TYPE", "type", "SWE", choice("SWEep", "FFT"), auto="auto_type")
        self.setting("[SENSe:]SWEep:TYPE:AUTO", "auto_type", True, boolean)

    def _define_levels(self) -> None:
        power, left_db = "[SENSe:]POWer[:RF]", self.options.correction_db
        self.setting(f"{power}:ATTenuation", "attenuation", 10.0, within(0, 70, 2, True), auto="auto_attenuation")
        self.setting(f"{power}:ATTenuation:AUTO", "auto_attenuation", True, boolean)
        self.setting(f"{power}:GAIN[:STATe]", "preamplifier", False, boolean)
        self.setting(f"{power}:GAIN:BAND", "preamplifier_band", "LOW", choice("LOW", "FULL"))
        # What the last user left is half a table and half an external gain: clearing one is not enough.
        self.setting("[SENSe:]CORRection:CSET:ALL[:STATe]", "tables", bool(left_db), boolean, survives_reset=True)
        gain = within(-120, 120, clip=True)
        self.setting("[SENSe:]CORRection:SA[:RF]:GAIN", "external_gain", 0.0 - left_db / 2, gain, survives_reset=True)
        self.setting("[SENSe:]CORRection:NOISe:FLOor", "noise_correction", False, boolean)

    def _detector(self, text: str) -> str:
        detector = choice("NORMal", "AVERage", "POSitive", "SAMPle", "NEGative", "QPEak")(text)
        if detector == "QPE" and "emi" in self.options.without:
            raise ScpiError(-241)
        return detector

    def waveguide(self) -> str | None:
        return _BANDS[self.values["band"]] if self.values["input"] == "EMIX" else None

    def mixing(self) -> Mixing | None:
        waveguide, threshold_db = self.waveguide(), 0.0 if self.values["signal_id_mode"] == "ISUP" else None
        return Mixing(waveguide, _MIXER_IF_HZ, self.values["signal_id"], threshold_db) if waveguide else None

    def _rbw(self, text: str) -> float:
        """Parse an RBW. It is stored as the 3 dB width, whichever width the user states."""
        ratio = _WIDTHS[self.values["width"]]
        is_cispr = self.values["detector"] == "QPE"
        named_hz = [200.0, 9e3, 120e3, 1e6] if is_cispr else [hz * ratio for hz in self.rbws_hz]
        return nearest(named_hz, clip=True)(text) / ratio

    def _stated_rbw(self, text: str) -> float:
        rbw_hz = self._rbw(choice("MINimum", "MAXimum")(text)) if text else self.values["rbw"]
        return float(rbw_hz * _WIDTHS[self.values["width"]])

    def _pairs(self, trace: int, restart: bool = False) -> Reply:
        if restart:
            self.start()
        self.finish()
        level = self.trace(trace)
        ends = (self.values["start"], self.values["stop"]) if self.span_hz else (0.0, self.values["time"])
        return self.encode_trace(np.column_stack([np.linspace(ends[0], ends[1], len(level)), level]).ravel())

    def apply_couplings(self) -> None:
        values = self.values
        self.couple_detectors("NORM")
        if values["auto_average"]:
            values["average"] = "LOG"
        super().apply_couplings()
        if values["auto_rbw"] and values["detector"] == "QPE":
            values["rbw"] = 120e3
        if values["auto_type"]:
            values["type"] = "FFT" if self.is_fft() else "SWE"

    def is_fft(self) -> bool:
        if not self.span_hz or self.values["detector"] == "QPE":
            return False
        return bool(
            self.values["rbw"] <= _WIDEST_AUTO_FFT_RBW_HZ if self.values["auto_type"] else self.values["type"] == "FFT"
        )

    def detector(self, trace: str = "") -> Detector:
        return _DETECTORS.get(self.values[f"detector{trace}"]) or _AVERAGES[self.values["average"]]

    def hold(self, trace: str = "") -> tuple[Hold, int]:
        mode = self.values[f"mode{trace}"]
        sweeps_once = mode == "WRIT" or (self.values["legacy_hold"] and mode in ("MAXH", "MINH"))
        return _HOLDS[mode], 1 if sweeps_once else self.values["count"]

    def bins(self) -> tuple[Floats, float]:
        """The first and last points lie on the ends of the span."""
        if self.values["points"] == 1:
            return np.array([self.centre_hz]), self.span_hz
        tuned_hz = np.linspace(self.values["start"], self.values["stop"], self.values["points"])
        return tuned_hz, self.span_hz / (self.values["points"] - 1)

    def filter_hz(self) -> float:
        """A CISPR detector brings its own filter, which is named by its 6 dB width."""
        if self.values["detector"] == "QPE":
            return float(self._stated_rbw("") / _WIDTHS["DB6"])
        return float(self.values["rbw"])

    def preamplifier_db(self) -> float:
        in_band = self.values["preamplifier_band"] == "FULL" or self.values["stop"] <= _LOW_BAND_TOP_HZ
        return 20.0 if self.values["preamplifier"] and in_band else 0.0

    def correction_db(self) -> float:
        table_db = self.options.correction_db / 2 if self.values["tables"] else 0.0
        return float(table_db - self.values["external_gain"])

    def set_status(self, rf_overload: bool, if_overload: bool, too_fast: bool) -> None:
        identifies = bool(self.waveguide() and self.values["signal_id"])
        self._integrity.set(status_bits({3: too_fast or identifies, 4: rf_overload, 5: if_overload}))
        self._uncalibrated.set(status_bits({0: too_fast, 1: identifies}))
