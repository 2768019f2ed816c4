"""Keeps two runs on one machine from driving the same instrument."""

import hashlib
import re
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from filelock import FileLock, Timeout

from pytest_uwb.errors import NotMeasured


def address(resource: str) -> str:
    """Return what a VISA resource name points at, whichever protocol it uses.

    Servers on this machine differ by port.
    """
    parts = resource.lower().split("::")
    if not parts[0].startswith("tcpip") or len(parts) < 2:
        return resource.lower()
    if re.fullmatch(r"localhost|127\.[\d.]+", parts[1]):
        return "::".join(["localhost", *parts[2:3]])
    return parts[1]


def hold(resources: Iterable[str], stack: ExitStack) -> None:
    """Lock the instruments until the stack closes.

    The system releases the locks when the process ends, however it ends.
    """
    with ExitStack() as held:
        for place in sorted(set(map(address, resources))):
            name = f"pytest-uwb-{hashlib.sha256(place.encode()).hexdigest()[:16]}.lock"
            try:
                held.enter_context(FileLock(Path(tempfile.gettempdir()) / name, timeout=0, mode=0o666))
            except (Timeout, PermissionError):
                raise NotMeasured(f"the bench is in use by another run, which holds the lock on {place}") from None
        stack.enter_context(held.pop_all())
