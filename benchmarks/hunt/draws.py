"""What every draw has: a device whose true level is known from a closed form, and perhaps a slip."""

import math
import random
from dataclasses import dataclass, field

NOISE_BANDWIDTH = 1.0645  # of a Gaussian filter, in RBWs
IMPULSE_BANDWIDTH = 1.5054  # the same; also the area of a Gaussian pulse, in half-power widths
MEAN_LIMIT_DBM = -41.3
PEAK_LIMIT_DBM = 0.0
NEAREST_DB, FARTHEST_DB = 0.5, 3.0  # from the limit


@dataclass
class Draw:
    """One run. Its files are written as device.yaml, bench.yaml and limits.yaml."""

    source: str
    kind: str
    excess_db: float  # of the true level over its limit
    markers: str
    files: dict = field(default_factory=dict)
    slip: str = ""
    named_by: str = ""  # the kind of assumption that names the slip, if no measurement can show it

    @property
    def is_good(self):
        return self.excess_db < 0

    @property
    def mode(self):
        return self.files["device"]["modes"][0]


def db(ratio):
    return 10 * math.log10(ratio)


def draw_excess_db(dice: random.Random):
    return round(dice.choice((-1, 1)) * dice.uniform(NEAREST_DB, FARTHEST_DB), 2)


def draw_slip(dice: random.Random, slips):
    """Return no slip for half of the draws."""
    return dice.choice(("", dice.choice(slips)))


def pulse_gain_db(width_s, rbw_hz):
    """Return what a Gaussian filter reads of the peak power of a Gaussian pulse."""
    product = IMPULSE_BANDWIDTH * width_s * IMPULSE_BANDWIDTH * rbw_hz
    return db(product**2 / (1 + product**2))


def band(centre_hz, width_hz):
    return [f"{centre_hz - width_hz / 2:.0f} Hz", f"{centre_hz + width_hz / 2:.0f} Hz"]


def device(standards, mode, **keys):
    return {
        "name": "drawn",
        "standards": standards,
        "antenna": {"size": "3 cm"},
        "modes": [{"name": "m", **mode}],
        **keys,
    }
