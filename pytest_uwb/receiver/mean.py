"""The RMS detector: the mean power over the whole capture, or over its worst window."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.readers.waveforms.samples import Block
from pytest_uwb.receiver.bank import Bank

MAX_HELD_FRAMES = 2**19  # a longer window is filtered a second time as it trails, instead of being kept


def over_capture(bank: Bank) -> Floats:
    """The mean power at each centre, in mW."""
    timeline = bank.timeline
    energy = np.zeros(len(bank.centres_hz))
    if not timeline.periodic:
        for _, power in _weighted(bank):
            energy += power.sum(axis=1)
        return np.asarray(energy * bank.hop_s / timeline.duration_s)
    frames = whole_periods_s(timeline.duration_s, bank.hop_s) / bank.hop_s
    whole, (second, first, _, last) = _taps(frames)
    for _, power in bank.blocks(0, whole):
        energy += power.sum(axis=1)
    _, around_end = next(bank.blocks(whole - 1, whole + 2))
    return np.asarray((energy + around_end @ np.array([-last, first + second, second])) / frames)


def _taps(frames: float) -> tuple[int, list[float]]:
    """A length's whole frames, and the cubic that reaches its end from 2, 1, 0 and -1 frames past them."""
    whole, fraction = divmod(round(frames, 4), 1)
    nodes = (2, 1, 0, -1)
    exact = [math.prod((fraction - other) / (node - other) for other in nodes if other != node) for node in nodes]
    # Rounded so that they sum to 1 in single precision too, or a running sum would drift.
    taps = [round(tap * 2**20) / 2**20 for tap in exact]
    taps[2] += 1 - sum(taps)
    return int(whole), taps


def whole_periods_s(period_s: float, hop_s: float) -> float:
    """Enough periods that a fraction of a frame does not matter."""
    return period_s * math.ceil(64 * hop_s / period_s)


def over_windows(bank: Bank, window_s: float, is_long: bool) -> Iterator[Block]:
    """The mean power in a window that slides a frame at a time."""
    frames = window_s / bank.hop_s
    if is_long and not bank.timeline.periodic:
        return _sliding(bank, frames, bank.start, bank.stop, bank.start, weighted=True)
    # Only windows that are full count. A periodic signal's last one starts at the end of the period.
    full = bank.start + math.ceil(frames) + 2
    stop = bank.stop + math.ceil(frames) + 2 if bank.timeline.periodic else max(bank.stop, full + 1)
    return _sliding(bank, frames, bank.start, stop, full)


def _sliding(
    bank: Bank, frames: float, start: int, stop: int, from_frame: int, weighted: bool = False
) -> Iterator[Block]:
    """The mean over the last `frames` frames, for each frame from `from_frame` on. Those before `start` count as 0."""
    whole, taps = _taps(frames)

    def stream() -> Iterator[tuple[int, Block]]:
        return _continued(bank, frames) if weighted else bank.blocks(start, stop)

    is_held = whole <= MAX_HELD_FRAMES
    trailing = _Delay(len(bank.centres_hz), whole + 2, None if is_held else stream())
    # Rounding adds up in a running sum, by about one part in ten million each time that the window moves on.
    dtype: type[np.floating] = np.float32 if stop - start < 1000 * frames else np.float64
    total = np.zeros((len(bank.centres_hz), 1))
    for first, power in stream():
        count = power.shape[1]
        if is_held:
            trailing.blocks.append(power)
        old = trailing.take(count, ahead=3)
        change: Block = power.astype(dtype)
        for index, tap in enumerate(taps):
            if tap:
                change -= dtype(tap) * old[:, index : count + index]
        np.cumsum(change, axis=1, out=change)
        before, total = total, total + change[:, -1:]
        if first + count > from_frame:
            change += before.astype(dtype)
            change *= dtype(1 / frames)
            yield change[:, max(from_frame - first, 0) :]


class _Delay:
    """Hands back the frames of a stream of blocks, after a number of empty ones."""

    def __init__(self, rows: int, delay: int, source: Iterator[tuple[int, Block]] | None) -> None:
        self.blocks: deque[Block] = deque([np.broadcast_to(np.float32(0), (rows, delay))])
        self._source = source

    def take(self, count: int, ahead: int) -> Block:
        """The next `count` frames, and `ahead` more that stay in line."""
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


def _continued(bank: Bank, window: float) -> Iterator[tuple[int, Block]]:
    """The capture and, if it lacks some phases of the window, what followed it: the frames of one repetition before.

    Otherwise a burst that the capture's two ends share between them would be halved.
    """
    yield from _weighted(bank)
    length, period = bank.timeline.duration_s / bank.hop_s, (bank.timeline.repetition_s or math.inf) / bank.hop_s
    if max(period, window) > 1.001 * length or abs(window / period - round(window / period)) < 1e-3 * window / period:
        return
    back = round(period)
    for first, power in bank.blocks(max(bank.stop - back, 0), min(math.ceil(window), bank.stop)):
        yield first + back, power


def _weighted(bank: Bank) -> Iterator[tuple[int, Block]]:
    """Frames whose sum is the capture's energy: a mirrored zone ends with the capture, and has the true energy."""
    timeline, (low, high) = bank.timeline, bank.settled
    for first, power in bank.blocks(bank.start, bank.stop):
        frames = np.arange(first, first + power.shape[1])
        if timeline.cut_start and first < low:
            gain = timeline.cut_start.mirror_gain(low * bank.hop_s, bank.hop_s)
            power *= np.where(frames < low, gain * np.clip(frames + 0.5, 0, 1), 1)
        if timeline.cut_end and frames[-1] > high:
            gain = timeline.cut_end.mirror_gain(timeline.duration_s - high * bank.hop_s, bank.hop_s)
            power *= np.where(frames > high, gain * np.clip(timeline.duration_s / bank.hop_s - frames + 0.5, 0, 1), 1)
        yield first, power
