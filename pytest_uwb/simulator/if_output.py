"""What a scope samples at the IF output of an analyser in zero span."""

from dataclasses import replace
from functools import partial

import numpy as np

from pytest_uwb.arrays import Floats, from_db
from pytest_uwb.declare.waveforms import LiveIfOutput
from pytest_uwb.simulator import samples
from pytest_uwb.simulator.paths import THERMAL_MW_PER_HZ, Gain, curve
from pytest_uwb.simulator.world import World
from pytest_uwb.span import Span

ATTENUATION_DB = 10.0  # at which the conversion gain holds


def sampled(record: samples.Record, world: World, output: LiveIfOutput, random: np.random.Generator) -> samples.Volts:
    """Return the passband around the analyser's frequency, moved to the IF. There is nothing while it sweeps."""
    centre_hz = world.tuned_hz
    if centre_hz is None:
        return np.zeros(record.points, np.float32)
    passband, shift_hz = Span.at(centre_hz).widened(output.bandwidth_hz / 2), output.frequency_hz - centre_hz
    gain = from_db(curve(output.gain)(np.array(centre_hz)) - world.reality.scope.if_loss_db)
    own_mw_per_hz = THERMAL_MW_PER_HZ * from_db(world.reality.analyser.noise_figure_db + ATTENUATION_DB)
    chain = world.path_at(record.start_s).chain

    def converted(at_input: Gain, if_hz: Floats) -> Floats:
        radio_hz = if_hz - shift_hz
        return np.asarray(at_input(radio_hz) * gain * (np.abs(radio_hz - centre_hz) <= passband.width / 2))

    arrivals = [
        replace(
            one,
            emitter=replace(one.emitter, shift_hz=one.emitter.shift_hz + shift_hz),
            gain=partial(converted, one.gain),
        )
        for one in world.arrivals(record.start_s, record.end_s)
        if one.emitter.reach(passband.width).overlap(passband)
    ]
    noise = partial(converted, lambda radio_hz: chain.noise_mw_per_hz(radio_hz) + own_mw_per_hz)
    volts = samples.sampled(record, arrivals, noise, record.rate_hz / 2, random)
    return _mirrored(volts, output.frequency_hz / record.rate_hz) if output.inverted else volts


def _mirrored(volts: samples.Volts, about: float) -> samples.Volts:
    """Return a record with its spectrum turned about a frequency, which is given as a share of the sample rate."""
    lines = np.fft.rfft(volts)
    source = round(2 * about * len(volts)) - np.arange(len(lines))
    turned = np.where((source >= 0) & (source < len(lines)), lines[source % len(lines)].conj(), 0)
    return np.fft.irfft(turned, len(volts)).astype(np.float32)
