"""ETSI EN 301 091-1: vehicle radar in 76–77 GHz."""

from pytest_uwb.api import DecisionRule, GHz, Suite, corners, profiles_in

from .limits import PROFILES, RadarLimits
from .radar import POWER_METER, SCAN_STOPPED

EXTREMES_C = (-20.0, 55.0)  # 5.4.1.2, whatever the manufacturer declares

RULE = DecisionRule(
    words=(
        "The measured value is compared with the limit as it is (4.4 and 9). Where the uncertainty is above the "
        "maximum of table 6, the result is inconclusive."
    ),
    clause="9",
    radiated_db=((100 * GHz, 6.0),),
    conducted_db=((100 * GHz, 6.0),),
)

TITLES = {
    "permitted_range": "Permitted frequency range",
    "mean_eirp": "Mean e.i.r.p.",
    "peak_eirp": "Peak e.i.r.p.",
    "out_of_band": "Out-of-band emissions",
    "spurious": "Spurious emissions",
    "rx_spurious": "Receiver spurious emissions",
}

SUITE = Suite(
    key="en301091",
    title="ETSI EN 301 091-1",
    edition="V1.3.3 (2006-11)",
    package=__name__,
    measurands=tuple(TITLES),
    titles=TITLES,
    follow_power=("mean_eirp", "peak_eirp", "out_of_band", "spurious"),
    methods=(POWER_METER, SCAN_STOPPED),
    rule=RULE,
    limits=RadarLimits,
    profiles=profiles_in(PROFILES),
    conditions=lambda device: corners(device, EXTREMES_C),
    # The range is measured after the out-of-band emissions, on the path where those end.
    runs_last=("permitted_range", "spurious", "rx_spurious"),
    virtual_bench="virtual-radar",
)
