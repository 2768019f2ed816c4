"""Scripted instruments on loopback sockets. They know only what a test tells them, and owe nothing to the simulator."""

import re
import socket
import threading
from contextlib import suppress

import numpy as np
import pytest

from pytest_uwb import drivers
from pytest_uwb.declare.bench import Instrument
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.link import Link


class Server:
    """Calls `answer(line, connection)` for each line, and sends the text or bytes that it returns."""

    def __init__(self, answer):
        self.answer, self.raw_lines = answer, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.resource = f"TCPIP::127.0.0.1::{self.listener.getsockname()[1]}::SOCKET"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=(self.listener.accept()[0],), daemon=True).start()

    def _serve(self, connection):
        with suppress(OSError), connection, connection.makefile("rb") as lines:
            for line in lines:
                self.raw_lines.append(line)
                reply = self.answer(line.decode().strip(), connection)
                if reply is not None:
                    connection.sendall(reply if isinstance(reply, bytes) else f"{reply}\n".encode())

    def close(self):
        with suppress(OSError):
            self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()


class SteppedClock(Clock):
    def __init__(self):
        self.time_s = 0.0

    def now_s(self):
        return self.time_s

    def sleep(self, duration_s):
        self.time_s += duration_s


class Script:
    """A SCPI instrument as a table: a header in `state` can be set and asked, and any other queues -113."""

    def __init__(self, identity, state, clock):
        self.state = {"*IDN": identity, "*OPC": 1, "*RST": "", "*CLS": "", "ABOR": ""} | state
        self.clock, self.errors, self.sent, self.messages = clock, [], [], 0
        self.on = {}  # header: a function of the argument that stands in for storing it
        self.busy_s, self.done_at_s = None, None  # how long after *OPC the operation is complete; None: its sweeps

    def __call__(self, line, connection):
        self.messages += 1
        replies = [reply for part in line.split(";") if (reply := self._one(part.removeprefix(":"))) is not None]
        if any(isinstance(reply, bytes) for reply in replies):
            return replies[0]
        return ";".join(map(str, replies)) if replies else None

    def _one(self, command):
        self.sent.append(command)
        header, _, argument = command.partition(" ")
        name = header.removesuffix("?")
        if header == "SYST:ERR?":
            return self.errors.pop(0) if self.errors else '0,"No error"'
        if header == "*OPC":
            self.done_at_s = self.clock.now_s() + (self.sweeps_s() if self.busy_s is None else self.busy_s)
        elif header == "*ESR?":
            return self.event_status()
        elif header in self.on:
            return self.on[header](argument)
        elif name not in self.state:
            self.errors.append(f'-113,"Undefined header;{name}"')
        elif header.endswith("?"):
            return self.state[name]() if callable(self.state[name]) else self.state[name]
        else:
            argument = re.sub(r", \(@\d\)$", "", argument)
            self.state[name] = {"ON": 1, "OFF": 0}.get(argument, argument)
        return None

    def sweeps_s(self):
        count = self.state.get("SWE:COUN", self.state.get("AVER:COUN", 1))
        return float(self.state.get("SWE:TIME", 0)) * max(float(count), 1)

    def event_status(self):
        return int(self.done_at_s is not None and self.clock.now_s() >= self.done_at_s)

    @property
    def commands(self):
        """What was set, without the queries."""
        return [command for command in self.sent if "?" not in command]

    def ignore(self, header):
        self.on[header] = lambda argument: None

    def limit(self, header, low, high, clips=False):
        def put(argument):
            value = float(argument)
            if clips or low <= value <= high:
                self.state[header] = min(max(value, low), high)
            if not low <= value <= high:
                self.errors.append('-222,"Data out of range"')

        self.on[header] = put

    def axis(self):
        return np.linspace(*(float(self.state[f"FREQ:{edge}"]) for edge in ("STAR", "STOP")), self.points())

    def points(self):
        return int(float(self.state["SWE:POIN"]))

    def ramp(self):
        return np.linspace(-90, -40, self.points())

    @staticmethod
    def block(values, dtype):
        payload = np.asarray(values).astype(dtype).tobytes()
        return f"#{len(str(len(payload)))}{len(payload)}".encode() + payload + b"\n"


@pytest.fixture
def clock():
    return SteppedClock()


@pytest.fixture
def serve():
    """serve(answer) gives an open link to a server that answers so. The server is the link's `server`."""
    links = []

    def start(answer, timeout_s=5.0, log=None):
        server = Server(answer)
        link = Link(server.resource, log=log, timeout_s=timeout_s)
        link.server = server
        links.append(link)
        link.open()
        return link

    yield start
    for link in links:
        link.close()
        link.server.close()


@pytest.fixture
def connect(serve, clock):
    """connect(script) gives the set-up driver that recognises it, or the one named."""

    def start(script, name=None, role=None, **declared):
        link = serve(script)
        classes = drivers.pytest_uwb_drivers()
        named = [kind for kind in classes if kind.name == name and role in (None, kind.role)]
        identity = (named or classes)[0].identify(link)
        (kind,) = named or [kind for kind in classes if kind.recognises(identity)]
        driver = kind(link, identity, Instrument.model_construct(resource=link.resource, **declared), clock)
        driver.set_up()
        return driver

    return start


@pytest.fixture
def scripted(clock):
    """scripted(identity, "A B", {"C": 1}) knows the headers A, B and C. A and B read 0 until they are set."""
    return lambda identity, headers, state=None: Script(
        identity, dict.fromkeys(headers.split(), 0) | (state or {}), clock
    )


def _analyser(scripted, identity, headers, state):
    shared = "FREQ:STAR FREQ:CENT FREQ:OFFS BAND:AUTO BAND:TYPE AVER:TYPE SWE:TYPE SWE:TIME:AUTO UNIT:POW FORM"
    shared += " INIT:CONT INST:SEL DISP:WIND:TRAC:Y:RLEV:OFFS TRIG:LEV:IFP TRIG:VID:LEV"
    preset = {"FREQ:STOP": 26.5e9, "FREQ:SPAN": 26.5e9, "BAND": 3e6, "BAND:VID": 3e6, "SWE:POIN": 1001}
    script = scripted(identity, f"{shared} {headers}", preset | {"SWE:TIME": 0.08} | state)

    def set_stop(argument):
        script.state |= {"FREQ:STOP": argument, "FREQ:SPAN": float(argument) - float(script.state["FREQ:STAR"])}

    script.on["FREQ:STOP"] = set_stop
    return script


@pytest.fixture
def fsw(scripted):
    script = _analyser(
        scripted,
        "Rohde&Schwarz,FSW-26,1331.5003K26/104358,6.20SP1",
        "DET DET:AUTO DISP:TRAC1:MODE SWE:COUN INP:ATT INP:ATT:AUTO DISP:WIND:TRAC:Y:RLEV BAND:VID:TYPE TRIG:SOUR INIT"
        " INP:EGA POW:NCOR INP:GAIN:STAT STAT:QUES:POW:COND STAT:QUES:POW:EVEN STAT:QUES:TIME:COND STAT:QUES:TIME:EVEN",
        {"INST": "SAN", "CORR:TRAN:ACT": "''", "SWE:TYPE:USED": "SWE"},
    )
    script.state["SWE:DUR"] = lambda: script.state["SWE:TIME"]
    script.state["TRAC"] = lambda: script.block(script.ramp(), "<f4")
    script.state["TRAC:X"] = lambda: script.block(script.axis(), "<f4")
    script.limit("BAND", 1, 10e6)
    script.limit("BAND:VID", 1, 10e6)
    return script


@pytest.fixture
def x_series(scripted):
    script = _analyser(
        scripted,
        "Keysight Technologies,N9040B,US57210121,A.19.55",
        "CONF:SAN DET:TRAC1 TRAC1:TYPE POW:ATT DISP:WIND:TRAC:Y:RLEV TRIG:RF:SOUR BAND:SHAP SWE:TYPE:AUTO INIT:IMM"
        " POW:GAIN:STAT STAT:QUES:INT:COND STAT:QUES:INT:EVEN STAT:QUES:INT:UNC:COND STAT:QUES:INT:UNC:EVEN",
        {"AVER:COUN": 100, "AVER:TYPE": "LOG", "FORM:BORD": "NORM", "CORR:SA:GAIN": 20, "CORR:CSET:ALL": 1},
    )
    script.state["CORR:CSET:ALL:STAT"] = lambda: script.state["CORR:CSET:ALL"]
    script.state["FETC:SAN1"] = lambda: script.block(
        np.column_stack([script.axis(), script.ramp()]), "<f8" if script.state["FORM:BORD"] == "SWAP" else ">f8"
    )
    script.limit("BAND", 1, 8e6, clips=True)
    script.limit("BAND:VID", 1, 50e6, clips=True)
    return script


@pytest.fixture(params=["fsw", "x_series"])
def either_analyser(request):
    return request.getfixturevalue(request.param)


SENSOR = "INIT:CONT INIT:IMM TRIG:SOUR UNIT:POW SENS:FREQ SENS:AVER:COUN CAL:ZERO:AUTO SENS:CORR:DCYC:STAT"


@pytest.fixture
def nrp(scripted):
    headers = "SENS:FUNC SENS:POW:AVG:APER SENS:AVER:COUN:AUTO SENS:AVER:STAT SENS:AVER:TCON SENS:TRAC:POIN"
    script = scripted(
        "ROHDE&SCHWARZ,NRP18S,100001,02.40",
        f"{SENSOR} {headers} SENS:TRAC:TIME SENS:TRAC:AVER:STAT STAT:OPER:COND",
        {"SENS:CORR:OFFS:STAT": 1},
    )
    script.state["FETC"] = lambda: (
        ",".join(["1e-4"] * (int(script.state["SENS:TRAC:POIN"]) - 1) + ["1e-2"])
        if "XTIM" in script.state["SENS:FUNC"]
        else "1e-4,0"
    )
    return script


@pytest.fixture
def u2000x(scripted):
    script = scripted(
        "Keysight Technologies,U2042XA,MY00000001,A1.02.01",
        f"{SENSOR} DET:FUNC SWE:APER CALC2:FEED UNIT2:POW SENS:SWE1:OFFS:TIME SENS:SWE1:TIME",
        {"SENS:CORR:GAIN2:STAT": 1, "FETC": "+1.0E-04", "FETC2": "+1.0E-02"},
    )
    script.on["INIT:IMM"] = lambda _: setattr(script, "busy_s", float(script.state["SENS:SWE1:TIME"]))
    return script


@pytest.fixture(params=["nrp", "u2000x"])
def either_sensor(request):
    return request.getfixturevalue(request.param)
