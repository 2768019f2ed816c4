"""From a trace over time to the transmitter's bursts, by the threshold P_thresh and the disregard time T_dis (C.1)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.api import Piece, seconds, us
from pytest_uwb.api.formulas import MIN_SNR_DB, Bursts, Floats

from ..emissions.transmitter import Transmitter

THRESHOLD_DB = 10.0  # P_thresh lies this far under the highest level (5.11.2.3.1)
EDGE_DB = 3.0  # the same for the edges of method 2a
TIME_UNCERTAINTY = 0.02  # table A.1
MAX_POINTS = 100_000  # of a trace over time
WHOLE = 0.9999  # a record or a burst that lasts this share of a time lasts all of it
REPETITIONS_TO_SHOW = 3  # a shorter record need not hold two whole repetitions
ONE_POINT = 1.5  # a burst of fewer points than this was seen in one point
LOWEST_PERCENTILE = 5  # of a trace: its lowest level, but for chance
# A pause may lie inside a frame if it is shorter than the first of these. Up to the second, it may if it is short
# beside the longest pause. The slowest frames of IEEE 802.15.4 have gaps of some 10 µs.
FRAME_GAPS_S = (20 * us, 100 * us)
FRAME_GAP_SHARE = 0.25
LONGEST_PULSE_S = 1 * us  # a shorter burst is a single pulse
CHECK_THE_SET_UP = "check that the device transmits and that the path is connected"
NOISE_CROSSES = "the noise crosses P_thresh"


@dataclass(frozen=True)
class Timing:
    """The bursts of one record."""

    bursts: Bursts
    piece: Piece  # what they were read from. Its bounds are those of the on time
    threshold_dbm: float  # P_thresh, as e.i.r.p.
    period_s: float | None = None  # T_rep, if the bursts repeat
    frame_gap_s: float = 0.0  # a T_dis that would join some of the bursts into frames, if nobody states one

    @property
    def step_s(self) -> float:
        """The time from one point of the trace to the next."""
        return step_s(self.piece)

    @property
    def is_continuous(self) -> bool:
        """Whether the transmitter is on from the record's start to its end."""
        return bool(len(self.bursts) == 1 and self.bursts.length_s[0] >= WHOLE * self.bursts.duration_s)

    @property
    def is_exact(self) -> bool:
        """Whether nothing makes the on time read high or low."""
        return not (self.piece.reads_high or self.piece.reads_low)

    def noting(self, method: str = "", warning: str = "", reads_high: str = "", reads_low: str = "") -> "Timing":
        """Return the timing with `Piece.noting` applied to its piece."""
        return replace(self, piece=self.piece.noting(method, warning, reads_high, reads_low))

    def with_lengths_of(self, fine: "Timing") -> "Timing":
        """Return the timing with the length of each burst taken from a like one in a finer record."""
        return replace(self, bursts=self.bursts.with_lengths_of(fine.bursts.whole))

    def on_time_per_repetition_s(self) -> tuple[float, float]:
        """Return ΣT_on of one repetition, and its uncertainty."""
        assert self.period_s
        one = self.bursts.repeated(self.period_s, self.period_s)
        if self.is_continuous:
            return float(one.length_s.sum()), 0.0
        return float(one.length_s.sum()), float(one.step_s.sum())

    def covering(self, window_s: float) -> "Timing":
        """Return a timing that holds the worst window of this length: the record itself, or else its repetitions."""
        record = f"a record of {seconds(self.bursts.duration_s)}"
        needed_s = window_s
        if self.period_s and not self.is_continuous:
            needed_s += self.period_s
        if self.bursts.duration_s >= WHOLE * needed_s:
            return self
        if self.period_s is None:
            return self.noting(reads_low=f"{record} shows neither a whole {seconds(window_s)} nor a repetition")
        derived = self.noting(warning=f"derived from {record} that repeats every {seconds(self.period_s)}")
        if self.is_continuous:
            return replace(derived, bursts=Bursts.of(np.ones(MAX_POINTS, bool), window_s / MAX_POINTS))
        return replace(derived, bursts=self.bursts.repeated(self.period_s, needed_s + self.period_s))


def step_s(piece: Piece) -> float:
    """Return the time from one point of a trace over time to the next."""
    return float(np.diff(piece.trace.x).mean())


def eirp_dbm(piece: Piece) -> Floats:
    """Return the e.i.r.p. at each point of a trace over time."""
    return np.asarray(piece.trace.level + piece.correction_db[0])


def noise_crest_db(piece: Piece) -> float:
    """Return how far plain noise rises over its median in a trace."""
    if piece.settings.detector == "sample":
        return 12.0
    return 3.0


def disregard_time_s(transmitter: Transmitter) -> float:
    """Return T_dis. Where nobody states it, the pulses of a train count as one burst."""
    mode = transmitter.mode
    if stated_s := transmitter.limits.disregard_time_s or mode.disregard_time_s:
        return stated_s
    if mode.prf_hz:
        return 2 / mode.prf_hz
    return 0.0


def read_bursts(transmitter: Transmitter, piece: Piece, drop_db: float = THRESHOLD_DB, is_level: bool = True) -> Timing:
    """Return the bursts over P_thresh as the limits state it, or else over `drop_db` under the highest level.

    Without `is_level`, the trace shows only ratios, as that of a diode detector does.
    """
    stated_db, is_relative = transmitter.limits.threshold or (-drop_db, True)
    top_dbm = float(piece.level_dbm[0])
    if is_relative:
        threshold_dbm = top_dbm + stated_db
    elif is_level:
        threshold_dbm = stated_db
    else:
        threshold_dbm = top_dbm - drop_db
        piece = piece.noting(warning=f"this method has no levels, so P_thresh is {drop_db:g} dB under the highest")
    return _checked(bursts_over(transmitter, piece, threshold_dbm), float(transmitter.bench.floor(piece)[0]))


def _checked(timing: Timing, floor_dbm: float) -> Timing:
    """Return a timing with the reasons why the noise or the detector may have changed it. NaN is an unknown floor."""
    piece, threshold_dbm = timing.piece, timing.threshold_dbm
    level_dbm = eirp_dbm(piece)
    top_dbm = float(piece.level_dbm[0])
    needed_dbm = floor_dbm + MIN_SNR_DB
    if math.isnan(floor_dbm):
        needed_dbm = float(np.percentile(level_dbm, LOWEST_PERCENTILE)) + THRESHOLD_DB
    if top_dbm < needed_dbm:
        why = f"nothing at {piece.request.span} is shown to stand above the noise: {CHECK_THE_SET_UP}"
        return timing.noting(reads_high=why, reads_low=why)
    if threshold_dbm > top_dbm:
        return timing.noting(reads_low=f"the signal never reaches P_thresh ({threshold_dbm:.1f} dBm)")

    if piece.settings.detector == "sample" and (timing.bursts.whole.length_s < ONE_POINT * timing.step_s).any():
        timing = timing.noting(reads_low="the sample detector may miss bursts as short as these: use the peak detector")
    in_pauses_dbm = level_dbm[level_dbm < threshold_dbm]
    if math.isnan(floor_dbm) and len(in_pauses_dbm):
        floor_dbm = float(np.median(in_pauses_dbm)) + noise_crest_db(piece)
    if floor_dbm > threshold_dbm:
        return timing.noting(reads_high=NOISE_CROSSES)
    return timing


def bursts_over(transmitter: Transmitter, piece: Piece, threshold_dbm: float) -> Timing:
    """Return the times at which a trace is over a threshold. A pause under T_dis counts as on."""
    is_on = eirp_dbm(piece) >= threshold_dbm
    disregard_s = disregard_time_s(transmitter)
    bursts = Bursts.of(is_on, step_s(piece)).joined(disregard_s)
    if len(bursts) == 1 and _longest_pause_s(bursts) < disregard_s:  # an unbroken train starts and ends in a pause
        bursts = Bursts.of(np.ones_like(is_on), step_s(piece))
    timing = Timing(bursts, piece, threshold_dbm, frame_gap_s=frame_gap_s(transmitter, bursts))
    return replace(timing, period_s=_period_s(timing, transmitter.mode.repetition_time_s))


def frame_gap_s(transmitter: Transmitter, bursts: Bursts) -> float:
    """Return the longest pause that may lie inside a frame. It is 0 if there is no such pause, or T_dis is stated."""
    if transmitter.limits.disregard_time_s or transmitter.mode.disregard_time_s or len(bursts) < 2:
        return 0.0
    gap_s = float(np.clip(FRAME_GAP_SHARE * _longest_pause_s(bursts), *FRAME_GAPS_S))
    gap_s = float(f"{gap_s:.2g}")
    if bursts.pauses_s.min() < gap_s:
        return gap_s
    if bursts.longest_s < LONGEST_PULSE_S and bursts.pauses_s.min() < FRAME_GAPS_S[1]:  # an unbroken train
        return FRAME_GAPS_S[1]
    return 0.0


def _longest_pause_s(bursts: Bursts) -> float:
    """The pauses at the record's ends count too."""
    return float(max(bursts.start_s[0], bursts.pauses_s.max(initial=0.0), bursts.duration_s - bursts.end_s[-1]))


def _period_s(timing: Timing, stated_s: float | None) -> float | None:
    """Return T_rep as the record shows it, or as the mode states it where the record is too short to show one."""
    bursts = timing.bursts
    if stated_s is None:
        return bursts.repetition_time_s()
    if bursts.duration_s < WHOLE * stated_s:
        return None
    if shown_s := bursts.repetition_time_s():
        return shown_s
    is_short = bursts.duration_s < REPETITIONS_TO_SHOW * stated_s
    if timing.is_continuous or (is_short and len(bursts.whole)):
        return stated_s
    return None
