"""The docs' commands run, their YAML loads, their links lead somewhere, and the generated pages are true."""

import importlib
import os
import re
import runpy
import shlex
from pathlib import Path

import pytest
from pytest_uwb.suites import pytest_uwb_suites

from pytest_uwb.cli import main
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device, Mode
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import validate
from pytest_uwb.errors import InputError
from pytest_uwb.plugin.collection import marked_tests
from pytest_uwb.simulator.device import DeviceSimulation
from pytest_uwb.simulator.virtual_bench import Reality

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate.py"))
# What a snippet may leave out.
DEVICE = {"name": "x", "standards": {"x": "x"}, "modes": [{"name": "x"}]}
BENCH = {"paths": [{"name": "x", "range": ["1 GHz", "2 GHz"], "method": "eirp"}]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", ["first-bench.md", "by-hand.md", "ci.md", "runs.md"])
def test_commands(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [line for block in blocks(ROOT / "docs" / page, "sh") for line in block.splitlines()]
    assert lines
    for program, *arguments in map(shlex.split, lines):
        assert {"pytest": pytest.main, "pytest-uwb": main}[program](arguments) == 0, arguments


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_yaml_and_links(page, tmp_path, monkeypatch):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
    monkeypatch.setattr(os.path, "isfile", lambda path: True)
    kinds = [(Device, DEVICE, DeviceSimulation), (BenchFile, BENCH, Reality), (Mode, {"name": "x"}, None)]
    kinds += [(suite.limits, {}, None) for suite in pytest_uwb_suites()]
    (tmp_path / "chirps.cfg").write_bytes((ROOT / "examples" / "radar-settings.cfg").read_bytes())
    for block in blocks(page, "yaml"):
        (tmp_path / "block.yaml").write_text(block, encoding="utf-8")
        document, errors = read_document(tmp_path / "block.yaml"), []
        written = document.data
        for model, base, simulation in kinds:
            document.data = base | written
            try:
                validate(model, document)
                if "simulation" in written:
                    validate(simulation, document, ("simulation",))
                break
            except InputError as error:
                errors.append(str(error))
        else:
            assert "pip install" in block, errors  # a CI job


def test_the_generated_pages_are_up_to_date():
    stale = [name for name, text in GENERATOR["pages"]().items() if (ROOT / "docs" / name).read_text("utf-8") != text]
    # The record's schema is pydantic's own, and its layout may change with pydantic's version.
    assert set(stale) <= {"schemas/results.schema.json"}, "run python docs/generate.py"


def test_each_public_name_has_a_docstring():
    assert GENERATOR["REFERENCE"]["undocumented"]() == []


@pytest.mark.parametrize("suite", pytest_uwb_suites(), ids=lambda suite: suite.key)
def test_coverage_names_only_what_exists(suite):
    tests = {clause.id for clause, _ in marked_tests(suite)}
    listed = GENERATOR["listed"](suite)
    for number, entry in listed.items():
        if entry["covered"] == "test":
            assert set(re.findall(r"\b[\dA-Z](?:[\d.]*\d)?\b", entry["by"])) & tests, number
        if entry["covered"] == "function":
            module, _, name = entry["by"].rpartition(".")
            assert hasattr(importlib.import_module(module), name), number
    # No number is skipped: 5.4 is listed, or something under it is, wherever 5.5 is.
    known = {tuple(number.split(".")[:depth]) for number in [*listed, *tests] for depth in (1, 2)}
    known = {parts for parts in known if parts[0] not in ("15", "95")}  # sections of 47 CFR, of which a few apply
    skipped = [(*parts[:-1], str(int(parts[-1]) - 1)) for parts in known if parts[-1].isdigit() and int(parts[-1]) > 1]
    assert [".".join(parts) for parts in skipped if parts not in known] == []


def test_the_file_reference_has_every_key():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)

    def keys(schema):
        for name, part in (
            schema.items() if isinstance(schema, dict) else enumerate(schema) if isinstance(schema, list) else ()
        ):
            yield from part if name == "properties" else ()
            yield from keys(part)

    schemas = GENERATOR["schemas"](GENERATOR["Extensions"]({suite.key: suite for suite in pytest_uwb_suites()}))
    wanted = {key for name, schema in schemas.items() if not name.startswith("results") for key in keys(schema)}
    assert sorted(key for key in wanted if not re.search(rf"`{key}\b|\b{key}:|\.{key}`", text)) == []
