"""The RMS detector: the mean power over the whole capture, or over a sliding window."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block
from pytest_uwb.receiver.filter_bank import FilterBank

MAX_HELD_FRAMES = 2**19  # a longer window is filtered a second time for its trailing edge, instead of being kept
MIN_AVERAGED_FRAMES = 64  # against so many, a fraction of a frame does not matter

_TIME_TOLERANCE = 1e-3  # two times that differ by less than this share count as equal
_TAP_STEPS = 2**20  # taps that are whole multiples of its inverse add up exactly in single precision
# Rounding adds up in a running sum, by about one part in ten million each time that the window moves on by its length.
_MAX_WINDOWS_IN_SINGLE_PRECISION = 1000


def mean_over_capture(bank: FilterBank) -> Floats:
    """Return the mean power at each centre, in mW."""
    extent = bank.extent
    energy = np.zeros(len(bank.centres_hz))
    if not extent.periodic:
        for _, power in _energy_true_blocks(bank):
            energy += power.sum(axis=1)
        return np.asarray(energy * bank.hop_s / extent.duration_s)
    frames = whole_periods_s(extent.duration_s, bank.hop_s) / bank.hop_s
    whole, (second, first, _, last) = _fractional_delay(frames)
    for _, power in bank.blocks(0, whole):
        energy += power.sum(axis=1)
    _, around_end = next(bank.blocks(whole - 1, whole + 2))
    return np.asarray((energy + around_end @ np.array([-last, first + second, second])) / frames)


def whole_periods_s(period_s: float, hop_s: float) -> float:
    """Return the time to average a periodic signal over: the fewest whole periods that hold enough frames."""
    return period_s * math.ceil(MIN_AVERAGED_FRAMES * hop_s / period_s)


def mean_over_windows(bank: FilterBank, window_s: float, is_long: bool) -> Iterator[Block]:
    """Yield the mean power in mW in a window that slides one frame at a time.

    `is_long` says that the edge zones of the capture are short against the window.
    """
    frames = window_s / bank.hop_s
    if is_long and not bank.extent.periodic:
        return _moving_average(bank, frames, bank.stop, bank.start, past_the_end=True)
    # Only windows that are full count. A periodic signal's last one starts at the end of the period.
    filling = math.ceil(frames) + 2
    first_full = bank.start + filling
    if bank.extent.periodic:
        return _moving_average(bank, frames, bank.stop + filling, first_full)
    return _moving_average(bank, frames, max(bank.stop, first_full + 1), first_full)


def _fractional_delay(frames: float) -> tuple[int, list[float]]:
    """Return a delay's whole frames, and the taps of a cubic (Lagrange) at 2, 1, 0 and -1 frames more than those."""
    whole, fraction = divmod(round(frames, 4), 1)
    nodes = (2, 1, 0, -1)
    exact = [math.prod((fraction - other) / (node - other) for other in nodes if other != node) for node in nodes]
    # The taps must sum to exactly 1, or a running sum would drift.
    taps = [round(tap * _TAP_STEPS) / _TAP_STEPS for tap in exact]
    taps[2] += 1 - sum(taps)
    return int(whole), taps


def _moving_average(
    bank: FilterBank, frames: float, stop: int, from_frame: int, past_the_end: bool = False
) -> Iterator[Block]:
    """Yield the mean over the last `frames` frames, from `from_frame` on. Frames before the bank's start count as 0."""
    whole, taps = _fractional_delay(frames)

    def blocks() -> Iterator[tuple[int, Block]]:
        if past_the_end:
            return _blocks_past_the_end(bank, frames)
        return bank.blocks(bank.start, stop)

    is_held = whole <= MAX_HELD_FRAMES
    trailing_edge = _DelayLine(len(bank.centres_hz), whole + 2, None if is_held else blocks())
    is_short_run = stop - bank.start < _MAX_WINDOWS_IN_SINGLE_PRECISION * frames
    dtype: type[np.floating] = np.float32 if is_short_run else np.float64
    total = np.zeros((len(bank.centres_hz), 1))
    for first, power in blocks():
        count = power.shape[1]
        if is_held:
            trailing_edge.blocks.append(power)
        leaving = trailing_edge.take(count, ahead=3)
        if first + count + len(taps) <= bank.start + whole:
            # Nothing has left the window yet, so its mean only rises, and the block's last frame is its highest.
            total = total + power.sum(axis=1, keepdims=True)
            if first + count > from_frame:
                yield total / frames
            continue
        change: Block = power.astype(dtype)
        for index, tap in enumerate(taps):
            if tap:
                change -= dtype(tap) * leaving[:, index : count + index]
        np.cumsum(change, axis=1, out=change)
        before, total = total, total + change[:, -1:]
        if first + count > from_frame:
            change += before.astype(dtype)
            change *= dtype(1 / frames)
            yield change[:, max(from_frame - first, 0) :]


class _DelayLine:
    """Hands back the frames of a stream of blocks, after a number of empty ones."""

    def __init__(self, rows: int, delay: int, source: Iterator[tuple[int, Block]] | None) -> None:
        self.blocks: deque[Block] = deque([np.broadcast_to(np.float32(0), (rows, delay))])
        self._source = source

    def take(self, count: int, ahead: int) -> Block:
        """Return the next `count` frames, and `ahead` more that also stay in the line."""
        pieces: list[Block] = []
        missing = count + ahead
        while missing:
            if not self.blocks and self._source:
                self.blocks.append(next(self._source)[1])
            block = self.blocks.popleft()
            pieces.append(block[:, :missing])
            if block.shape[1] > missing:
                self.blocks.appendleft(block[:, missing:])
            missing -= pieces[-1].shape[1]
        frames = np.concatenate(pieces, axis=1)
        self.blocks.appendleft(frames[:, count:].copy())
        return frames


def _blocks_past_the_end(bank: FilterBank, window_frames: float) -> Iterator[tuple[int, Block]]:
    """Yield the capture, and then what must have followed it: the frames of one repetition time earlier.

    Otherwise a burst that the capture's two ends share between them would be halved.
    """
    yield from _energy_true_blocks(bank)
    capture_frames = bank.extent.duration_s / bank.hop_s
    period_frames = (bank.extent.repetition_s or math.inf) / bank.hop_s
    if max(period_frames, window_frames) > (1 + _TIME_TOLERANCE) * capture_frames:
        return
    periods = window_frames / period_frames
    if abs(periods - round(periods)) < _TIME_TOLERANCE * periods:
        return  # whole periods hold the same energy wherever they start
    back = round(period_frames)
    for first, power in bank.blocks(max(bank.stop - back, 0), min(math.ceil(window_frames), bank.stop)):
        yield first + back, power


def _energy_true_blocks(bank: FilterBank) -> Iterator[tuple[int, Block]]:
    """Yield frames whose sum is the capture's energy: a mirrored zone ends with the capture, and is scaled."""
    extent = bank.extent
    low, high = bank.undisturbed
    for first, power in bank.blocks(bank.start, bank.stop):
        frames = np.arange(first, first + power.shape[1])
        if extent.cut_start and first < low:
            gain = extent.cut_start.mirror_gain(low * bank.hop_s, bank.hop_s)
            share_inside = np.clip(frames + 0.5, 0, 1)
            power *= np.where(frames < low, gain * share_inside, 1)
        if extent.cut_end and frames[-1] > high:
            gain = extent.cut_end.mirror_gain(extent.duration_s - high * bank.hop_s, bank.hop_s)
            share_inside = np.clip(extent.duration_s / bank.hop_s - frames + 0.5, 0, 1)
            power *= np.where(frames > high, gain * share_inside, 1)
        yield first, power
