"""Clauses 5.6 and 5.7."""

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.measurands.sphere import Sphere, ring_weights
from pytest_uwb.readers.patterns.files import read_pattern

THETA, PHI = (angles.ravel() for angles in np.meshgrid(np.arange(0.0, 181, 15), np.arange(0.0, 360, 15)))
COSINE = np.cos(np.radians(THETA))
TRP = "x_db: 10 dB\ntrp: [{range: [6 GHz, 6.05 GHz], max: -45 dBm/MHz}]\n"
EXTERIOR = """x_db: 10 dB
angular_step: 45°
mean_psd:
  - {range: [6 GHz, 6.05 GHz], max: -53.3 dBm/MHz}
  - {range: [6 GHz, 6.05 GHz], max: -41.3 dBm/MHz, requires: [exterior-limit]}
indirect: [{range: [6 GHz, 6.05 GHz], elevation: [0°, 90°], max: -53.3 dBm/MHz}]
"""


def device(antenna=None, **mode):
    """-43 dBm/MHz in the worst millisecond, and 3 dB less over a repetition."""
    emitter = {"type": "ofdm", "band": ["6 GHz", "6.05 GHz"], "density": "-40 dBm/MHz"}
    return {
        "name": "d",
        "standards": {"en303883": "limits.yaml"},
        "antenna": {"size": "1 cm"},
        "modes": [{"name": "a", "band": ["6 GHz", "6.05 GHz"], "repetition_time": "2 ms", **mode}],
        "simulation": {"common": [emitter | {"burst": {"length": "501 µs", "period": "2 ms"}}], "antenna": antenna},
    }


def scanner(moves="antenna"):
    axis = {"resource": "virtual::ets-2090", "driver": "ets-2090"}
    return {
        "instruments": {
            "analyser": {"resource": "virtual::fsw"},
            **{"turntable": axis | {"step": "45°"}, "mast": axis, "elevation": axis | {"moves": moves}},
        },
        "paths": [{"name": "p", "range": ["5 GHz", "7 GHz"], "method": "eirp", "uncertainty": "4 dB"}],
    }


def write_pattern(path, power, unit="dB", rows=slice(None)):
    table = np.column_stack([THETA, PHI, *[10 * np.log10(power / 2 + 1e-15)] * 2])[rows]
    heading = f"Frequency: 6.02 GHz\nTheta (deg),Phi (deg),Vertical ({unit}),Horizontal ({unit})"
    np.savetxt(path, table, delimiter=",", header=heading, comments="")


def test_the_weights_are_clenshaw_curtis():
    assert 2 * ring_weights(13)[:7] == pytest.approx([0.0070, 0.0661, 0.1315, 0.1848, 0.2270, 0.2527, 0.2620], abs=6e-5)


@pytest.mark.parametrize(
    ("power", "mean", "within_db"),
    [(COSINE**0, 1, 1e-9), (1 - COSINE**2, 2 / 3, 1e-9), (np.maximum(COSINE, 0) ** 40, 1 / 82, 0.1)],
    ids=["isotropic", "dipole", "narrow beam at the pole"],
)
def test_the_mean_over_the_sphere_against_closed_forms(power, mean, within_db):
    assert 10 * np.log10(Sphere.of(THETA, PHI, power).mean() / mean) == pytest.approx(0, abs=within_db)


def test_half_a_sphere_holds_half_of_a_dipoles_power():
    upper = THETA <= 90
    assert Sphere.of(THETA[upper], PHI[upper], 1 - COSINE[upper] ** 2).mean() == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("antenna", "step", "directivity"),
    [
        ({"polarisation": "45°"}, 45, 1),
        ({"pattern": "dipole"}, 45, 1.5),
        ({"pattern": "beam", "exponent": 10, "elevation": "30°", "polarisation": "horizontal"}, 30, 22),
    ],
    ids=["isotropic", "dipole", "beam"],
)
def test_a_scan_finds_the_total_radiated_density(uwb, antenna, step, directivity):
    result = uwb(device(antenna), "-m", "trp", bench=scanner(), limits=f"{TRP}angular_step: {step}°").one("trp")
    assert result["value"] == pytest.approx(-43 - 10 * np.log10(directivity), abs=0.2)
    assert result["verdict"] == ("pass" if directivity > 2 else "fail")


def test_a_beam_that_the_grid_cannot_resolve_is_no_pass(uwb):
    run = uwb(
        device({"pattern": "beam", "exponent": 40}), "-m", "trp", bench=scanner(), limits=f"{TRP}angular_step: 45°"
    )
    assert run.one("trp")["verdict"] == "inconclusive"


def test_a_scanning_beam_is_met_in_every_direction(uwb):
    """It turns all the way round, so a variable pattern counts at its top in each azimuth."""
    file = device({"pattern": "beam", "exponent": 2, "scan": {"sector": "360°", "period": "40 ms"}}, duty_cycle="25 %")
    file["antenna"] |= {"beam": "steerable", "cycle_time": "40 ms", "pattern": "constant"}
    limits = f"{TRP.replace('-45', '-20')}angular_step: 45°"  # far off, so that the one scan decides both
    run = uwb(file, "-m", "trp", bench=scanner(), limits=limits)
    # A whole burst of -40 dBm/MHz, over the directivity of 6.
    assert run.one("trp")["value"] == pytest.approx(-40 - 10 * np.log10(6), abs=0.3)
    file["antenna"]["pattern"] = "variable"
    variable = uwb(file, "-m", "trp", f"--uwb-replay={run.folder}", bench=scanner(), limits=limits)
    assert variable.one("trp")["value"] == pytest.approx(-43 - 10 * np.log10(1.5), abs=0.3)


def test_a_leak_above_the_horizon_is_caught_with_a_tilting_device(uwb):
    file = device({"pattern": "beam", "exponent": 6, "elevation": "-90°"})
    beam = {"pattern": "beam", "exponent": 6, "elevation": "45°", "azimuth": "135°"}
    file["simulation"]["common"].append(file["simulation"]["common"][0] | {"density": "-48 dBm/MHz", "antenna": beam})
    run = uwb(file, "-m", "indirect or trp or mean_psd", bench=scanner("device"), limits=EXTERIOR)
    leak = run.one("indirect")
    assert (leak["verdict"], leak["value"]) == ("fail", pytest.approx(-51, abs=0.3))
    assert "highest at azimuth 135°, elevation 45°" in leak["warnings"]
    assert (run.one("mean_psd")["limit"], run.one("mean_psd")["verdict"]) == (-53.3, "fail")
    assert set(run.one("trp")["evidence"]) <= set(leak["evidence"])  # one scan serves both


def test_a_direction_with_other_bursts_is_measured_in_full(uwb):
    """The main beam's 5 dB over its mean would make the leak of bursts -55 dBm/MHz, and the steady one -52."""

    def beam(density, length, elevation, azimuth):
        antenna = {"pattern": "beam", "exponent": 20, "elevation": f"{elevation}°", "azimuth": f"{azimuth}°"}
        emitter = {"type": "ofdm", "band": ["6 GHz", "6.05 GHz"], "density": f"{density} dBm/MHz", "antenna": antenna}
        return emitter | {"burst": {"length": length, "period": "10 ms"}}

    file = device(repetition_time="10 ms")
    main = beam(-43, "3.16 ms", -90, 0)
    main["antenna"]["exponent"] = 6
    file["simulation"] = {"common": [main, beam(-50, "1 ms", 45, 90), beam(-57, "10 ms", 45, 270)]}
    region = "{range: [6 GHz, 6.05 GHz], elevation: [0°, 90°], azimuth: [%s], max: -53.3 dBm/MHz}"
    limits = f"x_db: 10 dB\nangular_step: 45°\nindirect: [{region % '45°, 135°'}, {region % '225°, 315°'}]"
    bursts, steady = uwb(file, "-m", "indirect", bench=scanner(), limits=limits).results("indirect")
    assert (bursts["verdict"], bursts["value"]) == ("fail", pytest.approx(-50, abs=0.4))
    assert (steady["verdict"], steady["value"]) == ("pass", pytest.approx(-57, abs=0.4))


def test_a_bench_with_no_positioners_measures_nothing(uwb):
    result = uwb(device(), "-m", "trp", limits=TRP).one("trp")
    assert result["verdict"] == "not_measured" and "instruments.elevation" in result["reason"]


@pytest.mark.parametrize(("unit", "scale"), [("dB", 1), ("dBm/MHz", 10**-4.3)])
def test_a_recorded_pattern_stands_in_for_the_scan(uwb, tmp_path, unit, scale):
    write_pattern(tmp_path / "dipole.csv", scale * (1 - COSINE**2), unit)
    run = uwb(device(pattern="dipole.csv"), "-m", "trp", limits=TRP)
    assert run.one("trp")["value"] == pytest.approx(-43 - 1.761, abs=0.1)
    assert run.record["plots"][run.one("trp")["plot"]]["x_unit"] == "°"


def test_a_shape_does_not_pass_by_what_one_polarisation_lacks(uwb, tmp_path):
    """Slanted by 45°, an isotropic -43 dBm/MHz reads -46 dBm/MHz in either polarisation."""
    write_pattern(tmp_path / "round.csv", COSINE**0)
    result = uwb(device({"polarisation": "45°"}, pattern="round.csv"), "-m", "trp", limits=TRP).one("trp")
    assert (result["verdict"], result["value"]) == ("inconclusive", pytest.approx(-46, abs=0.2))


def test_a_grid_with_a_hole_is_not_measured(uwb, tmp_path):
    write_pattern(tmp_path / "holed.csv", COSINE**0, rows=(THETA != 60) | (PHI != 45))
    result = uwb(device(pattern="holed.csv"), "-m", "trp", limits=TRP).one("trp")
    assert result["verdict"] == "not_measured" and "theta 60°, phi 45°" in result["reason"]


def test_a_bad_row_of_a_pattern_is_named(tmp_path):
    (tmp_path / "p.csv").write_text("theta;phi;gain dB\n0;0;1,5\n15;0;nan\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"p\.csv:3: expected a row of 3 numbers"):
        read_pattern(tmp_path / "p.csv")


@pytest.mark.parametrize(("elevation", "verdict", "level"), [("45°", "fail", -12), ("-45°", "pass", -18)])
def test_an_indirect_limit_on_the_peak(uwb, elevation, verdict, level):
    """The wave is slanted, so each polarisation has half of it. A cos⁴ beam is 6 dB down at 45°."""
    file = device({"pattern": "beam", "exponent": 4, "elevation": elevation, "polarisation": "45°"})
    file["simulation"]["common"] = [{"type": "cw", "frequency": "6.02 GHz", "power": "-12 dBm"}]
    region = "{range: [6 GHz, 6.05 GHz], elevation: [0°, 90°], azimuth: [-50°, 50°], max: 0 dBm/MHz, peak: -13.3 dBm}"
    run = uwb(file, "-m indirect", bench=scanner(), limits=f"x_db: 10 dB\nangular_step: 45°\nindirect: [{region}]")
    (result,) = (one for one in run.results("indirect") if one["unit"] == "dBm/50 MHz")
    assert (result["verdict"], result["value"]) == (verdict, pytest.approx(level, abs=0.3))
