"""Method 2b (5.11.2.3.3.3): the duty cycle of an FMCW signal, from its mean density and its peak power."""

import math
from dataclasses import replace
from typing import Any

from pytest_uwb.api import MHz, NotMeasured, Span, mean_spectrum, peak_power, seconds
from pytest_uwb.api.formulas import from_db, to_db

from ..emissions.transmitter import Transmitter
from .methods import METHOD_2B
from .rare_bursts import nothing_rarer
from .results import judge_time


def judge_by_levels(transmitter: Transmitter, span: Span, max_share: float | None, **fields: Any) -> None:
    """Record the duty cycle within a span in per cent, against a limit between 0 and 1 or for information."""
    if transmitter.mode.signal != "fmcw":
        raise NotMeasured(f"method 2b ({METHOD_2B}) is for signal: fmcw")
    period_s = transmitter.repetition_time_s
    settings = replace(transmitter.mean_sweep(), min_dwell_s=period_s)
    mean, mean_at = mean_spectrum(transmitter, span, settings).within(span).whole().highest()
    peak, peak_at = peak_power(transmitter, span, METHOD_2B).within(span).whole().highest()

    bandwidth_db = to_db(span.width / MHz)  # formula 30
    duty_db = mean.level_dbm[mean_at] + bandwidth_db - peak.level_dbm[peak_at]  # formula 31
    per_cent = 100 * float(from_db(duty_db))  # formula 32

    piece = mean.citing(peak).doubting([*peak.doubts, *transmitter.ofr.doubts])
    piece = piece.noting(METHOD_2B, f"a mean over the repetition time of {seconds(period_s)}, from levels")
    if max_share:
        piece = piece.assuming(nothing_rarer(transmitter, period_s))
    for reason in peak.reads_low:
        piece = piece.noting(reads_high=reason)
    uncertainty = per_cent * float(from_db(mean.uncertainty_db[mean_at]) - 1)
    judge_time(
        transmitter.judge,
        "duty cycle",
        per_cent,
        "%",
        piece,
        most=max_share and 100 * max_share,
        uncertainty=None if math.isnan(uncertainty) else uncertainty,
        parameter="",  # table A.1's maximum for a time does not apply to levels
        **fields,
    )
