"""One tilted pattern, in the layouts of CST and HFSS."""

import json

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.calibration_table import read_table
from pytest_uwb.readers.patterns.files import read_pattern

THETA, PHI = (grid.ravel() for grid in np.meshgrid(np.arange(0, 181, 30), np.arange(0, 361, 30), indexing="ij"))


def power(theta_deg, phi_deg):
    """Its mean over the sphere is 1, and its top is 1.5."""
    return 1 + 0.5 * np.sin(np.radians(theta_deg)) * np.cos(np.radians(phi_deg))


POWER = power(THETA, PHI)
DB, FIELD, ZERO = 10 * np.log10(POWER), np.sqrt(POWER), 0 * POWER
PARTS = (0.6 * FIELD, ZERO, ZERO, -0.8 * FIELD)


def rows(*columns, separator=" "):
    return "".join(separator.join(f"{cell:.7g}" for cell in row) + "\n" for row in zip(*columns, strict=True))


def ffs(*frequencies):
    head = "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n// zAxis\n0 0 1\n\n"
    head += "// Radiated/Accepted/Stimulated Power , Frequency\n" + "".join(f"1\n1\n1\n{hz}\n\n" for hz in frequencies)
    table = "// >> Total #phi samples, total #theta samples\n13 7\n\n// >> Phi, Theta, Re(E_Theta), Im(E_Theta):\n"
    return head + "".join(
        table + rows(PHI, THETA, *(n * part for part in PARTS)) for n in range(1, len(frequencies) + 1)
    )


def cst(total, unit, values, component):
    heading = f"Theta [deg.]  Phi   [deg.]  Abs({total})[{unit:6}]   Abs(Theta)[{unit:6}]  Phase(Theta)[deg.]  "
    heading += f"Abs(Phi  )[{unit:6}]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n{'-' * 90}\n"
    return heading + rows(THETA, PHI, values, component, PHI, component, PHI, ZERO)


def hfss(headings, *columns):
    first = '"w [mm]","Freq [GHz]","Phi [deg]","Theta [deg]",'
    return f"{first}{headings}\n" + rows(ZERO + 3, ZERO + 6.5, PHI, THETA, *columns, separator=",")


WIDE = ",".join(['"Theta [deg]"', *(f"\"dB(GainTotal) [] - Freq='6.5GHz' Phi='{phi}deg'\"" for phi in PHI[:13])])
LAYOUTS = {
    "ffs": (ffs(6.5e9), 6.5e9),
    "ffd": ("0 180 7\n0 360 13\nFrequencies 1\nFrequency 6.5e9\n" + rows(*PARTS), 6.5e9),
    "ffd for any frequency": ("0,180,7\n0,360,13\n" + rows(*PARTS, separator=","), None),
    "CST in dBi": (cst("Dir.", "dBi", DB, DB - 3), None),
    "CST, linear": (cst("Grlz", "", POWER, POWER / 2), None),
    "CST in V/m": (cst("E   ", "V/m", FIELD, FIELD / 2), None),
    "HFSS in dB": (hfss('"dB(RealizedGainTotal) []"', DB), 6.5e9),
    "HFSS, linear": (hfss('"GainTheta []","GainPhi []"', 0.3 * POWER, 0.7 * POWER), 6.5e9),
    "HFSS, total and part": (hfss('"dB(GainPhi) []","dB(GainTotal) []"', DB - 1, DB), 6.5e9),
    "HFSS, fields": (
        hfss("re(rEPhi) [mV],im(rEPhi) [V],re(rETheta) [V],im(rETheta) [V]", 600 * FIELD, *PARTS[1:]),
        6.5e9,
    ),
    "HFSS, a column for each phi": (f"{WIDE}\n" + rows(THETA[::13], *DB.reshape(7, 13).T, separator=","), 6.5e9),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_power_in_each_direction(save, name):
    text, frequency_hz = LAYOUTS[name]
    pattern = read_pattern(save(text))
    assert pattern.power == pytest.approx(power(pattern.theta_deg, pattern.phi_deg), rel=1e-5)
    assert (len(pattern.power), pattern.frequency_hz, pattern.polarisations, pattern.unit) == (
        91,
        frequency_hz,
        2,
        "dB",
    )


def test_inspect_shows_the_directivity(save, inspect):
    (shown,) = json.loads(inspect(save(ffs(6.5e9)), "--json"))["traces"]
    assert shown["directivity_dbi"] == pytest.approx(10 * np.log10(1.5), abs=1e-3)


def test_of_several_frequencies_one_is_named(save):
    path = save(ffs(6e9, 8e9))
    assert read_pattern(path, 8e9).power == pytest.approx(4 * POWER, rel=1e-5)
    for frequency_hz in (None, 7e9):
        with pytest.raises(InputError, match="patterns at 6 GHz, 8 GHz"):
            read_pattern(path, frequency_hz)


def test_one_component_is_one_polarisation(save):
    assert read_pattern(save(hfss('"dB(GainTheta) []"', DB))).polarisations == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ffs(6e9).rsplit("\n", 4)[0], "says 91 directions, but the far field has 88"),
        (ffs(6e9, 8e9).rpartition("// >> Total")[0], "names 2 frequencies, but holds 1"),
        (ffs(6e9).replace("\nFarfield", "\nMultipoles"), "the data type is Multipoles"),
        (ffs(6e9).replace("\n0 0 1\n", "\n1 0 0\n"), "z axis"),
        (LAYOUTS["ffd"][0].replace("Frequencies 1", "Frequencies 2"), "cut short"),
        (hfss('"Result"', POWER), "the columns are result"),
        (hfss('"dB(GainTotal) []"', DB).replace("Freq [GHz]", "Freq"), "frequency has no unit"),
        (hfss('"dB(GainTotal) []"', DB).replace("\n3,", "\n4,", 1), "several variations"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_refusals_name_the_cause(save, text, cause):
    with pytest.raises(InputError, match=cause):
        read_pattern(save(text))


def test_a_gain_over_frequency_is_a_table_and_a_pattern_is_none(save):
    path = save('"Phi [deg]","Theta [deg]","Freq [GHz]","GainTotal []"\n0,0,6,10\n0,0,7,100\n')
    assert read_table(path, "antenna_gain", "GainTotal []").y == pytest.approx([10, 20])
    with pytest.raises(InputError, match="this is a pattern over directions"):
        read_table(save(ffs(6e9)), "antenna_gain", frequency_unit="GHz")
