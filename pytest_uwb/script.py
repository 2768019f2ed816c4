"""Runs a device's tests from a script or a notebook. `evaluate` is public."""

import os
from collections.abc import Sequence

from pytest_uwb.plugin.embedded import run_quietly
from pytest_uwb.verdicts.record import Record

__all__ = ["evaluate"]

_FileName = str | os.PathLike[str]


def evaluate(
    device: _FileName,
    *,
    bench: _FileName | None = None,
    out: _FileName | None = None,
    options: Sequence[str] = (),
    plugins: Sequence[object] = (),
) -> Record:
    """Run the clause tests of a device file as `pytest --eut` does, and return the record. Nothing is printed.

    `bench` is a bench file or a built-in virtual bench, and `out` the run folder, by default a new one under
    uwb-results/. `options` are more of pytest's, such as "--clause=5.3". `plugins` are objects whose methods are
    hooks. The record has the fields of results.json. Bad input raises `InputError`.
    """
    if isinstance(options, str):
        raise TypeError(f"options is a list of texts: write [{options!r}]")
    arguments = [f"--eut={os.fspath(device)}", *options]
    if bench is not None:
        arguments.append(f"--bench={os.fspath(bench)}")
    if out is not None:
        arguments.append(f"--uwb-out={os.fspath(out)}")
    return run_quietly(arguments, plugins).record
