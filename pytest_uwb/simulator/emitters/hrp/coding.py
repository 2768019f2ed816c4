"""The bits of an HRP frame: header, Reed-Solomon and convolutional codes, scrambler (IEEE 802.15.4-2024 16.2, 16.3)."""

import functools

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.declare.settings.hrp import HrpSettings
from pytest_uwb.declare.settings.hrp_tables import BLOCK_BITS
from pytest_uwb.simulator.emitters.hrp.codes import CODES

Bits = NDArray[np.int8]

_SYMBOL_BITS = 6  # the Reed-Solomon code works in GF(64)
_FIELD_POLYNOMIAL = 0b1000011  # x⁶ + x + 1
_GENERATOR = (55, 61, 37, 48, 47, 20, 6, 22)  # after its leading 1
_SCRAMBLER_TAPS = (14, 15)
_PREAMBLE_STEPS = (16, 64, 1024, 4096)  # the header's two bits name the step that a preamble has reached
# Each of the header's check bits b14 to b18 is the parity of these bits.
_CHECKS = ((11, 12), range(4, 11), (1, 2, 3, 7, 8, 9, 10), (0, 2, 3, 5, 6, 9, 10, 12), (0, 1, 3, 4, 6, 8, 10, 11))
# By constraint length, the taps that give the two output bits, from the newest input on.
_TAPS = {3: ((0, 1, 0), (1, 0, 1)), 7: ((1, 0, 1, 1, 0, 1, 1), (1, 1, 1, 1, 0, 0, 1))}


def header_bits(settings: HrpSettings, octets: int) -> Bits:
    """Return the 19 bits of the header (PHR), with the ranging bit off. Their order in HPRF is unconfirmed."""
    if settings.rate.is_hprf:
        text = f"{octets:012b}0"
    else:
        rate = list(settings.family.rates).index(settings.rate_mbps)
        preamble = sum(settings.preamble >= step for step in _PREAMBLE_STEPS) - 1
        text = f"{rate:02b}{octets % 128:07b}00{preamble:02b}"
    bits = [int(digit) for digit in text]
    checks = [sum(bits[n] for n in covered) % 2 for covered in _CHECKS]
    return np.array([*bits, sum(bits + checks) % 2, *checks], np.int8)


def payload_bits(data: bytes) -> Bits:
    """Return the bits of the octets, each with its lowest bit first."""
    return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").astype(np.int8)


def with_parity(bits: Bits) -> Bits:
    """Return the bits with 48 parity bits of the Reed-Solomon code (63, 55) after each block of 330."""
    blocks = [bits[first : first + BLOCK_BITS] for first in range(0, len(bits), BLOCK_BITS)]
    return np.concatenate([bits[:0], *(part for block in blocks for part in (block, _parity(block)))])


def _parity(block: Bits) -> Bits:
    """Return the remainder of the block over the generator. A short block starts with zeros that are not sent."""
    places = np.arange(_SYMBOL_BITS)
    padded = np.concatenate([np.zeros(BLOCK_BITS - len(block), int), block])
    remainder = [0] * len(_GENERATOR)
    for symbol in (padded.reshape(-1, _SYMBOL_BITS) << places).sum(axis=1).tolist():
        feedback = symbol ^ remainder[0]
        shifted = [*remainder[1:], 0]
        remainder = [held ^ _product(feedback, factor) for held, factor in zip(shifted, _GENERATOR, strict=True)]
    return np.asarray(np.array(remainder)[:, None] >> places & 1, np.int8).ravel()


@functools.cache
def _product(left: int, right: int) -> int:
    """Return a product in GF(64)."""
    product = 0
    for place in reversed(range(_SYMBOL_BITS)):
        product <<= 1
        if product >> _SYMBOL_BITS:
            product ^= _FIELD_POLYNOMIAL
        if right >> place & 1:
            product ^= left
    return product


def convolved(bits: Bits, constraint_length: int) -> Bits:
    """Return the output of the convolutional code and its tail, with a row of two bits for each symbol."""
    return np.stack([np.convolve(bits, taps) % 2 for taps in _TAPS[constraint_length]], axis=1).astype(np.int8)


def scrambler_bits(code: int, count: int) -> Bits:
    """Return s[n] = s[n − 14] xor s[n − 15], seeded with the first 15 pulses of the preamble code."""
    return np.resize(_scrambler_period(code), count)


@functools.cache
def _scrambler_period(code: int) -> Bits:
    near, far = _SCRAMBLER_TAPS
    bits = [int(element == "+") for element in CODES[code].replace("0", "")[:far]]
    for _ in range(2**far - 1):
        bits.append(bits[-near] ^ bits[-far])
    return np.array(bits[far:], np.int8)
