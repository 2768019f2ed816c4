"""Adding an emission or raising the power never turns a failure into a pass."""

import random

import pytest

WANTED = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"]}
LIMITS = {
    "min_bandwidth": "50 MHz",
    "mean_psd": [
        {"range": ["6 GHz", "6.3 GHz"], "max": "-60 dBm/MHz"},
        {"range": ["6.3 GHz", "6.7 GHz"], "max": "-41.3 dBm/MHz"},
        {"range": ["6.7 GHz", "7 GHz"], "max": "-60 dBm/MHz"},
    ],
}


def failing_device(dice):
    """Return emitters as (keys, the key of the level, the level). Either the band or a spur is 1 to 3 dB over."""
    excess_db = dice.uniform(1, 3)
    if dice.random() < 0.5:
        return [(WANTED, "density", -41.3 + excess_db)]
    spur = {"type": "cw", "frequency": f"{dice.uniform(6.72, 6.98):.5f} GHz"}
    return [(WANTED, "density", -45), (spur, "power", -60 + excess_db)]


def another_emission(dice):
    low_ghz = dice.uniform(6.0, 6.9)
    source = {"source": dice.choice(["transmitter", "digital"])}
    if dice.random() < 0.5:
        return {"type": "cw", "frequency": f"{low_ghz:.5f} GHz"} | source, "power", dice.uniform(-70, -20)
    band = [f"{low_ghz:.3f} GHz", f"{low_ghz + dice.uniform(0.01, 0.4):.3f} GHz"]
    return {"type": "ofdm", "band": band} | source, "density", dice.uniform(-70, -35)


@pytest.mark.parametrize("seed", range(4))
def test_more_is_never_better(simulated, seed):
    def code(emitters, raised_db=0.0):
        units = {"power": "dBm", "density": "dBm/MHz"}
        written = [keys | {key: f"{level + raised_db:.2f} {units[key]}"} for keys, key, level in emitters]
        return simulated(written, "-m", "mean_psd or ofr or other_emissions", limits=LIMITS).code

    dice = random.Random(seed)
    emitters = failing_device(dice)
    assert code(emitters) == 1
    assert code(emitters, raised_db=dice.uniform(1, 50)) == 1
    assert code([*emitters, another_emission(dice), another_emission(dice)]) == 1
