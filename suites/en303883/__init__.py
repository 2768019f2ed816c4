"""ETSI EN 303 883-1: transmitter measurements of ultra-wideband and short-range devices."""

from pytest_uwb.api import DecisionRule, GHz, Mitigation, Suite, profiles_in

from .conditions import declared_profile
from .duty_cycle.low_duty import LDC_QUANTITIES
from .duty_cycle.methods import METHODS as DUTY_METHODS
from .limits import PROFILES, UwbLimits

# Clause A.8 with table A.1.
RULE = DecisionRule(
    words=(
        "The measured value is compared with the limit as it is (A.8.2). Where the uncertainty is above the maximum "
        "of table A.1, the excess is first taken off the margin (A.8.3)."
    ),
    clause="A.8.2",
    excess_clause="A.8.3",
    radiated_db=((40 * GHz, 6.0), (66 * GHz, 8.0), (100 * GHz, 10.0)),
    conducted_db=((18 * GHz, 1.5), (40 * GHz, 2.5), (100 * GHz, 4.0)),
    relative={"frequency": 1e-5, "frequency_stability": 1e-7, "time": 0.02, "voltage": 0.03},
    absolute={"temperature": 1.0, "humidity": 5.0},
)

LISTENING_S = 30.0  # twice the longest check time of table 4, rounded up
MITIGATIONS = (
    Mitigation("ldc", "duty_cycle", quantities=LDC_QUANTITIES),
    Mitigation("daa", "daa", start_up_s=LISTENING_S),
    Mitigation("lbt", "lbt", start_up_s=LISTENING_S),
    Mitigation("tpc", "tpc"),
    Mitigation("trigger-before-transmit"),
    Mitigation("exterior-limit", "indirect", needs_declaring=False),
)

TITLES = {
    "ofr": "Operating frequency range",
    "mean_eirp": "Mean e.i.r.p.",
    "mean_psd": "Mean e.i.r.p. spectral density",
    "peak_eirp": "Peak e.i.r.p.",
    "peak_psd": "Peak e.i.r.p. spectral density",
    "other_emissions": "Other emissions",
    "magnetic_field": "Magnetic field below 30 MHz",
    "unwanted": "Unwanted emissions",
    "trp": "Total radiated power",
    "indirect": "Indirect emissions",
    "tpc": "Transmit power control",
    "daa": "Detect and avoid",
    "lbt": "Listen before talk",
    "duty_cycle": "Duty cycle",
}

SUITE = Suite(
    key="en303883",
    title="ETSI EN 303 883-1",
    edition="V1.2.0 (2020-07)",
    package=__name__,
    measurands=tuple(TITLES),
    titles=TITLES,
    follow_power=("mean_eirp", "mean_psd", "peak_eirp", "peak_psd", "unwanted", "trp", "indirect"),
    density_table="mean_psd",
    methods=(
        "5.3.1.3",
        "5.3.1.4",
        "5.3.1.5",
        "5.3.2.3",
        "5.3.2.4",
        "5.3.3.3",
        "5.3.3.4",
        "5.3.3.5",
        "5.3.4.2",
        "5.3.4.3",
        *DUTY_METHODS,
    ),
    rule=RULE,
    mitigations=MITIGATIONS,
    conditions=declared_profile,
    limits=UwbLimits,
    profiles=profiles_in(PROFILES),
)
