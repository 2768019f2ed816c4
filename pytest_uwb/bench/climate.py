"""Brings the device to a temperature and a supply voltage, and watches that they hold."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pytest_uwb.bench.scene import Condition
from pytest_uwb.declare.device import NORMAL, Device, State
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.instruments.roles import Chamber, Supply

NORMAL_C, ROOM_C = (15.0, 35.0), 23.0
TOLERANCE_K = 1.0
POLL_S, LONGEST_RAMP_S = 30.0, 4 * 3600.0
SUPPLY_DRIFT, BATTERY_DRIFT = 0.01, 0.05
SUPPLY_ERROR = 0.03  # from the voltage asked for: the uncertainty that EN 303 883-1 table A.1 allows


@dataclass
class Climate:
    """The temperature and the supply of the device under test."""

    device: Device
    instruments: Instruments
    warnings: list[str] = field(default_factory=list)
    _soaked: tuple[float | None, float | None] | None = None  # the temperature and the warm-up; None: not known
    _left_room: bool = False
    _is_warm: bool = False  # the device has run for its warm-up time since it was last off
    _supply_v: tuple[float, float] | None = None  # as asked for, and as first measured
    _left_nominal: bool = False
    _refused: dict[tuple[str, float | None], str] = field(default_factory=dict)
    _words: dict[str, str] = field(default_factory=dict)

    def set(self, condition: Condition, switch: Callable[[State], None]) -> None:
        """Bring the device to a condition, or raise NotMeasured. Only the normal one needs no instruments."""
        self.warnings = []
        if condition.name != NORMAL and condition.temperature_c is None and condition.supply_v is None:
            raise NotMeasured(f"the condition {condition.name} has no temperature or voltage to set")
        if condition.temperature_c is not None and not self._has("chamber"):
            raise NotMeasured(f"{condition.temperature_c:g} °C needs instruments.chamber in the bench file")
        self._supply(condition)
        if self._soaked != (condition.temperature_c, condition.warm_up_s):
            self._once("chamber", condition.temperature_c, lambda: self._soak(condition, switch))
        if condition.warm_up_s and not self._is_warm:
            switch("transmit")
            self.instruments.clock.sleep(condition.warm_up_s)
            self._is_warm = True

    def interrupt(self, taken_out: bool) -> None:
        """Note that the device is off and must warm up again. Taken out of a hot or cold chamber, it soaks again."""
        self._is_warm = False
        if taken_out and self._left_room:
            self._soaked = None

    def check(self) -> list[str]:
        """Read the actual values after a measurement. Returns why it was not made at its condition."""
        doubts, site = [], self.instruments.declared.site
        self._words = {}
        if self._soaked and (target_c := self._soaked[0]) is not None:
            celsius = self.instruments.get("chamber", Chamber).celsius()
            self._words["temperature"] = f"{celsius:.1f} °C, after a soak of {self._soak_s / 60:g} min"
            if abs(celsius - target_c) > TOLERANCE_K:
                doubts.append(f"the chamber was at {celsius:.1f} °C, not {target_c:g} °C")
                self._soaked = None
        else:
            self._words |= {} if site.temperature_c is None else {"temperature": f"{site.temperature_c:g} °C (stated)"}
            self._words |= {"humidity": f"{100 * site.humidity:g} % (stated)"} if site.humidity else {}
        if self._supply_v:
            first_v, volts = self._supply_v[1], self.instruments.get("supply", Supply).volts()
            self._words["supply"] = f"{volts:.4g} V"
            drift = BATTERY_DRIFT if self._on_battery else SUPPLY_DRIFT
            if abs(volts - first_v) > drift * first_v:
                doubts.append(f"the supply went from {first_v:.4g} V to {volts:.4g} V, more than {100 * drift:g} %")
                self._supply_v = None
        return doubts

    def described(self) -> dict[str, str]:
        """Return the actual values that the last check has found."""
        return self._words

    def _has(self, role: str) -> bool:
        return role in self.instruments.declared.instruments

    def _by_hand(self, role: str) -> bool:
        return any(
            key == role and one.driver == "operator" for key, one in self.instruments.declared.instruments.items()
        )

    @property
    def _on_battery(self) -> bool:
        supply = self.device.environment.supply
        return bool(supply and supply.type == "battery" and self._by_hand("supply") and not self._left_nominal)

    @property
    def _soak_s(self) -> float:
        return self.instruments.declared.instruments["chamber"].soak_s

    def _once(self, role: str, value: float | None, change: Callable[[], None]) -> None:
        """Make a change. What has been refused is not asked for, or waited for, again."""
        if (role, value) in self._refused:
            raise NotMeasured(self._refused[role, value])
        try:
            change()
        except NotMeasured as error:
            if type(error) is NotMeasured:
                self._refused[role, value] = str(error)
            raise

    def _supply(self, condition: Condition) -> None:
        declared = self.device.environment.supply
        nominal_v = declared.nominal_v if declared else None
        volts = condition.supply_v or nominal_v
        is_corner = condition.name != NORMAL and volts != nominal_v
        if volts is None:
            if self._left_nominal:
                raise NotMeasured("the device file does not state the nominal supply to go back to")
            return
        if self._supply_v and self._supply_v[0] == volts:
            return
        self._change_supply(volts, nominal_v, is_corner)

    def _change_supply(self, volts: float, nominal_v: float | None, is_corner: bool) -> None:
        """Set the supply. At normal conditions, a bench that cannot do so goes on with a warning."""
        try:
            if not self._has("supply"):
                raise NotMeasured(f"{volts:g} V needs instruments.supply in the bench file")
            self._once("supply", volts, lambda: self._apply(volts, is_corner))
        except NotMeasured as error:
            is_automatic = self._has("supply") and not self._by_hand("supply")
            if is_corner or self._left_nominal or is_automatic:
                raise
            if self._has("supply") or volts != nominal_v:
                self.warnings.append(f"the supply was not set or measured: {error}")

    def _apply(self, volts: float, is_corner: bool) -> None:
        supply, self._supply_v = self.instruments.get("supply", Supply), None
        supply.apply(volts)
        self._left_nominal |= is_corner
        measured_v = supply.volts()
        if abs(measured_v - volts) > SUPPLY_ERROR * volts and not self._on_battery:
            raise NotMeasured(f"the supply gives {measured_v:.4g} V, not {volts:g} V: check its current_limit")
        self._supply_v = (volts, measured_v)

    def _soak(self, condition: Condition, switch: Callable[[State], None]) -> None:
        target_c, self._soaked = condition.temperature_c, None
        if target_c is None and not self._is_off_room():
            self._soaked = (None, None)
            return
        chamber, clock = self.instruments.get("chamber", Chamber), self.instruments.clock
        aim_c = ROOM_C if target_c is None else target_c
        rests = condition.warm_up_s is not None and self.device.control != "always-on"
        switch("unpowered" if rests else "transmit")
        chamber.aim_at(aim_c)
        self._left_room, began_s = True, clock.now_s()
        self.instruments.progress(f"the chamber goes to {aim_c:g} °C", 0.0)
        while abs((celsius := chamber.celsius()) - aim_c) > TOLERANCE_K:
            if clock.now_s() - began_s > LONGEST_RAMP_S or self._by_hand("chamber"):
                raise NotMeasured(f"the chamber came to {celsius:.1f} °C, not {aim_c:g} °C")
            clock.sleep(POLL_S)
        self.instruments.progress(f"soak at {aim_c:g} °C", self._soak_s)
        clock.sleep(self._soak_s)
        self._is_warm = False
        self._soaked, self._left_room = (target_c, condition.warm_up_s), target_c is not None

    def _is_off_room(self) -> bool:
        """Return whether the chamber is hot or cold, as an earlier run may have left it."""
        if self._left_room or not self._has("chamber") or self._by_hand("chamber"):
            return self._left_room
        return not NORMAL_C[0] <= self.instruments.get("chamber", Chamber).celsius() <= NORMAL_C[1]
