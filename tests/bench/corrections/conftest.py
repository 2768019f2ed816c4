"""A small radar in a chamber with one path, which each test changes in a few keys."""

import math

import pytest

MOTOR = {"resource": "virtual::ets-2090", "driver": "ets-2090"}
ROLES = {
    "turntable": MOTOR,
    "elevation": MOTOR,
    "mast": MOTOR | {"heights": ["1 m", "2 m"]},
    "generator": {"resource": "virtual::smw"},
}


@pytest.fixture
def beam():
    """The pattern of a cosⁿ beam that has this width at half power. Angles are in degrees."""

    def make(width, azimuth=0.0, elevation=0.0, **keys):
        exponent = math.log(0.5) / math.log(math.cos(math.radians(width / 2)))
        direction = {"azimuth": f"{azimuth:.2f}°", "elevation": f"{elevation:.2f}°"}
        return {"pattern": "beam", "exponent": round(exponent, 3), **direction, **keys}

    return make


@pytest.fixture
def radar():
    """A radar that chirps all the time, so that its mean e.i.r.p. is `dbm`."""

    def make(pattern=None, *others, dbm=30.0, size="3 cm"):
        band = ["76.4 GHz", "76.6 GHz"]
        chirp = {"type": "fmcw", "band": band, "power": f"{dbm} dBm", "ramp": "1 ms"}
        return {
            "name": "radar",
            "standards": {"en301091": "class-1"},
            "antenna": {"size": size},
            "modes": [{"name": "m", "signal": "fmcw", "band": band, "repetition_time": "1 ms", "slope": "0.2 MHz/µs"}],
            "simulation": {"modes": {"m": [chirp, *others]}, "antenna": pattern},
        }

    return make


@pytest.fixture
def chamber():
    """A bench with an analyser and these roles. At 2 m, the mast reaches 14° up and down."""

    def make(*roles, instruments=(), path=(), **keys):
        w_band = {
            "name": "w",
            "range": ["75 GHz", "80 GHz"],
            "method": "radiated",
            "distance": "2 m",
            "antenna": {"gain": "27 dBi"},
            "chain": [{"mixer": "w", "ports": 3, "loss": "17 dB", "phase_noise": "-90 dBc/Hz"}],
            "substitution": {
                "antenna": {"gain": "23 dBi"},
                "multiplier": {"factor": 6, "drive": "7 dBm", "output": "0 dBm"},
            },
            "uncertainty": "5 dB",
        }
        chosen = {"analyser": {"resource": "virtual::fsw"}} | {role: ROLES[role] for role in roles} | dict(instruments)
        return {"instruments": chosen, "paths": [w_band | dict(path)]} | keys

    return make
