"""One instrument without a bench, for a driver's own tests."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pytest_uwb.bench.clock import Clock
from pytest_uwb.bench.link import Link
from pytest_uwb.bench.roles import Driver
from pytest_uwb.declare.bench import Instrument

D = TypeVar("D", bound=Driver)


@contextmanager
def connected(kind: type[D], resource: str, **keys: Any) -> Iterator[D]:
    """A driver that is set up. `keys` are those of an instrument in a bench file, such as `timeout="1 s"`."""
    declared = Instrument.model_validate({"resource": resource, **keys})
    link = Link(resource, timeout_s=declared.timeout_s)
    link.open()
    try:
        driver = kind(link, kind.identify(link), declared, Clock())
        driver.set_up()
        yield driver
    finally:
        link.close()
