"""A radar with one kind of ramp, on a bench that reads the e.i.r.p. itself."""

import pytest


@pytest.fixture
def ideal():
    def make(scope=False, climate=False, **analyser):
        instruments = {"analyser": {"resource": "virtual::fsw"}}
        if scope:
            instruments["scope"] = {"resource": "virtual::tektronix"}
        if climate:
            instruments["supply"] = {"resource": "virtual::hmp", "safe_voltage": ["0 V", "18 V"]}
            instruments["chamber"] = {"resource": "virtual::watlow-f4t", "safe_temperature": ["-40 °C", "85 °C"]}
        path = {"name": "direct", "range": ["9 kHz", "250 GHz"], "method": "eirp", "uncertainty": "4 dB"}
        truth = {"max_frequency": "250 GHz", "noise_figure": "10 dB", "overloads": False, **analyser}
        return {"instruments": instruments, "paths": [path], "simulation": {"analyser": truth}}

    return make


@pytest.fixture
def radar():
    """Ramps of 100 µs without a break for `on_ms` in each `period_ms`, and any `others` emitters."""

    def make(low_ghz, high_ghz, dbm, *others, on_ms=4, period_ms=40, mode=(), simulation=(), **keys):
        band = [f"{low_ghz} GHz", f"{high_ghz} GHz"]
        ramps = {"type": "fmcw", "band": band, "power": f"{dbm} dBm", "ramp": "100 µs"}
        ramps["burst"] = {"length": f"{on_ms} ms", "period": f"{period_ms} ms"}
        declared = {"name": "m", "signal": "fmcw", "band": band, "repetition_time": f"{period_ms} ms"}
        declared |= {"duty_cycle": f"{100 * on_ms / period_ms} %", "slope": f"{10 * (high_ghz - low_ghz):.6g} MHz/µs"}
        return {
            "name": "radar",
            "standards": {"fcc_radar": "part-95m" if low_ghz > 72 else "part-15.255"},
            "modes": [declared | dict(mode)],
            "simulation": {"modes": {"m": [ramps, *others]}, **dict(simulation)},
        } | keys

    return make
