import math

import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured, Piece, State
from pytest_uwb.procedures.silence import ADVICE, SEEN_DB
from pytest_uwb.verdicts.masks import Mask

from .applicability import raises_a_limit, why_not_applicable
from .emissions.mean_density import mean_density
from .emissions.transmitter import Transmitter
from .limits import UwbLimits


@pytest.mark.clause(id="5.8", needs=("band",))
@pytest.mark.tpc
def test_power_control(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """The highest mean density at full power, less that at the lowest power."""
    transmitter = Transmitter.of(judge, limits)
    why = why_not_applicable(transmitter, "tpc")
    if not why and limits.tpc_range_db is None and raises_a_limit(limits, "tpc"):
        raise NotMeasured("the limits raise a level for tpc, but lack the key tpc_range")
    if why or limits.tpc_range_db is None:
        judge.not_applicable(why or "the limits state no tpc_range")
        return
    (high, top), (low, at) = (_highest(transmitter, state) for state in ("transmit", "low-power"))
    unheard = [f"at its lowest power, nothing stands above the unpowered reading: {ADVICE}"]
    unheard *= bool(low.level_dbm[at] < judge.bench.floor(low)[at] + SEEN_DB)
    uncertainty_db = float(low.uncertainty_db[at])
    judge.warn(f"from {high.level_dbm[top]:.2f} down to {low.level_dbm[at]:.2f} dBm/MHz")
    if "tpc_range" in limits.unconfirmed:
        judge.warn(f"the range of {limits.tpc_range_db:g} dB is unconfirmed", True)
    judge.value(
        "range",
        float(high.level_dbm[top] - low.level_dbm[at]),
        "dB",
        least=limits.tpc_range_db,
        uncertainty=None if math.isnan(uncertainty_db) else uncertainty_db,
        reads_high=[*high.reads_high, *low.reads_low, *unheard],
        reads_low=[*high.reads_low, *low.reads_high, *unheard],
        basis=low,
        evidence=[*high.evidence, *low.evidence],
        frequency_hz=float(high.frequency_hz[top]),
        limit_source=limits.source or limits.name,
    )
    assert judge


def _highest(transmitter: Transmitter, state: State) -> tuple[Piece, int]:
    spectrum = mean_density(transmitter.on(transmitter.bench.with_device(state)), transmitter.band, Mask())
    if gaps := spectrum.within(transmitter.band).gaps:
        raise NotMeasured(f"with the device in the state {state}: {gaps[0].reason}")
    return spectrum.within(transmitter.band).highest()
