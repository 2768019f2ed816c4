"""Copies of the files that a run was made with."""

import json
import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import pytest_uwb
from pytest_uwb import checksums

MAX_COPY_BYTES = 64_000_000  # of a larger file, such as a long waveform, only the digest is kept
_LIST = "inputs.json"


def is_bundled(file: Path) -> bool:
    """Return whether a resolved path is part of this package, as profiles and virtual benches are."""
    folders = (Path(pytest_uwb.__file__).parent, Path(str(resources.files("pytest_uwb.suites"))))
    return any(file.is_relative_to(folder.resolve()) for folder in folders)


def names(files: Sequence[Path]) -> dict[Path, str]:
    """Return each file's name in the evidence.

    The user's files keep their relative places, so that the copies can be run as they are.
    """
    own = [file for file in files if not is_bundled(file)]
    try:
        root = Path(os.path.commonpath([file.parent for file in own]))
        named = {file: file.relative_to(root).as_posix() for file in own}
    except ValueError:  # they lie on several drives
        named = {file: f"{n}/{file.name}" for n, file in enumerate(own)}
    return {file: "inputs/" + named.get(file, f"bundled/{'/'.join(file.parts[-3:])}") for file in files}


def keep(files: Sequence[Path], folder: Path) -> None:
    """Copy the input files into a device's evidence, unless an earlier part of the run has done so."""
    if _LIST in checksums.listed(folder):
        return
    digests = {}
    for file, name in names(files).items():
        if file.stat().st_size <= MAX_COPY_BYTES:
            checksums.add(folder, name, file.read_bytes())
        digests[name] = checksums.digest(file)
    checksums.add(folder, _LIST, json.dumps(digests, indent=1).encode())


def differences(files: Sequence[Path], folder: Path) -> list[str]:
    """Say how today's files differ from those that a device's evidence was taken with. They may have moved."""
    if _LIST not in checksums.listed(folder):
        return []
    stored = json.loads((folder / _LIST).read_text(encoding="utf-8"))
    then = {(Path(name).name, digest) for name, digest in stored.items()}
    now = {(file.name, checksums.digest(file)) for file in files}
    added, gone = ({name for name, _ in pairs} for pairs in (now - then, then - now))
    words = {name: "has changed" if name in gone else "is new" for name in added}
    return [f"{name} {words.get(name, 'is no longer used')}" for name in sorted(added | gone)]


def forget(folder: Path) -> None:
    """Make room for today's inputs in a copy of earlier evidence."""
    listed = checksums.listed(folder)
    for name in [name for name in listed if name == _LIST or name.startswith("inputs/")]:
        (folder / name).unlink()
        del listed[name]
    checksums.write_list(folder, listed)
