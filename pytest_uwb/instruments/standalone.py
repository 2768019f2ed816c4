"""One instrument without a bench, for a driver's own tests."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from pytest_uwb.declare.bench import Instrument
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.connections import RECEIVER_ROLES, SIMULATOR_TIMEOUT_S, VirtualClock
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
    with ExitStack() as links:
        link = _opened(resource, declared.timeout_s, links)
        identity, clock = kind.identify(link), Clock()
        if identity.is_virtual and kind.role in RECEIVER_ROLES:  # its sweeps take the virtual bench's time
            clock = VirtualClock(_opened(resource, SIMULATOR_TIMEOUT_S, links))
        driver = kind(link, identity, declared, clock)
        driver.set_up()
        yield driver


def _opened(resource: str, timeout_s: float, links: ExitStack) -> Link:
    link = Link(resource, timeout_s=timeout_s)
    link.open()
    links.callback(link.close)
    return link
