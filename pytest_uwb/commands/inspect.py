"""`pytest-uwb inspect FILE`: shows what the readers understood of a file."""

import argparse
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from pytest_uwb.arrays import to_db
from pytest_uwb.declare.waveforms import SampleRate
from pytest_uwb.errors import InputError, NotMeasured
from pytest_uwb.measurands.sphere import Sphere
from pytest_uwb.plugin.embedded import run_with_extensions
from pytest_uwb.readers.files import Reader, from_lab, read_file
from pytest_uwb.readers.patterns.pattern import Pattern
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.settings.files import is_radar_settings, read_radar_settings
from pytest_uwb.readers.settings.frame import Chirp, RadarFrame
from pytest_uwb.readers.waveforms.captures import is_waveform, read_channels
from pytest_uwb.readers.waveforms.scope_record import VOLTS
from pytest_uwb.readers.waveforms.waveform import Channel
from pytest_uwb.span import MHz, Span, hertz, seconds, us

_NOT_STATED = "not stated"

Details = dict[str, str | None]  # labelled lines of the text output; those without a text are left out


@dataclass(frozen=True)
class _Summary:
    """One entry of the JSON output."""

    points: int
    x_first: float
    x_last: float
    x_unit: str | None
    y_unit: str | None
    y_max: float
    x_at_max: float
    rbw_hz: float | None = None
    detector: str | None = None


@dataclass(frozen=True)
class _Entry:
    """One trace, column or channel of the file."""

    name: str
    summary: _Summary
    details: Details
    warnings: tuple[str, ...]
    figures: dict[str, float | None] = field(default_factory=dict)  # that only some kinds of entry add to the JSON


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("file", type=Path, metavar="FILE", help="a trace, table, waveform or radar settings file")
    parser.add_argument("--datatype", metavar="TYPE", help="the type of bare samples, such as cf32_le or ci16_le")
    parser.add_argument("--sample-rate", metavar="RATE", help="of a waveform that states none, such as '998.4 MS/s'")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    """Show the file, with the readers of the lab's plug-ins loaded."""
    return run_with_extensions(lambda config, extensions: show(args, extensions.readers))


def show(args: argparse.Namespace, readers: Sequence[Reader]) -> int:
    """Print what is understood of the file, and return the exit code."""
    path = Path(args.file)
    datatype, rate = getattr(args, "datatype", None), getattr(args, "sample_rate", None)
    if is_radar_settings(path) and from_lab(path, readers) is None:
        _print_radar(path, read_radar_settings(path), args.json)
    elif datatype or rate or (is_waveform(path) and from_lab(path, readers) is None):
        channels = [_with_rate(channel, rate) for channel in read_channels(path, datatype)]
        _print_entries(path, [_channel_entry(channel, path) for channel in channels], args.json)
    else:
        _print_entries(path, [_series_entry(series) for series in read_file(path, readers)], args.json)
    return 0


def _with_rate(channel: Channel, rate: str | None) -> Channel:
    if rate is None:
        return channel
    if channel.sample_rate_hz:
        raise InputError(f"the file states its sample rate, {hertz(channel.sample_rate_hz)}", key="--sample-rate")
    try:
        return replace(channel, sample_rate_hz=TypeAdapter(SampleRate).validate_python(rate))
    except ValueError:
        raise InputError(f"expected a rate such as '40 GS/s', found {rate!r}", key="--sample-rate") from None


def _print_entries(path: Path, entries: list[_Entry], as_json: bool) -> None:
    if as_json:
        document: dict[str, object] = {"traces": [asdict(entry.summary) | entry.figures for entry in entries]}
        if warnings := [f"{entry.name}: {text}" for entry in entries for text in entry.warnings]:
            document["warnings"] = warnings
        print(json.dumps(document, indent=2))
        return
    print(_printable(str(path)))
    for number, entry in enumerate(entries, 1):
        print(f"\n{number}: {_printable(entry.name)}")
        _print_details(_overview(entry.summary) | entry.details)
        for text in entry.warnings:
            _print_details({"warning": text})


def _print_details(details: Details) -> None:
    for label, text in details.items():
        if text:
            print(f"  {label:12} {_printable(text)}")


def _printable(text: str) -> str:
    """Replace control characters, so that a file's text cannot steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def _overview(summary: _Summary) -> Details:
    format_x = {"Hz": hertz, "s": seconds}.get(summary.x_unit or "", "{:g}".format)
    x_range = f"{format_x(summary.x_first)} to {format_x(summary.x_last)}"
    if summary.x_unit is None:
        x_range += f" (unit {_NOT_STATED})"
    y_unit = summary.y_unit or f"(unit {_NOT_STATED})"
    return {
        "points": str(summary.points),
        "range": x_range,
        "maximum": f"{summary.y_max:g} {y_unit} at {format_x(summary.x_at_max)}",
    }


def _series_entry(series: Series) -> _Entry:
    highest = int(series.y.argmax())
    summary = _Summary(
        points=len(series.x),
        x_first=float(series.x[0]),
        x_last=float(series.x[-1]),
        x_unit=series.x_unit,
        y_unit=series.y_unit,
        y_max=float(series.y[highest]),
        x_at_max=float(series.x[highest]),
        rbw_hz=series.rbw_hz,
        detector=series.detector,
    )
    details: Details = {"instrument": series.instrument, **_analyser_settings(series)}
    details["corrections"] = "; ".join(series.corrections)
    if series.simulated:
        details["simulated"] = "exported from the virtual bench"
    if series.is_line_list:
        details["kind"] = "a list of lines, which can fail a limit and never pass one"
    entry = _Entry(series.name, summary, details, series.doubts + series.warnings)
    return _with_directivity(entry, series.pattern) if series.pattern else entry


def _with_directivity(entry: _Entry, pattern: Pattern) -> _Entry:
    """Add a pattern's directivity, which a user can compare with that of the field solver or the chamber."""
    try:
        sphere = Sphere.of(pattern.theta_deg, pattern.phi_deg, pattern.power)
    except NotMeasured as reason:
        return replace(entry, warnings=(str(reason),), figures={"frequency_hz": pattern.frequency_hz})
    directivity_dbi = float(to_db(pattern.power.max()) - to_db(sphere.mean()))
    details: Details = {
        "sphere": f"{'upper half' if sphere.is_half else 'whole'}, in steps of {sphere.step_deg:g}°",
        "polarisation": "both" if pattern.polarisations == 2 else "only one",
        "directivity": f"{directivity_dbi:.2f} dBi",
    }
    figures = {"frequency_hz": pattern.frequency_hz, "directivity_dbi": directivity_dbi}
    return replace(entry, details=details, figures=figures)


def _analyser_settings(series: Series) -> Details:
    details: Details = {}
    if series.centre_hz:
        details["centre"] = hertz(series.centre_hz)
    if series.rbw_hz:
        details["RBW"] = hertz(series.rbw_hz) + (" (6 dB)" if series.rbw_is_6db else "")
    if series.vbw_hz:
        details["VBW"] = "bypassed" if math.isinf(series.vbw_hz) else hertz(series.vbw_hz)
    details["detector"] = series.detector
    if series.detector_as_written:
        details["detector"] = f"{series.detector or 'unknown'} (written {series.detector_as_written})"
    details["trace mode"] = series.trace_mode
    if series.sweep_time_s:
        details["sweep time"] = seconds(series.sweep_time_s)
    if series.attenuation_db is not None:
        details["attenuation"] = f"{series.attenuation_db:g} dB"
    if series.sweeps:
        details["sweeps"] = str(series.sweeps)
    return details


def _channel_entry(channel: Channel, path: Path) -> _Entry:
    details = _channel_details(channel, path)
    highest, index_of_highest = _highest_sample(channel)
    highest /= VOLTS.get(channel.y_unit or "", 1.0)  # back to the file's own unit
    rate_hz = channel.sample_rate_hz or 1  # without a rate, the axis counts samples
    summary = _Summary(
        points=channel.samples.count,
        x_first=channel.start_s,
        x_last=channel.start_s + (channel.samples.count - 1) / rate_hz,
        x_unit="s" if channel.sample_rate_hz else None,
        y_unit=channel.y_unit,
        y_max=highest,
        x_at_max=channel.start_s + index_of_highest / rate_hz,
    )
    figures = {"centre_hz": channel.centre_hz} if channel.samples.is_complex else {}
    return _Entry(channel.name, summary, details, channel.warnings, figures)


def _channel_details(channel: Channel, path: Path) -> Details:
    details: Details = {"samples": "real", "sample rate": _hertz_if_stated(channel.sample_rate_hz)}
    if channel.samples.is_complex:
        details["samples"] = "complex; the maximum is a magnitude"
        details["centre"] = _hertz_if_stated(channel.centre_hz)
    if channel.bandwidth_hz:
        details["bandwidth"] = hertz(channel.bandwidth_hz)
    is_clipped = channel.samples.check(path) or channel.overrange
    details["clipped"] = "yes" if is_clipped else "no sign of it"
    details["corrections"] = "; ".join(channel.corrections)
    details["unusable"] = channel.flaw
    return details


def _hertz_if_stated(frequency_hz: float | None) -> str:
    return hertz(frequency_hz) if frequency_hz else _NOT_STATED


def _highest_sample(channel: Channel) -> tuple[float, int]:
    """Return the highest value or magnitude, in volts if the file has a scale, and its index."""
    highest, index = -math.inf, 0
    samples, (scale, offset) = channel.samples, channel.scale_and_offset
    for start, block in samples.blocks():
        parts = block.astype(np.float64) * scale + offset
        values = np.hypot(*parts.T) if samples.is_complex else parts[:, 0]
        if values.max() > highest:
            highest, index = float(values.max()), start + int(values.argmax())
    return highest, index


def _print_radar(path: Path, frame: RadarFrame, as_json: bool) -> None:
    if as_json:
        radar = {
            "f_low_hz": frame.f_low_hz,
            "f_high_hz": frame.f_high_hz,
            "frame_s": frame.frame_s,
            "chirps": len(frame.chirps),
            "layout": frame.layout,
            "notes": frame.notes,
            "ramps": [asdict(chirp) | {"slope_hz_per_s": chirp.slope_hz_per_s} for chirp in frame.chirps],
        }
        print(json.dumps({"radar": radar}, indent=2))
        return
    print(f"{_printable(str(path))}\n\nRadar settings: {frame.layout}")
    _print_details(
        {
            "sweep": str(Span(frame.f_low_hz, frame.f_high_hz)),
            "frame": seconds(frame.frame_s),
            "chirps": f"{len(frame.chirps)} in a frame, all within {seconds(frame.chirps[-1].end_s)}",
            "ramp": _distinct(map(_ramp_text, frame.chirps)),
            "transmitters": _distinct(map(_transmitters_text, frame.chirps)),
        }
    )
    for note in frame.notes:
        _print_details({"note": note})


def _distinct(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(texts))


def _ramp_text(chirp: Chirp) -> str:
    if chirp.slope_hz_per_s is None:
        return f"between {seconds(chirp.min_ramp_s)} and {seconds(chirp.max_ramp_s)}"
    return f"{seconds(chirp.max_ramp_s)} at {chirp.slope_hz_per_s * us / MHz:g} MHz/µs"


def _transmitters_text(chirp: Chirp) -> str:
    if chirp.back_off_db is None:
        return " + ".join(f"TX{number}" for number in chirp.transmitters)
    pairs = zip(chirp.transmitters, chirp.back_off_db, strict=True)
    return " + ".join(f"TX{number} (back-off {back_off_db:g} dB)" for number, back_off_db in pairs)
