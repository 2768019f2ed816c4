"""Runs the plugin as a user would, on files that a test writes."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import yaml


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not os.environ.get("UWB_LONG"):
        pytest.skip("a long test: set UWB_LONG=1")


@dataclass
class Run:
    code: int
    output: str
    folder: Path

    @property
    def record(self):
        return json.loads((self.folder / "results.json").read_text(encoding="utf-8"))

    @property
    def open_assumptions(self):
        """The texts of the open assumptions, by kind."""
        found = {}
        for one in self.record["assumptions"]:
            if one["status"] == "open":
                found[one["kind"]] = found.get(one["kind"], "") + one["text"]
        return found

    def results(self, measurand=None, **fields):
        """Those of the site suite, which joins every radiated run, come only if they are asked for."""
        wanted = fields | ({"measurand": measurand} if measurand else {})
        is_site = measurand == "site" or fields.get("standard") == "ts103052"
        results = [result for result in self.record["results"] if is_site or result["measurand"] != "site"]
        return [result for result in results if all(result[key] == wanted[key] for key in wanted)]

    def one(self, measurand=None, **fields):
        found = self.results(measurand, **fields)
        assert len(found) == 1, "\n".join(f"{r['verdict']} {r['value']} {r['reason']}" for r in found) or self.output
        return found[0]

    def worst(self, measurand=None, **fields):
        return min((r for r in self.results(measurand, **fields) if r["margin"] is not None), key=lambda r: r["margin"])


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parent.parent / "examples"


@pytest.fixture
def uwb(tmp_path, monkeypatch, capsys):
    """`uwb(device, *options, bench=..., limits=...)`. Each file is a mapping, YAML text or a path.

    They are written as device.yaml, bench.yaml and limits.yaml. A bench may also be the name of a built-in one.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("os.fsync", lambda descriptor: None)  # it guards against a power cut, which no test stages

    def file(name, content):
        if isinstance(content, Path) or (isinstance(content, str) and ":" not in content):
            return content
        text = content if isinstance(content, str) else yaml.safe_dump(content, allow_unicode=True, sort_keys=False)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    def run(device, *options, bench=None, limits=None):
        if limits is not None:
            file("limits.yaml", limits)
        resumed = [option.partition("=")[2] for option in options if option.startswith("--uwb-resume=")]
        folder = tmp_path / (resumed[0] if resumed else f"run-{len(list(tmp_path.glob('run-*')))}")
        arguments = [f"--eut={file('device.yaml', device)}", f"--uwb-out={folder}", *options]
        arguments += [f"--bench={file('bench.yaml', bench)}"] if bench else []
        capsys.readouterr()
        # The outer run watches for unraisable exceptions. Here that would collect its whole heap after every run.
        unused = [f"-pno:{name}" for name in ("cacheprovider", "hypothesispytest", "unraisableexception")]
        code = pytest.main([*arguments, "--capture=sys", *unused])
        captured = capsys.readouterr()
        return Run(int(code), captured.out + captured.err, folder)

    return run


@pytest.fixture
def small_bench():
    """A virtual bench with one path, as a mapping to change."""

    def bench(analyser="fsw", meter=None, **keys):
        instruments = {"analyser": {"resource": f"virtual::{analyser}"}} if analyser else {}
        if meter:
            instruments["power_meter"] = {"resource": f"virtual::{meter}", "video_bandwidth": "30 MHz"}
        path = {
            "name": "horn",
            "range": ["30 MHz", "26.5 GHz"],
            "method": "radiated",
            "distance": "1 m",
            "antenna": {"gain": "15 dBi", "size": "5 cm"},
            "chain": [{"gain": "35 dB", "noise_figure": "1.5 dB"}],
            "uncertainty": "4 dB",
        }
        return {"instruments": instruments, "paths": [path | keys.pop("path", {})], **keys}

    return bench


@pytest.fixture
def simulated(uwb, small_bench):
    """Runs EN 303 883-1 on a one-mode virtual device in 6.4-6.6 GHz with these emitters."""

    def run(emitters, *options, limits="eu-generic", mode=(), bench=None, **keys):
        declared = {"name": "m", "band": ["6.4 GHz", "6.6 GHz"], "repetition_time": "1 ms", **dict(mode)}
        device = {
            "name": "EUT",
            "standards": {"en303883": limits if isinstance(limits, str) else "limits.yaml"},
            "antenna": {"size": "3 cm"},
            "modes": [declared],
            "simulation": {"modes": {"m": emitters}},
        }
        own_limits = None if isinstance(limits, str) else limits
        return uwb(device | keys, *options, bench=bench or small_bench(), limits=own_limits)

    return run


@pytest.fixture
def trace(tmp_path):
    """Writes a two-column trace, and returns its entry for `recordings:`. `shape` maps Hz to dBm."""

    def write(name, shape, start=6e9, stop=8.5e9, points=2501, heading="dBm", **keys):
        frequency = np.linspace(start, stop, points)
        rows = zip(frequency, np.broadcast_to(shape(frequency) if callable(shape) else shape, points), strict=True)
        (tmp_path / name).write_text(f"Frequency [Hz],Level [{heading}]\n" + "".join(f"{x:.1f},{y}\n" for x, y in rows))
        usual = {"rbw": "1 MHz", "detector": "rms", "trace_mode": "max-hold", "sweep_time": f"{points} ms"}
        return {"file": name} | {key: value for key, value in (usual | keys).items() if value is not None}

    return write


@pytest.fixture
def recorded(uwb):
    """Runs EN 303 883-1 on recordings of a device in 6.24-6.74 GHz, taken on a path that is corrected already."""

    def run(recordings, *options, limits="eu-generic", mode=(), path=(), bench=None, **keys):
        declared = {"name": "m", "band": ["6.24 GHz", "6.74 GHz"], "repetition_time": "1 ms", **dict(mode)}
        device = {
            "name": "EUT",
            "standards": {"en303883": limits if isinstance(limits, str) else "limits.yaml"},
            "modes": [declared | {"recordings": recordings}],
        }
        eirp = {"name": "p", "range": ["30 MHz", "120 GHz"], "method": "eirp", "uncertainty": "4 dB", **dict(path)}
        bench = bench or {"paths": [{key: value for key, value in eirp.items() if value is not None}]}
        return uwb(device | keys, *options, bench=bench, limits=None if isinstance(limits, str) else limits)

    return run


@pytest.fixture
def hump():
    """The shape of an emission: flat at `top` in 6.24-6.74 GHz, then falling 0.5 dB a megahertz to the floor."""

    def shape(top, floor=-90.0, centre=6.49e9):
        return lambda hz: np.maximum(top - np.maximum(np.abs(hz - centre) - 250e6, 0) / 2e6, floor)

    return shape
