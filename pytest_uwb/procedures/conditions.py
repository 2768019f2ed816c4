"""The conditions of a test: normal, and the corners of temperature and supply."""

from pytest_uwb.bench.scene import Condition
from pytest_uwb.declare.device import Device, Supply

MAINS_TOLERANCE = 0.1
LEAD_ACID = 1.1  # the normal test voltage over the battery's nominal one
HOT_WARM_UP_S, COLD_WARM_UP_S = 1800.0, 60.0


def extreme_volts(supply: Supply | None) -> dict[str, float]:
    """As declared. For the mains, the nominal voltage ±10 % where nothing wider is."""
    if supply is None:
        return {}
    low_v, high_v = supply.low_v, supply.high_v
    if supply.type == "mains" and supply.nominal_v:
        low_v = min(round(supply.nominal_v * (1 - MAINS_TOLERANCE), 6), low_v or supply.nominal_v)
        high_v = max(round(supply.nominal_v * (1 + MAINS_TOLERANCE), 6), high_v or supply.nominal_v)
    if low_v is None and high_v is None:
        return {}
    volts = {"low": low_v or supply.nominal_v, "high": high_v or supply.nominal_v}
    return {name: value for name, value in volts.items() if value}


def corners(
    device: Device,
    temperatures_c: tuple[float, float] | None,
    warm_ups_s: tuple[float | None, float | None] = (None, None),
    normal_v: float | None = None,
) -> list[Condition]:
    """Normal, cold-low, cold-high, hot-low and hot-high. A range that is not known leaves its part of the name out."""
    climates: list[tuple[str, float | None, float | None]] = [("", None, None)]
    if temperatures_c:
        climates = list(zip(("cold", "hot"), temperatures_c, warm_ups_s, strict=True))
    supplies: list[tuple[str, float | None]] = list(extreme_volts(device.environment.supply).items())
    return [Condition(supply_v=normal_v)] + [
        Condition("-".join(filter(None, (climate, supply))), celsius, volts, warm_up_s)
        for climate, celsius, warm_up_s in climates
        for supply, volts in supplies or [("", normal_v)]
        if climate or supply
    ]


def declared_profile(device: Device) -> list[Condition]:
    """EN 303 883-1 A.5.3: the ends of the manufacturer's own ranges."""
    supply = device.environment.supply
    nominal_v = supply.nominal_v if supply and supply.type == "lead-acid" else None
    normal_v = round(LEAD_ACID * nominal_v, 6) if nominal_v else None
    return corners(device, device.environment.temperature_c, (COLD_WARM_UP_S, HOT_WARM_UP_S), normal_v)
