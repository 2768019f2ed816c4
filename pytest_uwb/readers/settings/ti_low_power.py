"""TI's low-power chips, such as IWRL6432 and xWRL6844. Their frameCfg has other fields than that of older chips."""

from dataclasses import replace

from pytest_uwb.readers.settings.frame import (
    MAX_CHIRPS,
    Chirp,
    RadarFrame,
    fits_in,
    note_on_frame_count,
    transmitters_in,
)
from pytest_uwb.readers.settings.ti_commands import MAX_START_GHZ, MIN_START_GHZ, Fields, Script
from pytest_uwb.span import GHz, MHz, ms, seconds, us

_CHANNELS = ("receive mask", "transmit mask")
_COMMON = ("sample rate divider", "bits", "filter", "samples", "MIMO pattern", "ramp end time", "high-pass")
_TIMING = ("idle time", "samples skipped", "transmitter start time", "slope", "start frequency")
_FRAME = ("chirps in a burst", "chirps accumulated", "burst period", "bursts", "period", "frames")
_CALIBRATION = ("save", "restore", "receive gain", "back-off")

_NO_PATTERN, _TIME_DIVISION, _BINARY_PHASE = 0, 1, 4  # the MIMO patterns
_MAX_PLAIN_MASK = 0b1111
_MAX_MASK = 0xFF


def read(script: Script) -> RadarFrame:
    """Return the frame, with times that count from the start of its first ramp."""
    common = script.required("chirpComnCfg").fields(_COMMON)
    timing = script.required("chirpTimingCfg").fields(_TIMING)
    frame = script.required("frameCfg").fields(_FRAME)
    burst = _burst(script, common, timing, frame)

    bursts = frame.integer("bursts", lowest=1, highest=MAX_CHIRPS // len(burst))
    burst_s = frame.positive("burst period") * us
    frame_s = frame.positive("period") * ms
    if bursts > 1 and not fits_in(burst[-1].end_s, burst_s):
        cause = f"the chirps take {seconds(burst[-1].end_s)}, which is more than the burst period of {seconds(burst_s)}"
        raise frame.command.error(cause)
    chirps = [chirp.delayed(number * burst_s) for number in range(bursts) for chirp in burst]
    if not fits_in(chirps[-1].end_s, frame_s):
        cause = f"the bursts take {seconds(chirps[-1].end_s)}, which is more than the period of {seconds(frame_s)}"
        raise frame.command.error(cause)
    return RadarFrame("TI low-power SDK", frame_s, tuple(chirps), tuple(note_on_frame_count(frame.integer("frames"))))


def _burst(script: Script, common: Fields, timing: Fields, frame: Fields) -> list[Chirp]:
    ramp_s = common.positive("ramp end time") * us
    period_s = ramp_s + timing.number("idle time", lowest=0) * us
    start_hz = timing.number("start frequency", MIN_START_GHZ, MAX_START_GHZ) * GHz
    ramp = Chirp(
        start_s=0.0,
        end_s=ramp_s,
        start_hz=round(start_hz, 0),
        stop_hz=round(start_hz + timing.number("slope") * MHz / us * ramp_s, 0),
        ramp_s=ramp_s,
        min_ramp_s=ramp_s,
        transmitters=(),
        back_off_db=None,
        tx_start_s=timing.number("transmitter start time") * us,
    )
    # Each chirp is sent as many times as the receiver accumulates it. The value 0 means once.
    repeats = max(1, frame.integer("chirps accumulated", highest=MAX_CHIRPS))
    count = repeats * frame.integer("chirps in a burst", lowest=1, highest=MAX_CHIRPS // repeats)
    pattern = _transmit_pattern(script, common)
    back_off_db = _back_off_db(script)
    chirps = []
    for number in range(count):
        transmitters = pattern[number // repeats % len(pattern)]
        back_offs = None if back_off_db is None else (back_off_db,) * len(transmitters)
        chirps.append(replace(ramp.delayed(number * period_s), transmitters=transmitters, back_off_db=back_offs))
    return chirps


def _transmit_pattern(script: Script, common: Fields) -> list[tuple[int, ...]]:
    """Return the transmitters of consecutive chirps, up to where they repeat."""
    enabled = _enabled_transmitters(script.required("channelCfg").first_fields(_CHANNELS))
    pattern = common.integer("MIMO pattern")
    if pattern == _TIME_DIVISION:
        return [(transmitter,) for transmitter in enabled]
    if pattern not in (_NO_PATTERN, _BINARY_PHASE):
        script.notes.append(
            f"MIMO pattern {pattern} is not known. All enabled transmitters are taken to be on at once."
        )
    return [enabled]


def _enabled_transmitters(channels: Fields) -> tuple[int, ...]:
    """The xWRL6844 has two bits for each transmitter: 'channelCfg 153 255 0' enables all four."""
    mask = channels.integer("transmit mask", lowest=1, highest=_MAX_MASK)
    bits = transmitters_in(mask)
    if max(mask, channels.integer("receive mask")) <= _MAX_PLAIN_MASK:
        return bits
    return tuple(sorted({(bit + 1) // 2 for bit in bits}))


def _back_off_db(script: Script) -> float | None:
    command = script.optional("factoryCalibCfg")
    if command is None:
        script.notes.append("The file has no factoryCalibCfg, so it does not state the back-off.")
        return None
    return command.first_fields(_CALIBRATION).number("back-off", lowest=0)
