"""The temperatures and voltages over which the fundamental must stay in its band: 95.3379(b) and 15.255(f)."""

from pytest_uwb.api import Assumption, Condition, Device, corners

EXTREMES_C = (-20.0, 50.0)
LOW_SUPPLY, HIGH_SUPPLY = 0.85, 1.15  # of the rated voltage

NO_RATED_SUPPLY = Assumption(
    "extremes",
    "The band holds at 85 % and 115 % of the rated supply voltage, which the device file does not state.",
    "State environment.supply.nominal, or attest `extremes`.",
)


def rated_volts(device: Device) -> float | None:
    """Return the device's rated supply voltage, if it states one."""
    supply = device.environment.supply
    return supply.nominal_v if supply else None


def fcc_conditions(device: Device) -> list[Condition]:
    """Return the normal condition and the four corners. The rules fix them, whatever the manufacturer declares."""
    supply, rated_v = device.environment.supply, rated_volts(device)
    if supply and rated_v:
        volts = {"low_v": round(LOW_SUPPLY * rated_v, 6), "high_v": round(HIGH_SUPPLY * rated_v, 6)}
        environment = device.environment.model_copy(update={"supply": supply.model_copy(update=volts)})
        device = device.model_copy(update={"environment": environment})
    return corners(device, EXTREMES_C)
