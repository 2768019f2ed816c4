"""The files, the built-in benches and the sockets."""

import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.simulator.virtual_bench import BUILT_IN, VirtualBench
from pytest_uwb.span import Span

TAG = Path(__file__).parents[2] / "examples" / "uwb-tag.yaml"
CW = "type: cw, frequency: 1 GHz, power: 0 dBm"


def connect(resource):
    _, host, port, _ = resource.split("::")
    assert host == "127.0.0.1"
    client = socket.create_connection((host, int(port)), timeout=5)
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return client


def ask(client, line):
    client.sendall(line.encode() + b"\r\n")
    return client.recv(1000).decode().strip()


@pytest.mark.parametrize(
    ("given", "place", "cause"),
    [
        ({"emitters": "{type: fmwc}"}, "device.yaml:6: simulation.modes.a[0].type", "did you mean fmcw?"),
        (
            {"emitters": "{type: cw, frequency: 1 GHz, power: 3}"},
            "device.yaml:6: simulation.modes.a[0].power",
            "no unit",
        ),
        ({"emitters": f"{{{CW}, burst: {{length: 2 s, period: 1 s}}}}"}, "a[0].burst.length", "longer than its period"),
        ({"emitters": "{type: ofdm, band: [1 GHz, 2 GHz], density: 0 dBm}"}, "a[0].density", "a density belongs here"),
        ({"emitters": "loud"}, "simulation.modes.a[0]", "expected an emitter"),
        ({"simulation": "  c: []"}, "device.yaml:7: simulation.modes.c", "there is no mode 'c'"),
        (
            {"simulation": "antenna: {pattern: beam}"},
            "device.yaml:7: simulation.antenna.exponent",
            "states its exponent",
        ),
        ({"bench": "Simulation: {sead: 1}"}, "bench.yaml:3: Simulation.sead", "did you mean seed?"),
        ({"bench": "simulation: {disconnected: [horn]}"}, "simulation.disconnected[0]", "there is no path 'horn'"),
        ({"instruments": "analyser: nrp"}, "bench.yaml:1: instruments.analyser.resource", "fsv, fsw, x-series"),
    ],
)
def test_bad_input(files, given, place, cause):
    with pytest.raises(InputError) as raised:
        VirtualBench(*files(**given))
    assert place in str(raised.value)
    assert cause in str(raised.value)


@pytest.mark.parametrize("name", ["virtual", "virtual-keysight", "virtual-radar", "virtual-radar-keysight"])
def test_built_in_benches_cover_their_range_from_far_enough(rig_of, name):
    bench = rig_of(BUILT_IN[name], TAG)
    assert "VIRTUAL" in bench.ask("*IDN?").split(",")[2]
    paths = [path.declared for path in bench.bench.instruments["control"].world.paths if path.is_open]
    assert not Span(30e6, 100e9 if "radar" in name else 40e9).without(path.range for path in paths)
    for path in paths:
        assert path.distance_m >= 0.25 * (0.03 + path.antenna.size_m) ** 2 * path.range.high / 3e8


def test_the_floor_of_the_built_in_horn(rig_of):
    bench = rig_of(BUILT_IN["virtual"], TAG)
    bench.send("SIM:PATH 1;SIM:STATE unpowered")
    floor = bench.sweep(6.8e9, 7.6e9)
    gain = bench.bench.instruments["control"].world.paths[1].gain_under([])
    assert np.all(floor - 10 * np.log10(gain(bench.trace("TRAC:X? TRACE1"))) < -76)


def test_sockets_share_one_world_and_take_new_clients(files):
    bench = VirtualBench(*files(instruments="analyser: fsw; second_analyser: x-series; turntable: ets-2090"))
    resources = bench.start()
    try:
        with connect(resources["control"]) as control, connect(resources["turntable"]) as turntable:
            assert ask(turntable, "CP?") == "0"
            for target in range(12, 240, 12):  # a command with no reply comes before the wait that follows it
                turntable.sendall(f"SK {target}\n".encode())
                assert ask(control, "SIM:WAIT 1;*OPC?") == "1"
                assert ask(turntable, "CP?") == str(target)
        for role in ("analyser", "analyser", "second_analyser"):
            with connect(resources[role]) as client:
                client.sendall(b"\xff\x00 nonsense\nSIM:CLO")
                assert ask(client, "CK?") == "19.0"
        client = connect(resources["analyser"])
        assert ask(client, "SYST:ERR:LIST?").count("-113") == 2
    finally:
        bench.stop()
    with client:
        assert client.recv(1) == b""


def test_a_port_in_use_is_bad_input(files):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="cannot listen"):
        VirtualBench(*files()).start(taken.getsockname()[1])


def test_it_shares_no_formula_with_the_code_that_it_checks():
    code = "import sys, pytest_uwb.simulator.virtual_bench; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    rooms = {name.split(".")[1] for name in modules if name.startswith("pytest_uwb.")}
    assert rooms <= {"arrays", "assumptions", "declare", "errors", "readers", "simulator", "span", "tolerances"}
