"""Writes chip.sigmf-meta and chip.sigmf-data beside itself: one period of an impulse radio, as from a chip simulation.

Gaussian pulses come at 62.4 MHz, and their signs follow a maximum-length sequence of 127.
"""

import json
from pathlib import Path

import numpy as np
from scipy.signal import max_len_seq

RATE_HZ, CENTRE_HZ, SAMPLES_PER_PULSE = 1996.8e6, 6489.6e6, 32
SIGMA_S = 0.8e-9  # of the envelope: the spectrum falls by 10 dB over 604 MHz

signs = 2.0 * max_len_seq(7)[0] - 1
time_s = (np.arange(SAMPLES_PER_PULSE) - SAMPLES_PER_PULSE // 2) / RATE_HZ
envelope = np.kron(signs, 0.9 * np.exp(-0.5 * (time_s / SIGMA_S) ** 2))
codes = np.rint(np.stack([envelope, np.zeros_like(envelope)], axis=1) * 2**15).astype("<i2")

metadata = {
    "global": {"core:datatype": "ci16_le", "core:sample_rate": RATE_HZ, "core:version": "1.0.0"},
    "captures": [{"core:sample_start": 0, "core:frequency": CENTRE_HZ}],
    "annotations": [],
}
stem = Path(__file__).with_name("chip")
stem.with_suffix(".sigmf-data").write_bytes(codes.tobytes())
stem.with_suffix(".sigmf-meta").write_text(json.dumps(metadata, indent=2) + "\n", encoding="utf-8")
