"""The mean of a scope's triggered records (SM.1754 3.2), and where a signal did not stay locked to the trigger."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Bools, Floats, from_db
from pytest_uwb.assumptions import Assumption
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.traces import Capture
from pytest_uwb.measurands.spectrum import runs
from pytest_uwb.measurands.time_domain import jitter_loss_db
from pytest_uwb.span import MHz, Span, seconds

BLOCK_HZ = 50 * MHz  # over which the scatter of a wide signal is summed
MAX_LOST_SHARE = 0.05  # of the power that stays in the mean: 0.2 dB
NOISE_DEVIATIONS = 6.0
JITTER_DEVIATIONS = 3.0
LINE_TAIL = 20.0  # over the count of records: the scatter at one frequency has a long tail

LOCKED = Assumption(
    "timing",
    "Every emission that is too weak for one record of the scope repeats with its trigger. The mean hides any other.",
    "Measure without `averages`, or attest `timing`.",
)
NOT_LOCKED = "a signal here varies from record to record by more than the stated jitter, so the mean reads it low"


@dataclass(frozen=True, eq=False)
class Average:
    """The mean of one period over several records, and how the records scatter about it."""

    volts: Floats
    sample_rate_hz: float
    count: int
    clipped: bool
    locked: Floats  # the power of the mean at each frequency of its transform
    scatter: Floats  # and the variance of the records there

    @classmethod
    def of(cls, captures: Iterable[Capture], period_s: float) -> "Average":
        """Return the mean of the first `period_s` of each capture. There must be at least two."""
        total, squares, count, clipped, rate_hz, points = np.zeros(1, complex), np.zeros(1), 0, False, 0.0, 0
        for capture in captures:
            rate_hz = rate_hz or capture.sample_rate_hz
            points = round(period_s * rate_hz)
            if capture.sample_rate_hz != rate_hz or len(capture.codes) < points:
                raise NotMeasured(f"the scope's records do not all hold {seconds(period_s)} at one sample rate")
            lines = np.fft.rfft(capture.codes[:points] * capture.volts_per_code + capture.offset_v)
            total, squares = total + lines, squares + np.abs(lines) ** 2
            count, clipped = count + 1, clipped or capture.clipped
        locked = np.abs(total / count) ** 2
        scatter = np.maximum(squares - count * locked, 0.0) / (count - 1)
        return cls(np.fft.irfft(total / count, points), rate_hz, count, clipped, locked, scatter)

    def unlocked(self, unpowered: "Average", jitter_s: float) -> list[Span]:
        """Return where the records scatter by more than the bench's noise and an RMS jitter in seconds explain."""
        step_hz = self.sample_rate_hz / len(self.volts)
        frequency_hz: Floats = np.arange(len(self.locked), dtype=np.float64) * step_hz
        freedom = self.count - 1
        lost_share = from_db(np.minimum(jitter_loss_db(frequency_hz, jitter_s), 100.0)) - 1
        allowed_share = MAX_LOST_SHARE + lost_share * (1 + JITTER_DEVIATIONS * np.sqrt(2 / freedom))
        unexplained = self.scatter - allowed_share * self.locked

        in_block = max(round(BLOCK_HZ / step_hz), 1)
        noise = _block_means(unpowered.scatter, in_block)
        is_line: Bools = unexplained > noise * (1 + NOISE_DEVIATIONS / np.sqrt(freedom) + LINE_TAIL / freedom)
        is_wide = _block_means(unexplained, in_block) > noise * (1 + NOISE_DEVIATIONS * np.sqrt(2 / freedom / in_block))
        return [Span(start * step_hz, stop * step_hz).widened(step_hz) for start, stop in runs(is_line | is_wide)]


def _block_means(values: Floats, in_block: int) -> Floats:
    """Return for each value the mean of its block."""
    block = np.arange(len(values)) // in_block
    return np.asarray((np.bincount(block, values) / np.bincount(block))[block])
