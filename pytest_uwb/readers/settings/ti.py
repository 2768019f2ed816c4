"""The .cfg files of Texas Instruments' radar chips: what the two families share."""

import re
from dataclasses import replace
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.settings import ti_low_power, ti_profiles
from pytest_uwb.readers.settings.frame import RadarFrame
from pytest_uwb.readers.settings.ti_commands import Script

_CHIRP_COMMANDS = "profileCfg|chirpCfg|frameCfg|advFrameCfg|subFrameCfg|contModeCfg|chirpComnCfg|chirpTimingCfg"
_UNREAD_CHIRP_COMMANDS = ("advChirpCfg", "LUTDataCfg", "dynChirpCfg")
# Most other commands set up the signal processing. One with such a name may change the emission.
_MAY_CHANGE_EMISSION = re.compile(r"(?i)chirp|dither|backoff|txpower|profileswitch|freqshift|contmode")


def is_script(text: str) -> bool:
    """Return whether a line of the text starts with one of TI's commands for chirps or frames."""
    return bool(re.search(rf"(?im)^[ \t]*({_CHIRP_COMMANDS}|dfeDataOutputMode)[ \t]+[-+.\d]", text))


def read(text: str, path: Path) -> RadarFrame:
    """Return the frame that the commands set up."""
    script = Script(text, path)
    _check_one_configuration(script)
    _check_other_commands(script)
    if script.all("chirpComnCfg") or script.all("chirpTimingCfg"):
        frame = ti_low_power.read(script)
    else:
        frame = ti_profiles.read(script)
    if not frame.chirps:
        raise InputError("no chirp of the frame has a transmitter switched on", path)
    first_ramp_s = frame.chirps[0].start_s
    chirps = tuple(chirp.delayed(-first_ramp_s) for chirp in frame.chirps)
    return replace(frame, chirps=chirps, notes=tuple(dict.fromkeys([*frame.notes, *script.notes])))


def _check_one_configuration(script: Script) -> None:
    """Refuse a file that runs the radar with one set of chirps and then with another."""
    has_chirps = has_started = False
    for command in script.commands:
        if command.name.lower() == "sensorstart":
            has_started = has_chirps
        elif re.fullmatch(_CHIRP_COMMANDS, command.name, re.IGNORECASE):
            if has_started:
                raise command.error("the chirps change after sensorStart: save each configuration in its own file")
            has_chirps = True


def _check_other_commands(script: Script) -> None:
    for name in _UNREAD_CHIRP_COMMANDS:
        for command in script.all(name):
            raise command.error("chirps that vary by a look-up table are not read: declare this mode by hand")
    for command in script.commands:
        is_read = re.fullmatch(_CHIRP_COMMANDS, command.name, re.IGNORECASE)
        is_switched_off = set(command.words) <= {"0"}
        if _MAY_CHANGE_EMISSION.search(command.name) and not is_read and not is_switched_off:
            script.notes.append(f"The command {command.name[:40]} is not read, and it may change the emission.")
