"""ETS-Lindgren 2090 controllers. Each device has its own address. Unconfirmed: that commands have no reply."""

from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.roles import Identity

from .positioner import Axis, Rotary, Tower, query_number


class Ets2090(Axis):
    """One device on an ETS-Lindgren 2090 controller."""

    name = "ets-2090"

    @classmethod
    def identify(cls, link: Link) -> Identity:
        query_number(link, "CP?")
        return Identity("ETS-Lindgren", "2090")

    def set_up(self) -> None:
        self._send("N2")  # replies keep their decimals
        self._read_position()

    def _send(self, command: str) -> None:
        self.link.write(command)

    def _ask(self, query: str) -> float:
        return query_number(self.link, query)

    def _seek(self, target: float) -> None:
        self._send(f"SK {target:.1f}")

    def _read_position(self) -> float:
        return self._ask("CP?")  # never CP with a value: that relabels the position

    def _is_busy(self) -> bool:
        return self._ask("*OPC?") == 0  # it answers at once, with 0 while it moves


class Ets2090Turntable(Ets2090, Rotary):
    """A turntable or an elevation axis on an ETS-Lindgren 2090 controller."""


class Ets2090Mast(Ets2090, Tower):
    """An antenna mast on an ETS-Lindgren 2090 controller."""

    # Unconfirmed, like PH and PV. If either is wrong, the read-back disagrees and the move fails.
    polarisations = {1: "horizontal", 0: "vertical"}
