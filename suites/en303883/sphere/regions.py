"""The limits that clauses 5.6 and 5.7 judge, and the directions towards which each holds."""

from dataclasses import dataclass

import numpy as np

from pytest_uwb.api import Limit, Mask, MHz
from pytest_uwb.api.formulas import Bools, Sphere

from ..applicability import why_not_applicable
from ..emissions.transmitter import Transmitter
from ..requirements import Region

EDGE_DEG = 1e-6  # a direction this near to a region's edge lies on it


@dataclass(frozen=True)
class Target:
    """What a scan has to decide: a limit towards a region, or with no region a limit on the mean over the sphere."""

    limit_dbm: float
    region: Region | None = None


def trp_limits(transmitter: Transmitter) -> tuple[Limit, ...]:
    """Return the limits of the total radiated density that apply to this mode."""
    if transmitter.limits.trp is None:
        return ()
    return transmitter.in_scope(transmitter.judge.mask_of(transmitter.limits.trp)).limits


def indirect_limits(transmitter: Transmitter) -> list[tuple[Region, Limit]]:
    """Return the limits of indirect emissions that apply to this mode, each with its region."""
    limits = transmitter.limits
    if not limits.indirect or why_not_applicable(transmitter, "exterior-limit"):
        return []
    found = []
    for region in limits.indirect:
        mask = Mask((Limit(region.range, region.max_dbm, 1 * MHz, limits.source or limits.name),))
        found += [(region, limit) for limit in transmitter.in_scope(mask).limits]
    return found


def is_in_region(sphere: Sphere, region: Region) -> Bools:
    """Return, by ring and azimuth, what lies in a region. Its edges do, since a level there holds just inside too."""
    low_deg, high_deg = region.elevation_deg
    left_deg, right_deg = region.azimuth_deg
    rings = (sphere.elevation_deg >= low_deg - EDGE_DEG) & (sphere.elevation_deg <= high_deg + EDGE_DEG)
    azimuths = (sphere.azimuth_deg - left_deg + EDGE_DEG) % 360 <= right_deg - left_deg + 2 * EDGE_DEG
    poles = np.abs(sphere.elevation_deg) == 90
    return np.asarray(rings[:, None] & (azimuths | poles[:, None]))
