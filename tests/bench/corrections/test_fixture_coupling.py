"""The coupling of a fixture is the same whatever else its reading holds."""

import numpy as np
import pytest


def test_the_noise_in_a_fixture_is_no_part_of_its_coupling(recorded, trace):
    def emission(loss_db, floor_dbm):
        """A flat signal with a small part 9 dB higher, which lies 14 dB over the fixture's floor."""

        def shape(hz):
            signal_dbm = np.select([np.abs(hz - 6.49e9) < 5e6, np.abs(hz - 6.49e9) < 250e6], [-45, -54], -200) - loss_db
            return 10 * np.log10(10 ** (signal_dbm / 10) + 10 ** (floor_dbm / 10))

        return shape

    common = {"range": ["6 GHz", "8.5 GHz"], "uncertainty": "4 dB"}
    bench = {"paths": [{"name": "free", "method": "eirp", **common}, {"name": "box", "method": "fixture", **common}]}
    traces = [
        trace("free.csv", emission(0, -100), path="free"),
        trace("box.csv", emission(20, -79), path="box"),
        trace("off.csv", -79, path="box", state="unpowered"),
        trace("cold.csv", emission(18, -79), path="box", condition="cold"),
    ]
    limits = {"mean_psd": [{"range": common["range"], "max": "-41.3 dBm/MHz"}]}
    result = recorded(traces, "-m mean_psd", limits=limits, bench=bench).one(condition="cold")
    assert [term["db"] for term in result["corrections"] if "6.9.2" in term["clause"]] == [pytest.approx(20, abs=0.05)]
