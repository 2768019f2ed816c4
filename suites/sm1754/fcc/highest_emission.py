"""47 CFR 15.521(e) and 15.250(d)(3): f_M is the highest emission of all, and it has its place."""

from pytest_uwb.api import Edges, Limit, Mask, MHz, Span, Spectrum, judge_outside_range

from ..emission import LOWEST_HZ, Emission

PEAK_WINDOW_HZ = 50 * MHz
RIVAL_DB = 0.5  # a point this near the top of a peak trace may be f_M in the next trace
QUANTITY = "highest emission outside the bandwidth"


def judge_rest_of_prescan(emission: Emission, edges: Edges) -> None:
    """Record each emission of the transmitter outside the search for f_M that is higher than the level at f_M."""
    searched = [piece.span for piece in edges.spectrum.pieces]
    rest = Span(LOWEST_HZ, emission.highest_hz).without(searched)
    top_dbm = round(float(edges.top.level_dbm.max()), 2)
    source = "the level at f_M, which must be the highest emission"
    mask = Mask(tuple(Limit(span, top_dbm, 1 * MHz, source) for span in rest))
    prescan = emission.as_set_up(Spectrum.join(emission.peak_trace(span) for span in rest), with_reflection=False)
    judge_outside_range(emission, prescan.noting(method="2.1"), mask, quantity=QUANTITY)


def higher_emissions_hz(emission: Emission, edges: Edges) -> list[float]:
    """Return the frequencies of those emissions, without recording them."""
    trial = emission.judge.trial()
    judge_rest_of_prescan(emission.judged_by(trial), edges)
    return [result.frequency_hz for result in trial.results if result.frequency_hz]


def peak_window(edges: Edges, permitted: Span) -> Span:
    """Return the 50 MHz around f_M. On a flat top, f_M is the point that lies furthest inside the permitted range."""
    frequency_hz, level_dbm = edges.spectrum.stitched()
    window = Span.at(edges.peak_hz).widened(PEAK_WINDOW_HZ / 2)
    if permitted.holds(window):
        return window
    rivals_hz = frequency_hz[level_dbm >= level_dbm.max() - RIVAL_DB]
    return Span.at(min(rivals_hz, key=lambda at_hz: abs(at_hz - permitted.centre))).widened(PEAK_WINDOW_HZ / 2)


def judge_peak_window(emission: Emission, edges: Edges, permitted: Span) -> None:
    """Record f_M against the nearer end of the range in which the 50 MHz around it lie inside the permitted range."""
    f_m_hz = peak_window(edges, permitted).centre
    is_upper_half = f_m_hz > permitted.centre
    emission.judge.value(
        "f_M",
        f_m_hz,
        "Hz",
        most=permitted.high - PEAK_WINDOW_HZ / 2 if is_upper_half else None,
        least=None if is_upper_half else permitted.low + PEAK_WINDOW_HZ / 2,
        uncertainty=edges.uncertainty_hz(emission.bench, f_m_hz),
        reads_high=edges.doubts,
        reads_low=edges.doubts,
        basis=edges.top,
        method="2.1",
        frequency_hz=f_m_hz,
        range_hz=permitted.edges_hz,
        limit_source=emission.limits.source or emission.limits.name,
        warnings=[f"the 50 MHz around f_M, in which the peak is measured, must lie inside {permitted}"],
    )
