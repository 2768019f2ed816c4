"""The numpy core that suites share: arrays in, numbers out."""

from pytest_uwb.arrays import Bools, Floats, from_db, to_db
from pytest_uwb.calibration.propagation import LIGHT_M_PER_S, far_field_m, free_space_loss_db
from pytest_uwb.measurands.bursts import Bursts
from pytest_uwb.measurands.filters import IMPULSE_BANDWIDTH, NOISE_BANDWIDTH, peak_scaling_db
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, MIN_SNR_DB, PEAK_SCATTER_DB, is_over_without_floor
from pytest_uwb.measurands.occupied import occupied
from pytest_uwb.measurands.spectrum import bandwidth, bin_edges, envelope, highest, line_estimates_dbm, runs
from pytest_uwb.measurands.sphere import Sphere
from pytest_uwb.measurands.timing import burst_power_dbm, worst_window_dbm
from pytest_uwb.procedures.peak_power import filter_loss_db, mean_to_peak_ratio
from pytest_uwb.tolerances import ARITHMETIC_DIGITS, count_to_cover, exceeds

__all__ = [
    "ARITHMETIC_DIGITS",
    "CLEAR_SNR_DB",
    "IMPULSE_BANDWIDTH",
    "LIGHT_M_PER_S",
    "MIN_SNR_DB",
    "NOISE_BANDWIDTH",
    "PEAK_SCATTER_DB",
    "Bools",
    "Bursts",
    "Floats",
    "Sphere",
    "bandwidth",
    "bin_edges",
    "burst_power_dbm",
    "count_to_cover",
    "envelope",
    "exceeds",
    "far_field_m",
    "filter_loss_db",
    "free_space_loss_db",
    "from_db",
    "highest",
    "is_over_without_floor",
    "line_estimates_dbm",
    "mean_to_peak_ratio",
    "occupied",
    "peak_scaling_db",
    "runs",
    "to_db",
    "worst_window_dbm",
]
