"""TI's chips with chirp profiles: xWR14xx, 16xx, 18xx, 68xx and 294x. The fields are those of the mmWave SDK."""

from pytest_uwb.errors import InputError
from pytest_uwb.readers.settings.frame import (
    MAX_CHIRPS,
    Chirp,
    RadarFrame,
    fits_in,
    note_on_frame_count,
    transmitters_in,
)
from pytest_uwb.readers.settings.ti_commands import MAX_START_GHZ, MIN_START_GHZ, Fields, Script
from pytest_uwb.span import GHz, MHz, kHz, ms, seconds, us

_PROFILE = (
    "profile",
    "start frequency",
    "idle time",
    "ADC start time",
    "ramp end time",
    "back-off",
    "phase",
    "slope",
    "transmitter start time",
    "samples",
    "sample rate",
    "high-pass 1",
    "high-pass 2",
    "receive gain",
)
_CHIRP = (
    "first index",
    "last index",
    "profile",
    "start offset",
    "slope offset",
    "idle offset",
    "ADC offset",
    "transmit mask",
)
_FRAME = ("first chirp", "last chirp", "loops", "frames", "period", "trigger", "trigger delay")
_FRAME_294X = ("first chirp", "last chirp", "loops", "frames", "samples", "period", "trigger", "trigger delay")
_ADVANCED_FRAME = ("subframes", "force profile", "frames", "trigger")
_SUBFRAME = (
    "subframe",
    "forced profile",
    "first chirp",
    "chirps",
    "loops",
    "burst period",
    "index step",
    "bursts",
    "burst loops",
    "period",
)

_FRAMES, _CONTINUOUS_WAVE, _SUBFRAMES = 1, 2, 3  # the values of dfeDataOutputMode
_HARDWARE_TRIGGER = 2
_MAX_CHIRP_INDEX = 511
_MAX_TRANSMIT_MASK = 0b1111


def read(script: Script) -> RadarFrame:
    """Return the frame, with times that count from the start of its first idle time."""
    mode = _output_mode(script)
    if mode == _CONTINUOUS_WAVE:
        cause = "the file sets up a continuous wave, which has no chirps: declare this mode by hand"
        raise InputError(cause, script.path)
    table = _ChirpTable(script)
    if mode == _SUBFRAMES:
        return _read_subframes(script, table)
    frame = script.required("frameCfg").fields(_FRAME, _FRAME_294X)
    first = frame.integer("first chirp", highest=_MAX_CHIRP_INDEX)
    last = frame.integer("last chirp", lowest=first, highest=_MAX_CHIRP_INDEX)
    frame_s = frame.positive("period") * ms
    chirps = table.burst(frame, range(first, last + 1), frame_s)
    return RadarFrame("TI mmWave SDK", frame_s, tuple(chirps), _notes_on_repetition(frame))


def _output_mode(script: Script) -> int:
    command = script.optional("dfeDataOutputMode")
    if command is not None:
        return command.fields(["mode"]).integer("mode", _FRAMES, _SUBFRAMES)
    commands = {_FRAMES: "frameCfg", _CONTINUOUS_WAVE: "contModeCfg", _SUBFRAMES: "advFrameCfg"}
    modes = [mode for mode, name in commands.items() if script.all(name)]
    if len(modes) > 1:
        raise InputError("the file sets up several kinds of frame, and no dfeDataOutputMode chooses one", script.path)
    return modes[0] if modes else _FRAMES


def _notes_on_repetition(frame: Fields) -> tuple[str, ...]:
    notes = note_on_frame_count(frame.integer("frames"))
    if frame.integer("trigger") == _HARDWARE_TRIGGER:
        notes.append("An external trigger starts each frame. It is taken to come once in each frame period.")
    return tuple(notes)


class _ChirpTable:
    """The chip's table of chirps. Each entry names a profile and adds its own offsets."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._profiles: dict[int, Fields] = {}
        self._entries: dict[int, Fields] = {}
        for command in script.all("profileCfg"):
            profile = command.fields(_PROFILE)
            self._store(self._profiles, profile.integer("profile"), profile)
        for command in script.all("chirpCfg"):
            entry = command.fields(_CHIRP)
            first = entry.integer("first index", highest=_MAX_CHIRP_INDEX)
            for index in range(first, entry.integer("last index", first, _MAX_CHIRP_INDEX) + 1):
                self._store(self._entries, index, entry)

    def _store(self, table: dict[int, Fields], index: int, fields: Fields) -> None:
        if index in table and table[index].words != fields.words:
            self._script.note_replaced(fields.command)
        table[index] = fields

    def burst(self, frame: Fields, indices: range, period_s: float, forced_profile: int | None = None) -> list[Chirp]:
        """Return the chirps of these entries, repeated for the frame's number of loops with no gap."""
        loop: list[Chirp] = []
        loop_s = 0.0
        for index in indices:
            loop.append(self._chirp(frame, index, forced_profile).delayed(loop_s))
            loop_s = loop[-1].end_s
        loops = frame.integer("loops", lowest=1, highest=MAX_CHIRPS // len(loop))
        if not fits_in(loops * loop_s, period_s):
            cause = f"the chirps take {seconds(loops * loop_s)}, which is more than their period of {seconds(period_s)}"
            raise frame.command.error(cause)
        return [chirp.delayed(count * loop_s) for count in range(loops) for chirp in loop if chirp.transmitters]

    def _chirp(self, frame: Fields, index: int, forced_profile: int | None) -> Chirp:
        """Return one chirp: its idle time comes first, and then its ramp."""
        entry = self._entries.get(index)
        if entry is None:
            raise frame.command.error(f"chirp {index} is used, but no chirpCfg defines it")
        number = entry.integer("profile") if forced_profile is None else forced_profile
        profile = self._profiles.get(number)
        if profile is None:
            raise entry.command.error(f"profile {number} is used, but no profileCfg defines it")

        idle_s = (profile.number("idle time", lowest=0) + entry.number("idle offset", lowest=0)) * us
        ramp_s = profile.positive("ramp end time") * us
        start_hz = profile.number("start frequency", MIN_START_GHZ, MAX_START_GHZ) * GHz + entry.number("start offset")
        slope_hz_per_s = (profile.number("slope") * MHz + entry.number("slope offset") * kHz) / us
        transmitters = transmitters_in(entry.integer("transmit mask", highest=_MAX_TRANSMIT_MASK))
        # The back-off has one octet for each transmitter, in dB, with the lowest octet first.
        octets = profile.integer("back-off", highest=2**32 - 1).to_bytes(4, "little")
        return Chirp(
            start_s=idle_s,
            end_s=idle_s + ramp_s,
            start_hz=round(start_hz, 0),
            stop_hz=round(start_hz + slope_hz_per_s * ramp_s, 0),
            ramp_s=ramp_s,
            min_ramp_s=ramp_s,
            transmitters=transmitters,
            back_off_db=tuple(float(octets[transmitter - 1]) for transmitter in transmitters),
            tx_start_s=profile.number("transmitter start time") * us,
        )


def _read_subframes(script: Script, table: _ChirpTable) -> RadarFrame:
    frame = script.required("advFrameCfg").first_fields(_ADVANCED_FRAME)
    subframes: dict[int, Fields] = {}
    for command in script.all("subFrameCfg"):
        subframe = command.fields(_SUBFRAME)
        if subframe.integer("subframe") in subframes:
            script.note_replaced(command)
        subframes[subframe.integer("subframe")] = subframe

    chirps: list[Chirp] = []
    frame_s = 0.0
    for number in range(frame.integer("subframes", lowest=1)):
        if number not in subframes:
            raise frame.command.error(f"subframe {number} is used, but no subFrameCfg defines it")
        subframe = subframes[number]
        forced_profile = subframe.integer("forced profile") if frame.integer("force profile") else None
        chirps += [chirp.delayed(frame_s) for chirp in _subframe_chirps(subframe, table, forced_profile)]
        frame_s += subframe.positive("period") * ms
        if subframe.integer("index step") and subframe.integer("bursts") > 1 and subframe.integer("chirps") > 1:
            script.notes.append("The index step is counted from the first chirp of a burst, which is unconfirmed.")
    return RadarFrame("TI mmWave SDK, with subframes", frame_s, tuple(chirps), _notes_on_repetition(frame))


def _subframe_chirps(subframe: Fields, table: _ChirpTable, forced_profile: int | None) -> list[Chirp]:
    """Return the chirps of a subframe: a set of bursts, repeated for its number of burst loops."""
    period_s = subframe.positive("period") * ms
    burst_s = subframe.positive("burst period") * ms
    count = subframe.integer("chirps", lowest=1)
    bursts = subframe.integer("bursts", lowest=1)
    all_bursts = bursts * subframe.integer("burst loops", lowest=1)
    if all_bursts * count * subframe.integer("loops", lowest=1) > MAX_CHIRPS:
        raise subframe.command.error(f"the subframe has too many chirps: the limit is {MAX_CHIRPS:,}")

    chirps: list[Chirp] = []
    for number in range(all_bursts):
        first = subframe.integer("first chirp") + number % bursts * subframe.integer("index step")
        burst = table.burst(subframe, range(first, first + count), burst_s, forced_profile)
        chirps += [chirp.delayed(number * burst_s) for chirp in burst]
    if chirps and not fits_in(chirps[-1].end_s, period_s):
        cause = f"the bursts take {seconds(chirps[-1].end_s)}, which is more than the period of {seconds(period_s)}"
        raise subframe.command.error(cause)
    return chirps
