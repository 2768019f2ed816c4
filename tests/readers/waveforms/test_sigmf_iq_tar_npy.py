"""SigMF, iq.tar and .npy files, and waveforms in memory."""

import hashlib
import io
import json
import tarfile
from contextlib import suppress

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.waveforms.captures import is_waveform, read_waveform
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.span import Span

REAL = np.sin(np.arange(40)) / 2
IQ = np.exp(1j * np.arange(40)) / 2


def volts(waveform):
    return waveform.read(0, waveform.count)


@pytest.fixture
def sigmf(tmp_path):
    def write(data, datatype="rf32_le", captures=({},), annotations=(), **general):
        def core(section):
            return {f"core:{key}": value for key, value in section.items() if value is not None}

        meta = {
            "global": core({"datatype": datatype, "sample_rate": 1e9} | general),
            "captures": [core(one) for one in captures],
            "annotations": [core(one) for one in annotations],
        }
        (tmp_path / "a.sigmf-data").write_bytes(bytes(data))
        (tmp_path / "a.sigmf-meta").write_text(json.dumps(meta), encoding="utf-8")
        return tmp_path / "a.sigmf-meta"

    return write


def iq_tar(data, **changes):
    tags = {"Samples": 40, "Clock": 1e8, "Format": "complex", "DataType": "float32", "DataFilename": "d"} | changes
    user = "<UserData><A><CenterFrequency unit='Hz'>6e9</CenterFrequency></A></UserData>"
    text = "".join(f"<{tag}>{value}</{tag}>" for tag, value in tags.items()) + user
    members = {"a.xml": f"<RS_IQ_TAR_FileFormat>{text}</RS_IQ_TAR_FileFormat>".encode(), "a.xslt": b"x", "../d": data}
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            (member := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def test_what_the_sigmf_library_writes(tmp_path):
    library = pytest.importorskip("sigmf")
    IQ.astype("<c8").tofile(tmp_path / "a.sigmf-data")
    general = {"core:datatype": "cf32_le", "core:sample_rate": 1e8}
    recording = library.SigMFFile(data_file=tmp_path / "a.sigmf-data", global_info=general)
    recording.add_capture(0, {"core:frequency": 6e9})
    recording.tofile(tmp_path / "a.sigmf-meta")
    recording.archive(str(tmp_path / "a.sigmf"))
    for name in ("a.sigmf-meta", "a.sigmf-data", "a.sigmf"):
        waveform = read_waveform(tmp_path / name, full_scale_dbm=10)
        assert volts(waveform) == pytest.approx(IQ * np.sqrt(50 * 0.01))
        assert (waveform.band, waveform.duration_s) == (Span(5.95e9, 6.05e9), 4e-7)


@pytest.mark.parametrize(
    ("datatype", "dtype", "zero"),
    [("ri8", "i1", 0), ("ru8", "u1", 128), ("ri16_be", ">i2", 0), ("ru16_le", "<u2", 2**15)],
)
def test_integer_codes_span_the_full_scale(sigmf, datatype, dtype, zero):
    codes = np.rint(REAL * 2 ** (8 * np.dtype(dtype).itemsize - 1) + zero).astype(dtype)
    waveform = read_waveform(sigmf(codes.tobytes(), datatype), full_scale_dbm=10)  # a sine of 1 V peak
    assert volts(waveform) == pytest.approx(REAL, abs=0.004) and not waveform.clipped


def test_channels_and_foreign_bytes(sigmf):
    data = b"head" + np.stack([REAL, -REAL], axis=1).astype("<f8").tobytes() + b"end"
    path = sigmf(data, "rf64_le", [{"header_bytes": 4}], num_channels=2, trailing_bytes=3)
    assert read_waveform(path, "2").read(5, 9) == pytest.approx(-REAL[5:9])
    with pytest.raises(InputError, match="state `column:`"):
        read_waveform(path)


FLOATS = REAL.astype("<f4").tobytes()


@pytest.mark.parametrize(
    ("data", "meta", "given", "message"),
    [
        (FLOATS, {"sample_rate": None}, {}, "state `sample_rate:`"),
        (FLOATS, {"sample_rate": "fast"}, {}, "core:sample_rate: 'fast' is not a possible value"),
        (FLOATS, {}, {"sample_rate_hz": 2e9}, "contradicts the file, which says 1 GHz"),
        (FLOATS, {"datatype": "cf32_le"}, {"full_scale_dbm": 0}, "state `centre:`"),
        (FLOATS, {"datatype": "cf32_le"}, {"centre_hz": 6e9}, "state `full_scale:`"),
        (FLOATS, {"datatype": "ri16_le"}, {}, "state `full_scale:`"),
        (FLOATS, {"datatype": "rf32"}, {}, "core:datatype"),
        (FLOATS, {}, {"centre_hz": 6e9}, "centre cannot be 6 GHz"),
        (FLOATS[:-1], {}, {}, "cut short: it ends inside a sample"),
        (b"", {}, {}, "cut short: it holds no samples"),
        (FLOATS, {"annotations": [{"sample_start": 30, "sample_count": 20}]}, {}, "cut short: 50 samples"),
        (FLOATS[:-4], {"sha512": hashlib.sha512(FLOATS).hexdigest()}, {}, "cut short or changed"),
        (FLOATS + np.float32("nan").tobytes(), {}, {}, "sample 40 is NaN"),
        (FLOATS, {"captures": [{"frequency": 1e8}, {"sample_start": 9, "frequency": 2e8}]}, {}, "retuned"),
        (FLOATS, {"captures": [{}, {"sample_start": 9, "global_index": 99}]}, {}, "interrupted"),
        (FLOATS, {"dataset": "gone.bin"}, {}, "gone.bin, is not beside it"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_sigmf_faults_are_named(sigmf, data, meta, given, message):
    with pytest.raises(InputError, match=message):
        read_waveform(sigmf(data, **meta), **given)


def test_iq_tar_is_in_volts_and_flat_over_most_of_its_rate(save):
    codes = np.rint(IQ.view(float) * 1000).astype("<i2")
    path = save(iq_tar(codes.tobytes(), DataType="int16", ScalingFactor=1e-3))
    waveform = read_waveform(path)
    assert volts(waveform) == pytest.approx(IQ, abs=1e-3) and waveform.band == Span(5.96e9, 6.04e9)
    assert not (path.parent.parent / "d").exists()
    with pytest.raises(InputError, match="remove `full_scale:`"):
        read_waveform(path, full_scale_dbm=0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (iq_tar(bytes(312)), "says 40 samples, but the data file holds 39: it is cut short"),
        (iq_tar(bytes(320), Format="polar"), "'polar'"),
        (iq_tar(bytes(320), DataFilename="e"), "lacks its data file"),
        (iq_tar(bytes(320))[:2700], "cut short"),
        (npy(REAL)[:-8], "says 40 samples, but the file holds 39: it is cut short"),
        (npy(np.array([{}, 1], dtype=object)), "not plain numbers"),
        (npy(np.zeros((20, 20))), "shape"),
        (npy(np.array([0, np.inf])), "sample 1 is inf"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_faults_are_named(save, content, message):
    with pytest.raises(InputError, match=message):
        read_waveform(save(content), sample_rate_hz=1e8)


@pytest.mark.parametrize("arrange", [np.array, np.asfortranarray, np.transpose, lambda both: both.T.copy()])
@pytest.mark.parametrize("dtype", ["<c16", ">c8"])
def test_npy_in_any_order(save, arrange, dtype):
    path = save(npy(arrange(np.stack([IQ, 2 * IQ]).astype(dtype))))
    waveform = read_waveform(path, "Channel 2", 1e8, 6e9, full_scale_dbm=10 * np.log10(20))
    assert volts(waveform) == pytest.approx(2 * IQ)


@pytest.mark.parametrize("content", [npy(REAL), iq_tar(IQ.astype("<c8").tobytes())[:3600]], ids=["npy", "iq.tar"])
def test_damage_never_ends_in_a_traceback(save, content):
    random = np.random.default_rng(0)
    assert is_waveform(save(content))
    for _ in range(200):
        damaged = bytearray(content[: random.choice([len(content), random.integers(1, len(content))])])
        damaged[random.integers(min(len(damaged), 1000))] = random.integers(256)
        with suppress(InputError):
            assert np.isfinite(volts(read_waveform(save(bytes(damaged)), sample_rate_hz=1e8))).all()


@pytest.mark.parametrize(
    ("codes", "dtype", "clipped"),
    [
        ([0, 126, 126, -126], "i1", False),
        ([0, 127, 0, -127], "i1", False),
        ([0, 127, 127, 0], "i1", True),
        ([-128, 0, -128, 0, -128], "i1", True),
        ([0, 0, 128], "u1", True),
        ([2047, 2047, -900], "i2", True),
        ([2047, 2047, -2900], "i2", False),
    ],
)
def test_clipping(codes, dtype, clipped):
    assert Waveform.from_array(np.array(codes, dtype), 1e9).clipped == clipped


def test_a_scopes_codes():
    waveform = Waveform.from_array(np.array([-10, 0, 30], np.int8), 4e10, 0.01, 0.5, bandwidth_hz=8e9, clipped=True)
    assert volts(waveform) == pytest.approx([0.4, 0.5, 0.8])
    assert waveform.clipped and waveform.band == Span(0, 8e9)
