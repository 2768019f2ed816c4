"""The members of an uncompressed tar archive, as stretches of its file. Nothing is unpacked."""

import tarfile
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pytest_uwb.errors import InputError

MAX_MEMBERS = 100
MAX_METADATA_BYTES = 16 * 2**20


class Member(NamedTuple):
    """Where one file lies within an archive, in bytes."""

    path: Path
    offset: int
    size: int

    def metadata(self) -> bytes:
        if self.size > MAX_METADATA_BYTES:
            raise InputError(f"the metadata is too large: the limit is {MAX_METADATA_BYTES:,} bytes", self.path)
        with self.path.open("rb") as file:
            file.seek(self.offset)
            return file.read(self.size)


def is_archive(head: bytes) -> bool:
    """By the checksum of the first header: older instruments write no "ustar" into it."""
    try:
        tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "replace")
    except tarfile.TarError:
        return False
    return True


def members(path: Path) -> dict[str, Member]:
    """Return the ordinary files, by their names without folders."""
    try:
        with tarfile.open(path, "r:") as archive:
            listed = list(islice(archive, MAX_MEMBERS + 1))
    except (tarfile.TarError, ValueError, OverflowError, MemoryError) as error:
        raise InputError(f"the archive is damaged or cut short: {error}", path) from None
    if len(listed) > MAX_MEMBERS:
        raise InputError(f"the archive has too many members: the limit is {MAX_MEMBERS}", path)
    found = {}
    for one in listed:
        name = base_name(one.name)
        if one.isreg() and not one.issparse() and not name.startswith("._"):  # macOS adds those
            if name in found:
                raise InputError(f"the archive holds {name} twice", path)
            found[name] = Member(path, one.offset_data, one.size)
    return found


def base_name(name: str) -> str:
    """Return a member's name without its folders."""
    return name.replace("\\", "/").rpartition("/")[2]
