"""A small radar and a small bench, which each test changes in a few keys."""

import numpy as np
import pytest

CHIRP = {"type": "fmcw", "band": ["76.4 GHz", "76.6 GHz"], "power": "30 dBm", "ramp": "1 ms"}
MIXER = {"mixer": "w", "loss": "17 dB", "phase_noise": "-90 dBc/Hz"}


def path(name, low, high, gain="27 dBi", distance="3 m", **keys):
    found = {"name": name, "range": [low, high], "method": "radiated", "distance": distance}
    return found | {"antenna": {"gain": gain}, "uncertainty": "5 dB"} | keys


@pytest.fixture
def chirp():
    return lambda **keys: CHIRP | keys


@pytest.fixture
def radar():
    def make(*signals, limits="class-1", mode=(), simulation=(), **keys):
        declared = {"signal": "fmcw", "band": CHIRP["band"], "repetition_time": "1 ms", "slope": "0.2 MHz/µs"}
        return {
            "name": "radar",
            "standards": {"en301091": limits},
            "antenna": {"size": "3 cm"},
            "modes": [{"name": "m", **declared, **dict(mode)}],
            "simulation": {"modes": {"m": list(signals or [CHIRP])}, **dict(simulation)},
        } | keys

    return make


@pytest.fixture
def chamber():
    """`climate` adds a supply, a temperature chamber and a fixture."""

    def make(climate=False, analyser="fsw", instruments=(), w=(), fixture=(), **keys):
        lna = {"name": "LNA", "gain": "20 dB", "noise_figure": "4 dB", "compression": "20 dBm"}
        paths = [
            path("low", "25 MHz", "1 GHz", "4 dBi", chain=[lna]),
            path("mid", "1 GHz", "40 GHz", "20 dBi", chain=[lna | {"gain": "35 dB"}]),
            path("v", "50 GHz", "75 GHz", distance="2 m", chain=[lna, MIXER | {"mixer": "v"}]),
            path("w", "75 GHz", "100 GHz", distance="2 m", chain=[lna, MIXER]) | dict(w),
            path("bare", "75 GHz", "100 GHz", distance="2 m", chain=[MIXER]),
            path("sensor", "75 GHz", "78 GHz", distance="2 m"),
        ]
        roles = {"analyser": {"resource": f"virtual::{analyser}", "frequency_accuracy": "0.05 ppm"}}
        if climate:
            roles["supply"] = {"resource": "virtual::hmp", "safe_voltage": ["0 V", "18 V"]}
            roles["chamber"] = {"resource": "virtual::watlow-f4t", "safe_temperature": ["-40 °C", "85 °C"]}
            coupler = {"name": "fixture", "range": ["75.9 GHz", "77.1 GHz"], "method": "fixture", "chain": [MIXER]}
            paths.append(coupler | {"uncertainty": "5 dB"} | dict(fixture))
        roles = {role: one for role, one in (roles | dict(instruments)).items() if one}
        return {"instruments": roles, "paths": paths} | keys

    return make


@pytest.fixture
def recording(tmp_path):
    """An RMS trace of a point a megahertz: a floor, and (from GHz, to GHz, dBm) stretches."""

    def make(name, *stretches, span=(75.8, 77.2), floor=-60.0, **keys):
        frequency_hz = np.arange(round(span[0] * 1e3), round(span[1] * 1e3) + 1) * 1e6
        level = np.full_like(frequency_hz, floor)
        for low, high, dbm in stretches:
            level[(frequency_hz > low * 1e9 - 1) & (frequency_hz < high * 1e9 + 1)] = dbm
        rows = "\n".join(f"{x:.0f},{y}" for x, y in zip(frequency_hz, level, strict=True))
        (tmp_path / name).write_text(f"Frequency (Hz),Level (dBm)\n{rows}\n", encoding="utf-8")
        settings = {"rbw": "1 MHz", "detector": "rms", "trace_mode": "clear-write", "sweep_time": f"{len(level)} ms"}
        return {"file": name, **settings, **keys}

    return make


@pytest.fixture
def corrected():
    """A bench for recordings that are e.i.r.p. already."""
    return {"paths": [{"name": "eirp", "range": ["25 MHz", "100 GHz"], "method": "eirp", "uncertainty": "5 dB"}]}
