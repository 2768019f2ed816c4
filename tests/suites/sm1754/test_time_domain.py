"""Section 3, through the keys of a recording."""

import math

import numpy as np
import pytest

RATE = 20e9
PEAK = {"peak_psd": [{"range": ["6.3 GHz", "6.7 GHz"], "max": "0 dBm/50 MHz"}]}
FIELD = {"method": "radiated", "distance": "3 m"}
TIMES, FREQUENCIES = np.arange(20_000) / RATE, np.fft.rfftfreq(20_000, 1 / RATE)


@pytest.fixture
def volts(tmp_path):
    def save(samples, **keys):
        np.save(tmp_path / "scope.npy", samples)
        return {"file": "scope.npy", "sample_rate": "20 GS/s", "periodic": True, **keys}

    return save


def sine(dbm, frequency_hz, late_s=0.0):
    return math.sqrt(0.1 * 10 ** (dbm / 10)) * np.cos(2 * np.pi * frequency_hz * (TIMES - late_s))


def test_averaging_under_jitter_is_added_back(on_file, volts):
    late_s = np.linspace(-75e-12, 75e-12, 101)
    averaged = np.average([sine(-10, 6.5e9, s) for s in late_s], axis=0, weights=np.exp(-0.5 * (late_s / 15e-12) ** 2))
    result = on_file([volts(averaged, jitter="15 ps")], "-m peak_psd", limits=PEAK).one("peak_psd")
    assert (result["value"], result["reading"]) == pytest.approx((-10, -11.63), abs=0.02)
    assert [term["clause"] for term in result["corrections"]] == ["SM.1754 3.2"]


def test_nothing_is_judged_past_the_jitters_cutoff(on_file, volts):
    run = on_file([volts(sine(-10, 6.5e9), jitter="25 ps")], "-m peak_psd", limits=PEAK)
    assert run.one("peak_psd")["verdict"] == "not_measured"


@pytest.mark.parametrize("periodic", [True, False])
def test_the_field_is_reconstructed_behind_a_dispersive_antenna(on_file, volts, tmp_path, periodic):
    """An impulse of the field goes forward through the circuit, whose waves are solved for as a linear system."""

    def factor(hz):
        return 50 * np.exp(1j * np.pi * 4e-17 * (hz - 6.5e9) ** 2 + 2j * np.pi * hz * 5e-9)  # 40 ns a gigahertz

    def s21(hz):
        return 10 * np.exp(-2j * np.pi * hz * 12e-9)

    antenna, s11, s22, scope, scope_s21 = 0.4j, 0.5j, -0.3, 0.4, 0.8
    gain = []
    for hz in FREQUENCIES:
        # Into and out of the amplifier's input, then out of and into its output.
        system = [[1, -antenna, 0, 0], [-s11, 1, 0, 0], [-s21(hz), 0, 1, -s22], [0, 0, -scope, 1]]
        gain.append(np.linalg.solve(system, [1 / factor(hz), 0, 0, 0])[2] * scope_s21)
    area = 1e-10  # V/m × s
    field = area * RATE * np.exp(-2j * np.pi * FREQUENCIES * 0.5e-6) * (np.abs(FREQUENCIES - 6.5e9) < 0.9e9)

    table = np.linspace(5.5e9, 7.5e9, 401)
    rows = (f"{hz / 1e6},{20 * np.log10(50)},{np.angle(factor(hz), deg=True)}\n" for hz in table)
    (tmp_path / "caf.csv").write_text("Frequency (MHz),Antenna factor (dB/m),Phase (deg)\n" + "".join(rows))
    networks = {
        "antenna.s1p": lambda hz: [antenna],
        "amplifier.s2p": lambda hz: [s11, s21(hz), 0, s22],
        "scope.s2p": lambda hz: [scope, scope_s21, 0, 0],
    }
    for name, values in networks.items():
        rows = (f"{hz:.0f} " + " ".join(f"{s.real:.6f} {s.imag:.6f}" for s in values(hz)) + "\n" for hz in table)
        (tmp_path / name).write_text("# Hz S RI R 50\n" + "".join(rows))
    files = {"antenna_factor": "caf.csv"} | {name.partition(".")[0]: name for name in networks}

    recording = volts(np.fft.irfft(field * gain), field=files, periodic=periodic)
    run = on_file([recording], "-m peak_psd", limits=PEAK, path=FIELD, mode={"repetition_time": "1 µs"})
    crest = 2 * area * 1.5054 * 50e6
    # Formula 14, for the envelope's power. Without the phase, this would read 1.8 dB lower.
    assert run.one("peak_psd")["value"] == pytest.approx(10 * math.log10((crest * 3) ** 2 / 30 / 2 * 1e3), abs=0.05)
    assert list(run.folder.glob("evidence/*/inputs/caf.csv"))


def test_an_antenna_factor_without_phase_is_refused(on_file, volts, tmp_path):
    (tmp_path / "af.csv").write_text("Frequency (GHz),Antenna factor (dB/m)\n6,30\n7,31\n")
    run = on_file([volts(sine(-10, 6.5e9), field={"antenna_factor": "af.csv"})], limits=PEAK, path=FIELD)
    assert (run.code, "needs three columns" in run.output) == (4, True)


@pytest.mark.parametrize(("inverted", "radio_hz"), [(False, 6.53e9), (True, 6.47e9)])
def test_an_analysers_if_output(on_file, volts, inverted, radio_hz):
    output = {"frequency": "320 MHz", "bandwidth": "300 MHz", "gain": "12 dB", "inverted": inverted}
    run = on_file([volts(sine(2, 350e6), centre="6.5 GHz", if_output=output)], "-m peak_psd", limits=PEAK)
    result = run.one("peak_psd", verdict="pass")
    assert (result["value"], result["range_hz"]) == (pytest.approx(-10, abs=0.02), [6.425e9, 6.575e9])
    assert result["frequency_hz"] == pytest.approx(radio_hz, abs=3e6)
    assert run.record["verdict"] == "incomplete"
