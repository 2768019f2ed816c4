import math

import GTC
import numpy as np
import pytest

from pytest_uwb.calibration import propagation, uncertainty
from pytest_uwb.declare.bench import Contribution, Uncertainty
from pytest_uwb.measurands.filters import chirp_loss_db, peak_scaling_db, pulse_loss_db

LIMITS = {"mean_psd": [{"range": ["6 GHz", "8.5 GHz"], "max": "-41.3 dBm/MHz"}]}
TABLES = [(1, 24.2, 60.12), (1, 48.4, 66.14), (1, 72.6, 69.66), (1, 96.8, 72.16), (0.5, 24.2, 54.1), (0.5, 48.4, 60.12)]
TABLES += [(0.5, 72.6, 63.64), (0.5, 96.8, 66.14), (0.25, 72.6, 57.62), (0.25, 96.8, 60.12)]


@pytest.mark.parametrize(("distance_m", "ghz", "loss_db"), TABLES)
def test_free_space_loss_of_tables_b1_to_b3(distance_m, ghz, loss_db):
    assert propagation.free_space_loss_db(np.array(ghz * 1e9), distance_m) == pytest.approx(loss_db, abs=0.015)


@pytest.mark.parametrize(("slope", "rbw", "loss_db"), [(10, 1, 6.56), (30, 3, 2.50), (1, 1, 0.386), (70, 1, 14.90)])
def test_chirp_loss(slope, rbw, loss_db):
    assert chirp_loss_db(slope * 1e12, rbw * 1e6) == pytest.approx(loss_db, abs=0.005)


def test_a_2_ns_pulse_reads_50_db_low_in_1_mhz():
    assert pulse_loss_db(2e-9, 1e6) == pytest.approx(-20 * math.log10(1.5054 * 2e-3), abs=0.01)


def test_formula_12():
    assert peak_scaling_db(3e6, 50e6) == pytest.approx(24.44, abs=0.005)


def test_a_budget_agrees_with_gtc():
    lines = [
        {"name": "antenna", "value": "1.2 dB", "distribution": "normal", "k": "2"},
        {"name": "site", "value": "2 dB", "distribution": "triangular"},
        {"name": "analyser", "value": "1.5 dB", "distribution": "rectangular"},
        {"name": "ripple", "value": "0.7 dB", "distribution": "U shaped"},
    ]
    parts = [1.2 / 2, GTC.type_b.triangular(2), GTC.type_b.uniform(1.5), GTC.type_b.arcsine(0.7), 0.3]
    expected = 2 * GTC.uncertainty(sum(GTC.ureal(0, part) for part in parts))
    assert uncertainty.expanded_db(Uncertainty.model_validate(lines), np.array([0.3])) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("one", "other", "through", "standard_db"), [(0.7, 0.099, 1, 0.426), (0.7, 0.333, 0.912, 1.192)]
)
def test_mismatch_in_the_manner_of_tr_100_028(one, other, through, standard_db):
    vswr = [str((1 + reflection) / (1 - reflection)) for reflection in (one, other)]
    line = Contribution.model_validate({"name": "m", "vswr": vswr, "loss": f"{abs(20 * math.log10(through))} dB"})
    assert uncertainty.standard_db(line) == pytest.approx(standard_db, abs=0.001)


@pytest.mark.parametrize(("ratio", "added_db"), [(2.1, 0), (1.5, 0.1), (0.7, 0.3), (0.3, 1.26), (0.2, None)])
def test_table_b4_adds_its_term_by_itself(recorded, trace, ratio, added_db):
    sizes_m = math.sqrt(1 * propagation.LIGHT_M_PER_S / 6.5e9 / ratio)
    path = {"method": "radiated", "distance": "1 m", "antenna": {"gain": "10 dBi", "size": f"{sizes_m - 0.03} m"}}
    recording = trace("a.csv", lambda hz: np.where(hz == 6.5e9, -85, -110))
    result = recorded([recording], "-mmean_psd", limits=LIMITS, path=path, antenna={"size": "3 cm"}).one("mean_psd")
    if added_db is None:
        assert (result["verdict"], "table B.4" in result["reason"]) == ("inconclusive", True)
    else:
        assert result["uncertainty"] == pytest.approx(2 * math.hypot(2, added_db))


def test_gain_and_antenna_factor_give_the_same_eirp(recorded, trace):
    factor = 20 * math.log10(6500) - 29.7707 - 12
    recording = trace("a.csv", lambda hz: np.where(hz == 6.5e9, -85, -110))
    for antenna in ({"gain": "12 dBi"}, {"factor": f"{factor} dB/m"}):
        path = {"method": "radiated", "distance": "3 m", "antenna": antenna}
        result = recorded([recording], "-mmean_psd", limits=LIMITS, path=path).one("mean_psd")
        assert result["value"] == pytest.approx(-85 + 58.249 - 12, abs=0.01)


def test_a_conducted_reading_gets_the_antenna_gain_and_the_mismatch(recorded, trace, hump):
    path = {"method": "conducted", "chain": [{"loss": "3 dB"}], "uncertainty": "1 dB"}
    antenna = {"gain": "2 dBi", "vswr": "2"}
    result = recorded([trace("a.csv", hump(-50))], "-mmean_psd", limits=LIMITS, path=path, antenna=antenna).one()
    assert result["value"] == pytest.approx(-50 + 3 + 2 + 0.5115, abs=0.001)
    lacking = recorded([trace("a.csv", hump(-50))], "-mmean_psd", limits=LIMITS, path=path).one()
    assert (lacking["verdict"], "antenna.gain" in lacking["reason"]) == ("not_measured", True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("cable.csv", "Frequency (GHz),Loss (dB)\n5,2\n8,5\n"),
        ("cable.s2p", "# GHz S DB R 50\n5 -30 0 -2 0 -2 0 -30 0\n8 -30 0 -5 0 -5 0 -30 0\n"),
    ],
)
def test_a_table_is_interpolated_and_never_extrapolated(recorded, trace, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    path = {"method": "conducted", "chain": [{"loss": name}], "uncertainty": "1 dB"}
    recording = trace("a.csv", lambda hz: np.where(hz == 6.5e9, -50, -80))
    run = recorded([recording], "-mmean_psd", limits=LIMITS, path=path, antenna={"gain": "0 dBi"})
    assert run.one(verdict="pass")["value"] == pytest.approx(-46.5)
    beyond = run.one(verdict="not_measured")
    assert (beyond["range_hz"], name in beyond["reason"]) == ([8e9, 8.5e9], True)
