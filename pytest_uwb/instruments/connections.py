"""The connections to a bench's instruments. Each is opened when it is first needed."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from pytest_uwb.declare.bench import BenchFile, Element, Instrument
from pytest_uwb.errors import InstrumentError, NotMeasured
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.link import Link, LinkError
from pytest_uwb.instruments.operator import Operator, OperatorLink, ReadExport, no_exports
from pytest_uwb.instruments.roles import Driver, Identity
from pytest_uwb.instruments.traces import Settings

D = TypeVar("D", bound=Driver)

SIMULATOR_TIMEOUT_S = 60.0  # it computes a trace while it is told to wait

# These roles are filled by the drivers of another role.
DRIVER_ROLES = {"second_analyser": "analyser", "elevation": "turntable", "tuner": "turntable"}
# These instruments of `pytest-uwb serve` also take the commands that control the virtual bench.
RECEIVER_ROLES = ("analyser", "power_meter", "scope")


class VirtualClock(Clock):
    """The time of the virtual bench, on which a wait takes no real time."""

    def __init__(self, link: Link) -> None:
        self._link = link

    def now_s(self) -> float:
        return float(self._link.query("SIM:CLOCK?"))

    def sleep(self, duration_s: float) -> None:
        self._link.query(f"SIM:WAIT {max(duration_s, 0):.9e};*OPC?")


@dataclass
class Instruments:
    """The instruments of one bench, by role."""

    declared: BenchFile
    drivers: Sequence[type[Driver]]
    operator: Operator = field(default_factory=Operator)
    # Called before the first connection. It returns where the virtual instruments listen, by role.
    open_bench: Callable[[], Mapping[str, str]] = dict
    log: Callable[[str, str], None] = lambda role, line: None
    progress: Callable[[str, float], None] = lambda text, expected_s: None
    clock: Clock = field(default_factory=Clock)
    simulator: Link | None = None  # to the controls of a virtual bench
    connected: dict[str, Driver] = field(default_factory=dict)
    lost: dict[str, str] = field(default_factory=dict)  # roles that are given up, and why
    read_export: ReadExport = no_exports  # for an analyser that is run by hand
    new_link: Callable[[str, str, Callable[[str], None], float], Link] = Link
    _connecting: str | None = None
    _timeout_factor: float = 1.0

    @cached_property
    def resources(self) -> Mapping[str, str]:
        """The VISA resources of the virtual instruments, by role. A real bench has none."""
        return self.open_bench()

    def get(self, role: str, kind: type[D]) -> D:
        """Return the driver of a role, connected and set up."""
        if role in self.lost:
            raise InstrumentError(self.lost[role])
        if role not in self.connected:
            self.connected[role] = self._connect(role)
        driver = self.connected[role]
        assert isinstance(driver, kind)
        return driver

    def _connect(self, role: str) -> Driver:
        declared = next((entry for key, entry in self.declared.instruments.items() if key == role), None)
        if declared is None:
            raise NotMeasured(f"the bench file has no instruments.{role}")
        if "control" in self.resources:
            self._connect_to_simulator(self.resources["control"])
        self._connecting, resource = role, self.resources.get(role, declared.resource)
        timeout_s = declared.timeout_s * self._timeout_factor
        library = "@py" if role in self.resources else self.declared.visa_library  # a virtual instrument needs no other
        if declared.driver == "operator":
            link: Link = OperatorLink(self.operator, role, self.read_export)
        else:
            link = self.new_link(resource, library, lambda line: self.log(role, line), timeout_s)
        try:
            driver = self._choose_driver(role, declared, link)
            driver.set_up()
        except BaseException:
            link.close()
            raise
        self._connecting = None
        return driver

    def _choose_driver(self, role: str, declared: Instrument, link: Link) -> Driver:
        link.open()
        chosen, identity = find_driver(self.drivers, role, declared, link)
        if identity.is_virtual and role in RECEIVER_ROLES:
            self._connect_to_simulator(self.resources.get(role, declared.resource))
        return chosen(link, identity, declared, self.clock)

    def _connect_to_simulator(self, resource: str) -> None:
        if self.simulator is None:
            link = Link(resource, log=lambda line: self.log("simulator", line), timeout_s=SIMULATOR_TIMEOUT_S)
            link.open()
            self.simulator, self.clock = link, VirtualClock(link)

    @contextlib.contextmanager
    def waiting_longer(self, factor: float) -> Iterator[None]:
        """Meanwhile give each instrument `factor` times its timeout. One that aligns itself answers nothing."""
        self._set_timeouts(factor)
        try:
            yield
        finally:
            self._set_timeouts(1.0)

    def _set_timeouts(self, factor: float) -> None:
        for driver in self.connected.values():
            driver.link.timeout_s *= factor / self._timeout_factor
        self._timeout_factor = factor

    def reconnect(self) -> None:
        """Open every link again and set each instrument up again, because a late reply may wait on any link."""
        if self.simulator:
            self.simulator.open()
        for role, driver in self.connected.items():
            if role in self.lost:
                continue
            self._connecting = role
            driver.link.open()
            identity = driver.identify(driver.link)
            if identity == driver.identity:
                driver.set_up()
            else:
                self.lost[role] = f"another instrument now answers as the {role}: {identity}"
        self._connecting = None

    def unreachable(self) -> str | None:
        """Return the role whose link has just failed."""
        closed = (role for role, driver in self.connected.items() if not driver.link.is_open and role not in self.lost)
        return self._connecting or next(closed, None)

    def mixer(self, path: str) -> str | None:
        """Return the waveguide band of the external mixer in a path, or None if the path has none."""
        element = self._mixer_element(path)
        return element.mixer if element else None

    def with_mixer(self, wanted: Settings, path: str) -> Settings:
        """Return the settings with all that the bench file states of the path's external mixer."""
        if one := self._mixer_element(path):
            return replace(
                wanted, mixer=one.mixer, mixer_ports=one.ports, mixer_harmonic=one.harmonic, mixer_bias_a=one.bias_a
            )
        return wanted

    def _mixer_element(self, path: str) -> Element | None:
        chain = next(declared.chain for declared in self.declared.paths if declared.name == path)
        return next((element for element in chain if element.mixer), None)

    def announce(self, settings: Settings) -> None:
        """Tell the user which sweep starts now, and how long it will take."""
        text = f"{settings.detector} sweep, {settings.described()['span']}"
        self.progress(text, (settings.sweep_time_s or 0.0) * settings.sweeps)

    def close(self) -> list[str]:
        """Make every instrument safe, whatever happens to the others, and return what could not be done."""
        unsafe = []
        for role, driver in self.connected.items():
            try:
                _make_safe(driver)
            except (NotMeasured, KeyboardInterrupt) as error:
                unsafe.append(f"the {role} could not be made safe, so see to it by hand: {error}")
        for link in [*(driver.link for driver in self.connected.values()), self.simulator]:
            with contextlib.suppress(LinkError):
                if link:
                    link.close()
        self.connected.clear()
        self.simulator = None
        return unsafe


def find_driver(
    drivers: Sequence[type[Driver]], role: str, declared: Instrument, link: Link
) -> tuple[type[Driver], Identity]:
    """Identify the instrument on an open link. Return the driver that is named or recognises it, and its identity."""
    candidates = [driver for driver in drivers if driver.role == DRIVER_ROLES.get(role, role)]
    named = next((driver for driver in candidates if driver.name == declared.driver), None)
    identity = (named or Driver).identify(link)
    return named or _driver_that_recognises(identity, candidates, role), identity


def _driver_that_recognises(identity: Identity, candidates: Sequence[type[Driver]], role: str) -> type[Driver]:
    for driver in candidates:
        if driver.recognises(identity):
            return driver
    names = ", ".join(driver.name for driver in candidates)
    raise InstrumentError(f"no driver knows the {role} ({identity}): state driver: as one of {names}")


def _make_safe(driver: Driver) -> None:
    """Make the instrument safe, over a new connection if the old one is lost."""
    try:
        driver.make_safe()
    except LinkError:
        driver.link.open()
        driver.make_safe()
