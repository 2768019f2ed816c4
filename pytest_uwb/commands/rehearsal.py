"""A run of the real clauses on copies of a device's files."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from pytest_uwb.errors import InputError
from pytest_uwb.plugin.embedded import run_quietly
from pytest_uwb.run.setup import Setup
from pytest_uwb.run.stand_ins import stand_in, virtual_copy, with_absolute_paths
from pytest_uwb.verdicts.record import Record


def rehearse(setup: Setup, lab_options: Sequence[str] = ()) -> Record:
    """Run the clauses on a virtual copy of the bench, and return the record.

    Recordings are judged as they are. No real instrument or device is touched.
    """
    device, bench = with_absolute_paths(setup.device_document), with_absolute_paths(setup.bench_document)
    if setup.is_live:
        device, bench = stand_in(setup), virtual_copy(setup.bench_document)
    with tempfile.TemporaryDirectory() as name:
        return run_copies(setup, write_copies(Path(name), device, bench), lab_options)


class Copies(NamedTuple):
    """A device file and a bench file in a temporary folder."""

    device: Path
    bench: Path


def write_copies(folder: Path, device: dict[str, Any], bench: dict[str, Any]) -> Copies:
    """Write the content of a device file and of a bench file into a new or empty folder."""
    folder.mkdir(exist_ok=True)
    copies = Copies(folder / "device.yaml", folder / "bench.yaml")
    write_yaml(copies.device, device)
    write_yaml(copies.bench, bench)
    return copies


def write_yaml(file: Path, content: dict[str, Any]) -> None:
    """Write a file's content, with its keys in their order."""
    file.write_text(yaml.safe_dump(content, allow_unicode=True, sort_keys=False), encoding="utf-8")


def run_copies(setup: Setup, copies: Copies, lab_options: Sequence[str], plugins: Sequence[object] = ()) -> Record:
    """Run the clauses on copies of a device's files, and return the record. An error names the original."""
    # The originals have been checked. The copies name their files from another folder.
    options = [*(one for one in lab_options if one != "--uwb-untrusted"), "-o", "uwb_untrusted=false"]
    options += [f"--eut={copies.device}", f"--bench={copies.bench}", f"--uwb-out={copies.device.with_name('run')}"]
    try:
        return run_quietly(options, plugins).record
    except InputError as error:
        cause = str(error).replace(str(copies.device), "").lstrip(":0123456789 ")
        raise InputError(cause, setup.device_document.path) from None
