"""What the power supplies share."""

from abc import abstractmethod

from pytest_uwb.instruments.roles import Supply

from .safety import require_safe
from .scpi import Scpi
from .setting import Setting, Value, number

SETTLE_S = 0.5


class BenchSupply(Scpi, Supply):
    """A power supply that speaks SCPI."""

    @abstractmethod
    def _select(self) -> str:
        """Address the declared channel, and return the channel list that its commands need, if any."""

    @abstractmethod
    def _switch(self, on: bool) -> None:
        """Switch the declared channel on or off."""

    def set_up(self) -> None:
        # No reset: it would cut the device's power in the middle of a test, and the other channels' too.
        self.send("*CLS")
        self.volts()

    def apply(self, volts: float) -> None:
        volts = round(volts, 3)
        require_safe(volts, self.declared.safe_voltage_v, "V", "safe_voltage")
        channel = self._select()
        values: dict[Setting, Value] = {}
        if self.declared.current_limit_a:
            values[Setting("CURR", channel=channel)] = round(self.declared.current_limit_a, 3)
        self.set_and_verify(values | {Setting("VOLT", channel=channel): volts})
        self._switch(True)
        self.clock.sleep(SETTLE_S)

    def volts(self) -> float:
        measured = Setting("MEAS:VOLT", channel=self._select())
        return number(self.read([measured])[measured])

    def make_safe(self) -> None:
        self.link.write("*CLS")  # an old error must not stand in the way
        self._switch(False)
