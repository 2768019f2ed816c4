"""The virtual bench: a simulated device in a simulated chamber, behind instruments on loopback sockets."""

import threading
import time
from pathlib import Path
from typing import Annotated, Literal

from pytest_uwb.declare.bench import BenchFile, Instrument
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import Document, read_document
from pytest_uwb.declare.model import KeyProblem, M, suggestion, validate
from pytest_uwb.declare.quantities import Word
from pytest_uwb.errors import InputError
from pytest_uwb.simulator.built_in import BUILT_IN, PREFIX
from pytest_uwb.simulator.device import DeviceSimulation
from pytest_uwb.simulator.emitters.declared import Chip
from pytest_uwb.simulator.faults import Fault, FaultyServer
from pytest_uwb.simulator.instruments.chambers import Espec, WatlowF4T
from pytest_uwb.simulator.instruments.generators import Mxg, Smw
from pytest_uwb.simulator.instruments.keysight import XSeries
from pytest_uwb.simulator.instruments.positioners import Ets2090, MaturoNcd
from pytest_uwb.simulator.instruments.power_meters import U2000X, Nrp, Nrx
from pytest_uwb.simulator.instruments.rohde_schwarz import Esw, Fsv, Fsw
from pytest_uwb.simulator.instruments.scopes import Dpo4000, Infiniium, Rtp, Tektronix
from pytest_uwb.simulator.instruments.scpi import ScpiInstrument, VirtualInstrument
from pytest_uwb.simulator.instruments.supplies import E36312A, Hmp
from pytest_uwb.simulator.protocols import HislipServer, Vxi11Server
from pytest_uwb.simulator.server import HOST, Server
from pytest_uwb.simulator.world import BenchSimulation, World

__all__ = ["BUILT_IN", "MODELS", "VirtualBench"]

MODELS: dict[str, type[VirtualInstrument]] = {
    "fsw": Fsw,
    "fsv": Fsv,
    "esw": Esw,
    "x-series": XSeries,
    "nrp": Nrp,
    "nrx": Nrx,
    "u2000x": U2000X,
    "tektronix": Tektronix,
    "dpo4000": Dpo4000,
    "infiniium": Infiniium,
    "rtp": Rtp,
    "smw": Smw,
    "mxg": Mxg,
    "ets-2090": Ets2090,
    "maturo-ncd": MaturoNcd,
    "e36312a": E36312A,
    "hmp": Hmp,
    "espec": Espec,
    "watlow-f4t": WatlowF4T,
}
PROTOCOLS = {"vxi-11": Vxi11Server, "hislip": HislipServer}


class Reality(BenchSimulation):
    protocol: Annotated[Literal["socket", "vxi-11", "hislip"], Word] = "socket"  # of the SCPI instruments
    faults: tuple[Fault, ...] = ()


class VirtualBench:
    def __init__(self, bench_file: Path | Document, device_file: Path | Document) -> None:
        """Read and check both files, unless they are read already. No socket is opened."""
        bench_document, device_document = (
            file if isinstance(file, Document) else read_document(file) for file in (bench_file, device_file)
        )
        bench, device = validate(BenchFile, bench_document), validate(Device, device_document)
        if device.simulation is None and not device.can_be_predicted:
            raise device_document.error(("simulation",), "the virtual bench needs this block: what the device emits")
        truth, reality = simulation_block(DeviceSimulation, device_document), simulation_block(Reality, bench_document)
        for name in truth.modes:
            _check(name, [mode.name for mode in device.modes], "mode", device_document, "simulation", "modes", name)
        _check_reality(reality, bench, bench_document)

        try:
            world = World(bench, reality, device, truth)
        except KeyProblem as problem:
            raise device_document.error(("simulation", *problem.location), str(problem)) from None
        self.cautions = sorted({one.caution for mode in device.modes for one in truth.signals_in(mode) if one.caution})
        self.instruments = _instruments(world, bench, bench_document)
        self.instruments["control"] = ScpiInstrument(world, "control", Instrument.model_construct(resource=PREFIX))
        self._faults, self._protocol = reality.faults, PROTOCOLS.get(reality.protocol)
        self._lock = threading.Lock()  # the instruments share one world
        self._servers: list[Server] = []

    def start(self, port: int = 0) -> dict[str, str]:
        """Serve on free ports, or on consecutive ones from `port`. Returns each role's VISA resource."""
        for n, role in enumerate(self.instruments):
            try:
                self._servers.append(self._serve(self.instruments[role], port and port + n))
            except (OSError, OverflowError) as error:
                self.stop()
                raise InputError(f"the virtual {role} cannot listen on {HOST}:{port and port + n}: {error}") from None
        return {role: server.resource for role, server in zip(self.instruments, self._servers, strict=True)}

    def stop(self) -> None:
        while self._servers:
            self._servers.pop().stop()

    def _serve(self, instrument: VirtualInstrument, port: int) -> Server:
        if self._protocol and isinstance(instrument, ScpiInstrument) and instrument.role != "control":
            return self._protocol(self._serve_socket(instrument, 0), port, instrument.queue_error)
        return self._serve_socket(instrument, port)

    def _serve_socket(self, instrument: VirtualInstrument, port: int) -> Server:
        if faults := [fault for fault in self._faults if fault.role == instrument.role]:
            return FaultyServer(instrument, port, self._lock, faults)
        return Server(instrument.answer, port, self._lock, self._catch_up if instrument.role == "control" else None)

    def _catch_up(self) -> None:
        """A command that has no reply, sent before the clock is moved, must be carried out before it too."""
        for _ in range(1000):
            if not Server.any_has_input(self._servers[:-1]):
                return
            time.sleep(0.0002)


def simulation_block(model: type[M], document: Document) -> M:
    """Return a file's `simulation:` block, or the defaults if it has none."""
    key = next((key for key in document.data if key.lower() == "simulation"), None)
    return validate(model, document, (key,)) if key else model()


def _check_reality(reality: Reality, bench: BenchFile, document: Document) -> None:
    for n, signal in enumerate(reality.ambient):
        if isinstance(signal, Chip) and not (signal.settings and signal.level):
            raise document.error(("simulation", "ambient", n), "an ambient chip needs settings and level")
    for n, name in enumerate(reality.disconnected):
        _check(name, [path.name for path in bench.paths], "path", document, "simulation", "disconnected", n)


def _instruments(world: World, bench: BenchFile, document: Document) -> dict[str, VirtualInstrument]:
    """Return a model for each role whose resource is virtual."""
    instruments: dict[str, VirtualInstrument] = {}
    for role, declared in bench.instruments.items():
        if declared.resource.lower().startswith(PREFIX):
            name = declared.resource.lower().removeprefix(PREFIX)
            models = [name for name, model in MODELS.items() if role in model.roles]
            _check(name, models, f"virtual {role}", document, "instruments", role, "resource")
            instruments[role] = MODELS[name](world, role, declared)
    return instruments


def _check(name: str, known: list[str], what: str, document: Document, *location: str | int) -> None:
    if name not in known:
        hint = f"; {suggestion(name, known)}" if known else ""
        raise document.error(location, f"there is no {what} {name!r}{hint}")
