"""The .json settings of Infineon's BGT60 radars: a single shape, with old or new keys, or a sequence of loops."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pytest_uwb.errors import InputError
from pytest_uwb.readers.settings.frame import (
    MAX_CHIRPS,
    Chirp,
    RadarFrame,
    fits_in,
    note_on_frame_count,
    transmitters_in,
)
from pytest_uwb.readers.text.json_text import parse_json
from pytest_uwb.span import GHz, seconds

_MIN_HZ, _MAX_HZ = 1 * GHz, 300 * GHz  # a value outside is not in hertz
_MAX_TRANSMITTERS = 8
_MAX_DEPTH = 8  # of loops within loops

_NOTES = (
    "The file does not state the ramp time. It is at least the sampled time, and at most the chirp period.",
    "The file may state only the sampled part of the sweep, so the emitted sweep may be wider.",
    "The file gives the transmit power as a code, which has no value in dB.",
)
_TDM_NOTE = (
    "The file does not say whether its chirp period holds one chirp or one of each transmitter. "
    "The longer burst is taken, unless it does not fit in the frame."
)
# The keys of a shape, a loop, a chirp or a delay that are read, or that concern only the receiver.
_KNOWN_KEY = re.compile(
    r"(start|end|lower|upper)_frequency_Hz|(chirp_|frame_)?repetition_time_s|num_(chirps_per_frame|repetitions)"
    r"|num_samples(_per_chirp)?|sample_rate_Hz|[rt]x_(antennas|mask)|tx_power_level|mimo_mode|type|sequence|time_s"
    r"|if_gain_dB|(hp|lp|aaf)_cutoff_Hz"
)


def is_settings(text: str) -> bool:
    """Return whether the text has the JSON keys of one of Infineon's layouts."""
    keys = r'"(fmcw_single_shape|fmcw_scene|device_config|repetition_time_s)"\s*:'
    return bool(re.search(keys, text))


def read(text: str, path: Path) -> RadarFrame:
    """Return the frame that the settings describe."""
    document = parse_json(text, path)
    settings = _Section({"sequence": document} if isinstance(document, list) else document, path, "")
    if "device_config" in settings.values and "sequence" not in settings.values:
        settings = settings.section("device_config")
    if "sequence" in settings.values and "fmcw_single_shape" in settings.values:
        raise InputError("the file has both a sequence and a single shape: keep the one that the radar uses", path)
    if "sequence" in settings.values:
        frame = _read_sequence(settings)
        unknown = _unknown_keys(settings.elements()[0].values)
    elif "fmcw_single_shape" in settings.values:
        frame = _read_single_shape(settings.section("fmcw_single_shape"))
        unknown = _unknown_keys(settings.values["fmcw_single_shape"])
    else:
        raise InputError("the file states no chirps: expected `fmcw_single_shape` or `sequence`", path)
    chirps = tuple(chirp for chirp in frame.chirps if chirp.transmitters)
    if not chirps:
        raise InputError("no chirp of the frame has a transmitter switched on", path)
    notes = [f"The key {key[:40]} is not read, and it may change the emission." for key in dict.fromkeys(unknown)]
    chirps = tuple(chirp.delayed(-chirps[0].start_s) for chirp in chirps)
    return replace(frame, chirps=chirps, notes=(*frame.notes, *notes))


def _unknown_keys(element: dict[str, Any]) -> list[str]:
    keys = [key for key in element if not _KNOWN_KEY.fullmatch(key)]
    if element.get("type") == "loop" and isinstance(element.get("sequence"), list):
        keys += [key for inner in element["sequence"] if isinstance(inner, dict) for key in _unknown_keys(inner)]
    return keys


@dataclass(frozen=True)
class _Section:
    """A JSON object, and where it stands in the file."""

    values: Any
    path: Path
    place: str

    def __post_init__(self) -> None:
        if not isinstance(self.values, dict):
            raise InputError("expected an object with keys", self.path, key=self.place)

    def error(self, key: str, cause: str) -> InputError:
        return InputError(cause, self.path, key=self._place_of(key))

    def _place_of(self, key: str) -> str:
        return f"{self.place}.{key}".strip(".")

    def section(self, key: str) -> "_Section":
        return _Section(self.values[key], self.path, self._place_of(key))

    def elements(self) -> list["_Section"]:
        elements = self.values.get("sequence")
        if not isinstance(elements, list) or not elements:
            raise self.error("sequence", "expected a list of loops, chirps or delays")
        return [_Section(one, self.path, self._place_of(f"sequence[{index}]")) for index, one in enumerate(elements)]

    def number(self, key: str, lowest: float = 0.0, highest: float = 1e12) -> float:
        if key not in self.values:
            raise self.error(key, "this key is missing")
        value = self.values[key]
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.error(key, f"expected a number, found {str(value)[:40]!r}")
        if not lowest <= value <= highest:
            raise self.error(key, f"{str(value)[:40]} is not a possible value")
        return float(value)

    def positive(self, key: str) -> float:
        if self.number(key) == 0:
            raise self.error(key, "the value must be above zero")
        return self.number(key)

    def integer(self, key: str, lowest: int, highest: int) -> int:
        value = self.number(key, lowest, highest)
        if not value.is_integer():
            raise self.error(key, f"expected a whole number, found {value:g}")
        return int(value)


@dataclass(frozen=True)
class _Step:
    """A chirp, a delay or a whole loop. The times of its chirps count from its own start."""

    chirps: list[Chirp]
    duration_s: float  # of a single chirp, only the sampled time is known
    is_single_chirp: bool = False


def _read_single_shape(shape: _Section) -> RadarFrame:
    mimo_mode = str(shape.values.get("mimo_mode", "off")).lower()
    notes: tuple[str, ...] = _NOTES
    if mimo_mode == "tdm":
        burst = _alternating_burst(shape)
        notes += (_TDM_NOTE,)
    elif mimo_mode == "off":
        steps = [_chirp(shape, "num_samples_per_chirp", _transmitters(shape))]
        burst = _loop(shape, steps, "num_chirps_per_frame", "chirp_repetition_time_s")
    else:
        raise shape.error("mimo_mode", f"expected off or tdm, found {mimo_mode[:40]!r}")
    chirps = _one_period(shape, [burst], "frame_repetition_time_s")
    return RadarFrame("Infineon single shape", shape.positive("frame_repetition_time_s"), tuple(chirps), notes)


def _alternating_burst(shape: _Section) -> _Step:
    """Return the chirps of two transmitters in turn, in the longer of the two timings that the file can mean."""
    first, second = (_chirp(shape, "num_samples_per_chirp", (transmitter,)) for transmitter in (1, 2))
    period_s = shape.positive("chirp_repetition_time_s")
    pairs = shape.integer("num_chirps_per_frame", 1, MAX_CHIRPS // 2)
    if not fits_in(2 * pairs * period_s, shape.positive("frame_repetition_time_s")):
        return _loop(shape, [first, second], "num_chirps_per_frame", "chirp_repetition_time_s")
    pair = [_one_period(shape, [step], "chirp_repetition_time_s")[0] for step in (first, second)]
    return _Step([pair[number % 2].delayed(number * period_s) for number in range(2 * pairs)], 2 * pairs * period_s)


def _read_sequence(settings: _Section) -> RadarFrame:
    frame, *others = settings.elements()
    if others or frame.values.get("type") != "loop":
        raise settings.error("sequence", "expected one outer loop, whose repetition time is the frame period")
    steps = [_step(element, depth=1) for element in frame.elements()]
    chirps = _one_period(frame, steps, "repetition_time_s")
    notes = (*_NOTES, *note_on_frame_count(frame.integer("num_repetitions", 0, 2**32)))
    return RadarFrame("Infineon sequence", frame.positive("repetition_time_s"), tuple(chirps), notes)


def _step(element: _Section, depth: int) -> _Step:
    kind = element.values.get("type")
    if kind == "chirp":
        return _chirp(element, "num_samples", _transmitters(element))
    if kind == "delay":
        return _Step([], element.number("time_s"))
    if kind != "loop":
        raise element.error("type", f"expected loop, chirp or delay, found {str(kind)[:40]!r}")
    if depth > _MAX_DEPTH:
        raise element.error("sequence", f"the loops are nested too deeply: the limit is {_MAX_DEPTH}")
    steps = [_step(inner, depth + 1) for inner in element.elements()]
    return _loop(element, steps, "num_repetitions", "repetition_time_s")


def _chirp(chirp: _Section, samples_key: str, transmitters: tuple[int, ...]) -> _Step:
    keys = ("start_frequency_Hz", "end_frequency_Hz")
    if "lower_frequency_Hz" in chirp.values:
        if keys[0] in chirp.values:
            raise chirp.error(keys[0], "lower_frequency_Hz states the band too: keep one pair of keys")
        keys = ("lower_frequency_Hz", "upper_frequency_Hz")
    start_hz, stop_hz = (chirp.number(key, _MIN_HZ, _MAX_HZ) for key in keys)
    sampled_s = chirp.positive(samples_key) / chirp.positive("sample_rate_Hz")
    ramp = Chirp(0.0, sampled_s, start_hz, stop_hz, None, sampled_s, transmitters, back_off_db=None)
    return _Step([ramp], sampled_s, is_single_chirp=True)


def _transmitters(chirp: _Section) -> tuple[int, ...]:
    if "tx_mask" in chirp.values:
        return transmitters_in(chirp.integer("tx_mask", 0, 2**_MAX_TRANSMITTERS - 1))
    antennas = chirp.values.get("tx_antennas")
    if not isinstance(antennas, list) or not all(one in range(1, _MAX_TRANSMITTERS + 1) for one in antennas):
        raise chirp.error("tx_antennas", "expected a list of the transmitters' numbers, such as [1]")
    return tuple(sorted({int(one) for one in antennas}))


def _loop(loop: _Section, steps: list[_Step], count_key: str, period_key: str) -> _Step:
    once = _one_period(loop, steps, period_key)
    count = loop.integer(count_key, 1, MAX_CHIRPS // max(1, len(once)))
    period_s = loop.positive(period_key)
    return _Step([chirp.delayed(number * period_s) for number in range(count) for chirp in once], count * period_s)


def _one_period(loop: _Section, steps: list[_Step], period_key: str) -> list[Chirp]:
    """Place the steps one after the other in one period of a loop.

    A ramp may last longer than its sampled time, by up to the time that the period has to spare. So that ramp,
    and everything after it, may end later by that much.
    """
    period_s = loop.positive(period_key)
    needed_s = math.fsum(step.duration_s for step in steps)
    if not fits_in(needed_s, period_s):
        raise loop.error(period_key, f"the chirps take {seconds(needed_s)}, which is more than {seconds(period_s)}")
    chirps: list[Chirp] = []
    start_s = spare_s = 0.0
    for step in steps:
        if step.is_single_chirp:
            spare_s = max(0.0, period_s - needed_s)
        chirps += [replace(chirp, end_s=chirp.end_s + spare_s).delayed(start_s) for chirp in step.chirps]
        start_s += step.duration_s
    return chirps
