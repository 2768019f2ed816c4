"""`pytest-uwb serve`: a virtual copy of a bench on this computer's loopback address, for any client."""

import argparse
import datetime
import tempfile
import time
from pathlib import Path
from typing import Any

import pytest

from pytest_uwb.commands import rehearsal
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import validate
from pytest_uwb.plugin.embedded import run_with_extensions
from pytest_uwb.plugin.hooks import built_in_suites
from pytest_uwb.run import stand_ins
from pytest_uwb.run.bench_files import bench_named, virtual_bench_for
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.loading import load_declaration
from pytest_uwb.run.trust import BenchChoice
from pytest_uwb.simulator.built_in import BUILT_IN
from pytest_uwb.simulator.virtual_bench import VirtualBench


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `serve`."""
    parser.add_argument("--eut", type=Path, default=Path("device.yaml"), metavar="FILE", help="default: device.yaml")
    parser.add_argument(
        "--bench", metavar="FILE", help=f"a bench file, or {', '.join(BUILT_IN)}; default: the device file's"
    )
    parser.add_argument("--port", type=int, default=5025, help="the first port on 127.0.0.1; 0 takes free ones")


def run(args: argparse.Namespace) -> int:
    """Print each virtual instrument's resource name, and serve them until Ctrl-C."""
    device = validate(Device, read_document(args.eut))
    bench_file = bench_named(args.bench, Path()) if args.bench else _default_bench(device, args.eut)
    document = read_document(bench_file)
    validate(BenchFile, document)
    copy = stand_ins.virtual_copy(document, keeps_operator=True)
    with tempfile.TemporaryDirectory(prefix="pytest-uwb-") as name:
        folder, device_file = Path(name), args.eut
        if device.simulation is None:
            device_file = folder / "device.yaml"
            rehearsal.write_yaml(device_file, _stand_in(args.eut, bench_file))
        if copy["instruments"] != stand_ins.with_absolute_paths(document).get("instruments"):
            bench_file = folder / "virtual.yaml"
            rehearsal.write_yaml(bench_file, copy)
        bench = VirtualBench(bench_file, device_file)
        try:
            resources = bench.start(args.port)
            rehearsal.write_yaml(folder / "bench.yaml", _pointing_to(resources, copy))
            print("\n".join(f"{role}: {resource}" for role, resource in resources.items()))
            print("To rehearse with your hooks and prompts, run in another terminal:")
            print(f'  pytest --eut="{args.eut}" --bench="{folder / "bench.yaml"}" --uwb-hands-on')
            print("The bench is simulated. Stop it with Ctrl-C.", flush=True)
            while True:
                time.sleep(1)
        except KeyboardInterrupt:
            return 0
        finally:
            bench.stop()


def _default_bench(device: Device, device_file: Path) -> Path:
    """The device's own bench file need not exist yet: it may be written from the addresses that are printed."""
    if device.bench and (own := bench_named(device.bench, device_file.parent)).is_file():
        return own
    return virtual_bench_for(device, Extensions(built_in_suites()))


def _stand_in(device_file: Path, bench_file: Path) -> dict[str, Any]:
    """Return the device with emitters that pass its limits."""
    device: dict[str, Any] = {}

    def load(config: pytest.Config, extensions: Extensions) -> int:
        setup = load_declaration(device_file, BenchChoice(bench_file), extensions, datetime.date.today())
        device.update(stand_ins.stand_in(setup))
        return 0

    run_with_extensions(load)
    return device


def _pointing_to(resources: dict[str, str], bench: dict[str, Any]) -> dict[str, Any]:
    """Return the bench file that a client needs to reach the served instruments."""
    instruments = {
        role: entry | ({"resource": resources[role]} if role in resources else {})
        for role, entry in bench["instruments"].items()
    }
    return {key: value for key, value in bench.items() if key != "simulation"} | {"instruments": instruments}
