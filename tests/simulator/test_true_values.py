"""The manual's table of true values, as the instruments read them."""

import numpy as np
import pytest

B, NOISE = 1.5054 * 50e6, 1.0645e6
S = 0.01 / NOISE  # -20 dBm/MHz
AT = "frequency: 6.4896 GHz, power: 0 dBm"
BAND = "band: [6.3896 GHz, 6.5896 GHz]"
GAUSSIAN = f"pulsed, {AT}, shape: gaussian, width: 1 ns"

# Each emitter while it is on, in mW: density in 1 MHz, mean e.i.r.p., peak e.i.r.p., peak in 50 MHz.
TRUTHS = {
    f"cw, {AT}": (1, 1, 1, 1),
    "802.15.4z, channel: 5, density: -20 dBm/MHz, prf: 249.6 MHz": (0.01, S * 499.2e6, None, None),
    "802.15.4z, channel: 5, density: -38 dBm/MHz, prf: 15.6 MHz": tuple(
        10**-1.8 * mw for mw in (0.01, S * 499.2e6, S * (1.1366 * 499.2e6) ** 2 / 15.6e6, S * B**2 / 15.6e6)
    ),
    f"pulsed, {AT}, width: 1 ns, prf: 20 MHz": (4e-4, 0.02, 1, (1e-9 * B) ** 2),
    f"pulsed, {AT}, width: 2 ns, prf: 250 kHz": (4e-18 * 250e3 * NOISE, 5e-4, 1, (2e-9 * B) ** 2),
    f"{GAUSSIAN}, prf: 20 MHz": ((1.5054 * 0.02) ** 2, 1.0645 * 0.02, 1, (1.5054e-9 * B) ** 2),
    f"pulsed, {AT}, width: 25 us, prf: 20 kHz": (0.5, 0.5, 1, 1),
    f"fmcw, {BAND}, power: 0 dBm, ramp: 10 us, period: 20 us": (0.5 * NOISE / 200e6, 0.5, 1, 1),
    f"ofdm, {BAND}, density: -40 dBm/MHz, crest: 10 dB": (1e-4, S * 2e6, S * 2e7, 0.05),
    f"stepped, {BAND}, power: 0 dBm, steps: 5, dwell: 20 us": (0.2, 1, 1, 1),
    f"pn-ask, {AT}, chip: 2 ns": (0.25, 0.458, 1, None),
}


@pytest.mark.parametrize("emitter", TRUTHS)
def test_true_values(rig, emitter):
    density, mean, peak, peak_in_50_mhz = (mw and 10 * np.log10(mw) for mw in TRUTHS[emitter])
    instruments = "analyser: fsw; power_meter: u2000x, video_bandwidth: 100 GHz"
    quiet = "simulation: {analyser: {noise_figure: 0 dB}}"
    bench = rig(f"{{type: {emitter}, burst: {{length: 500 us, period: 2 ms}}}}", instruments, bench=quiet)
    assert bench.sweep(6.4896e9, time=0.1011, sweeps=20).max() == pytest.approx(density - 3.01, abs=0.1)
    if peak_in_50_mhz is not None:
        assert bench.sweep(6.4896e9, rbw=50e6, detector="POS").mean() == pytest.approx(peak_in_50_mhz, abs=0.15)
    bench.send("FREQ 6.4896e9", "SWE1:TIME 2 ms", 'CALC2:FEED "POW:PEAK"', "INIT", role="power_meter")
    assert bench.number("FETC1?", "power_meter") == pytest.approx(mean - 6.02, abs=0.1)
    if peak is not None:
        assert bench.number("FETC2?", "power_meter") == pytest.approx(peak, abs=0.3)  # with the sensor's own noise
