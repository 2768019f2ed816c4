"""Finds the entries of a header that change a level or put it in doubt.

No list of the makers' keys is complete. So a key that is unknown, but whose words or unit suggest that it changes the
level, is named in a warning.
"""

import re
from collections.abc import Iterator

from pytest_uwb.readers.text.header import Entry, Header, fold

# What the instrument has applied to its levels, with the patterns of the folded keys.
_CORRECTIONS = {
    "level offset": "(ref(erence)?)?(level|lvl|amplitude|ampl?|power|fixed|user|trace|rf|input|db)?(offset|offst?|ofs)",
    "frequency offset": "freq(uency)?offset",
    "external gain": r"(ext(ernal)?(pre)?(amp(lifier)?)?|antenna|lna|probe)gain(value)?\d*",
    "external loss": (
        r"ext(ernal)?(loss|att|atten|attenuation|attenuator)(table)?\d*|att\w*ext(ernal)?|(impedance|cable|path)loss"
    ),
    "transducer": r"(primary|secondary)?transducer(factor|set)?\d*|antenna(unit|factor)",
    "correction": r"(amplitude|ampl|level|user|antenna|cable)?corrections?(factors?|table|state)?\d*|ampcor",
    "trace maths": "tracemath",
    "normalisation": "normali[sz](e|ation)|tgs21normalizeonoff",
    "power density mode": "psdmode",
}
_SUSPECT_KEY = re.compile(
    "offset|gain|loss|correct|transducer|factor|normali[sz]|compensat|embed|smooth|noisefloorext|noisecancel"
)
_INVALID_STATE = re.compile("(if|rf|adc|input|signal|meas)?(overload(ed)?|ovld|overrange|uncal(ibrated)?)")
# The instrument allows for its own attenuator and preamplifier. The other keys concern the display or another function.
_HARMLESS_KEY = re.compile(
    "^(rf|input|mech(anical)?|elec(tronic|trical)?|el|auto|max|min)*att|preamp|^(if|rf|int(ernal)?)gain"
    "|^ref|scale|div|range|position|display|grid|graph|plot|trig|gate|marker|mkr|limit|margin|thresh|excursion"
    "|^tg|tracking|source|generator|tracemath|filter|shape|horizontal|time|mixerlevel|applycorrection|uncertaint"
    "|uncorrected|delta|occbw|obw|xdb|ndb"
)
_IMPEDANCE_KEY = re.compile("(input|rf|ref|reference)?(impedance|imped|z)(correction)?|inputrefimped")
_NUMBER = re.compile(r"(?i)([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*(db|[kmg]?hz)?")
_OFF = re.compile(r"(?i)off|none|no|false|disabled?|inactive|n/?a")
_NEUTRAL = re.compile(r"(?i)[-\s]*|db|[kmg]?hz")
_ON = re.compile(r"(?i)on|true|yes|enabled?")
_SYSTEM_OHMS = 50.0


def applied_corrections(header: Header) -> tuple[str, ...]:
    """Return a phrase for each offset, transducer or other correction that the instrument has applied."""
    are_tables_off = fold(header.text("applycorrections?") or "") == "off"
    phrases = []
    for name, pattern in _CORRECTIONS.items():
        if name == "correction" and are_tables_off:
            continue
        for cells in header.all(pattern):
            if _is_active(cells):
                phrases.append(f"{name} {_without_trailing_zeros(cells)}")
    return tuple(dict.fromkeys(phrases))


def header_warnings(header: Header) -> tuple[str, ...]:
    """Return a warning for each entry that may bear on the levels and is not understood."""
    stated = [f"{one.as_written}: {_without_trailing_zeros(one.cells)}" for one in header.entries if _is_suspect(one)]
    warnings = [f"the header states '{text}', which is not taken into account" for text in stated]
    return tuple(dict.fromkeys([*warnings, *_impedance_warnings(header)]))


def header_doubts(header: Header) -> tuple[str, ...]:
    """Return a sentence for each entry that says that the instrument was overloaded or uncalibrated."""
    stated = [
        " ".join([entry.as_written, *entry.cells]).strip()
        for entry in header.entries
        if (_INVALID_STATE.fullmatch(entry.key) and (not entry.cells or _is_active(entry.cells)))
        or (
            re.search("stat|warn|message|error", entry.key)
            and any(map(_INVALID_STATE.fullmatch, map(fold, entry.cells)))
        )
    ]
    return tuple(f"the header states '{text}', so the levels may be wrong: measure it again" for text in stated)


def _impedance_warnings(header: Header) -> Iterator[str]:
    """Yield a warning for each input impedance other than 50 Ω."""
    for entry in header.entries:
        value = " ".join(filter(None, entry.cells))
        stated = re.search(r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?", value)
        if (
            stated
            and _IMPEDANCE_KEY.fullmatch(entry.key)
            and float(stated[0].replace(",", ".")) not in (0, _SYSTEM_OHMS)
        ):
            yield f"the header states '{entry.as_written}: {value}', but the levels are taken as those of a 50 Ω input"


def _is_suspect(entry: Entry) -> bool:
    is_known = any(re.fullmatch(pattern, entry.key) for pattern in _CORRECTIONS.values())
    if is_known or _HARMLESS_KEY.search(entry.key) or _IMPEDANCE_KEY.fullmatch(entry.key):
        return False
    words = _words(entry.cells)
    has_number = any(map(_NUMBER.fullmatch, words))
    if not _is_active(entry.cells) or not (has_number or any(map(_ON.fullmatch, words))):
        return False
    is_in_db = entry.unit == "dB" or any(word.lower().endswith("db") for word in words)
    return bool(_SUSPECT_KEY.search(entry.key)) or (has_number and is_in_db)


def _words(cells: list[str]) -> list[str]:
    """Return the cells, with a switch parted from the value that follows it, as in 'On,-10 dB'."""
    words = [word for cell in cells for word in re.split(r"(?i)(?:(?<=^on)|(?<=^off))[\s,;]+", cell)]
    return [word for word in words if not _NEUTRAL.fullmatch(word) or word.lower() == "db"]


def _is_active(cells: list[str]) -> bool:
    """Return whether a setting has an effect: it is neither switched off nor zero."""
    words = [word for word in _words(cells) if word.lower() != "db"]
    numbers = [float(match[1].replace(",", ".")) for word in words if (match := _NUMBER.fullmatch(word))]
    names = [word for word in words if not (_NUMBER.fullmatch(word) or _OFF.fullmatch(word) or _ON.fullmatch(word))]
    is_on = any(map(_ON.fullmatch, words))
    if names:
        return True
    if not is_on and any(map(_OFF.fullmatch, words)):
        return False
    return any(numbers) if numbers else is_on


def _without_trailing_zeros(cells: list[str]) -> str:
    return re.sub(r"(?<=\d)[.,]0+\b|(?<=[.,]\d)0+\b", "", " ".join(filter(None, cells)))
