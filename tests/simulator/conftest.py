"""A virtual bench from a few lines of YAML, spoken to without sockets."""

import re

import numpy as np
import pytest
from pytest_uwb.drivers import pytest_uwb_drivers

from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.roles import Identity
from pytest_uwb.simulator.virtual_bench import VirtualBench

# Readings on this path are e.i.r.p., over a floor of -89 dBm/MHz.
DIRECT = "[{name: direct, range: [1 MHz, 110 GHz], method: eirp}]"


class Rig:
    def __init__(self, bench):
        self.bench = bench

    def raw(self, line, role="analyser"):
        return self.bench.instruments[role].answer(line)

    def ask(self, line, role="analyser"):
        return self.raw(line, role).decode().strip()

    def number(self, line, role="analyser"):
        return float(self.ask(line, role))

    def send(self, *commands, role="analyser"):
        for command in commands:
            assert self.raw(command, role) == b""
            assert self.ask("SYST:ERR?", role).endswith('"No error"'), command

    def error(self, command, role="analyser"):
        assert self.raw(command, role) == b""
        return int(self.ask("SYST:ERR?", role).split(",")[0])

    def prepare(self, centre, span=0, rbw=1e6, detector="RMS", time=1.0, points=101, sweeps=1, vbw=80e6):
        """In the FSW's dialect."""
        self.send("INIT:CONT OFF", "FREQ:SPAN 0", f"FREQ:CENT {centre}", f"FREQ:SPAN {span}", f"BAND {rbw}")
        self.send(f"BAND:VID {vbw}", f"DET {detector}", f"SWE:POIN {points}", f"SWE:TIME {time}", "SWE:TYPE SWE")
        self.send(f"SWE:COUN {sweeps}", "DISP:TRAC:MODE MAXH")

    def trace(self, query="INIT;*WAI;:TRAC? TRACE1"):
        return np.array(self.ask(query).split(","), dtype=float)

    def sweep(self, *args, **kwargs):
        self.prepare(*args, **kwargs)
        return self.trace()


@pytest.fixture
def files(tmp_path):
    def write(emitters="", instruments="analyser: fsw", paths=DIRECT, bench="", device="", simulation=""):
        """`instruments` is `role: model`, perhaps with more keys; several are joined by `; `."""
        listed = ", ".join(
            re.sub(r"(\w+): ([\w-]+)(.*)", r'\1: {resource: "virtual::\2"\3}', one) for one in instruments.split("; ")
        )
        texts = {
            "bench.yaml": f"instruments: {{{listed}}}\npaths: {paths}\n{bench}\n",
            "device.yaml": "name: x\nstandards: {en303883: eu-generic}\nmodes: [{name: a}, {name: b}]\n"
            f"simulation:\n  modes:\n    a: [{emitters}]\n  {simulation}\n{device}\n",
        }
        for name, text in texts.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return [tmp_path / name for name in texts]

    return write


@pytest.fixture
def rig_of():
    return lambda bench_file, device_file: Rig(VirtualBench(bench_file, device_file))


@pytest.fixture
def rig(files, rig_of):
    return lambda *args, **kwargs: rig_of(*files(*args, **kwargs))


class VirtualClock(Clock):
    def __init__(self, control):
        self.control = control

    def now_s(self):
        return float(self.control.query("SIM:CLOCK?"))

    def sleep(self, duration_s):
        self.control.query(f"SIM:WAIT {duration_s};*OPC?")


@pytest.fixture
def drive(files):
    closing = []

    def connect(role, *args, driver=None, **kwargs):
        bench = VirtualBench(*files(*args, **kwargs))
        resources = bench.start()
        link, control = Link(resources[role]), Link(resources["control"])
        closing.extend([link.close, control.close, bench.stop])
        link.open()
        control.open()
        if driver:
            kind = next(
                kind
                for kind in pytest_uwb_drivers()
                if (kind.name, kind.role) == (driver, role.replace("elevation", "turntable"))
            )
        else:
            identity = Identity.parse(link.query("*IDN?"))
            kind = next(kind for kind in pytest_uwb_drivers() if kind.recognises(identity) and kind.role == role)
        found = kind(link, kind.identify(link), bench.instruments[role].declared, VirtualClock(control))
        found.set_up()
        found.world = bench.instruments[role].world
        return found

    yield connect
    for close in closing:
        close()
