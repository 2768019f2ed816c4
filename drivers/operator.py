"""A person in the place of a turntable, mast, supply or chamber. With no terminal to ask at, nothing is measured."""

import math
from typing import Literal

from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.operator import OperatorLink
from pytest_uwb.instruments.roles import Chamber, Driver, Identity, Mast, Supply, Turntable

from .safety import require_safe

TRIES = 3
READ_EVERY_S = 900.0  # nobody reads a meter after every sweep


class ByHand(Driver):
    name = "operator"
    _reading: tuple[float, float] | None = None  # the last one, and its time
    _changed = False

    @classmethod
    def identify(cls, link: Link) -> Identity:
        return Identity("operator", "by hand")

    def set_up(self) -> None:
        """What a person has set stays."""

    @property
    def _person(self) -> OperatorLink:
        assert isinstance(self.link, OperatorLink)
        return self.link

    def _check(self, value: float, safe: tuple[float, float] | None, unit: str, key: str) -> None:
        if safe:  # a person can judge for themselves where none is declared
            require_safe(value, safe, unit, key)

    def _read(self, task: str, what: str) -> float:
        for _ in range(TRIES):
            reply = self._person.operator.ask(task, f"Type {what}")
            try:
                value = float(reply.replace(",", ".").replace("−", "-").rstrip(" °CcVv"))
            except ValueError:
                continue
            if math.isfinite(value):
                self._reading = (value, self.clock.now_s())
                return value
        raise NotMeasured(f"the operator was asked to {task}, and typed no number")

    def _recent(self, task: str, what: str) -> float:
        if self._reading and self.clock.now_s() - self._reading[1] < READ_EVERY_S:
            return self._reading[0]
        return self._read(task, what)


class OperatorTurntable(ByHand, Turntable):
    def turn_to(self, degrees: float) -> float:
        axis = "elevation" if self._person.role == "elevation" else "turntable"
        self._person.operator.ask(f"set the {axis} to {degrees:g}°")
        return degrees


class OperatorMast(ByHand, Mast):
    def raise_to(self, height_m: float) -> float:
        self._check(height_m, self.declared.heights_m, "m", "heights")
        self._person.operator.ask(f"set the test antenna's height to {height_m:g} m")
        return height_m

    def polarise(self, polarisation: Literal["horizontal", "vertical"]) -> None:
        self._person.operator.ask(f"turn the test antenna to {polarisation} polarisation")


class OperatorSupply(ByHand, Supply):
    def apply(self, volts: float) -> None:
        self._check(volts, self.declared.safe_voltage_v, "V", "safe_voltage")
        self._read(f"supply the device with {volts:g} V", "the voltage at its terminals")
        self._changed = True

    def volts(self) -> float:
        return self._recent("measure the device's supply", "the voltage at its terminals")

    def make_safe(self) -> None:
        if self._changed:
            self._person.operator.ask("switch the device's supply off")


class OperatorChamber(ByHand, Chamber):
    def aim_at(self, celsius: float) -> None:
        self._check(celsius, self.declared.safe_temperature_c, "°C", "safe_temperature")
        self._read(f"bring the chamber to {celsius:g} °C", "its temperature once it is there")
        self._changed = True

    def celsius(self) -> float:
        return self._recent("read the chamber's thermometer", "the temperature in °C")

    def make_safe(self) -> None:
        if self._changed:
            self._person.operator.ask("set the chamber back to room temperature")
