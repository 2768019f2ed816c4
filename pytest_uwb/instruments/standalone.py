"""One instrument without a bench, for a driver's own tests."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pytest_uwb.declare.bench import Instrument
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.roles import Driver

D = TypeVar("D", bound=Driver)


@contextmanager
def connected(kind: type[D], resource: str, **keys: Any) -> Iterator[D]:
    """Connect to the VISA `resource`, and give a driver of the class `kind` that is set up.

    Use it in a `with` statement, which closes the link at its end. `keys` are those of an instrument in a bench
    file, such as `timeout="1 s"`.
    """
    declared = Instrument.model_validate({"resource": resource, **keys})
    link = Link(resource, timeout_s=declared.timeout_s)
    link.open()
    try:
        driver = kind(link, kind.identify(link), declared, Clock())
        driver.set_up()
        yield driver
    finally:
        link.close()
