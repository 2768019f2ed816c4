"""Exported traces, written from closed forms with the noise of a trace. The virtual bench has no part in them."""

import numpy as np
from draws import (
    IMPULSE_BANDWIDTH,
    MEAN_LIMIT_DBM,
    NOISE_BANDWIDTH,
    PEAK_LIMIT_DBM,
    Draw,
    band,
    device,
    draw_excess_db,
    draw_slip,
)

START_HZ, STOP_HZ, POINTS = 6e9, 8.5e9, 2501
PATH = {"name": "corrected", "range": ["30 MHz", "40 GHz"], "method": "eirp", "uncertainty": "4 dB"}
SLIPS = ("short dwell", "long dwell", "one clear-write sweep", "RMS in 3 MHz", "peak in 1 MHz", "device off")
SCATTER_DB = 0.1  # of an RMS reading of noise, over 1 ms in 1 MHz
NOISE_CREST_DB = 10.0
FLOOR_SLOPE_DB = 3.0  # over the span, as the path loss rises


def draw_exports(dice, folder):
    kind = dice.choice(("noise", "line", "slow pulses"))
    draw = Draw("exports", kind, draw_excess_db(dice), "mean_psd or peak_psd or ofr", slip=draw_slip(dice, SLIPS))
    signal = Signal(dice, kind, draw.excess_db)
    rms = {"detector": "rms", "rbw_hz": 1e6, "dwell_ms": 1.0}
    peak = {"detector": "peak", "rbw_hz": 50e6, "dwell_ms": signal.period_ms}
    match draw.slip:
        case "short dwell":
            rms["dwell_ms"] = 0.01
        case "long dwell":
            rms["dwell_ms"] = signal.period_ms
        case "one clear-write sweep":
            rms["is_held"] = False
        case "RMS in 3 MHz":
            rms["rbw_hz"] = 3e6
        case "peak in 1 MHz":
            peak["rbw_hz"] = 1e6
        case "device off":
            rms["is_on"] = peak["is_on"] = False
            draw.named_by = "transmitting"
    recordings = [signal.export(folder / "rms.csv", **rms), signal.export(folder / "peak.csv", **peak)]
    if dice.random() < 0.5:
        recordings.append(signal.export(folder / "off.csv", **rms | {"is_on": False}) | {"state": "unpowered"})
    mode = {"band": band(signal.centre_hz, signal.width_hz), "repetition_time": f"{signal.period_ms} ms"}
    declared = device({"en303883": "eu-generic"}, mode | {"recordings": recordings})
    draw.files = {"device": declared, "bench": {"paths": [PATH]}}
    return draw


class Signal:
    """A flat spectrum with skirts of 0.5 dB a megahertz, in bursts. All powers are in mW."""

    def __init__(self, dice, kind, excess_db):
        self.kind = kind
        self.noise = np.random.default_rng(dice.getrandbits(32))
        self.centre_hz, self.width_hz = dice.uniform(6.6e9, 7.9e9), dice.uniform(200e6, 600e6)
        self.line_hz = self.centre_hz + dice.uniform(-50e6, 50e6)
        self.period_ms, self.burst_ms = dice.choice((4, 10, 50)), dice.uniform(0.5, 2.0)
        self.floor_mw = 10 ** (dice.uniform(-84, -76) / 10)
        self.prf_hz = dice.uniform(30e3, 120e3)
        at_limit_mw = 10 ** ((MEAN_LIMIT_DBM + excess_db) / 10) / min(self.burst_ms, 1.0)
        self.density_mw, self.line_mw = at_limit_mw, 0.0  # in 1 MHz, while the burst is on
        if kind == "line":
            self.density_mw, self.line_mw = 0.1 * at_limit_mw, 0.9 * at_limit_mw
        if kind == "slow pulses":
            peak_mw = 10 ** ((PEAK_LIMIT_DBM + excess_db) / 10)
            self.density_mw = peak_mw / (IMPULSE_BANDWIDTH * 50e6) ** 2 * self.prf_hz * NOISE_BANDWIDTH * 1e6

    def export(self, file, detector, rbw_hz, dwell_ms, is_on=True, is_held=True):
        """Write a trace, and return its entry for `recordings:`."""
        frequency_hz = np.linspace(START_HZ, STOP_HZ, POINTS)
        floor_mw = self.floor_mw * rbw_hz / 1e6 * 10 ** (np.linspace(0, FLOOR_SLOPE_DB, POINTS) / 10)
        shape = 10 ** (-np.maximum(np.abs(frequency_hz - self.centre_hz) - self.width_hz / 2, 0) / 2e6 / 10)
        spread_mw = is_on * self.density_mw * rbw_hz / 1e6 * shape
        line_mw = is_on * self.line_mw * 0.5 ** ((2 * (frequency_hz - self.line_hz) / rbw_hz) ** 2)
        if detector == "rms":
            level_mw = (spread_mw + line_mw) * self._share(dwell_ms, is_held) + floor_mw
        else:
            crest = 10 ** (NOISE_CREST_DB / 10)
            pulse_crest = IMPULSE_BANDWIDTH**2 / NOISE_BANDWIDTH * rbw_hz / self.prf_hz
            spread_mw *= pulse_crest if self.kind == "slow pulses" else crest
            level_mw = (np.sqrt(spread_mw) + np.sqrt(line_mw) + np.sqrt(crest * floor_mw) / 2) ** 2 + crest * floor_mw
        level_dbm = 10 * np.log10(level_mw) + self.noise.normal(0, SCATTER_DB, POINTS)
        rows = "".join(f"{hz:.0f},{dbm:.2f}\n" for hz, dbm in zip(frequency_hz, level_dbm, strict=True))
        file.write_text(f"Frequency [Hz],Level [dBm]\n{rows}", encoding="utf-8")
        return {
            "file": file.name,
            "detector": detector,
            "rbw": f"{rbw_hz:.0f} Hz",
            "sweep_time": f"{POINTS * dwell_ms:.4f} ms",
            "trace_mode": "max-hold" if is_held else "clear-write",
        }

    def _share(self, dwell_ms, is_held):
        """Return the share of each point's time that a burst fills."""
        if is_held:
            return min(self.burst_ms / dwell_ms, 1.0)
        start_ms = (np.arange(POINTS) * dwell_ms + self.noise.uniform(0, self.period_ms)) % self.period_ms
        return (self._on_until_ms(start_ms + dwell_ms) - self._on_until_ms(start_ms)) / dwell_ms

    def _on_until_ms(self, time_ms):
        return time_ms // self.period_ms * self.burst_ms + np.minimum(time_ms % self.period_ms, self.burst_ms)
