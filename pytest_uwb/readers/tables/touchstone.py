"""Touchstone 1 and 2. The rows are checked here, so that a fault has a line; scikit-rf interprets them."""

import io
import math
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from pytest_uwb.arrays import to_db
from pytest_uwb.errors import InputError
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.text.dialect import NUMBER
from pytest_uwb.readers.text.rows import NOT_A_NUMBER, check_last_number, find
from pytest_uwb.readers.text.units import known_unit

# The parameter or the impedance must be there: "# MHz dB" is the heading of a plain table.
_OPTIONS = (
    r"#(?=.*\b(?:[syzgh]|r\s+\d\S*)(?:\s|$))"
    r"(?:\s*\b(?:[kmg]?hz|[syzgh]|db|ma|ri|r\s+[\d.,e+]+)\b){2,5}[\s.]*(?:!|$)"
)
_NUMBERS = re.compile(rf"{NUMBER}(?:\s+{NUMBER})*")
_NOISE_COLUMNS = 5
_SYSTEM_OHMS = 50.0

Row = tuple[int, list[str]]


def read(lines: list[str], path: Path) -> list[Series] | None:
    """Return the magnitude of each S-parameter in dB, or None for another layout."""
    if (at := find(lines, _OPTIONS)) is None:
        return None
    options = _option_line(lines[at], path, at + 1)
    keywords, rows = _split(lines, path)
    if "version" in keywords and "end" not in keywords:
        raise InputError("the file is cut short: [End] is missing", path)
    if "mixed-mode order" in keywords:
        raise InputError("mixed-mode parameters are not read: export single-ended S-parameters", path)
    ports, records = _records(rows, keywords, path)
    if (stated := keywords.get("number of frequencies")) and stated.lstrip("0") != str(len(records)):
        raise InputError(f"the header says {stated} frequencies, but the file has {len(records)}", path)
    if rows[-1][0] == len(lines):
        check_last_number([cells[-1] for _, cells in rows[-30:]], path, len(lines))
    # Sorted, because a frequency that falls would be taken for the start of noise data.
    records.sort(key=lambda record: float(record[0]))
    head = [options]
    if "version" in keywords:
        head = ["[Version] 2.0", options, f"[Number of Ports] {ports}"]
        head += [f"[{key}] {keywords[key]}" for key in ("two-port data order", "matrix format") if key in keywords]
        head += ["[Network Data]"]
    found = _interpret("\n".join([*head, *map(" ".join, records), ""]), ports, known_unit(options.split()[1]), path)
    return [replace(series, warnings=_impedance_warnings(lines[at], keywords)) for series in found]


def _impedance_warnings(option_line: str, keywords: dict[str, str]) -> tuple[str, ...]:
    stated = keywords.get("reference", "").split() or re.findall(
        rf"(?i)\br\s+({NUMBER})", option_line.partition("!")[0]
    )
    other = [ohms for ohms in stated if re.fullmatch(NUMBER, ohms) and float(ohms) != _SYSTEM_OHMS]
    return tuple(f"the S-parameters refer to {float(ohms):g} Ω, and are not renormalised to 50 Ω" for ohms in other[:1])


def _option_line(line: str, path: Path, number: int) -> str:
    """Return the options in their usual order, with the defaults that the format defines."""
    words = re.findall(r"[a-z]+", line.partition("!")[0].lower())
    if other := set(words) & set("yzgh"):
        raise InputError(f"the file holds {other.pop().upper()}-parameters: export S-parameters", path, number)
    unit = next((word for word in words if word.endswith("hz")), "ghz")
    form = next((word for word in words if word in ("db", "ma", "ri")), "ma")
    return f"# {unit} s {form} r 50"  # nothing is renormalised, so the impedance has no effect


def _split(lines: list[str], path: Path) -> tuple[dict[str, str], list[Row]]:
    keywords: dict[str, str] = {}
    rows: list[Row] = []
    section = "network data"
    options = set()
    for number, line in enumerate(lines, 1):
        text = line.partition("!")[0].strip()
        if keyword := re.match(r"\[(.*?)\](.*)", text):
            section = keyword[1].lower()
            keywords[section] = keyword[2].strip().lower()
        elif text.startswith("#"):
            options.add(tuple(text.lower().split()))
            if rows and len(options) > 1:
                raise InputError("a second, different option line follows the data", path, number)
        elif text and section == "network data":
            text = text if "." in text else text.replace(",", ".")
            cells = text.split()
            if not _NUMBERS.fullmatch(text) or any(abs(float(cell)) >= NOT_A_NUMBER for cell in cells):
                raise InputError(f"expected a row of measured numbers, found {line.strip()[:60]!r}", path, number)
            rows.append((number, cells))
    if not rows:
        raise InputError("no data found after the option line", path)
    return keywords, rows


def _records(rows: list[Row], keywords: dict[str, str], path: Path) -> tuple[int, list[list[str]]]:
    """The number of ports, and the numbers of each frequency. Only a frequency's first line has an odd count."""
    joined: list[Row] = []
    for number, cells in rows:
        if len(cells) % 2 or not joined:
            joined.append((number, list(cells)))
        else:
            joined[-1][1].extend(cells)
    size = len(joined[0][1])
    stated = keywords.get("number of ports", "")
    ports = int(stated) if re.fullmatch(r"[1-9]\d?", stated) else max(1, math.isqrt(size // 2))
    pairs = ports**2 if keywords.get("matrix format", "full") == "full" else ports * (ports + 1) // 2
    if ports == 2:
        joined = _without_noise(joined)
    for index, (number, cells) in enumerate(joined):
        if len(cells) != 1 + 2 * pairs:
            following = joined[index + 1][0] if index + 1 < len(joined) else math.inf
            last = max(line for line, _ in rows if line < following)
            cause = f"expected {1 + 2 * pairs} numbers for each frequency, found {len(cells)} from line {number} on"
            raise InputError(cause, path, last)
    return ports, [cells for _, cells in joined]


def _without_noise(records: list[Row]) -> list[Row]:
    """Noise data has five columns, and starts again at or below the last frequency."""
    end = len(records)
    while end > 1 and len(records[end - 1][1]) == _NOISE_COLUMNS:
        end -= 1
    restarts = end < len(records) and float(records[end][1][0]) <= float(records[end - 1][1][0])
    return records[:end] if restarts else records


def _interpret(text: str, ports: int, unit: str | None, path: Path) -> list[Series]:
    # Not skrf.Network, which tries to unpickle what it is given. Imported here, as it takes a second.
    from skrf.io.touchstone import Touchstone

    stream = io.StringIO(text)
    stream.name = f"network.s{ports}p"
    try:
        with warnings.catch_warnings(action="ignore"):
            frequency, s = Touchstone(stream).get_sparameter_arrays()
            levels = to_db(np.abs(s) ** 2)
    except Exception as error:
        raise InputError(f"not a valid Touchstone file: {error}", path) from error
    x = np.asarray(np.round(frequency, 3), dtype=np.float64)
    comma = "," if ports > 9 else ""
    return [
        Series(
            f"S{out + 1}{comma}{into + 1}",
            x,
            levels[:, out, into],
            "Hz",
            "dB",
            x_unit_as_written=unit,
            radians=np.angle(s[:, out, into]),
        )
        for into in range(ports)
        for out in range(ports)
    ]
