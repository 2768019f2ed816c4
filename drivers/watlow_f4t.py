"""Chambers with a Watlow F4T controller, on control loop 1. It has no error queue."""

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.roles import Chamber, Identity

from .safety import idle_temperature_c, require_safe
from .setting import keyword, number

SET_POINT = ":SOURCE:CLOOP1:SPOINT"
PAUSE_S = 2.0  # it is slow to take a write
SET_POINT_TOLERANCE_C = 0.1


class WatlowF4T(Chamber):
    """A chamber on the first control loop of a Watlow F4T."""

    name = "watlow-f4t"

    @classmethod
    def recognises(cls, identity: Identity) -> bool:
        return "WATLOW" in identity.maker.upper() and "F4T" in identity.model.upper()

    def set_up(self) -> None:
        self.celsius()  # a soak that is under way goes on

    def aim_at(self, celsius: float) -> None:
        celsius = round(celsius, 1)
        require_safe(celsius, self.declared.safe_temperature_c, "°C", "safe_temperature")
        set_point = celsius * 1.8 + 32 if self._is_fahrenheit() else celsius
        self.link.write(f"{SET_POINT} {set_point:.2f}")
        self.clock.sleep(PAUSE_S)
        set_c = self._read_celsius(f"{SET_POINT}?")
        if abs(set_c - celsius) > SET_POINT_TOLERANCE_C:
            raise InstrumentError(f"the chamber's set point is {set_c:.1f} °C, not {celsius:g} °C")

    def celsius(self) -> float:
        return self._read_celsius(":SOURCE:CLOOP1:PVALUE?")

    def make_safe(self) -> None:
        if safe := self.declared.safe_temperature_c:  # without one, nothing was ever set
            self.aim_at(idle_temperature_c(safe))

    def _read_celsius(self, query: str) -> float:
        value = number(self.link.query(query))
        return (value - 32) / 1.8 if self._is_fahrenheit() else value

    def _is_fahrenheit(self) -> bool:
        """Ask for the remote unit, which is not the display's. It is never set, as other software may rely on it."""
        unit = keyword(self.link.query(":UNIT:TEMPERATURE?"))
        if unit[:1] not in ("C", "F"):
            raise InstrumentError(f"the chamber's temperature unit is {unit!r}, neither C nor F")
        return unit.startswith("F")
