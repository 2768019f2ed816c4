"""A command's options as pytest takes them."""

import argparse
import contextlib
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path


@contextlib.contextmanager
def lab_options(devices: Sequence[Path], args: argparse.Namespace) -> Iterator[list[str]]:
    """Yield pytest's options for the bench, the VISA library and the trust in the device files.

    In an untrusted device's own folder, they keep pytest from reading any ini file or conftest.py.
    """
    options = []
    if args.bench:
        options.append(f"--bench={args.bench}")
    if getattr(args, "uwb_visa_library", None):
        options.append(f"--uwb-visa-library={args.uwb_visa_library}")
    if args.uwb_untrusted:
        options.append("--uwb-untrusted")
    with tempfile.TemporaryDirectory() as folder:
        if args.uwb_untrusted and any(Path.cwd().resolve().is_relative_to(file.parent.resolve()) for file in devices):
            empty_ini = Path(folder) / "pytest.ini"
            empty_ini.touch()
            options += [f"--config-file={empty_ini}", "--noconftest"]
        yield options
