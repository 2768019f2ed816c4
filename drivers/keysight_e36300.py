"""Keysight E36311A, E36312A and E36313A power supplies."""

from .scpi import KEYSIGHT
from .setting import Setting
from .supply import BenchSupply


class KeysightE36300(BenchSupply):
    """One channel of a Keysight E36300 supply."""

    name = "keysight-e36300"
    maker, models = KEYSIGHT, r"E3631[123]A"

    def _select(self) -> str:
        return f"(@{self.declared.channel})"

    def _switch(self, on: bool) -> None:
        self.set_and_verify({Setting("OUTP", channel=self._select()): int(on)})
