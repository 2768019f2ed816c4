"""ETSI TS 103 052: the site on which radiated measurements are made. It judges the bench, never the device."""

from pathlib import Path

from pytest_uwb.api import DecisionRule, Limits, Suite, profiles_in

PROFILES = Path(__file__).parent / "profiles"
RADIATED = ("radiated", "eirp", "substitution", "pre-substitution", "fixture")


class SiteLimits(Limits):
    """The site's figures are those of the standard's clauses, so a limits file sets none of them."""

    defaults = PROFILES / "site.yaml"


TITLES = {"site": "Test site"}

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
    profiles=profiles_in(PROFILES),
    joins=lambda device, bench: any(path.method in RADIATED for path in bench.paths),
)
