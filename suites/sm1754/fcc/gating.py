"""47 CFR 15.521(d): a pulse train that is gated off for long intervals is measured gated on.

A device need not have a test mode for this. Its bursts are timed, and each reading is referred to the time in them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from pytest_uwb.api import Assumption, MHz, NotMeasured, Piece, Span, Spectrum, ZeroSpan, ms, peak_prescan, seconds, us
from pytest_uwb.api.formulas import Floats, from_db, runs, to_db

from ..emission import Emission
from ..sequence import in_zero_span
from .bursts import PULSE_INTERVALS, longest_pulse_s, on_times

AVERAGING_S = 1 * ms
GATE_RBW_HZ = 10 * MHz  # so wide that a noise-like signal has no fades within one point
GATE_DWELL_S = 1 * us
MAX_POINTS = 100_000
STEPS_IN_BURST = 50
NEGLIGIBLE_DB = 0.05

# The quasi-peak detector of CISPR 16-1-1, bands C and D.
DIODE_S = 1 * ms / 4.07  # its resistance times the capacitance, for a charge time of 1 ms
DISCHARGE_S = 550 * ms
METER_S = 100 * ms
ENVELOPE_RBW_HZ = 0.1 * MHz
ENVELOPE_DWELL_S = 1.97 * us  # in step with no round pulse rate


@dataclass(frozen=True)
class Gate:
    """The bursts of a gated pulse train."""

    burst_s: float  # the longest
    on_s: float  # in the busiest millisecond
    period_s: float

    @property
    def correction_db(self) -> float:
        """What the RMS level of the busiest millisecond lies under that of the train gated on."""
        return float(to_db(AVERAGING_S / self.on_s))


def gate_of(emission: Emission) -> Gate | None:
    """Return the gate to which readings must be referred, or None. What that rests on is told to the judge."""
    mode, limits = emission.mode, emission.limits
    if not limits.gated_on:
        if "gated_on" in limits.unconfirmed and (mode.duty_cycle or 0.0) < 1:
            emission.judge.assume(_WAIVER)
        return None
    declared = _declared_gate(emission)
    try:
        trace = _gate_trace(emission)
    except NotMeasured:
        if mode.burst_s is None:
            emission.judge.assume(_not_gated(mode.name))
        return declared
    if declared and declared.burst_s <= longest_pulse_s(trace, mode):  # the trace cannot tell it from a pulse
        return declared
    return _measured_gate(emission, trace)


def _declared_gate(emission: Emission) -> Gate | None:
    mode = emission.mode
    burst_s, period_s = mode.burst_s, mode.repetition_time_s
    if not burst_s or not period_s:
        return None
    interval_s = 1 / mode.prf_hz if mode.prf_hz else 0.0
    is_one_pulse = burst_s < 2 * max(interval_s, mode.pulse_width_s or 0.0)
    if is_one_pulse or period_s - burst_s <= PULSE_INTERVALS * interval_s:
        return None
    periods, rest_s = divmod(AVERAGING_S, period_s)
    return Gate(burst_s, periods * burst_s + min(rest_s, burst_s), period_s)


def _gate_trace(emission: Emission) -> Piece:
    """Return two repetitions and a millisecond in zero span, at the highest peak in the band."""
    band, bench = emission.band, emission.bench.follow_up()
    duration_s = 2 * emission.repetition_time_s + AVERAGING_S
    settings = ZeroSpan(
        detector="peak",
        rbw_hz=GATE_RBW_HZ,
        rbw_range_hz=(1 * MHz, GATE_RBW_HZ),
        duration_s=duration_s,
        dwell_s=max(GATE_DWELL_S, duration_s / MAX_POINTS),
    )
    top, at = peak_prescan(emission.on(bench), band, 1 * MHz).within(band).whole().highest()
    return bench.measure_one(band.nearest(top.frequency_hz[at]), settings)


def _measured_gate(emission: Emission, trace: Piece) -> Gate | None:
    mode = emission.mode
    pulses = on_times(trace, mode, interval_s=0.0)
    step_s, interval_s = pulses.step_s, 0.0
    if pulses.longest_run_s <= longest_pulse_s(trace, mode):  # single pulses show, so their spacing is measured
        starts = [start for start, _ in runs(pulses.is_on)]
        if len(starts) < 3:
            return None
        interval_s = float(np.median(np.diff(starts))) * step_s
    is_on = on_times(trace, mode, interval_s).is_on
    if is_on.all():
        return None

    # A burst touches one point more than it fills. A burst of pulses lasts one interval longer than they show.
    spare = round(interval_s / step_s) - 1
    bursts = [(start, max(stop + spare, start + 1)) for start, stop in runs(is_on)]
    filled = np.zeros(len(is_on))
    for start, stop in bursts:
        filled[start:stop] = 1.0
    so_far = np.concatenate([[0.0], np.cumsum(filled)])
    window = max(round(AVERAGING_S / step_s), 1)
    on_s = float((so_far[window:] - so_far[:-window]).max()) / window * AVERAGING_S
    return Gate(max(stop - start for start, stop in bursts) * step_s, on_s, emission.repetition_time_s)


# The RMS level.


def rms_gated_on(emission: Emission, gate: Gate | None, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
    """Return an RMS spectrum as it reads with the train gated on. A peak reading bounds that already."""
    if gate is None or gate.correction_db < NEGLIGIBLE_DB:
        return spectrum
    parts = [Spectrum(gaps=spectrum.gaps)]
    for piece in spectrum.pieces:
        if piece.settings.detector == "peak":
            parts.append(Spectrum((piece,)))
        else:
            parts.append(_piece_gated_on(emission, gate, piece, limit_dbm))
    return Spectrum.join(parts)


def _piece_gated_on(emission: Emission, gate: Gate, piece: Piece, limit_dbm: float) -> Spectrum:
    """The correction holds for the pulse train. For noise and for a steady emission it gives only an upper bound."""
    label = f"from the busiest millisecond to the {seconds(gate.on_s)} in which the train is on"
    corrected = piece.plus(label, "47 CFR 15.521(d)", gate.correction_db)
    bound = corrected.noting(reads_high="this may be noise or a steady emission, which the gate does not lower")
    as_sent = Spectrum((piece,)).as_lower_bound("the train was not gated on")
    over = corrected.stretches(corrected.level_dbm > limit_dbm)
    if not over or piece.doubts:
        return Spectrum((corrected,))

    in_burst = ZeroSpan(
        detector="rms",
        rbw_hz=piece.rbw_hz,
        duration_s=gate.period_s + 2 * gate.burst_s,
        dwell_s=gate.burst_s / STEPS_IN_BURST,
        max_dwell_s=gate.burst_s / 2,
        figure="window",
        window_s=gate.burst_s,
    )
    measured = Spectrum()
    if piece.span.width and not piece.net_of_floor:
        live = emission.on(emission.bench.follow_up())
        for stretch in sorted(over, key=lambda part: -part.level_dbm.max()):
            found = in_zero_span(live, stretch.span, in_burst, limit_dbm)
            measured += Spectrum(found.pieces).noting(method=piece.method, warning="averaged over one burst")
            if any((one.level_dbm > limit_dbm).any() for one in found.pieces):
                break
    if measured.pieces:
        return measured + Spectrum((bound,)).without(one.span for one in measured.pieces) + as_sent
    in_band = Spectrum((corrected,)).within(emission.band)
    return in_band + Spectrum((bound,)).without([emission.band]) + as_sent


# The quasi-peak level.


def quasi_peak_gated_on(emission: Emission, gate: Gate | None, reading: Piece) -> Piece:
    """Return a quasi-peak reading in zero span as it would be with the train gated on.

    The envelope at that frequency shows how much less the detector holds over a whole repetition than within a burst.
    """
    if gate is None:
        return reading
    settings = ZeroSpan(
        detector="peak",
        rbw_hz=ENVELOPE_RBW_HZ,
        duration_s=gate.period_s,
        dwell_s=max(ENVELOPE_DWELL_S, gate.period_s / MAX_POINTS),
    )
    try:
        trace = emission.bench.follow_up().measure_one(Span.at(reading.frequency_hz[0]), settings)
    except NotMeasured:
        return reading.noting(reads_low="the pulse train was not gated on, as 47 CFR 15.521(d) asks")
    power = from_db(trace.trace.level - trace.trace.level.max())
    points = min(max(round(gate.burst_s / gate.period_s * len(power)), 1), len(power))
    twice = np.concatenate([power, power[:points]])
    so_far = np.concatenate([[0.0], np.cumsum(twice)])
    start = int(np.argmax(so_far[points:] - so_far[:-points]))
    ratio = held_voltage(np.sqrt(twice[start : start + points])) / held_voltage(np.sqrt(power))

    gated_on = reading.plus("from the gated train to the train gated on", "47 CFR 15.521(d)", 20 * math.log10(ratio))
    gated_on = replace(gated_on.citing(trace), added_uncertainty_db=math.hypot(reading.added_uncertainty_db, 1.0))
    if gate.period_s > METER_S:
        return gated_on.noting(reads_high="the meter follows bursts as rare as these: measure with the gating off")
    return gated_on


def held_voltage(envelope: Floats) -> float:
    """Return the voltage at which a repeating envelope of at most 1 V charges the detector as fast as it discharges."""
    counts, edges = np.histogram(envelope, bins=1000, range=(0.0, 1.0))
    volts, shares = edges[1:], counts / len(envelope)
    held = np.geomspace(1e-5, 1.0, 400)
    angle = np.arccos(np.minimum(held[:, None] / volts, 1.0))  # for which the diode conducts
    charging = (volts * (np.sin(angle) - angle * np.cos(angle))) @ shares / (math.pi * DIODE_S)
    return float(np.interp(0.0, held / DISCHARGE_S - charging, held))


_WAIVER = Assumption(
    "limits",
    "The device may keep its gating while it is measured. 47 CFR 15.521(d) asks for the pulse train gated on, "
    "and the waiver that is said to allow otherwise has not been read.",
    "Check that a waiver applies and attest `limits`, or extend the profile with `gated_on: true`.",
)


def _not_gated(mode_name: str) -> Assumption:
    return Assumption(
        "timing",
        f"Mode {mode_name} was not gated while it was measured (47 CFR 15.521(d)).",
        "State the mode's repetition_time and duty_cycle, or measure on a live bench.",
    )
