"""MATLAB files as SciPy writes them, HDF5 files as h5py writes them, and bare samples."""

import io
import json
import sys
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest
from scipy.io import savemat

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.captures import read_channels, read_waveform
from pytest_uwb.span import Span

CODES = np.rint(9000 * np.sin(np.arange(60))).astype(np.int16)
VOLTS = CODES * 1e-5 + 0.01
IQ = np.exp(1j * np.arange(60)) / 2
TIMES = np.arange(60) * 25e-12 - 1e-9
KEYSIGHT = {"XInc": 25e-12, "XOrg": -1e-9, "YInc": 1e-5, "YOrg": 0.01, "XUnits": "Second", "YUnits": "Volt"}
ONE_VOLT_DBM = 10 * np.log10(20)


def volts(waveform):
    return waveform.read(0, waveform.count)


def mat(compressed=False, **variables):
    savemat(stream := io.BytesIO(), variables, do_compression=compressed)
    return stream.getvalue()


@pytest.fixture
def hdf5(tmp_path):
    """Writes arrays by their paths, and the attributes of groups or arrays."""
    h5py = pytest.importorskip("h5py")

    def write(arrays, attributes=(), userblock_size=0, **options):
        with h5py.File(path := tmp_path / "saved", "w", userblock_size=userblock_size) as file:
            for name, array in arrays.items():
                file.create_dataset(name, data=array, **options)
            for name, values in dict(attributes).items():
                file[name].attrs.update(values)
        return path

    return write


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"data": VOLTS[:, None], "time": TIMES[:, None], "sampleInterval": 25e-12, "verticalUnits": "V"},
        {"Channel_1": {"Data": CODES, "NumPoints": 60, **KEYSIGHT}, "Frame": {"Model": "DSO"}},
        {"Channel_1": {"Data": CODES.astype(float), **KEYSIGHT}},
        {"x": VOLTS.astype(np.float32), "fs": 40e9, "notes": np.array(["a", 1], dtype=object)},
        {"x": VOLTS, "t": TIMES},
        {"data": VOLTS, "sampleInterval": 25e-12, "horizontalUnits": "V", "verticalUnits": "s"},
    ],
    ids=["Tektronix", "Keysight", "codes as doubles", "a rate", "times", "units exchanged"],
)
def test_matlab_files_give_volts_and_their_rate(save, variables, compressed):
    waveform = read_waveform(save(mat(compressed, **variables)))
    assert volts(waveform) == pytest.approx(VOLTS, abs=1e-7)
    assert (waveform.sample_rate_hz, waveform.warnings) == (pytest.approx(40e9), ())


@pytest.mark.parametrize("arrange", [np.array, np.transpose])
def test_a_matrix_has_time_along_its_longer_side(save, arrange):
    path = save(mat(x=arrange(np.stack([IQ, 2 * IQ]))))
    assert volts(read_waveform(path, "x 2", 1e9, 6e9, ONE_VOLT_DBM)) == pytest.approx(2 * IQ)


@pytest.mark.parametrize(
    ("variables", "width_hz"),
    [
        ({"I": IQ.real, "Q": IQ.imag, "Fs": 1e9, "fc": 6e9}, 1e9),
        (
            {"Y": IQ, "XDelta": 1e-9, "InputCenter": 6e9, "FreqValidMin": 5.6e9, "FreqValidMax": 6.4e9, "YUnit": "V"},
            8e8,
        ),
        ({"data": IQ.view(float), "sampleInterval": 0.5e-9, "IQ_centerFrequency": 6e9, "IQ_span": 5e8}, 5e8),
    ],
    ids=["two arrays", "signal analyser", "alternating"],
)
def test_iq_is_complex_however_it_is_stored(save, variables, width_hz):
    path = save(mat(**variables))
    with pytest.raises(InputError, match="state `full_scale:`"):
        read_waveform(path)
    waveform = read_waveform(path, full_scale_dbm=ONE_VOLT_DBM)
    assert volts(waveform) == pytest.approx(IQ) and waveform.band == Span(6e9, 6e9).widened(width_hz / 2)


def test_a_number_that_is_not_understood_is_named(save):
    (channel,) = read_channels(save(mat(x=VOLTS, fs=40, k=0.5)))
    assert channel.sample_rate_hz is None and "fs = 40, k = 0.5" in channel.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (mat(x=VOLTS, t=TIMES**3), "not evenly spaced"),
        (mat(x=VOLTS, t=TIMES * 1e9), "state `sample_rate:`"),
        (mat(x=VOLTS, t=TIMES, sampleInterval=1e-9), "the times move by"),
        (mat(level=VOLTS, freq=TIMES), "suggests a spectrum"),
        (mat(data=VOLTS, sampleInterval=1e6, horizontalUnits="Hz"), "is a spectrum"),
        (mat(x=CODES, fs=1e9, yunit="V"), "state `full_scale:`"),
        (mat(image=np.zeros((20, 20))), "another kind: image"),
        (mat(x=VOLTS)[:-8], "cut short"),
        (mat(True, x=VOLTS)[:-8], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_matlab_faults_are_named(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_waveform(save(content))


def test_damage_never_ends_in_a_traceback(save):
    content, random = mat(Channel_1={"Data": CODES, **KEYSIGHT}, t=TIMES), np.random.default_rng(0)
    for _ in range(300):
        damaged = bytearray(content)
        damaged[random.integers(128, len(content))] = random.integers(256)
        with suppress(InputError):
            assert np.isfinite(volts(read_waveform(save(bytes(damaged))))).all()


@pytest.mark.parametrize("samples", [CODES, VOLTS.astype(np.float32)], ids=["codes", "volts"])
def test_keysight_h5(hdf5, samples):
    settings = KEYSIGHT | {"XUnits": np.bytes_("Second"), "MaxBandwidth": 8e9, "WaveformType": 1, "NumSegments": 0}
    arrays = {f"Waveforms/Channel {n}/Channel {n}Data": samples for n in (1, 3)} | {"FileType/Type": b"Keysight"}
    path = hdf5(arrays, {"Waveforms/Channel 1": settings | {"YInc": 2}, "Waveforms/Channel 3": settings})
    waveform = read_waveform(path, "Channel 3")
    assert volts(waveform) == pytest.approx(VOLTS, abs=1e-7)
    assert (waveform.sample_rate_hz, waveform.band, waveform.warnings) == (40e9, Span(0, 8e9), ())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"NumSegments": 4}, "4 segments"), ({"WaveformType": 2}, "peak-detect"), ({"XUnits": "Hertz"}, "is a spectrum")],
)
def test_h5_that_is_not_one_run_of_samples_is_refused(hdf5, changes, cause):
    with pytest.raises(InputError, match=cause):
        read_waveform(hdf5({"Channel 1/Data": CODES}, {"Channel 1": KEYSIGHT | changes}))


def test_h5_with_samples_missing_or_elsewhere_is_refused(hdf5, tmp_path):
    with pytest.raises(InputError, match="never written"):
        read_channels(hdf5({"x": None}, shape=(60,), dtype="f4", chunks=(10,)))
    (tmp_path / "other").touch()
    with pytest.raises(InputError, match="kept in other files"):
        read_channels(hdf5({"x": VOLTS}, external=str(tmp_path / "other")))
    path = hdf5({"x": VOLTS})
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="cut short"):
        read_channels(path)


def test_matlab_7_3(hdf5):
    arrays = {"y": IQ.view([("real", "f8"), ("imag", "f8")])[None], "fs": [[1e9]], "yunit": np.uint16([[ord("V")]])}
    path = hdf5(arrays, {"yunit": {"MATLAB_class": np.bytes_("char")}}, userblock_size=512)
    assert read_channels(path)[0].y_unit == "V"
    waveform = read_waveform(path, centre_hz=6e9, full_scale_dbm=ONE_VOLT_DBM)
    assert volts(waveform) == pytest.approx(IQ) and waveform.sample_rate_hz == 1e9


def test_without_h5py_the_extra_is_named(hdf5, monkeypatch):
    path = hdf5({"x": VOLTS})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"pytest-uwb\[hdf5\]"):
        read_channels(path)


@pytest.mark.parametrize("form", ["mat", "compressed mat", "h5"])
def test_a_long_capture_stays_on_disk(save, hdf5, form):
    samples = np.resize(VOLTS.astype(np.float32), 5_000_000)
    path = hdf5({"x": samples}) if form == "h5" else save(mat(form != "mat", x=samples))
    tracemalloc.start()
    waveform = read_waveform(path, sample_rate_hz=1e9)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < samples.nbytes / 3
    assert np.array_equal(waveform.read(4_999_000, 5_000_000), samples[-1000:])


@pytest.mark.parametrize(
    ("name", "datatype", "stored"),
    [
        ("a.cfile", None, IQ.astype("<c8")),
        ("a.cs16", None, np.rint(IQ.view(float) * 32768).astype("<i2")),
        ("a.dat", "ci16_be", np.rint(IQ.view(float) * 32768).astype(">i2")),
        ("a.dat", "cu8", np.rint(IQ.view(float) * 128 + 128).astype("u1")),
    ],
)
def test_bare_samples_have_the_stated_type(tmp_path, name, datatype, stored):
    (path := tmp_path / name).write_bytes(stored.tobytes())
    assert volts(read_waveform(path, None, 1e9, 6e9, ONE_VOLT_DBM, datatype)) == pytest.approx(IQ, abs=0.006)


@pytest.mark.parametrize(
    ("name", "content", "datatype", "cause"),
    [
        ("a.dat", IQ.tobytes(), None, "state `datatype:`"),
        ("a.cf32", IQ.tobytes()[:-2], None, "ends inside a sample"),
        ("a.cf32", IQ.tobytes(), "ci16", "contradicts the file's extension"),
        ("a.dat", IQ.tobytes(), "floats", "expected a type such as"),
        ("a.dat", mat(x=VOLTS), "cf32", "is text or has a header"),
        ("a.dat", b"0.1,0.2\n" * 9, "cf32", "is text or has a header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_type_of_bare_samples_is_never_guessed(tmp_path, name, content, datatype, cause):
    (path := tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_channels(path, datatype)


def test_inspect_takes_the_type_and_the_rate(save, inspect):
    path = save(IQ.astype("<c8").tobytes())
    (shown,) = json.loads(inspect(path, "--json", "--datatype=cf32", "--sample-rate=1 GS/s"))["traces"]
    assert (shown["points"], shown["x_last"], shown["y_max"]) == pytest.approx((60, 59e-9, 0.5))
