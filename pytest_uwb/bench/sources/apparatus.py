"""What lies between the radio signal and a waveform's samples: SM.1754 3.2 to 3.4."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.calibration.path import Correction
from pytest_uwb.calibration.propagation import DBUV_TO_DBM
from pytest_uwb.declare.device import Recording
from pytest_uwb.declare.model import KeyProblem
from pytest_uwb.declare.waveforms import FieldChain, IfPassband
from pytest_uwb.measurands.time_domain import Phasors, field_per_volt, jitter_cutoff_hz, jitter_loss_db
from pytest_uwb.readers.phasors import Response, read_antenna_factor, read_network
from pytest_uwb.readers.waveforms.waveform import Waveform
from pytest_uwb.span import EVERYWHERE, Span, hertz, seconds


@dataclass(frozen=True)
class Apparatus:
    """By default nothing: the samples are the radio signal."""

    passband: Span = EVERYWHERE  # in radio frequencies
    shift_hz: float = 0.0  # radio frequency = shift_hz + sense × sampled frequency
    sense: int = 1
    gain_db: float = 0.0
    corrections: tuple[Correction, ...] = ()
    warnings: tuple[str, ...] = ()
    field_per_volt: Callable[[Floats], Phasors] | None = None
    step_hz: float = math.inf  # of the tables behind that

    def sampled(self, radio: Span) -> Span:
        return Span(*sorted(self.sense * (edge - self.shift_hz) for edge in (radio.low, radio.high)))

    def radio(self, sampled: Span) -> Span:
        return Span(*sorted(self.shift_hz + self.sense * edge for edge in (sampled.low, sampled.high)))


def apparatus_of(recording: Recording, waveform: Waveform) -> Apparatus:
    """Return what a recording's keys say of the way from the radio signal to its samples."""
    output, centre_hz = recording.if_output, recording.centre_hz
    if output is None:
        return before_scope(recording.jitter_s, recording.field)
    if centre_hz is None:
        raise KeyProblem("an IF capture needs the analyser's centre frequency: add centre:", "centre")
    if waveform.is_complex or recording.field or recording.jitter_s:
        raise KeyProblem("an IF capture has real samples, and takes neither field: nor jitter:", "if_output")
    return behind_analyser(output, centre_hz, output.gain_db)


def before_scope(jitter_s: float | None, chain: FieldChain | None) -> Apparatus:
    """Return the apparatus of a mean under trigger jitter (SM.1754 3.2), and of a field's reconstruction (3.3)."""
    passband, corrections = EVERYWHERE, tuple[Correction, ...]()
    if jitter_s:
        # Past the cut-off, the result would rest more on the stated jitter than on the samples.
        passband = Span(0.0, jitter_cutoff_hz(jitter_s))
        label = f"averaging under {seconds(jitter_s)} of trigger jitter"
        corrections = (Correction(label, "SM.1754 3.2", lambda at_hz: jitter_loss_db(at_hz, jitter_s)),)
    if chain:
        return _with_field(chain, passband, corrections)
    return Apparatus(passband, corrections=corrections)


def behind_analyser(output: IfPassband, centre_hz: float, gain_db: float) -> Apparatus:
    """Return the apparatus of an analyser's IF output, with its conversion gain at this centre (SM.1754 3.4)."""
    sense = -1 if output.inverted else 1
    return Apparatus(
        Span.at(centre_hz).widened(output.bandwidth_hz / 2),
        centre_hz - sense * output.frequency_hz,
        sense,
        gain_db,
        warnings=(f"read from an IF at {hertz(output.frequency_hz)}, less {gain_db:g} dB (SM.1754 3.4)",),
    )


def _with_field(chain: FieldChain, passband: Span, corrections: tuple[Correction, ...]) -> Apparatus:
    factor = read_antenna_factor(chain.antenna_factor)
    antenna = read_network(chain.antenna, "S11") if chain.antenna else {}
    amplifier = read_network(chain.amplifier, "S11", "S21", "S22") if chain.amplifier else {}
    scope = read_network(chain.scope, "S11") if chain.scope else {}
    tables = [factor, *antenna.values(), *amplifier.values(), *scope.values()]
    shared = reduce(lambda span, table: span and span.overlap(table.span), tables, passband or None)
    if shared is None:
        raise KeyProblem("these files have no frequency in common", "field")

    def response(frequency_hz: Floats) -> Phasors:
        at_hz = np.clip(frequency_hz, shared.low, shared.high)

        def of(network: dict[str, Response], name: str, ideal: float) -> Phasors:
            return network[name](at_hz) if name in network else np.full_like(at_hz, ideal)

        s11, s21, s22 = of(amplifier, "S11", 0), of(amplifier, "S21", 1), of(amplifier, "S22", 0)
        reflection = of(antenna, "S11", 0)
        # With nothing between them, the antenna and the scope reflect against each other.
        s22 = s22 if amplifier else reflection
        return field_per_volt(factor(at_hz), reflection, s11, s21, s22, of(scope, "S11", 0), of(scope, "S21", 1))

    return Apparatus(
        shared,
        gain_db=DBUV_TO_DBM,  # the receiver reads V/m as if it were volts across 50 Ω
        corrections=corrections,
        warnings=("the field is reconstructed from a complex antenna factor (SM.1754 3.3)",),
        field_per_volt=response,
        step_hz=min(float(np.median(np.diff(table.frequency_hz))) for table in tables),
    )
