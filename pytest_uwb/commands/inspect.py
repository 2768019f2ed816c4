"""`pytest-uwb inspect FILE`: shows what the readers understood of a file."""

import argparse
import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from pytest_uwb.plugin.hooks import outside_a_run
from pytest_uwb.readers.files import Reader, from_lab, read_file
from pytest_uwb.readers.series import Series
from pytest_uwb.readers.waveforms.captures import is_waveform, read_channels
from pytest_uwb.readers.waveforms.waveform import Channel
from pytest_uwb.span import hertz, seconds

_UNSTATED = "not stated"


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


_Entry = tuple[str, _Summary, dict[str, str | None]]  # a name, and more details for people


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a trace, calibration table or waveform")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    return outside_a_run(lambda config, extensions: show(args, extensions.readers))


def show(args: argparse.Namespace, readers: Sequence[Reader]) -> int:
    path = Path(args.file)
    if is_waveform(path) and from_lab(path, readers) is None:
        entries = [_of_channel(channel, path) for channel in read_channels(path)]
    else:
        entries = [_of_series(series) for series in read_file(path, readers)]
    if args.json:
        print(json.dumps({"traces": [asdict(summary) for _, summary, _ in entries]}, indent=2))
        return 0
    print(_printable(str(path)))
    for number, (name, summary, details) in enumerate(entries, 1):
        print(f"\n{number}: {_printable(name)}")
        for label, text in (_overview(summary) | details).items():
            if text:
                print(f"  {label:12} {_printable(text)}")
    return 0


def _of_series(series: Series) -> _Entry:
    x, top = series.x, int(series.y.argmax())
    summary = _Summary(
        len(x),
        float(x[0]),
        float(x[-1]),
        series.x_unit,
        series.y_unit,
        float(series.y[top]),
        float(x[top]),
        series.rbw_hz,
        series.detector,
    )
    written = series.detector_as_written
    details = {
        "instrument": series.instrument,
        "centre": hertz(series.centre_hz) if series.centre_hz else None,
        "RBW": hertz(series.rbw_hz) + " (6 dB)" * series.rbw_is_6db if series.rbw_hz else None,
        "VBW": ("bypassed" if math.isinf(series.vbw_hz) else hertz(series.vbw_hz)) if series.vbw_hz else None,
        "detector": f"{series.detector or 'unknown'} (written {written})" if written else series.detector,
        "trace mode": series.trace_mode,
        "sweep time": seconds(series.sweep_time_s) if series.sweep_time_s else None,
        "corrections": "; ".join(series.corrections),
        "simulated": "exported from the virtual bench" * series.simulated,
    }
    return series.name, summary, details


def _of_channel(channel: Channel, path: Path) -> _Entry:
    samples, rate = channel.samples, channel.sample_rate_hz
    clipped = samples.check(path) or channel.overrange
    highest, top = -math.inf, 0
    for start, block in samples.blocks():
        values = block.astype(np.float64) - samples.zero_code
        values = np.hypot(*values.T) if samples.is_complex else values[:, 0]
        if values.max() > highest:
            highest, top = float(values.max()), start + int(values.argmax())
    if channel.y_unit == "V":
        highest *= channel.volts_per_unit or 1
    first, last, at_top = (channel.start_s + index / (rate or 1) for index in (0, samples.count - 1, top))
    details = {
        "samples": "complex; the maximum is a magnitude" if samples.is_complex else "real",
        "sample rate": hertz(rate) if rate else _UNSTATED,
        "centre": (hertz(channel.centre_hz) if channel.centre_hz else _UNSTATED) if samples.is_complex else None,
        "bandwidth": hertz(channel.bandwidth_hz) if channel.bandwidth_hz else None,
        "clipped": "yes" if clipped else "no sign of it",
        "unusable": channel.flaw,
    }
    summary = _Summary(samples.count, first, last, "s" if rate else None, channel.y_unit, highest, at_top)
    return channel.name, summary, details


def _overview(summary: _Summary) -> dict[str, str | None]:
    shown = {"Hz": hertz, "s": seconds}.get(summary.x_unit or "", "{:g}".format)
    level = f"{summary.y_max:g} {summary.y_unit or f'(unit {_UNSTATED})'}"
    return {
        "points": str(summary.points),
        "range": f"{shown(summary.x_first)} to {shown(summary.x_last)}" + f" (unit {_UNSTATED})" * (not summary.x_unit),
        "maximum": f"{level} at {shown(summary.x_at_max)}",
    }


def _printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
