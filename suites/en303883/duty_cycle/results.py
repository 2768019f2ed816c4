"""From a transmitter's bursts to results: formulas 26 to 29, 34 and 36."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from pytest_uwb.api import Assumption, Judge, Line, Piece, Result, seconds, trace_line
from pytest_uwb.api.formulas import exceeds

from ..emissions.transmitter import Transmitter
from .timing import TIME_UNCERTAINTY, Timing, eirp_dbm

PLOTTED_REPETITIONS = 5
MIN_PLOTTED_POINTS = 200
MANY_REPETITIONS = 1000  # in a longer observation period, it does not matter where the period starts
COUNT_ERROR = 1e-6  # a measured period that fits this nearly n times into another fits n times


def level_line(label: str, level_dbm: float, duration_s: float) -> Line:
    """Return a horizontal line for a plot over time."""
    return Line(label=label, kind="limit", x=[0.0, duration_s], y=[round(level_dbm, 2)] * 2)


def plot_timing(judge: Judge, timing: Timing) -> None:
    """Plot the first repetitions of a record, with P_thresh."""
    piece = timing.piece
    shown_s = max(PLOTTED_REPETITIONS * (timing.period_s or math.inf), MIN_PLOTTED_POINTS * timing.step_s)
    is_shown = piece.trace.x - piece.trace.x[0] <= shown_s
    time_s = piece.trace.x[is_shown]
    trace = trace_line("e.i.r.p.", time_s, eirp_dbm(piece)[is_shown])
    threshold = level_line("P_thresh", timing.threshold_dbm, float(time_s[-1]))
    judge.plot(f"On and off times at {piece.request.span}", "s", "dBm", trace, threshold)


def judge_time(
    judge: Judge,
    quantity: str,
    value: float,
    unit: str,
    piece: Piece,
    *,
    most: float | None = None,
    least: float | None = None,
    uncertainty: float | None,
    parameter: str = "time",
    **fields: Any,
) -> None:
    """Record an on time or a duty cycle against `most`, or an off time against `least`."""
    cannot_fail, cannot_pass = list(piece.reads_high), list(piece.reads_low)
    limit = most or least
    # Coarse points are no fault of the device's, so the excess of A.8.3 can cost it its pass, but not fail it.
    is_coarse = parameter == "time" and uncertainty and exceeds(uncertainty, TIME_UNCERTAINTY * value)
    if limit and is_coarse and exceeds(uncertainty or 0.0, abs(value - limit)):
        cannot_fail.append("the trace's points are too long to decide: add a closer look at the bursts")
    if least is None:
        fields |= {"most": most, "reads_high": cannot_fail, "reads_low": cannot_pass}
    else:  # what makes the on time read high makes the off time read low
        fields |= {"least": least, "reads_high": cannot_pass, "reads_low": cannot_fail}
    value = float(f"{value:.9g}")
    judge.value(quantity, value, unit, uncertainty=uncertainty, parameter=parameter, basis=piece, **fields)


def judge_duty_cycle(
    judge: Judge, quantity: str, timing: Timing, window_s: float, max_share: float, **fields: Any
) -> None:
    """Record ΣT_on / T_obs of the worst observation period in per cent (formula 26). `window_s` is T_obs."""
    period_s = timing.period_s
    if period_s and window_s > MANY_REPETITIONS * period_s and timing.bursts.duration_s < window_s:
        repetitions = math.ceil(window_s / period_s - COUNT_ERROR)
        on_s, uncertainty_s = (repetitions * each_s for each_s in timing.on_time_per_repetition_s())
        timing = timing.noting(warning=f"derived from a repetition time of {seconds(period_s)}, not observed")
    else:
        timing = timing.covering(window_s)
        on_s, uncertainty_s = timing.bursts.worst_on_time_s(window_s)
        if 0 < on_s - max_share * window_s < timing.step_s:  # a burst's start is known only to within a point
            timing = timing.noting(reads_high="the trace's points are too long to place the period's ends: use more")
    per_cent = min(100 * on_s / window_s, 100)
    uncertainty = 100 * uncertainty_s / window_s
    judge_time(judge, quantity, per_cent, "%", timing.piece, most=100 * max_share, uncertainty=uncertainty, **fields)


def record_duty_cycle(judge: Judge, timing: Timing, window_s: float) -> None:
    """Record ΣT_on / T_rep in per cent for information (formula 29). What does not repeat gives its worst window."""
    if timing.period_s:
        window_s = timing.period_s
        on_s, uncertainty_s = timing.on_time_per_repetition_s()
    else:
        window_s = min(window_s, timing.bursts.duration_s)
        on_s, uncertainty_s = timing.bursts.worst_on_time_s(window_s)
    plot_timing(judge, timing)
    per_cent = min(100 * on_s / window_s, 100)
    judge_time(judge, "duty cycle", per_cent, "%", timing.piece, uncertainty=100 * uncertainty_s / window_s)


Judged = dict[str, tuple[Result, Timing]]  # by quantity: a result that is not recorded yet, and the record it is from


def worst_results(
    transmitter: Transmitter,
    records: list[Timing],
    judge_record: Callable[[Transmitter, Timing], None],
    assumptions: Sequence[Assumption],
) -> Judged:
    """Return one result for each quantity: that of the first record, unless another shows worse."""
    worst: Judged = {}
    for timing in records:
        trial = transmitter.judge.trial(transmitter.bench)
        judge_record(transmitter.judged_by(trial), timing)
        for result in trial.results:
            if result.quantity not in worst or _is_worse(result, worst[result.quantity][0]):
                worst[result.quantity] = result.assuming(assumptions), timing
    return worst


def _is_worse(result: Result, known: Result) -> bool:
    """A record that is only too short to pass takes nothing from one that is not."""
    if (result.verdict == "fail") != (known.verdict == "fail"):
        return result.verdict == "fail"
    if result.margin is None or known.margin is None or result.margin >= known.margin:
        return False
    return result.margin < 0 or result.verdict == known.verdict


def record(judge: Judge, judged: Judged, **fields: Any) -> None:
    """Record each result, with a plot of the bursts that it is from."""
    plotted = None
    for result, timing in judged.values():
        if timing is not plotted:
            plot_timing(judge, timing)
            plotted = timing
        judge.add(result, **fields)
