"""The .isf files of Tektronix scopes: the reply to WFMOutpre?, followed by the binary block of CURVe?."""

import re
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.header import Header
from pytest_uwb.readers.waveforms.binary_file import BinaryFile
from pytest_uwb.readers.waveforms.samples import Samples
from pytest_uwb.readers.waveforms.scope_record import ScopeRecord
from pytest_uwb.readers.waveforms.tektronix_wfm import SCREEN_SHARE
from pytest_uwb.readers.waveforms.waveform import MAX_CHANNELS, Channel, stated_number

SIGNATURE = re.compile(rb"(?i)[\s;]*(:?WFM[PO]\w*:|(BYT_N|NR_P)\w* \d+;)")

_MAX_PREAMBLE_BYTES = 4096
_CURVE = re.compile(rb"(?i):?CURVE? +#([1-9])")
_SETTING = re.compile(r'(\w+) +(?:"([^"]*)"|([^;]*))')
# The short form of each keyword. A file may have the long one.
_KEYWORDS = "BYT_N BN_F BYT_O WFI NR_P PT_F PT_O XUN XIN XZE YUN YMU YOF YZE".split()  # noqa: SIM905
_TYPES = {"RI1": "i1", "RI2": "i2", "RI4": "i4", "RP1": "u1", "RP2": "u2", "RP4": "u4", "FP4": "f4"}


def read(path: Path) -> list[Channel]:
    """Return the file's channels. Several follow one another, each with its own preamble."""
    file = BinaryFile(path)
    channels: list[Channel] = []
    at = 0
    while SIGNATURE.match(head := file.read_up_to(at, _MAX_PREAMBLE_BYTES)):
        if len(channels) == MAX_CHANNELS:
            raise InputError(f"the file has too many channels: the limit is {MAX_CHANNELS}", path)
        curve = _CURVE.search(head)
        length = head[curve.end() :][: int(curve[1])] if curve else b""
        if curve is None or not length.isdigit():
            raise InputError("no binary block follows the preamble: it is cut short, or was saved as ASCII", path)
        settings = _settings(head[: curve.start()].decode("cp1252", "replace"))
        at += curve.end() + len(length)
        samples = _samples(file, at, int(length), settings)
        channels.append(_record(samples, settings, len(channels) + 1, path).channel(path))
        at += int(length)
    return channels


def _settings(preamble: str) -> dict[str, str]:
    settings = {}
    for key, quoted, bare in _SETTING.findall(preamble):
        is_order = key.upper().startswith("PT_OR")  # PT_ORDER begins like PT_OFF
        short = next((word for word in _KEYWORDS if key.upper().startswith(word) and not is_order), key.upper())
        settings[short] = (quoted or bare).strip()
    return settings


def _samples(file: BinaryFile, offset: int, size: int, settings: dict[str, str]) -> Samples:
    if missing := [key for key in ("BYT_N", "BN_F", "BYT_O", "XIN", "YMU") if key not in settings]:
        raise InputError(f"the preamble lacks {' and '.join(missing)}", file.path)
    form = settings["BN_F"].upper() + settings["BYT_N"]
    if form not in _TYPES:
        raise InputError(f"samples of format {settings['BN_F']} in {settings['BYT_N']} bytes are not read", file.path)
    file.byte_order = "<" if settings["BYT_O"].upper() == "LSB" else ">"
    samples = file.samples(offset, size, _TYPES[form])
    if (stated := stated_number(settings.get("NR_P"), "NR_PT", file.path)) not in (None, samples.count):
        raise InputError(f"the preamble says {stated:.12g} samples, but the block holds {samples.count}", file.path)
    return samples.with_screen(SCREEN_SHARE)


def _record(samples: Samples, settings: dict[str, str], number: int, path: Path) -> ScopeRecord:
    """A value is YZEro + YMUlt × (code − YOFf). The time of point n is XZEro + XINcr × (n − PT_Off)."""

    def value(key: str) -> float:
        return stated_number(settings.get(key), key, path, lowest=-1e18) or 0.0

    description = settings.get("WFI", "")  # such as "Ch1, DC coupling, 100mV/div, 4us/div, 1000 points, Sample mode"
    modes = [description.rpartition(",")[2], settings.get("PT_F", ""), settings.get("WFMTYPE", "")]
    others = [[key, text] for key, text in settings.items() if key not in _KEYWORDS]
    return ScopeRecord(
        name=description.partition(",")[0] or f"Channel {number}",
        samples=samples,
        interval=value("XIN"),
        start=value("XZE") - value("XIN") * value("PT_O"),
        x_unit=settings.get("XUN"),
        y_unit=settings.get("YUN"),
        y_scale=value("YMU"),
        y_offset=value("YZE") - value("YMU") * value("YOF"),
        header=Header([["mode", *modes], *others]),
    )
