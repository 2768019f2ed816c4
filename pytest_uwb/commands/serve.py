"""`pytest-uwb serve`: the virtual bench on this computer's loopback address, for any client."""

import argparse
import time
from pathlib import Path

from pytest_uwb.declare.device import Device
from pytest_uwb.declare.document import read_document
from pytest_uwb.declare.model import validate
from pytest_uwb.plugin.hooks import built_in_suites
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.setup import bench_named, virtual_bench_for
from pytest_uwb.simulator.built_in import BUILT_IN
from pytest_uwb.simulator.virtual_bench import VirtualBench


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `serve`."""
    parser.add_argument(
        "--eut", type=Path, required=True, metavar="FILE", help="a device file with a simulation: block"
    )
    parser.add_argument("--bench", metavar="FILE", help=f"a bench file, or {', '.join(BUILT_IN)}")
    parser.add_argument("--port", type=int, default=5025, help="the first port on 127.0.0.1; 0 takes free ones")


def run(args: argparse.Namespace) -> int:
    """Print each virtual instrument's resource name, and serve them until Ctrl-C."""
    file = bench_named(args.bench, Path()) if args.bench else _default_bench(args.eut)
    bench = VirtualBench(file, args.eut)
    try:
        resources = bench.start(args.port)
        print("\n".join(f"{role}: {resource}" for role, resource in resources.items()))
        print("The bench is simulated. Stop it with Ctrl-C.", flush=True)
        while True:
            time.sleep(1)
    except KeyboardInterrupt:
        return 0
    finally:
        bench.stop()


def _default_bench(device_file: Path) -> Path:
    return virtual_bench_for(validate(Device, read_document(device_file)), Extensions(built_in_suites()))
