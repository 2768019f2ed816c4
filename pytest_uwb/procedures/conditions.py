"""The conditions of a test: normal, and the corners of temperature and supply."""

from pytest_uwb.bench.scene import Condition
from pytest_uwb.declare.device import Device, Supply

MAINS_TOLERANCE = 0.1  # of the nominal voltage
VOLT_DIGITS = 6


def extreme_volts(supply: Supply | None) -> dict[str, float]:
    """Return the "low" and the "high" test voltage, as far as they are known.

    They are the declared ones. For the mains they are at least the nominal voltage ±10 % (EN 301 091-1 5.4.2).
    """
    if supply is None:
        return {}
    low_v, high_v, nominal_v = supply.low_v, supply.high_v, supply.nominal_v
    if supply.type == "mains" and nominal_v:
        low_v = min(round(nominal_v * (1 - MAINS_TOLERANCE), VOLT_DIGITS), low_v or nominal_v)
        high_v = max(round(nominal_v * (1 + MAINS_TOLERANCE), VOLT_DIGITS), high_v or nominal_v)
    if low_v is None and high_v is None:
        return {}
    volts = {"low": low_v or nominal_v, "high": high_v or nominal_v}
    return {name: value for name, value in volts.items() if value}


def corners(
    device: Device,
    temperatures_c: tuple[float, float] | None,
    warm_ups_s: tuple[float | None, float | None] = (None, None),
    normal_v: float | None = None,
) -> list[Condition]:
    """Return the conditions normal, cold-low, cold-high, hot-low and hot-high, for a suite's `conditions`.

    The voltages are the device's. A range that is not known leaves its part of the name out. With `warm_ups_s`, cold
    and hot, the device soaks unpowered and then transmits for that long. `normal_v` replaces the nominal voltage.
    """
    climates: list[tuple[str, float | None, float | None]] = [("", None, None)]
    if temperatures_c:
        climates = list(zip(("cold", "hot"), temperatures_c, warm_ups_s, strict=True))
    supplies: list[tuple[str, float | None]] = list(extreme_volts(device.environment.supply).items())
    conditions = [Condition(supply_v=normal_v)]
    for climate, celsius, warm_up_s in climates:
        for supply, volts in supplies or [("", normal_v)]:
            if name := "-".join(filter(None, (climate, supply))):
                conditions.append(Condition(name, celsius, volts, warm_up_s))
    return conditions
