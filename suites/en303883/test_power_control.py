"""Clause 5.8. It leaves the procedure to the related standard, so ours compares two results of 5.3.2."""

import math

import pytest

from pytest_uwb.api import Judge, Mask, NotMeasured, Piece, Span, State
from pytest_uwb.api.formulas import MIN_SNR_DB

from .applicability import emissions_to_test, raises_a_limit, why_not_applicable
from .duty_cycle.timing import CHECK_THE_SET_UP
from .emissions.mean_density import mean_density
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.8", needs=("band",))
@pytest.mark.tpc
def test_power_control(limits: UwbLimits, judge: Judge) -> None:
    """The highest mean density at full power, less that at the lowest power."""
    transmitter = Transmitter.of(judge, limits)
    why_not = why_not_applicable(transmitter, "tpc")
    wanted, separate = emissions_to_test(transmitter, "tpc")
    if why_not and not separate:
        judge.not_applicable(why_not)
        return
    if limits.tpc_range_db is None and raises_a_limit(limits, "tpc"):
        raise NotMeasured("the limits raise a level for tpc, but lack the key tpc_range")
    if limits.tpc_range_db is None:
        judge.not_applicable("the limits state no tpc_range")
        return
    if "tpc_range" in limits.unconfirmed:
        judge.warn(f"the range of {limits.tpc_range_db:g} dB is unconfirmed", unconfirmed=True)
    if not why_not:
        _judge_range(transmitter, transmitter.band, wanted)
    for span in separate:  # ours
        _judge_range(transmitter, span, span)
    assert judge


def _judge_range(transmitter: Transmitter, span: Span, emission: Span) -> None:
    """Record the range of the highest density in a span, which stands for a whole emission."""
    limits = transmitter.limits
    full, full_at = _highest_density(transmitter, span, "transmit")
    low, low_at = _highest_density(transmitter, span, "low-power")
    full_dbm, low_dbm = float(full.level_dbm[full_at]), float(low.level_dbm[low_at])
    if low_dbm < transmitter.bench.floor(low)[low_at] + MIN_SNR_DB:
        low = low.doubting([f"at its lowest power, nothing stands above the unpowered reading: {CHECK_THE_SET_UP}"])
    uncertainty_db = float(low.uncertainty_db[low_at])
    transmitter.judge.value(
        "range",
        full_dbm - low_dbm,
        "dB",
        least=limits.tpc_range_db,
        uncertainty=None if math.isnan(uncertainty_db) else uncertainty_db,
        reads_high=[*full.reads_high, *low.reads_low],
        reads_low=[*full.reads_low, *low.reads_high],
        basis=low.citing(full),
        frequency_hz=float(full.frequency_hz[full_at]),
        range_hz=emission.edges_hz,
        limit_source=limits.source or limits.name,
        warnings=[f"from {full_dbm:.2f} down to {low_dbm:.2f} dBm/MHz"],
    )


def _highest_density(transmitter: Transmitter, span: Span, state: State) -> tuple[Piece, int]:
    density = mean_density(transmitter.on(transmitter.bench.with_device(state)), span, Mask()).within(span)
    if density.gaps:
        raise NotMeasured(f"with the device in the state {state}: {density.gaps[0].reason}")
    return density.highest()
