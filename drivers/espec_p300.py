"""Espec chambers with a P300 controller, over TCP. Every command answers."""

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.roles import Chamber, Identity

from .safety import idle_temperature_c, require_safe
from .setting import number

SET_POINT_TOLERANCE_C = 0.05  # half of the controller's last digit


class EspecP300(Chamber):
    """An Espec chamber with a P300 controller."""

    name = "espec-p300"

    @classmethod
    def identify(cls, link: Link) -> Identity:
        link.termination = "\r\n"
        _query_fields(link, "TEMP?", 4)
        return Identity("Espec", "P300")

    def set_up(self) -> None:
        _query_fields(self.link, "MON?", 3)  # a soak that is under way goes on

    def aim_at(self, celsius: float) -> None:
        self._set_point(celsius)
        self._set_mode("CONSTANT")

    def celsius(self) -> float:
        temperature, *_, alarms = _query_fields(self.link, "MON?", 3)
        if number(alarms):
            raise InstrumentError(f"the chamber reports {alarms} alarm(s)")
        return number(temperature)

    def make_safe(self) -> None:
        """A running chamber brings the device back to room temperature. One that stands by is not started."""
        if safe := self.declared.safe_temperature_c:
            self._set_point(idle_temperature_c(safe))
        else:
            self._set_mode("STANDBY")

    def _set_point(self, celsius: float) -> None:
        celsius = round(celsius, 1)
        require_safe(celsius, self.declared.safe_temperature_c, "°C", "safe_temperature")
        _query_fields(self.link, f"TEMP, S{celsius:.1f}")
        set_c = number(_query_fields(self.link, "TEMP?", 4)[1])
        if abs(set_c - celsius) > SET_POINT_TOLERANCE_C:
            raise InstrumentError(f"the chamber's set point is {set_c:g} °C, not {celsius:g} °C")

    def _set_mode(self, mode: str) -> None:
        _query_fields(self.link, f"MODE,{mode}")
        read = _query_fields(self.link, "MON?", 3)[-2]
        if read != mode:
            raise InstrumentError(f"the chamber's mode is {read}, not {mode}")


def _query_fields(link: Link, command: str, at_least: int = 1) -> list[str]:
    """Send a command, and return the comma-separated fields of its reply. A reply with NA: is a refusal."""
    reply = link.query(command)
    fields = [field.strip() for field in reply.split(",")]
    if reply.startswith("NA:") or len(fields) < at_least:
        raise InstrumentError(f"{link.resource}: the chamber answered {command} with {reply[:60]!r}")
    return fields
