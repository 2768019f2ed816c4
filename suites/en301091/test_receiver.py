import math
from dataclasses import replace

import numpy as np
import pytest

from pytest_uwb.api import Bench, GHz, Judge, MHz, Piece, Span, Spectrum, Sweep, kHz
from pytest_uwb.plugin.cases import case_of
from pytest_uwb.procedures.ambients import ambients
from pytest_uwb.span import hertz

from .limits import RadarLimits
from .radar import Radar, closer
from .recordings import swept_in

SENSITIVITY_DB = 6.0
NARROWER = (0.3, 0.1)  # of the usual bandwidth
STRETCHES = 16  # of a trace. The median of each is its noise, since an emission here is a discrete line


@pytest.mark.clause(id="8.1", needs=("band",))
@pytest.mark.rx_spurious
def test_receiver_spurious(request: pytest.FixtureRequest, limits: RadarLimits, judge: Judge) -> None:
    """No discrete signal exceeds 2 nW up to 1 GHz or 20 nW above, in a bandwidth whose floor is 6 dB under that."""
    radar, bench, mask = Radar(limits, judge), judge.bench.with_device("receive"), judge.mask_of(limits.rx_spurious)
    spectrum = Spectrum()
    checks_site = any((case := case_of(item)) and case.measurand == "site" for item in request.session.items)
    # Upwards, since the transmitter's spurious emissions have ended on the lowest path.
    for limit, span, path in [(one, *stretch) for one in mask.limits for stretch in radar.stretches(one.span)]:
        sweep = radar.sweep(100 * kHz if limit.span.high <= 1 * GHz else 1 * MHz)
        part = _recorded(bench, span) if bench.on_file else _narrowed(bench, span, sweep, limit.dbm)
        part = part.within(span)
        spectrum += Spectrum(tuple(_with_rule(bench, piece, limit.dbm) for piece in part.pieces), part.gaps)
        spectrum += closer(bench, part, sweep, limit.dbm)
        if checks_site and path and path.is_open:  # now, or the site's check would walk through the paths once more
            ambients(bench, path, path.covered(path.declared.range) or span)
    assert judge.mask(radar.checked(spectrum), mask, "Receiver spurious emissions", method="8.1.2", quantity="e.i.r.p.")


def _recorded(bench: Bench, span: Span) -> Spectrum:
    """A discrete signal reads the same in any bandwidth, and with either detector."""
    bench = swept_in(bench, span)
    peak = Sweep(detector="peak", rbw_hz=MHz, rbw_range_hz=(1.0, math.inf), hold=True, any_trace_mode=True)
    rms = replace(peak, detector="rms")
    spectrum = bench.measure(span, replace(rms, max_step=1)).filled(lambda gap: bench.measure(gap, peak))
    why = "an RMS detector averages a line with the rest of its bin"
    return sum((bench.measure(gap.span, rms).as_lower_bound(why) for gap in spectrum.gaps), spectrum)


def _narrowed(bench: Bench, span: Span, sweep: Sweep, limit_dbm: float) -> Spectrum:
    """8.1.2 a): the bandwidth comes down until the floor is low enough, where that can be reached."""
    spectrum, found = bench.measure(span, sweep), Spectrum()
    for piece in spectrum.pieces:
        short_db = _floor_dbm(bench, piece, limit_dbm) - (limit_dbm - SENSITIVITY_DB)
        share = next((share for share in NARROWER if short_db <= -10 * math.log10(share) - 0.2), None)
        if short_db > 0 and share and not piece.doubts:
            found += bench.on(piece.path).measure(piece.span, replace(sweep, rbw_hz=share * sweep.rbw_hz))
        else:
            found += Spectrum((piece,))
    return found + Spectrum(gaps=spectrum.gaps)


def _floor_dbm(bench: Bench, piece: Piece, limit_dbm: float) -> float:
    """The trace's own noise is enough if it is low. If not, the device may be the cause."""

    def highest(level_dbm: np.ndarray) -> float:
        stretches = np.array_split(level_dbm, min(STRETCHES, max(len(level_dbm) // STRETCHES, 1)))
        return max(float(np.median(stretch)) for stretch in stretches)

    own_dbm = highest(piece.level_dbm)
    if own_dbm <= limit_dbm - SENSITIVITY_DB:
        return own_dbm
    return highest(np.fmin(bench.floor(piece), piece.level_dbm))


def _with_rule(bench: Bench, piece: Piece, limit_dbm: float) -> Piece:
    floor_dbm = _floor_dbm(bench, piece, limit_dbm)
    why = (
        f"in {hertz(piece.rbw_hz)}, the floor of path {piece.path.name} is {floor_dbm:.1f} dBm, and 8.1.2 asks for "
        "6 dB under the limit: use a narrower bandwidth or more gain"
    )
    return piece.noting(reads_low=why if floor_dbm > limit_dbm - SENSITIVITY_DB else "")
