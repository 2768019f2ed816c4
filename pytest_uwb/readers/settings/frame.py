"""One frame of an FMCW radar, as far as its settings file states it."""

from dataclasses import dataclass, replace

MAX_CHIRPS = 200_000  # TI's chips allow 512 chirps in 255 loops
TIMING_TOLERANCE = 1e-6  # relative: the makers' tools store times in single precision


@dataclass(frozen=True)
class Chirp:
    """One frequency ramp. Times count from the start of the frame's first ramp.

    Where the file states the ramp time, the ramp runs exactly from `start_s` to `end_s`. Where it does not,
    `ramp_s` is None: the ramp then lasts at least `min_ramp_s` and lies somewhere between the two times.
    """

    start_s: float
    end_s: float
    start_hz: float
    stop_hz: float  # below start_hz for a falling ramp
    ramp_s: float | None
    min_ramp_s: float
    transmitters: tuple[int, ...]  # those that are on together, numbered from 1
    back_off_db: tuple[float, ...] | None  # for each of the transmitters; None where the file gives no value in dB
    tx_start_s: float | None = None  # from the start of the ramp until the transmitters are on; it may be negative

    @property
    def max_ramp_s(self) -> float:
        """The longest time that the ramp can last."""
        return self.ramp_s or self.end_s - self.start_s

    @property
    def slope_hz_per_s(self) -> float | None:
        """The slope with its sign, or None where the file does not state the ramp time."""
        if self.ramp_s is None:
            return None
        return (self.stop_hz - self.start_hz) / self.ramp_s

    def delayed(self, delay_s: float) -> "Chirp":
        """Return the same chirp, later by the given time."""
        return replace(self, start_s=self.start_s + delay_s, end_s=self.end_s + delay_s)


@dataclass(frozen=True)
class RadarFrame:
    """The chirps that a radar repeats. A frame that has subframes holds all of them."""

    layout: str  # the maker and the kind of file, in words
    frame_s: float  # from the start of one frame to the start of the next
    chirps: tuple[Chirp, ...]  # in order of time. A chirp with no transmitter on is left out
    notes: tuple[str, ...] = ()  # whole sentences on what the file leaves open, for the reader of a result

    @property
    def f_low_hz(self) -> float:
        """The lowest frequency of any ramp."""
        return min(min(chirp.start_hz, chirp.stop_hz) for chirp in self.chirps)

    @property
    def f_high_hz(self) -> float:
        """The highest frequency of any ramp."""
        return max(max(chirp.start_hz, chirp.stop_hz) for chirp in self.chirps)


def transmitters_in(mask: int) -> tuple[int, ...]:
    """Return the numbers of the transmitters in a bit mask. The lowest bit is transmitter 1."""
    return tuple(bit + 1 for bit in range(mask.bit_length()) if mask >> bit & 1)


def fits_in(duration_s: float, period_s: float) -> bool:
    """Return whether something of this duration can repeat with this period."""
    return duration_s <= period_s * (1 + TIMING_TOLERANCE)


def note_on_frame_count(frames: int) -> list[str]:
    """Return the note for a radar that stops by itself. Both makers write 0 for a radar that does not."""
    if frames == 0:
        return []
    return [f"The radar stops after {frames} frame(s). It is taken to be started again at once."]
