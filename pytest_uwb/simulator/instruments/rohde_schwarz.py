"""The R&S FSW, FSV and ESW."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.simulator.instruments.analyser import SweptAnalyser, status_bits
from pytest_uwb.simulator.instruments.mixers import PRESET_HARMONICS, WAVEGUIDES, Drive, Mixing
from pytest_uwb.simulator.instruments.scpi import Reply
from pytest_uwb.simulator.instruments.syntax import ScpiError, boolean, choice, count, nearest, quoted, within
from pytest_uwb.simulator.sweep import Detector, Hold

_STEPS_HZ = [step * 10.0**power for power in range(7) for step in (1, 2, 3, 5)] + [10e6]
_WIDE_HZ = [20e6, 28e6, 40e6, 50e6, 80e6]
_CISPR_HZ = [200.0, 9e3, 120e3, 1e6]
_DETECTORS: dict[str, Detector] = {
    "APE": "peak",
    "POS": "peak",
    "NEG": "negative-peak",
    "SAMP": "sample",
    "RMS": "rms",
    "AVER": "voltage",
    "QPE": "quasi-peak",
}
_HOLDS: dict[str, Hold] = {"WRIT": "write", "MAXH": "max", "MINH": "min", "AVER": "average"}
_WIDEST_STANDARD_RBW_HZ, _WIDEST_B8E_RBW_HZ = 10e6, 40e6
_WIDEST_AUTO_FFT_RBW_HZ = 100e3
_MIXER_IF_HZ = 1330e6
_PRESELECTED_ABOVE_HZ = 8e9
_BANDWIDTH = "[SENSe:](BANDwidth|BWIDth)"


class Fsw(SweptAnalyser):
    """An FSW. It refuses a value that is out of range, and keeps the old one."""

    identity = "Rohde&Schwarz,FSW-43,1331.5003K43/VIRTUAL,6.20"
    clips = False
    max_frequency_hz = 43.5e9
    points = (101, 100_001)
    max_sweep_time_s = 16_000.0
    widest_rbw_hz = 80e6

    def define(self) -> None:
        super().define()
        widest_hz = self.options.widest_rbw_hz or self.widest_rbw_hz
        self.rbws_hz = [rbw_hz for rbw_hz in _STEPS_HZ + _WIDE_HZ if rbw_hz <= widest_hz]
        options = []
        if widest_hz > _WIDEST_STANDARD_RBW_HZ:
            options.append("B8" if widest_hz > _WIDEST_B8E_RBW_HZ else "B8E")
        options += ["B21", "B24"] if "emi" in self.options.without else ["B21", "B24", "K54"]
        self.command("*OPT", query=lambda _: ",".join(options))
        self.action("SYSTem:PRESet[:CHANnel[:EXECute]]", self.reset)
        self.command("SYSTem:ERRor:LIST", query=lambda _: self.all_errors())
        self.setting("SYSTem:DISPlay:UPDate", "display", False, boolean)
        self.setting("INSTrument[:SELect]", "application", "SAN", choice("SANalyzer"))
        self.setting("TRIGger#[:SEQuence]:SOURce", "trigger", "IMM", choice("IMMediate", "IFPower", "EXTernal"))
        self.setting("TRIGger#[:SEQuence]:LEVel:IFPower", "trigger_level", -20.0, within(-100, 30, 0.01))
        self.setting("OUTPut:TRIGger#:DIRection", "trigger_port", "INP", choice("INPut", "OUTPut"))
        self.setting("OUTPut:TRIGger#:OTYPe", "trigger_output", "DEV", choice("DEVice", "TARMed", "UDEFined"))
        self.setting("FORMat[:DATA]", "format", "ASC,0", self.data_format)
        self.command("TRACe#[:DATA]", query=self.trace_query)
        self.command("TRACe#[:DATA]:X", query=self._x_values)
        self._power = self.register("STATus:QUEStionable:POWer")
        self._timing = self.register("STATus:QUEStionable:TIME")
        self._define_sweep()
        self._define_levels()
        self._define_mixer()
        self.apply_couplings()

    def _define_sweep(self) -> None:
        vbws_hz = _STEPS_HZ + _WIDE_HZ
        self.setting(f"{_BANDWIDTH}[:RESolution]", "rbw", 3e6, self._rbw, auto="auto_rbw")
        self.setting(f"{_BANDWIDTH}[:RESolution]:TYPE", "filter", "NORM", self._filter)
        self.setting(f"{_BANDWIDTH}:VIDeo", "vbw", 3e6, nearest(vbws_hz), auto="auto_vbw")
        self.setting(f"{_BANDWIDTH}:VIDeo:TYPE", "video_scale", "LIN", choice("LINear", "LOGarithmic"))
        modes = choice("WRITe", "MAXHold", "MINHold", "AVERage")
        for trace in ("", "2"):
            detector, auto = f"[SENSe:][WINDow#:]DETector{trace or '#'}[:FUNCtion]", f"auto_detector{trace}"
            self.setting(detector, f"detector{trace}", "APE", self._detector, auto=auto)
            self.setting(f"{detector}:AUTO", auto, True, boolean)
            self.setting(f"DISPlay[:WINDow#][:SUBWindow#]:TRACe{trace or '#'}:MODE", f"mode{trace}", "WRIT", modes)
        self.setting("[SENSe:]AVERage#:TYPE", "average", "LOG", choice("LOGarithmic", "LINear", "POWer"))
        self.setting("[SENSe:](SWEep|AVERage#):COUNt", "count", 0, count(0, 200_000))
        self.setting("[SENSe:]SWEep:TYPE", "type", "AUTO", choice("AUTO", "SWEep", "FFT"))
        self.command("[SENSe:]SWEep:TYPE:USED", query=lambda _: "FFT" if self.is_fft() else "SWE")
        self.command("[SENSe:]SWEep:DURation", query=lambda _: self.values["time"] * self.hold()[1])

    def _define_levels(self) -> None:
        self.setting("INPut#:ATTenuation", "attenuation", 10.0, self._attenuation, auto="auto_attenuation")
        self.setting("INPut#:ATTenuation:AUTO", "auto_attenuation", True, boolean)
        self.action("INPut#:ATTenuation:PROTection:RESet", lambda: None)
        self.setting("INPut#:GAIN:STATe", "preamplifier", False, boolean)
        self.setting("INPut#:GAIN[:VALue]", "preamplifier_gain", 30.0, nearest([15.0, 30.0], clip=True))
        self.setting("INPut#:EGAin[:STATe]", "external_gain", False, boolean, survives_reset=True)
        self.setting("[SENSe:]POWer:NCORrection", "noise_correction", False, boolean)
        self.values["preselector"] = True
        if "preselector-bypass" not in self.options.without:
            self.setting("INPut#:FILTer:YIG[:STATe]", "preselector", True, boolean)
        # Each transducer table with its factor, and those that are on.
        self._tables_db = {"LAST_USER": self.options.correction_db} if self.options.correction_db else {}
        self._active = set(self._tables_db)
        self._selected = next(iter(self._active), "")
        table = "[SENSe:]CORRection:TRANsducer"
        self.command(f"{table}:SELect", self._select_table, lambda _: f"'{self._selected}'")
        self.command(f"{table}[:STATe]", self._switch_table, lambda _: self._selected in self._active)
        self.command(f"{table}:ACTive", query=lambda _: ",".join(f"'{name}'" for name in sorted(self._active)) or "''")

    def _define_mixer(self) -> None:
        mixer = "[SENSe:]MIXer#"
        self.setting(f"{mixer}[:STATe]", "mixer", False, boolean)
        self.setting(f"{mixer}:HARMonic:BAND[:VALue]", "band", "U", self._band)
        self.setting(f"{mixer}:LOSS[:LOW]", "conversion_loss", 24.0, within(0, 100))
        self.setting(f"{mixer}:LOSS:HIGH", "high_conversion_loss", 24.0, within(0, 100))
        self.command(f"{mixer}:LOSS:TABLe[:LOW|:HIGH]", query=lambda _: "''")
        self.setting(f"{mixer}:SIGNal", "signal_id", "OFF", self._signal_id)
        self.setting(f"{mixer}:THReshold", "threshold", 10.0, within(0.1, 100))
        self.command(f"{mixer}:IF", query=lambda _: _MIXER_IF_HZ)
        self.command(f"{mixer}:FREQuency:STARt", query=lambda _: WAVEGUIDES[self.values["band"].lower()].low)
        self.command(f"{mixer}:FREQuency:STOP", query=lambda _: WAVEGUIDES[self.values["band"].lower()].high)
        self._define_drive(mixer)

    def _define_drive(self, mixer: str) -> None:
        """Each band keeps its own port type, harmonic and bias, also through a reset."""
        elements = [element for path in self.world.bench.paths for element in path.chain]
        ports: dict[str | None, int | None] = {element.mixer: element.ports for element in elements}
        self._drives = {
            band.upper(): Drive(ports.get(band) or 2, harmonic, 0.0) for band, harmonic in PRESET_HARMONICS.items()
        }

        def change(**changes: Any) -> None:
            self._drives[self.values["band"]] = replace(self._drives[self.values["band"]], **changes)

        def define(header: str, name: str, parse: Callable[[str], float]) -> None:
            self.command(
                f"{mixer}:{header}",
                lambda text: change(**{name: parse(text)}),
                lambda _: getattr(self._drives[self.values["band"]], name),
            )

        define("PORTs", "ports", count(2, 3))
        define("HARMonic[:LOW]", "harmonic", count(2, 128))
        define("BIAS[:LOW]", "bias_a", within(-0.01, 0.01))
        self.setting(f"{mixer}:HARMonic:TYPE", "parity", "EVEN", choice("ODD", "EVEN", "EODD"), survives_reset=True)
        self.action(
            f"{mixer}:HARMonic:BAND:PRESet", lambda: change(harmonic=PRESET_HARMONICS[self.values["band"].lower()])
        )

    def _band(self, text: str) -> str:
        if not self.values["mixer"]:
            raise ScpiError(-221, "the external mixer is off")
        return choice(*(name.upper() for name in WAVEGUIDES))(text)

    def _signal_id(self, text: str) -> str:
        return {"0": "OFF", "1": "ON"}.get(text) or choice("OFF", "ON", "AUTO")(text)

    def waveguide(self) -> str | None:
        return self.values["band"].lower() if self.values["mixer"] else None

    def mixing(self) -> Mixing | None:
        waveguide, mode = self.waveguide(), self.values["signal_id"]
        threshold_db = self.values["threshold"] if mode == "AUTO" else None
        if not waveguide:
            return None
        return Mixing(waveguide, _MIXER_IF_HZ, mode != "OFF", threshold_db, self._drives[self.values["band"]])

    @property
    def _needs_preselector(self) -> bool:
        is_high_band = self.values["stop"] > _PRESELECTED_ABOVE_HZ and not self.values["mixer"]
        return bool(self.options.preselector_hz and is_high_band)

    def passband_hz(self) -> float:
        """Two Gaussian filters in a row make a narrower one."""
        if self.options.preselector_hz and self._needs_preselector and self.values["preselector"]:
            return 1 / math.hypot(1 / self.filter_hz(), 1 / self.options.preselector_hz)
        return self.filter_hz()

    def image_shift_hz(self) -> float:
        if self._needs_preselector and not self.values["preselector"]:
            return 2 * _MIXER_IF_HZ
        return 0.0

    def _select_table(self, text: str) -> None:
        self._selected = quoted(text)
        self._tables_db.setdefault(self._selected, 0.0)

    def _switch_table(self, text: str) -> None:
        if not boolean(text):
            self._active.discard(self._selected)
        elif self._selected:
            self._active.add(self._selected)
        else:
            raise ScpiError(-221, "no transducer is selected")

    def _rbw(self, text: str) -> float:
        if self.values["filter"] == "PULS":
            return nearest(_CISPR_HZ)(text)
        rbw_hz = nearest(self.rbws_hz)(text)
        return 6e6 if within(0, self.rbws_hz[-1])(text) == 6e6 else rbw_hz  # a filter that only its own value selects

    def _filter(self, text: str) -> str:
        is_cispr = choice("NORMal", "CISPr", "PULSe")(text) != "NORM"
        if is_cispr and "emi" in self.options.without:
            raise ScpiError(-141)
        widths_hz = _CISPR_HZ if is_cispr else self.rbws_hz
        if is_cispr != (self.values["filter"] == "PULS"):
            self.values["rbw"] = next((hz for hz in widths_hz if hz >= self.values["rbw"]), widths_hz[-1])
        if is_cispr:
            self.values["auto_rbw"] = False
        elif self.values["detector"] == "QPE":
            self.values["detector"] = "POS"
        return "PULS" if is_cispr else "NORM"

    def _detector(self, text: str) -> str:
        detector = choice("APEak", "POSitive", "NEGative", "SAMPle", "RMS", "AVERage", "QPEak")(text)
        if detector == "QPE" and self.values["filter"] != "PULS":
            raise ScpiError(-221, "the quasi-peak detector needs the CISPR filter")
        return detector

    def _attenuation(self, text: str) -> float:
        attenuation_db = within(0, 79, 1)(text)
        self.values["reference"] = min(self.values["reference"], attenuation_db)
        return attenuation_db

    def _x_values(self, text: str) -> Reply:
        choice("TRACe1", "TRACe2", "TRACe3")(text)
        return self.encode_trace(
            self.bins()[0] if self.span_hz else np.linspace(0, self.values["time"], self.values["points"])
        )

    def apply_couplings(self) -> None:
        self.couple_detectors("APE")
        super().apply_couplings()

    def is_fft(self) -> bool:
        if not self.span_hz or self.values["detector"] == "QPE":
            return False
        return bool(
            self.values["type"] == "FFT"
            or (self.values["type"] == "AUTO" and self.values["rbw"] <= _WIDEST_AUTO_FFT_RBW_HZ)
        )

    def detector(self, trace: str = "") -> Detector:
        return _DETECTORS[self.values[f"detector{trace}"]]

    def hold(self, trace: str = "") -> tuple[Hold, int]:
        return _HOLDS[self.values[f"mode{trace}"]], max(self.values["count"], 1)

    def bins(self) -> tuple[Floats, float]:
        """The bins fill the span, so the first point lies half a bin above the start."""
        bin_hz = self.span_hz / self.values["points"]
        return self.values["start"] + (np.arange(self.values["points"]) + 0.5) * bin_hz, bin_hz

    def filter_hz(self) -> float:
        return float(self.values["rbw"]) / (math.sqrt(2) if self.values["filter"] == "PULS" else 1)

    def preamplifier_db(self) -> float:
        return float(self.values["preamplifier"] and self.values["preamplifier_gain"])

    def correction_db(self) -> float:
        mixer_db = self.values["conversion_loss"] if self.values["mixer"] else 0.0
        return float(sum(self._tables_db[name] for name in self._active) + mixer_db)

    def set_status(self, rf_overload: bool, if_overload: bool, too_fast: bool) -> None:
        self._power.set(status_bits({0: rf_overload, 2: if_overload}))
        self._timing.set(status_bits({1: too_fast}))


class Fsv(Fsw):
    """The older FSV, whose filters above 10 MHz work only in zero span."""

    identity = "Rohde&Schwarz,FSV-40,1321.3008K40/VIRTUAL,3.70"
    max_frequency_hz = 40e9
    points = (101, 32_001)
    widest_rbw_hz = 40e6

    def define(self) -> None:
        super().define()
        self.setting("[SENSe:]SWEep:POINts", "points", 691, count(101, self.options.max_points or self.points[1]))

    def _rbw(self, text: str) -> float:
        swept_hz = [rbw_hz for rbw_hz in self.rbws_hz if rbw_hz <= _WIDEST_STANDARD_RBW_HZ]
        return nearest(swept_hz)(text) if self.span_hz and self.values["filter"] == "NORM" else super()._rbw(text)

    def apply_couplings(self) -> None:
        if self.span_hz:
            self.values["rbw"] = min(self.values["rbw"], _WIDEST_STANDARD_RBW_HZ)
        super().apply_couplings()


class Esw(Fsw):
    """The ESW test receiver. A reset selects its receiver mode, in which it takes no sweeps."""

    identity = "Rohde&Schwarz,ESW-44,1328.4100K44/VIRTUAL,2.20"
    max_frequency_hz = 44e9
    widest_rbw_hz = 10e6

    def define(self) -> None:
        super().define()
        self.setting("INSTrument[:SELect]", "application", "REC", choice("SANalyzer", "RECeiver"))

    def start(self) -> None:
        if self.values["application"] != "SAN":
            raise ScpiError(-221, "only the spectrum mode is simulated")
        super().start()
