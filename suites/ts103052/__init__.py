"""ETSI TS 103 052: the site on which radiated measurements are made. It also has a receiver's sensitivity."""

from pytest_uwb.api import DecisionRule, Suite, corners, profiles_in

from .limits import PROFILES, SiteLimits

RADIATED = ("radiated", "eirp", "substitution", "pre-substitution", "fixture")
TITLES = {"site": "Test site", "sensitivity": "Receiver sensitivity"}

SUITE = Suite(
    key="ts103052",
    title="ETSI TS 103 052",
    edition="V1.1.1 (2011-03)",
    package=__name__,
    measurands=tuple(TITLES),
    titles=TITLES,
    methods=("4.5",),
    rule=DecisionRule(
        words=(
            "The site is compared with the standard's figures as they are. What voids a measurement is inconclusive, "
            "and so are the results that depend on it. Any other shortfall is a warning."
        ),
        clause="",
    ),
    limits=SiteLimits,
    conditions=lambda device: corners(device, device.environment.temperature_c),
    profiles=profiles_in(PROFILES),
    joins=lambda device, bench: any(path.method in RADIATED for path in bench.paths),
)
