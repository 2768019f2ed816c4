"""The options that the command line, the ini file or the environment can give."""

import os
from pathlib import Path

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.run.bench_files import bench_named
from pytest_uwb.run.trust import BenchChoice


def is_set(config: pytest.Config, name: str) -> bool:
    """Return whether the command line or the ini file switches an option on."""
    try:
        return bool(getattr(config.option, name) or config.getini(name))
    except (ValueError, TypeError):
        raise InputError("expected true or false", config.inipath, key=name) from None


def bench_choice(config: pytest.Config) -> BenchChoice:
    """Return the benches and the VISA libraries that the lab has named, and whether it trusts the device files."""
    given, fallback = config.option.uwb_bench, config.getini("uwb_bench")
    ini_folder = config.inipath.parent if config.inipath else Path()
    return BenchChoice(
        given=bench_named(given, Path()) if given else None,
        fallback=bench_named(fallback, ini_folder) if fallback else None,
        library=config.option.uwb_visa_library or "",
        fallback_library=config.getini("uwb_visa_library") or os.environ.get("PYVISA_LIBRARY", ""),
        untrusted=is_set(config, "uwb_untrusted"),
    )
