"""The FCC's rules for radar: 47 CFR part 95 subpart M in 76–81 GHz, and 47 CFR 15.255 in 57–71 GHz."""

from pytest_uwb.api import DecisionRule, Suite, profiles_in

from .conditions import fcc_conditions
from .limits import PROFILES, FccRadarLimits

RULE = DecisionRule(
    words=(
        "The rules set no decision rule and no maximum uncertainty. Simple acceptance (ILAC-G8) is used: the measured "
        "value is compared with the limit as it is, and its uncertainty must be stated."
    ),
    clause="simple acceptance",
)

TITLES = {
    "permitted_range": "Occupied band",
    "mean_eirp": "Mean e.i.r.p.",
    "peak_eirp": "Peak e.i.r.p.",
    "off_time": "Off time",
    "unwanted": "Unwanted emissions",
}

SUITE = Suite(
    key="fcc_radar",
    title="FCC radar rules",
    edition="47 CFR part 95 subpart M, and 15.255 as amended in 2023",
    package=__name__,
    measurands=tuple(TITLES),
    titles=TITLES,
    follow_power=("mean_eirp", "peak_eirp", "unwanted"),
    rule=RULE,
    limits=FccRadarLimits,
    profiles=profiles_in(PROFILES),
    conditions=fcc_conditions,
    runs_last=("unwanted",),
    virtual_bench="virtual-mmwave",
)
