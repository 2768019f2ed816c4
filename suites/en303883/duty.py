"""From a transmitter's times to its duty cycle."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pytest_uwb.api import Judge, MHz, Mode, NotMeasured, Piece, Span, ZeroSpan
from pytest_uwb.arrays import from_db, to_db
from pytest_uwb.measurands.bursts import worst_on_time_s
from pytest_uwb.measurands.timing import burst_power_dbm
from pytest_uwb.methods.density import repetition_time_s
from pytest_uwb.methods.peaks import peak_power
from pytest_uwb.methods.power import mean_spectrum
from pytest_uwb.procedures.silence import ADVICE
from pytest_uwb.span import seconds
from pytest_uwb.verdicts import plots
from pytest_uwb.verdicts.results import Line, Result

from . import on_times
from .emissions.transmitter import Transmitter
from .on_times import PART_S, Timing

TIME_UNCERTAINTY = 0.02  # table A.1
RESOLVED_RBWS = 50  # a burst this many times 1/RBW long is not stretched by more than that


def timing_line(label: str, piece: Piece, columns: int = plots.COLUMNS) -> Line:
    trace = piece.trace
    x, y = plots.thinned(trace.x, trace.level + piece.correction_db[0], columns, keep_lows=True)
    return Line(label=label, kind="trace", x=[float(f"{at_s:.6g}") for at_s in x], y=np.round(y, 1).tolist())


def level_line(label: str, level: float, piece: Piece) -> Line:
    return Line(label=label, kind="limit", x=[0.0, float(piece.trace.x[-1])], y=[round(level, 2)] * 2)


def plot_timing(judge: Judge, timing: Timing) -> None:
    piece, shown_s = timing.piece, 5 * (timing.period_s or math.inf)
    kept = piece.trace.x - piece.trace.x[0] <= max(shown_s, 200 * timing.step_s)
    piece = replace(piece, trace=replace(piece.trace, x=piece.trace.x[kept], level=piece.trace.level[kept]))
    lines = timing_line("e.i.r.p.", piece), level_line("P_thresh", timing.threshold_dbm, piece)
    judge.plot(f"On and off times at {piece.request.span}", "s", "dBm", *lines)


def judge_time(judge: Judge, quantity: str, value: float, unit: str, piece: Piece, **fields: Any) -> None:
    # What makes the on time read high makes the off time read low.
    high, low = (piece.reads_low, piece.reads_high) if "least" in fields else (piece.reads_high, piece.reads_low)
    fields = {"parameter": "time", "reads_high": high, "reads_low": low, "basis": piece, **fields}
    limit, error = fields.get("most") or fields.get("least"), fields["uncertainty"]
    # Coarse points are no fault of the device's, so the excess of A.8.3 can cost it its pass, but not fail it.
    if limit and fields["parameter"] and error > 1.01 * TIME_UNCERTAINTY * value and abs(value - limit) < 0.99 * error:
        side = "reads_low" if "least" in fields else "reads_high"
        fields[side] = (*fields[side], "the trace's points are too long to decide: add a closer look at the bursts")
    judge.value(quantity, float(f"{value:.9g}"), unit, **fields)


def judge_share(
    judge: Judge, quantity: str, timing: Timing, window_s: float, most: float | None, **fields: Any
) -> None:
    """Formula 26, in the worst observation period. With no limit, formula 29 over one repetition."""
    if most is None:
        window_s = timing.period_s or min(window_s, timing.bursts.duration_s)
    if timing.period_s and most is None:
        on_s, error_s = timing.on_in_period_s()
    elif timing.period_s and window_s > 1000 * timing.period_s and timing.bursts.duration_s < window_s:
        on_s, error_s = (math.ceil(window_s / timing.period_s - 1e-6) * each for each in timing.on_in_period_s())
        timing = timing.noting(warning=f"derived from a repetition time of {seconds(timing.period_s)}, not observed")
    else:
        timing = timing.over(window_s)
        on_s, error_s = worst_on_time_s(timing.bursts, window_s)
        if most and 0 < on_s - most * window_s < timing.step_s:  # a burst's start is known only to within a point
            timing = timing.noting(reads_high="the trace's points are too long to place the period's ends: use more")
    fields |= {"most": most and 100 * most, "uncertainty": 100 * error_s / window_s}
    judge_time(judge, quantity, min(100 * on_s / window_s, 100), "%", timing.piece, **fields)


def judge_worst(
    transmitter: Transmitter, timings: list[Timing], judging: Callable[[Transmitter, Timing], None]
) -> None:
    """One result for each quantity: that of the first record, unless another shows worse."""
    judge, worst, plotted = transmitter.judge, dict[str, tuple[Result, int]](), dict[int, str]()
    for at, timing in enumerate(timings):
        scratch = replace(judge, results=[], plots=[])
        judging(replace(transmitter, judge=scratch), timing)
        for result in scratch.results:
            if result.quantity not in worst or _is_worse(result, worst[result.quantity][0]):
                worst[result.quantity] = result, at
    for result, at in worst.values():
        if at not in plotted:
            plotted[at] = str(len(judge.plots))
            plot_timing(judge, timings[at])
        judge.add(result.model_copy(update={"plot": None if result.value is None else plotted[at]}))


def _is_worse(result: Result, known: Result) -> bool:
    """A record that is only too short to pass takes nothing from one that is not."""
    if (result.verdict == "fail") != (known.verdict == "fail"):
        return result.verdict == "fail"
    if result.margin is None or known.margin is None or result.margin >= known.margin:
        return False
    return result.margin < 0 or result.verdict == known.verdict


def judge_long(
    transmitter: Transmitter, quantity: str, timing: Timing, window_s: float, most: float, **fields: Any
) -> None:
    """A period that no trace can resolve: derived from the repetition, or observed as energy."""
    judge, method = transmitter.judge, timing.piece.request.method
    must_observe = transmitter.limits.long_periods == "measured"
    if timing.bursts.duration_s >= window_s or timing.piece.doubts or (timing.period_s and not must_observe):
        judge_share(judge, quantity, timing, window_s, most, **fields)
    elif transmitter.bench.on_file or type(method) is not ZeroSpan or timing.piece.reads_low:
        why = "the limits ask for it to be observed" if must_observe else "the signal is not seen to repeat"
        judge.not_measured(f"{why}, which takes {seconds(window_s)} of zero span on a live bench", quantity=quantity)
    else:
        share, piece = _observed(transmitter, timing, method, window_s)
        judge_time(judge, quantity, share, "%", piece, most=100 * most, uncertainty=TIME_UNCERTAINTY * share, **fields)


def _observed(transmitter: Transmitter, timing: Timing, method: ZeroSpan, window_s: float) -> tuple[float, Piece]:
    """In per cent: the mean power over the whole period, as a share of the power within a burst."""
    bench, point, rms = transmitter.bench, timing.piece.request.span, replace(method, detector="rms")
    within = bench.measure_one(point, rms)
    (on_dbm, longest), top_dbm = burst_power_dbm(within.trace.level), float(timing.piece.level_dbm[0])
    noise_mw = float(from_db(bench.with_device("unpowered").measure_one(point, rms).trace.level).mean())
    # Weaker bursts and pauses under T_dis count as on too, and lower the mean power of the on time.
    lit = on_times.at_threshold(transmitter, within, on_dbm + within.correction_db[0] + timing.threshold_dbm - top_dbm)
    energy = (float(from_db(within.trace.level).mean()) - noise_mw) * lit.bursts.duration_s
    on_mw = min(float(from_db(on_dbm)) - noise_mw, energy / float(lit.bursts.length_s.sum() or math.inf) or math.inf)
    if on_mw <= 0:
        raise NotMeasured(f"the bursts do not stand above the noise in the RMS detector: {ADVICE}")
    count = math.ceil(window_s / PART_S)
    part = replace(rms, duration_s=window_s / count, dwell_s=window_s / count / 1000)
    parts = [bench.again(n).measure_one(point, part) for n in range(count)]
    mean_mw = float(np.mean([from_db(one.trace.level).mean() for one in parts]))
    piece = replace(
        parts[0], method=timing.piece.method, evidence=tuple(n for one in (within, *parts) for n in one.evidence)
    )
    piece = piece.noting(reads_high="; ".join(timing.piece.reads_high))
    piece = piece.doubting(doubt for one in (within, *parts) for doubt in one.doubts).noting(
        warning=f"observed for {seconds(window_s)}, as the mean power over the power within a burst",
        reads_high="the bursts are too short to show their own power" * (longest <= 2),
    )
    return 100 * max(mean_mw - noise_mw, 0.0) / on_mw, piece


def judge_levels(transmitter: Transmitter, span: Span, most: float | None, **fields: Any) -> None:
    """Method 2b, formulas 30 to 32."""
    bench, mode = transmitter.bench, transmitter.mode
    if mode.signal != "fmcw":
        raise NotMeasured(f"method 2b ({on_times.LEVELS}) is for signal: fmcw")
    mean, at = mean_spectrum(bench, span, mode).within(span).whole().highest()
    peak, top = peak_power(bench, span, mode, on_times.LEVELS).within(span).whole().highest()
    share = 100 * float(from_db(mean.level_dbm[at] + to_db(span.width / MHz) - peak.level_dbm[top]))
    uncertainty = share * float(from_db(mean.uncertainty_db[at]) - 1)
    piece = replace(mean, method=on_times.LEVELS, evidence=mean.evidence + peak.evidence).doubting(peak.doubts)
    piece = piece.noting(
        warning=f"a mean over the repetition time of {seconds(repetition_time_s(mode))}, from levels",
        reads_high="; ".join(peak.reads_low),
    )
    if transmitter.ofr.doubts:
        piece = piece.doubting(transmitter.ofr.doubts)
    fields |= {"most": most and 100 * most, "uncertainty": None if math.isnan(uncertainty) else uncertainty}
    judge_time(transmitter.judge, "duty cycle", share, "%", piece, parameter="", **fields)


def with_measured_duty(transmitter: Transmitter) -> tuple[Mode, str]:
    """The mode with T_on / T_rep as measured, if the bench can resolve that; and a note that says which it is."""
    mode, declared = transmitter.mode, "the duty cycle is as declared, not measured"
    method = on_times.chosen_method(transmitter)
    try:
        found = (
            []
            if method == on_times.LEVELS
            else on_times.timings(transmitter, method, transmitter.band, on_times.OVERVIEW_S)
        )
    except NotMeasured:
        return mode, declared
    for timing in (one for one in found if one.period_s and not (one.piece.reads_high or one.piece.reads_low)):
        assert timing.period_s
        on_s, error_s = timing.on_in_period_s()
        shortest_s = float(timing.bursts.whole.length_s.min(initial=math.inf))
        is_resolved = shortest_s * (timing.piece.settings.rbw_hz or math.inf) >= RESOLVED_RBWS
        # A train of pulses looks continuous to a slow filter, and then only the declaration knows their share.
        if timing.is_continuous and (mode.duty_cycle or 1) < 1 and mode.signal not in ("fmcw", "stepped", "fsk"):
            continue
        if is_resolved and (timing.is_continuous or error_s <= TIME_UNCERTAINTY * on_s):
            share = min(on_s / timing.period_s, 1.0)
            note = f"the duty cycle is {100 * share:.3g} %, as measured ({timing.piece.method})"
            if mode.duty_cycle and abs(share / mode.duty_cycle - 1) > 2 * TIME_UNCERTAINTY:
                note += f"; the device file declares {100 * mode.duty_cycle:.3g} %"
            return mode.model_copy(update={"duty_cycle": share}), note
    return mode, declared
