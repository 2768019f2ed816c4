"""Files written whole or not at all, and SHA256SUMS lists in the form that `sha256sum -c` reads."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

SUMS = "SHA256SUMS"


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_whole(path: Path, data: bytes | Iterable[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(path.name + ".part")
    with draft.open("wb") as file:
        file.writelines([data] if isinstance(data, bytes) else data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def listed(folder: Path) -> dict[str, str]:
    """Each name with its digest. A last line that a crash has torn is left out."""
    text = (folder / SUMS).read_text(encoding="utf-8", errors="replace") if (folder / SUMS).is_file() else ""
    return {line[66:]: line[:64] for line in text.split("\n")[:-1]}


def write_list(folder: Path, digests: dict[str, str]) -> None:
    write_whole(folder / SUMS, "".join(f"{value}  {name}\n" for name, value in digests.items()).encode())


def add(folder: Path, name: str, data: bytes) -> None:
    """Write a file, then list it. One that a crash leaves unlisted is never used."""
    write_whole(folder / name, data)
    with (folder / SUMS).open("ab") as sums:
        sums.write(f"{hashlib.sha256(data).hexdigest()}  {name}\n".encode())


def seal(folder: Path, files: Iterable[Path]) -> None:
    write_list(folder, {file.relative_to(folder).as_posix(): digest(file) for file in files})


def changes(folder: Path) -> list[str]:
    """The listed files that are not as they were written."""
    found = []
    for name, expected in listed(folder).items():
        path = folder / name
        if Path(name).anchor or ".." in Path(name).parts:
            found.append(f"{folder / SUMS} lists a file outside its folder")
        elif not path.is_file():
            found.append(f"{path} is missing")
        elif digest(path) != expected:
            found.append(f"{path} has changed")
    return found
