"""The drivers and the simulator were written apart, from the same manuals. Here they meet."""

from contextlib import ExitStack
from pathlib import Path

import pytest

from pytest_uwb import drivers
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import validate
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.contract import check_driver
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.roles import Driver
from pytest_uwb.simulator.virtual_bench import BUILT_IN, VirtualBench

TAG = Path(__file__).parents[2] / "examples" / "uwb-tag.yaml"
OLDER_ANALYSER = """
instruments: {analyser: {resource: "virtual::fsv"}}
paths: [{name: cable, range: [30 MHz, 18 GHz], method: conducted}]
"""


class SimulatedClock(Clock):
    def __init__(self, control):
        self.now_s = lambda: float(control.query("SIM:CLOCK?"))
        self.sleep = lambda duration_s: control.query(f"SIM:WAIT {duration_s};*OPC?")


def driver_for(role, entry, link, clock):
    kinds = [kind for kind in drivers.pytest_uwb_drivers() if kind.role == role]
    named = [kind for kind in kinds if kind.name == entry.driver]
    identity = (named or [Driver])[0].identify(link)
    (kind,) = named or [kind for kind in kinds if kind.recognises(identity)]
    return kind(link, identity, entry, clock)


@pytest.mark.parametrize("name", ["virtual-radar", "virtual-radar-keysight", "fsv"])
def test_every_instrument_keeps_its_contract(name, tmp_path):
    file = BUILT_IN.get(name, tmp_path / "bench.yaml")
    if name not in BUILT_IN:
        file.write_text(OLDER_ANALYSER, encoding="utf-8")
    declared, bench = validate(BenchFile, read_document(file)), VirtualBench(file, TAG)
    findings = {}
    with ExitStack() as stack:
        links = {role: Link(resource) for role, resource in bench.start().items()}
        stack.callback(bench.stop)
        for link in links.values():
            stack.callback(link.close)
            link.open()
        for role, entry in declared.instruments.items():
            kind = {"elevation": "turntable", "second_analyser": "analyser"}.get(role, role)
            driver = driver_for(kind, entry, links[role], SimulatedClock(links["control"]))
            driver.set_up()
            findings[role] = check_driver(driver)
    assert all(findings.values())
    assert [f"{role}, {found}" for role in findings for found in findings[role] if found.outcome == "failed"] == []
