"""maturo NCD controllers. `channel` is the device's index. Unconfirmed: that commands have no reply."""

from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.roles import Identity

from .positioner import Axis, Rotary, Tower, query_number


class MaturoNcd(Axis):
    """One device on a maturo NCD controller."""

    name = "maturo-ncd"

    @classmethod
    def identify(cls, link: Link) -> Identity:
        link.reply_endings = b"\n\0"  # on LAN a reply ends in NUL, and on GPIB in LF
        link.query("BU")  # no device is selected yet, so any answer will do
        return Identity("maturo", "NCD")

    def set_up(self) -> None:
        self._read_position()

    def _select(self) -> None:
        # Every time: the turntable and the mast share a controller.
        self.link.write(f"LD {self.declared.channel} DV")

    def _send(self, command: str) -> None:
        self._select()
        self.link.write(command)

    def _ask(self, query: str) -> float:
        self._select()
        return query_number(self.link, query)

    def _seek(self, target: float) -> None:
        unit = "DG" if self.role == "turntable" else "CM"
        self._send(f"LD {round(target, 1):g} {unit} NP GO")

    def _read_position(self) -> float:
        return self._ask("CP")

    def _is_busy(self) -> bool:
        return self._ask("BU") != 0


class MaturoNcdTurntable(MaturoNcd, Rotary):
    """A turntable or an elevation axis on a maturo NCD controller."""


class MaturoNcdMast(MaturoNcd, Tower):
    """An antenna mast on a maturo NCD controller."""

    polarisations = {0: "horizontal", 1: "vertical"}
