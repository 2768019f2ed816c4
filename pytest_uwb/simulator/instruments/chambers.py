"""Climatic chambers, with an Espec P300 or a Watlow F4T controller. The device has the air's temperature."""

import re

from pytest_uwb.simulator.instruments.scpi import ScpiInstrument, VirtualInstrument
from pytest_uwb.simulator.instruments.syntax import choice, number, within
from pytest_uwb.simulator.scene import ROOM_C, Settling

RANGE_C = (-70.0, 180.0)


class ClimaticChamber(VirtualInstrument):
    """What the chambers share: a temperature that approaches its set point."""

    roles = ("chamber",)
    set_point_c = ROOM_C

    @property
    def celsius(self) -> float:
        return self.timeline.scene.temperature_c.at(self.timeline.now_s)

    def start_towards(self, celsius: float) -> None:
        settling = Settling(self.celsius, celsius, self.timeline.now_s, self.world.reality.chamber_time_constant_s)
        self.timeline.change(temperature_c=settling)


class Espec(ClimaticChamber):
    """Every command answers. It stands by until it is told to run."""

    _mode = "STANDBY"

    def answer(self, line: str) -> bytes:
        return f"{self._execute(line.strip())}\r\n".encode("latin-1")

    def _execute(self, line: str) -> str:
        command = re.sub(r"^\d+,", "", line.upper().replace(" ", ""))
        if command == "TEMP?":
            return f"{self.celsius:.1f},{self.set_point_c:.1f},{RANGE_C[1]:.1f},{RANGE_C[0]:.1f}"
        if command == "MON?":
            return f"{self.celsius:.1f},,{self._mode},0"
        if found := re.fullmatch(r"TEMP,S([+-]?\d+(?:\.\d*)?)", command):
            if not RANGE_C[0] <= float(found[1]) <= RANGE_C[1]:
                return "NA:DATA OUT OF RANGE"
            self.set_point_c = round(float(found[1]), 1)
        elif command in ("MODE,CONSTANT", "MODE,STANDBY"):
            self._mode = command.removeprefix("MODE,")
        else:
            return "NA:CMD ERR"
        self.start_towards(self.set_point_c if self._mode == "CONSTANT" else ROOM_C)
        return f"OK:{line}"


class WatlowF4T(ClimaticChamber, ScpiInstrument):
    """Its remote values are Fahrenheit until that is changed."""

    identity = "Watlow Electric,F4T,VIRTUAL,04:07:0012"
    number_format = ".2f"

    def define(self) -> None:
        self.setting("UNIT:TEMPerature", "unit", "F", choice("C", "F"), survives_reset=True)
        self.command("SOURce:CLOop1:SPOint", self._set, lambda _: self._in_remote_unit(self.set_point_c))
        self.command("SOURce:CLOop1:PVALue", query=lambda _: self._in_remote_unit(self.celsius))

    def _in_remote_unit(self, celsius: float) -> float:
        return celsius * 1.8 + 32 if self.values["unit"] == "F" else celsius

    def _set(self, text: str) -> None:
        celsius = (number(text) - 32) / 1.8 if self.values["unit"] == "F" else number(text)
        self.set_point_c = within(*RANGE_C)(repr(celsius))
        self.start_towards(self.set_point_c)
