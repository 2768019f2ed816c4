"""What a survey must not miss."""

import pytest
from pytest_uwb.drivers.rs_fsw import RsFsw


def test_a_weak_spur_with_a_beam_and_a_slant_of_its_own_is_found(uwb, radar, beam, chamber):
    pattern = beam(12, 250, -7, polarisation="60°")
    spur = {"type": "cw", "frequency": "78.3 GHz", "power": "1 dBm", "antenna": pattern}
    run = uwb(radar(beam(20, 10), spur), "-m", "out_of_band", bench=chamber("turntable", "mast"))
    assert run.one("out_of_band", verdict="fail")["value"] == pytest.approx(1, abs=0.5)


def test_a_line_that_the_first_round_has_missed_shows_in_the_survey(simulated, monkeypatch):
    """The line at 12 GHz is left out of the first sweep over it, as a burst that comes rarely would be."""
    fetch, hidden = RsFsw.fetch, []

    def fetch_without_line(self):
        trace = fetch(self)
        near = abs(trace.x - 12e9) < 20e6
        if near.any() and trace.settings.detector == "peak" and not hidden:
            hidden.append(trace.settings.rbw_hz)
            trace.level[near] = trace.level[near].min()
        return trace

    monkeypatch.setattr(RsFsw, "fetch", fetch_without_line)
    wanted = {"type": "ofdm", "band": ["6.4 GHz", "6.6 GHz"], "density": "-45 dBm/MHz"}
    run = simulated([wanted, {"type": "cw", "frequency": "12 GHz", "power": "-27 dBm"}], "-m", "unwanted")
    assert hidden == [1e6]
    assert run.one("unwanted", quantity="spurious", verdict="fail")["value"] == pytest.approx(-27, abs=0.3)
