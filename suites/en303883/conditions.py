"""Annex A.5.3: the normal and the extreme test conditions."""

from pytest_uwb.api import Condition, Device, corners

LEAD_ACID_FACTOR = 1.1  # the normal test voltage over the battery's nominal one
COLD_WARM_UP_S = 60.0
HOT_WARM_UP_S = 1800.0


def declared_profile(device: Device) -> list[Condition]:
    """Return the normal condition, and the corners of the manufacturer's own ranges of temperature and supply."""
    supply = device.environment.supply
    normal_v = None
    if supply and supply.type == "lead-acid" and supply.nominal_v:
        normal_v = round(LEAD_ACID_FACTOR * supply.nominal_v, 6)
    return corners(device, device.environment.temperature_c, (COLD_WARM_UP_S, HOT_WARM_UP_S), normal_v)
