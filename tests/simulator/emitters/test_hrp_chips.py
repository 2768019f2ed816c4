"""The chips of a frame, against the IEEE test vectors' field lengths and an independent encoder."""

import hashlib

import numpy as np
import pytest

from pytest_uwb.simulator.emitters.hrp import coding
from pytest_uwb.simulator.emitters.hrp.chips import frame_chips, ternary
from pytest_uwb.simulator.emitters.hrp.codes import CODES


def chips_of(settings, data=None):
    return frame_chips(settings, data or bytes(settings.payload or 0), np.random.default_rng(0))


def test_a_frame_has_the_digest_of_an_independent_encoder(hrp):
    chips = chips_of(hrp(), b"\xba\xbe" * 10)
    assert (len(chips), np.count_nonzero(chips), chips.sum()) == (60640, 7360, 564)
    digest = "3dc38ab5d8936094c1e05d1d0480f92699fbafebb71f9940391a9fd00cf84c4f"
    assert hashlib.sha256(chips.tobytes()).hexdigest() == digest


# IEEE document 15-20-0002-01, in chips: SYNC and SFD, header, payload, and the whole frame.
@pytest.mark.parametrize(
    ("keys", "lengths"),
    [
        ({}, (32512 + 4064, 10752, 13312, 60640)),
        ({"header_rate": "6.81 Mb/s"}, (32512 + 4064, 1344, 13312, 51232)),
        ({"sts": "sp1"}, (32512 + 4064, 10752, 13312, 94432)),
        ({"sts": "sp1", "payload": 127}, (32512 + 4064, 10752, 77312, 158432)),
        ({"sts": "sp3", "payload": None}, (32512 + 4064, 0, 0, 69856)),
        ({"code": 25, "sfd": 2}, (23296 + 2912, 2688, 13312, 42208)),
        ({"code": 25, "sfd": 2, "data_rate": "7.8 Mb/s"}, (23296 + 2912, 1600, 10624, 38432)),
    ],
)
def test_field_lengths(hrp, keys, lengths):
    settings = hrp(**keys)
    found = {part.name: part.length for part in settings.parts()}
    assert (*(found.get(name, 0) for name in ("preamble", "header", "payload")), len(chips_of(settings))) == lengths


@pytest.mark.parametrize(
    ("layout", "order"),
    [
        ("sp1", "preamble sts sts header payload"),
        ("sp2", "preamble header payload sts sts"),
        ("sp3", "preamble sts sts"),
    ],
)
@pytest.mark.parametrize(("code", "spacing"), [(9, 8), (25, 4)])
def test_each_segment_of_an_sts_follows_a_gap(hrp, layout, order, code, spacing):
    settings = hrp(sts=layout, sts_segments=2, sts_length=32, code=code, payload=0 if layout == "sp3" else 20)
    chips = chips_of(settings)
    assert [part.name for part in settings.parts()] == order.split()
    for _, start, length in (part for part in settings.parts() if part.name == "sts"):
        assert not chips[start - 512 : start].any()
        assert np.array_equal(np.flatnonzero(chips[start : start + length]), np.arange(0, 32 * 512, spacing))


@pytest.mark.parametrize(
    ("code", "rate", "prf_mhz"),
    [(code, rate, prf) for code, prf in ((3, 15.6), (9, 62.4)) for rate in ("0.11", "0.85", "6.81", "27.24")]
    + [(25, "6.81", 124.8), (25, "7.8", 124.8), (25, "27.24", 249.6), (25, "31.2", 249.6)],
)
def test_every_rate_has_its_mean_prf_and_about_its_bit_rate(hrp, code, rate, prf_mhz):
    settings = hrp(code=code, data_rate=f"{rate} Mb/s", payload=123, period="20 ms")
    _, start, length = settings.parts()[-1]
    assert np.count_nonzero(chips_of(settings)[start:]) / length * 499.2 == pytest.approx(prf_mhz)
    assert 123 * 8 / length * 499.2 == pytest.approx(float(rate), rel=0.04)


@pytest.mark.parametrize("code", range(1, 33))
def test_every_preamble_code_has_an_ideal_autocorrelation(code):
    elements = ternary(CODES[code]).astype(int)
    assert not any(elements @ np.roll(elements, shift) for shift in range(1, len(elements)))


def test_a_reed_solomon_block_has_the_eight_roots_of_the_generator():
    powers = [1]
    for _ in range(62):
        powers.append(powers[-1] << 1 ^ (0b1000011 if powers[-1] & 32 else 0))
    bits = coding.with_parity(np.random.default_rng(1).integers(0, 2, 330).astype(np.int8))
    symbols = bits.reshape(63, 6).astype(int) @ (1 << np.arange(6))
    for root in range(1, 9):
        terms = [powers[(powers.index(one) + root * (62 - n)) % 63] for n, one in enumerate(symbols) if one]
        assert np.bitwise_xor.reduce(terms) == 0
