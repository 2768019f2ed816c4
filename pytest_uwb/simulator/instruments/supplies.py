"""Power supplies: Keysight's E36312A and the R&S HMP. The device hangs on the declared channel, on at the start."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from pytest_uwb.simulator.instruments.scpi import Reply, ScpiInstrument
from pytest_uwb.simulator.instruments.syntax import boolean, count, within

DEVICE_A = 0.05  # what the device draws at its nominal voltage
OPEN_CIRCUIT_SIEMENS = 1e-12  # the load of a channel that has nothing on it


@dataclass
class Output:
    """The settings of one channel."""

    volts: float = 0.0
    amps: float = 1.0
    on: bool = False


class PowerSupply(ScpiInstrument):
    """What the supplies share: channels, one of which feeds the device."""

    roles = ("supply",)
    max_volts: tuple[float, ...]  # of each channel

    def define(self) -> None:
        self._outputs = [Output() for _ in self.max_volts]
        self._channel = count(1, len(self._outputs))
        if self._is_wired:
            self._outputs[self.declared.channel - 1] = Output(self.world.device.nominal_v, on=True)
        self.setting("INSTrument:NSELect", "channel", 1, self._channel)
        level = "[:LEVel][:IMMediate][:AMPLitude]"
        self.per_channel(f"[SOURce:]VOLTage{level}", "volts", lambda text, n: within(0, self.max_volts[n], 1e-3)(text))
        self.per_channel(f"[SOURce:]CURRent{level}", "amps", lambda text, _: within(1e-3, 5, 1e-3)(text))
        self.command("MEASure[:SCALar]:VOLTage[:DC]", query=lambda text: self._volts(self.split_channel(text)[1]))
        self.command("MEASure[:SCALar]:CURRent[:DC]", query=lambda text: self._amps(self.split_channel(text)[1]))

    @property
    def _is_wired(self) -> bool:
        return 1 <= self.declared.channel <= len(self._outputs)

    def split_channel(self, text: str) -> tuple[str, int]:
        """Return the value in a parameter, and the index of the channel that it is for."""
        return text, self.values["channel"] - 1

    def per_channel(self, header: str, name: str, parse: Callable[[str, int], object]) -> None:
        def write(text: str) -> None:
            value, index = self.split_channel(text)
            setattr(self._outputs[index], name, parse(value, index))
            self.apply_couplings()

        def query(text: str) -> Reply:
            reply: Reply = getattr(self._outputs[self.split_channel(text)[1]], name)
            return reply

        self.command(header, write, query)

    def _siemens(self, index: int) -> float:
        return DEVICE_A / self.world.device.nominal_v if index == self.declared.channel - 1 else OPEN_CIRCUIT_SIEMENS

    def _volts(self, index: int) -> float:
        output = self._outputs[index]
        is_on = output.on and self.values.get("master", True)
        return min(output.volts, output.amps / self._siemens(index)) if is_on else 0.0

    def _amps(self, index: int) -> float:
        return round(self._volts(index) * self._siemens(index), 6)

    def apply_couplings(self) -> None:
        if self._is_wired:
            self.timeline.change(supply_v=self._volts(self.declared.channel - 1))

    def reset(self) -> None:
        self._outputs = [Output() for _ in self.max_volts]
        super().reset()


class E36312A(PowerSupply):
    """A Keysight E36312A."""

    identity = "Keysight Technologies,E36312A,VIRTUAL,2.1.3-1.0.4-1.12"
    no_error = '+0,"No error"'
    number_format = "+.8E"
    max_volts = (6.18, 25.75, 25.75)

    def define(self) -> None:
        super().define()
        self.per_channel("OUTPut[:STATe]", "on", lambda text, _: boolean(text))

    def split_channel(self, text: str) -> tuple[str, int]:
        found = re.fullmatch(r"(?:([^,]*),)?\s*\(@(\d+)\)", text)
        return ((found[1] or "").strip(), self._channel(found[2]) - 1) if found else super().split_channel(text)


class Hmp(PowerSupply):
    """A channel is on only while it is selected and the master switch is on."""

    identity = "ROHDE&SCHWARZ,HMP4040,VIRTUAL,HW50020001/SW2.72"
    max_volts = (32.05,) * 4

    def define(self) -> None:
        super().define()
        self.per_channel("OUTPut:SELect", "on", lambda text, _: boolean(text))
        self.setting("OUTPut:GENeral", "master", False, boolean)
        self.values["master"] = True
