"""The `pytest-uwb` command."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

import pytest_uwb
from pytest_uwb.errors import InputError

BAD_INPUT = 4
_ARGPARSE_ERROR = 2

# Each is a module of pytest_uwb.commands, with add_arguments(parser) and run(args).
COMMANDS = {
    "judge": "judge exported traces against limits, with no device file",
    "init": "write a device file and a bench file that run at once",
    "check": "validate the files, name the gaps and estimate the bench time",
    "plan": "print the traces to record by hand, with their settings",
    "inspect": "show what is understood of a trace, table or waveform file",
    "serve": "serve a virtual copy of a bench for any client",
    "report": "make a run's reports again from its record",
    "diff": "show how the margins moved between two runs",
    "verify": "check that a run folder is as it was written",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the subcommand that the arguments name, and return its exit code. Bad input gives 4, as in pytest."""
    if arguments is None:
        arguments = sys.argv[1:]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows pipe has no ≤ or µ
    try:
        args = _parser(arguments).parse_args(arguments)
        code = int(args.run(args))
        sys.stdout.flush()
        return code
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails to flush at exit
        return 1
    except SystemExit as stop:
        return BAD_INPUT if stop.code == _ARGPARSE_ERROR else int(stop.code or 0)
    except InputError as error:
        print(f"ERROR: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 1


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    """Return a parser that lists every subcommand. Only the one that the arguments name is imported."""
    parser = argparse.ArgumentParser(prog="pytest-uwb", description="Tools around `pytest --eut=device.yaml`.")
    parser.add_argument("--version", action="version", version=pytest_uwb.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if name in arguments[:1]:
            module = importlib.import_module(f"pytest_uwb.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
