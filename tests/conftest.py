"""Runs the plugin as a user would, on files that a test writes."""

import json
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml


@dataclass
class Run:
    code: int
    output: str
    folder: Path

    @property
    def record(self):
        return json.loads((self.folder / "results.json").read_text(encoding="utf-8"))

    def results(self, measurand=None, **fields):
        wanted = fields | ({"measurand": measurand} if measurand else {})
        return [result for result in self.record["results"] if all(result[key] == wanted[key] for key in wanted)]

    def one(self, measurand=None, **fields):
        found = self.results(measurand, **fields)
        assert len(found) == 1, self.output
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
        code = pytest.main([*arguments, "--capture=sys", "-p", "no:cacheprovider", "-p", "no:hypothesispytest"])
        captured = capsys.readouterr()
        return Run(int(code), captured.out + captured.err, folder)

    return run
