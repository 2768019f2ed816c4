"""The binary files of Tektronix, LeCroy and Keysight scopes, written here at the offsets of the makers' manuals."""

import struct
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.waveforms.captures import read_channels, read_waveform
from pytest_uwb.span import Span

CODES = np.rint(100 * np.sin(np.arange(60))).astype(np.int16)
VOLTS = CODES * 0.002 + 0.01
STEP_S, START_S = 25e-12, -1e-9


def packed(size, order, fields):
    data = bytearray(size)
    for at, (code, *values) in fields.items():
        struct.pack_into(order + code, data, at, *values)
    return bytes(data)


def wfm(codes=CODES, version=3, order="<", x_unit=b"s", y_unit=b"V", frames=1, storage=0, **settings):
    vertical, horizontal, curve, size = {1: (166, 478, 804, 820), 2: (168, 480, 806, 822), 3: (168, 488, 822, 838)}[
        version
    ]
    padding = np.full(16, 99, codes.dtype)  # for interpolation only
    buffer = np.concatenate([padding, codes, padding]).astype(codes.dtype.newbyteorder(order))
    fields = {
        0: ("10s", {"<": b"\x0f\x0f", ">": b"\xf0\xf0"}[order] + b":WFM#00%d" % version),
        16: ("I", size),
        72: ("I", frames - 1),
        122: ("i", 2),
        vertical: ("ddI20s", 0.002, 0.01, 0, y_unit),
        vertical + 72: ("ii", {"int16": 0, "int8": 7}[codes.dtype.name], storage),
        horizontal: ("ddI20s", STEP_S, START_S, len(buffer), x_unit),
        curve: ("IIII", padding.nbytes, padding.nbytes + codes.nbytes, buffer.nbytes, buffer.nbytes),
    }
    entries = [struct.pack(f"<I{len(key)}sBd", len(key), key.encode(), 3, value) for key, value in settings.items()]
    tail = b"tekmeta!" + struct.pack("<I", len(entries)) + b"".join(entries) if entries else b""
    return packed(size, order, fields) + buffer.tobytes() + bytes(8) + tail


def isf(codes=CODES, short=False, **changes):
    settings = {
        "BYT_NR": codes.itemsize,
        "BN_FMT": "RP" if codes.dtype.kind == "u" else "RI",
        "BYT_OR": "MSB",
        "WFID": '"Ch2, DC coupling, 50mV/div; 1ns/div, 60 points, Sample mode"',
        "NR_PT": len(codes),
        "PT_FMT": "Y",
        "XUNIT": '"s"',
        "XINCR": STEP_S,
        "XZERO": START_S + 4 * STEP_S,
        "PT_OFF": 4,
        "PT_ORDER": "LINEAR",
        "YUNIT": '"Volts"',
        "YMULT": 0.002,
        "YOFF": 10,
        "YZERO": 0.03,
    } | changes
    keys = [key[: 5 if key.startswith(("BYT", "PT_OR")) else 4] if short else key for key in settings]
    text = ";".join(f"{key} {value}" for key, value in zip(keys, settings.values(), strict=True))
    data = codes.astype(codes.dtype.newbyteorder(">" if settings["BYT_OR"] == "MSB" else "<")).tobytes()
    return f":WFMPRE:{text};:CURVE #9{len(data):09}".encode() + data


def trc(codes=CODES, order="<", prefix=b"#9000000000", changes=()):
    note = b"a user's note..."
    fields = {
        0: ("16s16shh", b"WAVEDESC", b"LECROY_2_3", codes.itemsize - 1, order == "<"),
        36: ("ii", 346, len(note)),
        60: ("i", codes.nbytes),
        116: ("i", len(codes)),
        124: ("iiii", 0, len(codes) - 1, 0, 1),
        144: ("ii", 1, 1),
        156: ("ffff", 0.002, -0.01, 120, -120),
        176: ("fd", STEP_S, START_S),
        196: ("48s48s", b"V", b"S"),
        328: ("f", 1),
    }
    samples = codes.astype(codes.dtype.newbyteorder(order)).tobytes()
    return prefix + packed(346, order, fields | dict(changes)) + note + samples


def keysight(*labels, volts=VOLTS, kind=1, x_unit=2, version=b"10"):
    size = "Q" if version == b"03" else "I"
    data = volts.astype("<f4").tobytes()
    buffer = struct.pack(f"<IHH{size}", 8 + struct.calcsize(size), 1, 4, len(data)) + data
    fields = {0: ("IIII", 140, kind, 1, len(volts)), 32: ("ddII", STEP_S, START_S, x_unit, 1)}
    body = b"".join(packed(140, "<", fields | {112: ("16s", label)}) + buffer for label in labels or [b"1"])
    return b"AG" + version + struct.pack(f"<{size}I", len(body) + 12, len(labels) or 1) + body


GOOD = {
    "wfm 1, big-endian": wfm(version=1, order=">"),
    "wfm 2": wfm(version=2),
    "wfm 3, bytes": wfm(CODES.astype(np.int8), yOffset=0.5),
    "isf": isf(),
    "isf, short keys": isf(short=True, BYT_OR="LSB"),
    "isf, unsigned": isf((CODES + 128).astype(np.uint8), YOFF=138),
    "trc": trc(),
    "trc, big-endian bytes": trc(CODES.astype(np.int8), ">", prefix=b""),
    "trc, big-endian reply": trc(order=">", prefix=b"C1:WF ALL,#9000000000"),
    "bin": keysight(),
    "bin with long sizes": keysight(version=b"03"),
}


def volts(waveform):
    return waveform.read(0, waveform.count)


@pytest.mark.parametrize("name", GOOD)
def test_samples_come_in_volts_over_time(save, name):
    path = save(GOOD[name])
    waveform = read_waveform(path)
    assert volts(waveform) == pytest.approx(VOLTS, abs=1e-7)
    assert (waveform.sample_rate_hz, waveform.clipped, waveform.warnings, waveform.corrections) == (40e9, False, (), ())
    assert read_channels(path)[0].start_s == pytest.approx(START_S)


@pytest.mark.parametrize(
    ("content", "column"),
    [(keysight(b"1", b"3"), "Channel 3"), (isf(-CODES, WFID='"Ch1"') + b"\n" + isf(), "Ch2")],
    ids=["bin", "isf"],
)
def test_of_several_channels_one_is_named(save, content, column):
    with pytest.raises(InputError, match="state `column:`"):
        read_waveform(save(content))
    assert volts(read_waveform(save(content), column)) == pytest.approx(VOLTS, abs=1e-7)


def test_points_that_lecroy_marks_as_invalid_are_left_out(save):
    path = save(trc(changes={124: ("ii", 2, 50)}))
    assert volts(read_waveform(path)) == pytest.approx(VOLTS[2:51], abs=1e-7)
    assert read_channels(path)[0].start_s == pytest.approx(START_S + 2 * STEP_S)


def test_an_iq_record_is_complex_and_needs_its_convention(save):
    path = save(wfm(storage=1, IQ_centerFrequency=6.5e9, IQ_span=2e9))
    with pytest.raises(InputError, match="peak or RMS volts"):
        read_waveform(path)
    waveform = read_waveform(path, full_scale_dbm=10)
    assert volts(waveform) == pytest.approx((VOLTS[::2] + 1j * VOLTS[1::2]) / np.sqrt(2), abs=1e-7)
    assert (waveform.sample_rate_hz, waveform.band) == (20e9, Span(5.5e9, 7.5e9))


@pytest.mark.parametrize(
    "content",
    [
        wfm(np.clip(2 * CODES, -127, 127) * np.int16(256)),
        isf(np.clip(2 * CODES, -127, 127) * 256),
        trc(np.clip(2 * CODES, -150, 150)),
    ],
    ids=["wfm", "isf", "trc"],
)
def test_a_flat_top_beyond_the_screen_is_clipping(save, content):
    assert read_waveform(save(content)).clipped


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (trc(changes={334: ("h", 1)}), "a bandwidth limit"),
        (trc(changes={326: ("h", 2)}), "1 MΩ"),
        (trc(changes={328: ("f", 10)}), "a probe factor of 10"),
        (trc(changes={148: ("i", 16)}), "an average"),
        (keysight(kind=3), "an average"),
        (isf(WFID='"Ch1, DC coupling, Hi Res mode"'), "high-resolution"),
        (wfm(deembedGain=3), "deembedGain: 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_settings_that_bear_on_the_level_are_named(save, content, warning):
    (text,) = read_waveform(save(content)).warnings
    assert warning in text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (wfm(x_unit=b"Hz"), "is a spectrum"),
        (wfm(y_unit=b"A"), "it is in A, not in volts"),
        (wfm(frames=5), "5 segments"),
        (wfm(storage=1), "envelope mode"),
        (wfm()[:900], "cut short"),
        (wfm(IQ_span=1e9)[:-3], "settings after the samples are damaged"),
        (isf(PT_FMT="ENV"), "envelope mode"),
        (isf(XUNIT='"Hz"'), "is a spectrum"),
        (isf(WFMTYPE="RF_TD"), "not the samples of an analogue input"),
        (isf(NR_PT=61), "says 61 samples"),
        (isf()[:-2], "cut short"),
        (trc(changes={144: ("i", 8)}), "8 segments"),
        (trc(changes={244: ("48s", b"Hz")}), "is a spectrum"),
        (trc(changes={316: ("h", 9)}), "peak-detect"),
        (trc(changes={136: ("i", 10)}), "one sample in 10"),
        (trc()[:-2], "cut short"),
        (keysight(b"1", b"1", b"1"), "3 segments"),
        (keysight(kind=2), "peak-detect"),
        (keysight(x_unit=6), "is a spectrum"),
        (keysight()[:-4], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_one_run_of_volts_is_refused(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_waveform(save(content))


def test_a_waveform_is_no_table(save):
    with pytest.raises(InputError, match="this is a waveform, but a trace or table is needed"):
        read_file(save(trc()))


@pytest.mark.parametrize("content", [wfm(yOffset=1), isf(), trc(), keysight()], ids=["wfm", "isf", "trc", "bin"])
def test_damage_never_ends_in_a_traceback(save, content):
    random = np.random.default_rng(0)
    for _ in range(150):
        damaged = bytearray(content[: random.choice([len(content), random.integers(1, len(content))], p=[0.8, 0.2])])
        for at in random.integers(len(damaged), size=3):
            damaged[at] = random.integers(256)
        with suppress(InputError):
            assert np.isfinite(volts(read_waveform(save(bytes(damaged))))).all()


@pytest.mark.parametrize(
    "write", [wfm, isf, trc, lambda codes: keysight(volts=codes)], ids=["wfm", "isf", "trc", "bin"]
)
def test_a_long_capture_stays_on_disk(save, write):
    path = save(write(np.resize(CODES, 4_000_000)))
    tracemalloc.start()
    count = read_waveform(path).count
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 4_000_000 and peak_bytes < path.stat().st_size / 3
