"""A person in the place of a turntable, mast, supply or chamber. With no terminal to ask at, nothing is measured."""

import math
from typing import Literal

from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.operator import OperatorLink
from pytest_uwb.instruments.roles import Chamber, Driver, Identity, Mast, Supply, Turntable

from .safety import require_safe

MAX_TRIES = 3
READ_EVERY_S = 900.0  # nobody reads a meter after every sweep


class ManualDriver(Driver):
    """A role that the operator fills by hand."""

    name = "operator"
    _reading: tuple[float, float] | None = None  # the last one, and its time
    _changed = False

    @classmethod
    def identify(cls, link: Link) -> Identity:
        return Identity("operator", "by hand")

    def set_up(self) -> None:
        """Do nothing, because what a person has set stays as it is."""

    @property
    def _person(self) -> OperatorLink:
        assert isinstance(self.link, OperatorLink)
        return self.link

    def _require_safe_if_declared(self, value: float, safe: tuple[float, float] | None, unit: str, key: str) -> None:
        if safe:  # a person can judge for themselves where none is declared
            require_safe(value, safe, unit, key)

    def _ask_for_reading(self, task: str, what: str, usual: float) -> float:
        for _ in range(MAX_TRIES):
            reply = self._person.operator.ask(task, f"Type {what}", f"{usual:g}")
            try:
                value = float(reply.replace(",", ".").replace("−", "-").rstrip(" °CcVv"))
            except ValueError:
                continue
            if math.isfinite(value):
                self._reading = (value, self.clock.now_s())
                return value
        raise NotMeasured(f"the operator was asked to {task}, and typed no number")

    def _recent_reading(self, task: str, what: str) -> float:
        if self._reading and self.clock.now_s() - self._reading[1] < READ_EVERY_S:
            return self._reading[0]
        return self._ask_for_reading(task, what, self._reading[0] if self._reading else 0.0)


class OperatorTurntable(ManualDriver, Turntable):
    """A turntable or an elevation axis that is turned by hand."""

    def turn_to(self, degrees: float) -> float:
        axis = self._person.role if self._person.role in ("elevation", "tuner") else "turntable"
        self._person.operator.ask(f"set the {axis} to {degrees:g}°")
        return degrees


class OperatorMast(ManualDriver, Mast):
    """A test antenna that is raised and turned by hand."""

    def raise_to(self, height_m: float) -> float:
        self._require_safe_if_declared(height_m, self.declared.heights_m, "m", "heights")
        self._person.operator.ask(f"set the test antenna's height to {height_m:g} m")
        return height_m

    def polarise(self, polarisation: Literal["horizontal", "vertical"]) -> None:
        self._person.operator.ask(f"turn the test antenna to {polarisation} polarisation")


class OperatorSupply(ManualDriver, Supply):
    """A supply that is set and read by hand."""

    def apply(self, volts: float) -> None:
        self._require_safe_if_declared(volts, self.declared.safe_voltage_v, "V", "safe_voltage")
        self._ask_for_reading(f"supply the device with {volts:g} V", "the voltage at its terminals", volts)
        self._changed = True

    def volts(self) -> float:
        return self._recent_reading("measure the device's supply", "the voltage at its terminals")

    def make_safe(self) -> None:
        if self._changed:
            self._person.operator.ask("switch the device's supply off")


class OperatorChamber(ManualDriver, Chamber):
    """A climatic chamber that is set and read by hand."""

    def aim_at(self, celsius: float) -> None:
        self._require_safe_if_declared(celsius, self.declared.safe_temperature_c, "°C", "safe_temperature")
        self._ask_for_reading(f"bring the chamber to {celsius:g} °C", "its temperature once it is there", celsius)
        self._changed = True

    def celsius(self) -> float:
        return self._recent_reading("read the chamber's thermometer", "the temperature in °C")

    def make_safe(self) -> None:
        if self._changed:
            self._person.operator.ask("set the chamber back to room temperature")
