"""The optional avoidance mechanisms of clause 5.9.3, which a mode states under `avoidance`."""

from dataclasses import replace

from pytest_uwb.api import Assumption, Judge, Mask, Trial, hertz

from ..emissions.other_emissions import without_other_emissions
from ..emissions.transmitter import Transmitter
from ..requirements import DaaRange
from . import victims


def avoidance_bandwidth_hz(transmitter: Transmitter, column: DaaRange) -> float:
    """Return the width of the mode's notch, or else the default avoidance bandwidth of table 4."""
    declared = transmitter.mode.avoidance
    return (declared and declared.bandwidth_hz) or column.bandwidth_hz


def may_keep_its_level(transmitter: Transmitter) -> bool:
    """Return whether the device declares a low duty cycle, at all times or while it gives way (table 5)."""
    declared = transmitter.mode.avoidance
    return "ldc" in transmitter.device.mitigations or bool(declared and declared.mechanism == "low-duty-cycle")


def assumptions(transmitter: Transmitter, column: DaaRange) -> list[Assumption]:
    """Return what a pass takes for granted about the mode's mechanism, in one range of table 4."""
    declared, found = transmitter.mode.avoidance, []
    bandwidth_hz = avoidance_bandwidth_hz(transmitter, column)
    if bandwidth_hz < column.bandwidth_hz:
        text = f"A notch of {hertz(bandwidth_hz)} is enough, in place of the {hertz(column.bandwidth_hz)} of table 4."
        found.append(Assumption("limits", text, "Check it against ETSI TS 102 754, and attest `limits`."))
    if declared and declared.to and any(other.range.overlap(declared.to) for other in transmitter.limits.daa):
        text = f"The device listens for victims in {declared.to} before it moves there."
        found.append(Assumption("mitigation", text, "Show it in another way, and attest `mitigation`."))
    return found


def judge_relocated(transmitter: Transmitter, judge: Judge, trial: Trial) -> None:
    """Record the highest mean density against the mask in the band that the mode moves to, while a victim is there.

    The look of `trial` is replaced.
    """
    declared = transmitter.mode.avoidance
    assert declared and declared.to
    transmitter = transmitter.judged_by(judge)
    span = declared.to
    trial = replace(trial, look=victims.mean_density_settings(transmitter))
    mask = Mask.of(transmitter.limits.mean_psd, ["daa"]).within(span)
    density = without_other_emissions(transmitter, victims.sweep_in_trials(judge.bench, span, trial), mask)
    for limit in mask.limits:
        for piece in density.doubting(victims.generator_doubts(judge.bench)).within(limit.span).pieces:
            judge.level(piece, limit, quantity="mean density after relocation")
