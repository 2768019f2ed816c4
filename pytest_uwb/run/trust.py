"""How far a device file is trusted. It may come from a customer, and with it everything in its folder."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from pytest_uwb.assumptions import Kind
from pytest_uwb.declare.bench import BenchFile

# Any other name makes pyvisa load a library or import a module, which runs its code.
SAFE_LIBRARIES = ("@py", "@ivi")
# What only the manufacturer can know. The lab answers for the other kinds.
CUSTOMER_MAY_ATTEST: tuple[Kind, ...] = ("timing", "mitigation")


@dataclass(frozen=True)
class BenchChoice:
    """What the lab has chosen on the command line, in the ini file and in the environment."""

    given: Path | None = None  # the bench of the command line
    fallback: Path | None = None  # the bench of the ini file
    library: str = ""  # the VISA library of the command line
    fallback_library: str = ""  # that of the ini file or of the environment
    untrusted: bool = False

    def names(self, bench_file: Path) -> bool:
        """Return whether the lab itself has named this bench file."""
        return any(own.resolve() == bench_file.resolve() for own in (self.given, self.fallback) if own)

    def library_for(self, bench: BenchFile, bench_file: Path) -> str | None:
        """Return the VISA library to load. None means that the only one on offer must not be loaded."""
        if self.library:
            return self.library
        if "visa_library" not in bench.model_fields_set:
            return self.fallback_library or bench.visa_library
        if bench.visa_library in SAFE_LIBRARIES or self.names(bench_file):
            return bench.visa_library
        return self.fallback_library or None


def outside(folder: Path, files: Iterable[Path]) -> list[Path]:
    """Return the files that do not lie in a folder or below it. A link counts as the file that it leads to."""
    resolved = dict.fromkeys(file.resolve() for file in files)
    return [file for file in resolved if not file.is_relative_to(folder.resolve())]


def seen_from(folder: Path, file: Path) -> str:
    """Return a file's name relative to a folder."""
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # it lies on another drive
        return str(file)
