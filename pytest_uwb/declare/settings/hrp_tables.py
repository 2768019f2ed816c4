"""The figures of the HRP UWB physical layer (IEEE 802.15.4-2024 clause 16, which includes 802.15.4z).

They come from secondary sources: docs/chip-settings.md says how they were checked.
"""

from typing import NamedTuple

from pytest_uwb.span import MHz

CHIP_RATE_HZ = 499.2 * MHz
STS_UNIT_CHIPS = 512  # a segment has a whole number of these, and a gap is one
HEADER_BITS = 19
BLOCK_BITS, PARITY_BITS = 330, 48  # of the Reed-Solomon code

# Each channel's centre in chip rates, and its width in Hz.
CHANNELS = {
    **{n: (chips, CHIP_RATE_HZ) for n, chips in {0: 1, 1: 7, 2: 8, 3: 9, 5: 13, 6: 14, 8: 15, 9: 16}.items()},
    **{n: (chips, CHIP_RATE_HZ) for n, chips in {10: 17, 12: 18, 13: 19, 14: 20}.items()},
    4: (8, 1331.2 * MHz),
    7: (13, 1081.6 * MHz),
    11: (16, 1331.2 * MHz),
    15: (19, 1354.97 * MHz),
}

# The start-of-frame delimiters. Each element multiplies one preamble symbol.
SFDS = (
    "0+0-+00-",
    "--+-",
    "---+--+-",
    "-----++--+-+--+-",
    "-------+--+--+-+-+---++---+-++--",
)
LONG_SFD = "0+0-+00-0+0-+00--00+0-0+0+000-0-0-00+0--0-+0000++00---+-++0000++"  # takes the place of SFD 0 at 110 kb/s


class Rate(NamedTuple):
    """A data rate at one mean PRF."""

    prf_mhz: float
    symbol_chips: int
    bits_per_symbol: int = 1  # two where the convolutional code is not used
    constraint_length: int = 3  # of the convolutional code. With 7 there is no Reed-Solomon code

    @property
    def is_hprf(self) -> bool:
        """Whether its symbols are those of the high PRF mode, and not BPM-BPSK."""
        return self.prf_mhz > 100

    @property
    def pulses(self) -> int:
        """The number of pulses in one symbol."""
        return round(self.symbol_chips * self.prf_mhz * MHz / CHIP_RATE_HZ)


class Family(NamedTuple):
    """The preamble codes of one length, with what follows from them."""

    codes: range
    element_chips: int  # from one element of the code to the next
    symbol_chips: int
    sts_spacing_chips: int
    max_octets: int  # the standard has 127 below HPRF, but chips offer frames of 1023 octets
    rates: dict[float, Rate]  # by their names in Mb/s


FAMILIES = (
    Family(
        range(1, 9),
        16,
        496,
        8,
        1023,
        {0.11: Rate(15.6, 4096), 0.85: Rate(15.6, 512), 6.81: Rate(15.6, 64), 27.24: Rate(15.6, 32, 2)},
    ),
    Family(
        range(9, 25),
        4,
        508,
        8,
        1023,
        {0.11: Rate(62.4, 4096), 0.85: Rate(62.4, 512), 6.81: Rate(62.4, 64), 27.24: Rate(62.4, 16)},
    ),
    Family(
        range(25, 33),
        4,
        364,
        4,
        4095,
        {6.81: Rate(124.8, 64), 7.8: Rate(124.8, 64, 1, 7), 27.24: Rate(249.6, 16), 31.2: Rate(249.6, 16, 1, 7)},
    ),
)
