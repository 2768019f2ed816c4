"""Complex samples of one period, whose true levels follow from their spectrum."""

import numpy as np
from draws import (
    MEAN_LIMIT_DBM,
    NOISE_BANDWIDTH,
    PEAK_LIMIT_DBM,
    Draw,
    band,
    device,
    draw_excess_db,
    draw_slip,
    pulse_gain_db,
)

RATE_HZ, CENTRE_HZ = 1.6e9, 7e9
SEEN = ["6.4 GHz", "7.6 GHz"]
LIMITS = {
    "name": "In band",
    "source": "The EU's generic limits, as far as the capture reaches",
    "mean_psd": [{"range": SEEN, "max": f"{MEAN_LIMIT_DBM} dBm/MHz"}],
    "peak_psd": [{"range": SEEN, "max": f"{PEAK_LIMIT_DBM} dBm/50 MHz"}],
}
PATH = {"name": "port", "range": ["5 GHz", "9 GHz"], "method": "eirp", "uncertainty": "1 dB"}
SLIPS = ("capture too short", "repetition time too short", "band too narrow", "device off")
FLOOR_DBM_PER_MHZ = -95.0


def draw_waveform(dice, folder):
    kind = dice.choice(("noise", "slow pulses"))
    draw = Draw("waveforms", kind, draw_excess_db(dice), "mean_psd or peak_psd", slip=draw_slip(dice, SLIPS))
    noise = np.random.default_rng(dice.getrandbits(32))
    period_us = dice.choice((10, 20, 40))
    count = round(period_us * 1e-6 * RATE_HZ)
    width_hz = dice.uniform(200e6, 500e6)
    if kind == "noise":
        samples = _flat_noise(noise, count, width_hz, MEAN_LIMIT_DBM + draw.excess_db)
    else:
        samples = _pulse(count, 1 / width_hz, PEAK_LIMIT_DBM + draw.excess_db, dice.uniform(0.6, 0.9))
    floor = _flat_noise(noise, count, RATE_HZ, FLOOR_DBM_PER_MHZ)

    recording = {"file": "iq.npy", "sample_rate": f"{RATE_HZ:.0f} S/s", "centre": "7 GHz", "full_scale": "0 dBm"}
    recording["periodic"] = True
    mode = {"band": band(CENTRE_HZ, width_hz), "repetition_time": f"{period_us} µs", "recordings": [recording]}
    match draw.slip:
        case "capture too short":
            samples, floor, recording["periodic"] = samples[: count // 2], floor[: count // 2], False
        case "repetition time too short":
            mode["repetition_time"] = f"{period_us / 10} µs"
        case "band too narrow":
            mode["band"] = band(CENTRE_HZ, width_hz / 3)
        case "device off":
            samples = 0.0
            draw.named_by = "transmitting"
    np.save(folder / "iq.npy", (samples + floor).astype(np.complex64))
    standards = {dice.choice(("en303883", "sm1754")): "limits.yaml"}
    draw.files = {"device": device(standards, mode), "bench": {"paths": [PATH]}, "limits": LIMITS}
    return draw


def _flat_noise(noise, count, width_hz, density_dbm):
    """Return lines of equal power and random phase, which read this density in a Gaussian filter of 1 MHz."""
    line_mw = 10 ** (density_dbm / 10) / (NOISE_BANDWIDTH * 1e6) * RATE_HZ / count
    is_inside = np.abs(np.fft.fftfreq(count, 1 / RATE_HZ)) <= width_hz / 2
    return np.fft.ifft(is_inside * np.sqrt(line_mw) * np.exp(2j * np.pi * noise.random(count))) * count


def _pulse(count, width_s, peak_in_50_mhz_dbm, place):
    amplitude = 10 ** ((peak_in_50_mhz_dbm - pulse_gain_db(width_s, 50e6)) / 20)
    time_s = (np.arange(count) - place * count) / RATE_HZ
    return amplitude * np.sqrt(0.5) ** ((2 * time_s / width_s) ** 2)
