"""The .spa files of Anritsu's handheld analysers."""

import re
from dataclasses import replace
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.analyser_settings import with_settings
from pytest_uwb.readers.text.checks import check_count, check_markers, has_data
from pytest_uwb.readers.text.corrections import header_warnings
from pytest_uwb.readers.text.header import Header, fold
from pytest_uwb.readers.text.rows import Line, find, scan
from pytest_uwb.readers.text.units import scaled

_POINT = re.compile(r'(?i)^([\s"]*)p_\d+\s*[=,;]')


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return the file's traces, or None for another layout."""
    start = find(lines, r"#\s*begin trace \w data")
    if start is None:
        return None
    sheet = scan([_POINT.sub(r"\1", line) for line in lines], path, start)
    check_markers(sheet, r"begintrace\wdata")
    if not any(fold(line.text) == "datadone" for line in sheet.trailer):
        raise InputError("the file is cut short: '# Data Done' is missing", path, int(sheet.blocks[-1].lines[-1]))
    setups = _setups(sheet.blocks[0].header)
    found = []
    for block in sheet.blocks:
        letter = fold(block.header[-1].text)[len("begintrace")]
        # A stored trace with no setup of its own may have been swept with other settings than trace A.
        header = Header.layered(setups[""], setups.get(letter, []))
        points = header.text("uidatapoints") or Header(setups.get("a", [])).text("uidatapoints")
        check_count(sheet, block, points)
        if len(block.layout) != 2 or block.layout[1][1] not in ("Hz", "s"):
            raise InputError("expected a level, then a frequency with its unit", path, int(block.lines[0]))
        if has_data(sheet, block, 0):
            x, x_unit = scaled(block.values[:, 1], block.layout[1][1])
            series = with_settings(Series(f"Trace {letter.upper()}", x, block.values[:, 0], x_unit), header, "MHz")
            if x_unit == "s":  # zero span has a second set of bandwidths, and the file does not say which was in use
                series = replace(series, rbw_hz=None, vbw_hz=None)
            # The unit and the detector are undocumented codes, so the user states them.
            warnings = header_warnings(header)
            written = "MHz" if x_unit == "Hz" else None
            found.append(replace(series, detector_as_written=None, x_unit_as_written=written, warnings=warnings))
    return found


def _setups(lines: list[Line]) -> dict[str, list[list[str]]]:
    """Return the settings under each trace's letter, and those of the instrument under the empty string."""
    setups: dict[str, list[list[str]]] = {"": []}
    current = setups[""]
    for line in lines:
        if setup := re.fullmatch(r"begintrace(\w)setup", fold(line.text)):
            current = setups.setdefault(setup[1], [])
        elif fold(line.text) == "setupdone":
            current = []
        elif len(entry := re.split("[=,;]", line.text, maxsplit=1)) == 2:
            current.append([part.strip(' \t",;') for part in entry])
    return setups
