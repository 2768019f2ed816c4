"""A house standard of one clause, and a driver. Imports wait in the hooks, so other pytest runs pay nothing."""

from pathlib import Path


def pytest_uwb_suites():
    from pytest_uwb.api import DecisionRule, GHz, Suite, profiles_in

    from .limits import HouseLimits

    rule = DecisionRule(
        "The value is compared as it is; the uncertainty is at most 5 dB.", "2", radiated_db=((40 * GHz, 5),)
    )
    suite = Suite(
        key="house",
        title="House rules",
        edition="1",
        package=__name__,
        measurands=("mean_eirp",),
        rule=rule,
        limits=HouseLimits,
        profiles=profiles_in(Path(__file__).parent),
    )
    return [suite]


def pytest_uwb_drivers():
    from .meter import HouseMeter

    return [HouseMeter]
