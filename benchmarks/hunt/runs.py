"""Runs one draw as a user would."""

import contextlib
import io
import json
import random

import pytest
import yaml
from exports import draw_exports
from live import draw_live
from waveforms import draw_waveform

SOURCES = (draw_live, draw_exports, draw_live, draw_waveform)


def run(number, root):
    """Return a draw, its verdict, and the kinds of its open assumptions."""
    folder = root / str(number)
    folder.mkdir(parents=True)
    draw = SOURCES[number % len(SOURCES)](random.Random(number), folder)
    for name, content in draw.files.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(content, allow_unicode=True), encoding="utf-8")
    output = io.StringIO()
    with contextlib.chdir(folder), contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        arguments = ["--eut=device.yaml", "--bench=bench.yaml", "--uwb-out=run", "-m", draw.markers]
        code = pytest.main([*arguments, "--capture=sys", "-pno:cacheprovider", "-pno:hypothesispytest"])
    (folder / "output.txt").write_text(output.getvalue(), encoding="utf-8")
    if code == pytest.ExitCode.USAGE_ERROR:
        return number, draw, "refused", set()
    record = json.loads((folder / "run" / "results.json").read_text(encoding="utf-8"))
    return number, draw, record["verdict"], {one["kind"] for one in record["assumptions"] if one["status"] == "open"}
