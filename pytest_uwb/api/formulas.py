"""The numpy core that suites share: arrays in, numbers out."""

from pytest_uwb.arrays import Bools, Floats, from_db, to_db
from pytest_uwb.calibration.propagation import far_field_m, free_space_loss_db
from pytest_uwb.measurands.filters import IMPULSE_BANDWIDTH, NOISE_BANDWIDTH, peak_scaling_db
from pytest_uwb.measurands.noise_floor import CLEAR_SNR_DB, MIN_SNR_DB, is_over_without_floor
from pytest_uwb.measurands.occupied import occupied
from pytest_uwb.measurands.spectrum import bin_edges, envelope, highest, line_estimates_dbm, runs
from pytest_uwb.measurands.timing import burst_power_dbm
from pytest_uwb.tolerances import count_to_cover, exceeds

__all__ = [
    "CLEAR_SNR_DB",
    "IMPULSE_BANDWIDTH",
    "MIN_SNR_DB",
    "NOISE_BANDWIDTH",
    "Bools",
    "Floats",
    "bin_edges",
    "burst_power_dbm",
    "count_to_cover",
    "envelope",
    "exceeds",
    "far_field_m",
    "free_space_loss_db",
    "from_db",
    "highest",
    "is_over_without_floor",
    "line_estimates_dbm",
    "occupied",
    "peak_scaling_db",
    "runs",
    "to_db",
]
