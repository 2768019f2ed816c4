"""A narrow UWB signal on a one-path bench: the radiated methods serve every suite."""

import pytest

LIMITS = {"mean_psd": [{"range": ["6.45 GHz", "6.55 GHz"], "max": "-41.3 dBm/MHz"}]}
MOVERS = {
    "turntable": {"resource": "virtual::ets-2090", "driver": "ets-2090"},
    "mast": {"resource": "virtual::ets-2090", "driver": "ets-2090", "heights": ["1 m", "2 m"]},
    "elevation": {"resource": "virtual::ets-2090", "driver": "ets-2090"},
    "generator": {"resource": "virtual::mxg"},
    "supply": {"resource": "virtual::e36312a", "channel": 2, "safe_voltage": ["0 V", "16 V"]},
    "chamber": {"resource": "virtual::espec", "driver": "espec-p300", "safe_temperature": ["-40 °C", "85 °C"]},
}


@pytest.fixture
def tag():
    def make(dbm=-45.0, *others, pattern=None, mode=(), **keys):
        signal = {"type": "ofdm", "band": ["6.48 GHz", "6.52 GHz"], "density": f"{dbm} dBm/MHz"}
        return {
            "name": "tag",
            "standards": {"en303883": "limits.yaml"},
            "antenna": {"size": "3 cm"},
            "modes": [{"name": "m", "band": signal["band"], "repetition_time": "1 ms", **dict(mode)}],
            "simulation": {"modes": {"m": [signal, *others]}, "antenna": pattern},
        } | keys

    return make


@pytest.fixture
def room():
    def make(*roles, path=(), **keys):
        horn = {
            "name": "horn",
            "range": ["6 GHz", "7 GHz"],
            "method": "radiated",
            "distance": "3 m",
            "antenna": {"gain": "12 dBi"},
            "chain": [{"name": "LNA", "gain": "38 dB", "noise_figure": "1.5 dB"}],
            "substitution": {"antenna": {"gain": "10 dBi"}, "chain": [{"loss": "20 dB"}]},
            "uncertainty": "4 dB",
        }
        instruments = {"analyser": {"resource": "virtual::fsw"}} | {role: MOVERS[role] for role in roles}
        return {"instruments": instruments, "paths": [horn | dict(path)]} | keys

    return make


@pytest.fixture
def run(uwb):
    return lambda device, bench, *options, limits=(): uwb(device, *options, bench=bench, limits=LIMITS | dict(limits))
