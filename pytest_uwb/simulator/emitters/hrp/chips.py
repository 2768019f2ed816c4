"""The chips of an HRP frame: +1, −1 or 0 at 499.2 MHz (IEEE 802.15.4-2024 16.2, 16.3)."""

import numpy as np
from numpy.typing import NDArray

from pytest_uwb.declare.settings.hrp import HrpSettings
from pytest_uwb.declare.settings.hrp_tables import Rate
from pytest_uwb.simulator.emitters.hrp import coding
from pytest_uwb.simulator.emitters.hrp.codes import CODES
from pytest_uwb.simulator.emitters.hrp.coding import Bits

Chips = NDArray[np.int8]

_MAX_HOP_BITS = 3
# By mean PRF in MHz: the pulses of an HPRF burst, and the chips from one to the next. A gap of its length follows it.
_HPRF_BURSTS = {124.8: (8, 2), 249.6: (4, 1)}


def frame_chips(settings: HrpSettings, data: bytes, random: np.random.Generator) -> Chips:
    """Return the whole frame with this payload.

    The signs of an STS come from a secret key and cannot be told from chance, so `random` gives them.
    """
    fields = {"preamble": _preamble(settings)}
    if settings.sts != "sp3":
        fields["header"], fields["payload"] = _header_and_payload(settings, data)
    chips = np.zeros(settings.frame_chips, np.int8)
    for name, start, length in settings.parts():
        if name == "sts":
            spacing = settings.family.sts_spacing_chips
            chips[start : start + length : spacing] = random.choice([-1, 1], length // spacing)
        else:
            chips[start : start + length] = fields[name]
    return chips


def ternary(elements: str) -> Chips:
    """Return the values of a code that is written with +, − and 0."""
    return np.array(["-0+".index(element) - 1 for element in elements], np.int8)


def _preamble(settings: HrpSettings) -> Chips:
    """Return the SYNC field and the SFD."""
    symbol = np.zeros(settings.family.symbol_chips, np.int8)
    symbol[:: settings.family.element_chips] = ternary(CODES[settings.code])
    return np.outer(ternary("+" * settings.preamble + settings.sfd_elements), symbol).ravel()


def _header_and_payload(settings: HrpSettings, data: bytes) -> tuple[Chips, Chips]:
    header_rate, rate = settings.header_rate, settings.rate
    header, payload = _symbols(settings, data)
    used = len(header) * header_rate.pulses
    scrambler = coding.scrambler_bits(settings.code, used + len(payload) * rate.pulses + _MAX_HOP_BITS)
    modulate = _hprf if rate.is_hprf else _bpm_bpsk
    return modulate(header, header_rate, scrambler), modulate(payload, rate, scrambler[used:])


def _symbols(settings: HrpSettings, data: bytes) -> tuple[Bits, Bits]:
    """Return the two bits of each symbol of the header, and of the payload."""
    header, payload = coding.header_bits(settings, len(data)), coding.payload_bits(data)
    length = settings.rate.constraint_length
    if length > 3:
        return coding.convolved(header, length), coding.convolved(payload, length)
    if settings.rate.bits_per_symbol == 2:
        return coding.convolved(header, length), coding.with_parity(payload).reshape(-1, 2)
    symbols = coding.convolved(np.concatenate([header, coding.with_parity(payload)]), length)
    return symbols[: settings.header_symbols], symbols[settings.header_symbols :]


def _bpm_bpsk(symbols: Bits, rate: Rate, scrambler: Bits) -> Chips:
    """Return one burst for each symbol. The first bit picks the half of the symbol, and the second the sign.

    The scrambler hops the burst within the first half of its half, and gives each of its chips a sign.
    """
    count, pulses = len(symbols), rate.pulses
    slots = rate.symbol_chips // pulses
    hop_places = np.arange((slots // 4).bit_length() - 1)
    hops = (scrambler[np.arange(count)[:, None] * pulses + hop_places] << hop_places).sum(axis=1)
    is_negative = scrambler[: count * pulses].reshape(count, pulses) ^ symbols[:, 1:]
    chips = np.zeros((count, slots, pulses), np.int8)
    chips[np.arange(count), symbols[:, 0] * (slots // 2) + hops] = 1 - 2 * is_negative
    return chips.ravel()


def _hprf(symbols: Bits, rate: Rate, scrambler: Bits) -> Chips:
    """Return two bursts for each symbol, or four for a header's symbol of double length."""
    pulses, spacing = _HPRF_BURSTS[rate.prf_mhz]
    signs = symbols.copy()
    if rate.constraint_length == 3:
        signs[:, 0] ^= symbols[:, 1]
    signs = np.tile(signs, rate.pulses // pulses // 2).reshape(-1, 1)
    is_negative = scrambler[: signs.size * pulses].reshape(-1, pulses) ^ signs
    chips = np.zeros((len(signs), 2 * pulses * spacing), np.int8)
    chips[:, : pulses * spacing : spacing] = 1 - 2 * is_negative
    return chips.ravel()
