"""Recommendation ITU-R SM.1754: measurement techniques of ultra-wideband transmissions."""

from pytest_uwb.api import DecisionRule, Suite, corners, profiles_in

from .limits import PROFILES, ItuLimits

RULE = DecisionRule(
    words=(
        "The Recommendation has no decision rule and no maximum uncertainty. Simple acceptance (ILAC-G8) is used: "
        "the measured value is compared with the limit as it is, and its uncertainty must be stated."
    ),
    clause="simple acceptance",
)

TITLES = {
    "bandwidth_10db": "-10 dB bandwidth",
    "unwanted": "Unwanted emissions",
    "mean_psd": "Mean e.i.r.p. spectral density",
    "peak_psd": "Peak e.i.r.p. spectral density",
    "spectral_lines": "Spectral lines",
    "shut_off": "Stop without an acknowledgement",
    "site": "Test site",
}

SUITE = Suite(
    key="sm1754",
    title="Recommendation ITU-R SM.1754",
    edition="SM.1754-0 (2006)",
    package=__name__,
    measurands=tuple(TITLES),
    titles=TITLES,
    follow_power=("unwanted", "mean_psd", "peak_psd", "spectral_lines"),
    density_table="mean_psd",
    methods=("2.4.2", "2.4.3", "2.4.4", "2.7.1"),
    rule=RULE,
    limits=ItuLimits,
    profiles=profiles_in(PROFILES),
    conditions=lambda device: corners(device, device.environment.temperature_c),
)
