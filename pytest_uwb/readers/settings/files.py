"""Reads a radar's settings file of any known maker, going by its content."""

from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.settings import infineon, ti
from pytest_uwb.readers.settings.frame import RadarFrame
from pytest_uwb.readers.text.decoding import read_text
from pytest_uwb.readers.text.rows import plain

MAX_BYTES = 2**20


def read_radar_settings(path: Path) -> RadarFrame:
    """Return the frame that a TI .cfg file or an Infineon .json file describes. A fault raises InputError."""
    text = plain(read_text(path, MAX_BYTES))
    if infineon.is_settings(text):
        return infineon.read(text, path)
    if ti.is_script(text):
        return ti.read(text, path)
    raise InputError("this is not a radar's settings file: expected TI's .cfg commands or Infineon's .json", path)


def is_radar_settings(path: Path) -> bool:
    """Return whether the file looks like a radar's settings. A file that cannot be read does not."""
    try:
        text = plain(read_text(path, MAX_BYTES))
    except InputError:
        return False
    return infineon.is_settings(text) or ti.is_script(text)
