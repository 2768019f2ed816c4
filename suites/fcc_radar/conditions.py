"""The temperatures and voltages over which the fundamental must keep to its limits: 95.3379(b), 15.255(f), 15.31(e)."""

from pytest_uwb.api import Assumption, Condition, Device, corners

EXTREMES_C = (-20.0, 50.0)
LOW_SUPPLY, HIGH_SUPPLY = 0.85, 1.15  # of the rated voltage

NO_RATED_SUPPLY = Assumption(
    "extremes",
    "The band holds at 85 % and 115 % of the rated supply voltage, which the device file does not state.",
    "State environment.supply.nominal, or attest `extremes`.",
)
LEVEL_HOLDS = Assumption(
    "extremes",
    "The levels hold at 85 % and 115 % of the rated supply voltage (15.31(e)), where they were not measured.",
    "State environment.supply.nominal and add a supply to the bench, or attest `extremes`.",
)


def rated_volts(device: Device) -> float | None:
    """Return the device's rated supply voltage, if it states one."""
    supply = device.environment.supply
    return supply.nominal_v if supply else None


def is_on_battery(device: Device) -> bool:
    """Return whether 15.31(e) has the device's levels measured with a new battery, and at no other voltage."""
    supply = device.environment.supply
    return supply is not None and supply.type == "battery"


def supply_extremes(device: Device) -> list[Condition]:
    """Return 85 and 115 % of the rated supply at the normal temperature, or nothing if that supply is not stated."""
    rated_v = rated_volts(device)
    if not rated_v:
        return []
    shares = {"low": LOW_SUPPLY, "high": HIGH_SUPPLY}
    return [Condition(name, supply_v=round(share * rated_v, 6)) for name, share in shares.items()]


def fcc_conditions(device: Device) -> list[Condition]:
    """Return the normal condition and the four corners. The rules fix them, whatever the manufacturer declares."""
    supply = device.environment.supply
    volts = {f"{extreme.name}_v": extreme.supply_v for extreme in supply_extremes(device)}
    if supply and volts:
        environment = device.environment.model_copy(update={"supply": supply.model_copy(update=volts)})
        device = device.model_copy(update={"environment": environment})
    return corners(device, EXTREMES_C)
