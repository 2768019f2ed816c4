"""Lists what users write against. As a script, it prints that for the installed version, to be kept with a release.

The list maps a name to what is promised about it:

- `parameters`: a name, a kind and a default (or None) for each. Annotations are no part of the promise.
- `required`: a file must state this key, or a subclass must define this method.
- `choices`: the words that are accepted.
- `value`: anything else that must stay as it is.
"""

import argparse
import contextlib
import dis
import importlib
import inspect
import io
import json
import tempfile
import typing
from pathlib import Path
from types import SimpleNamespace

import pydantic
import pytest
from pytest_uwb.drivers import pytest_uwb_drivers
from pytest_uwb.suites import pytest_uwb_suites

from pytest_uwb import api, cli, fixtures, plugin
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.plugin.cases import Clause
from pytest_uwb.simulator.device import DeviceSimulation
from pytest_uwb.simulator.emitters.declared import TYPES
from pytest_uwb.simulator.virtual_bench import BUILT_IN, MODELS, Reality
from pytest_uwb.verdicts.record import Record

SPECIAL_METHODS = ("__add__", "__bool__", "__call__", "__enter__", "__exit__", "__iter__", "__len__", "__lt__")
DEVICES = {
    "tag.yaml": """
name: tag
standards: {en303883: eu-generic, sm1754: fcc-handheld}
modes: [{name: m, band: [6.24 GHz, 6.74 GHz], repetition_time: 1 ms}]
simulation: {common: [{type: cw, frequency: 6.5 GHz, power: -50 dBm}]}
""",
    "radar.yaml": """
name: radar
standards: {en301091: class-1}
environment: {supply: {nominal: 12 V, low: 9 V, high: 16 V}}
modes: [{name: m, signal: fmcw, band: [76.1 GHz, 76.9 GHz], repetition_time: 1 ms, slope: 1 MHz/us}]
simulation: {common: [{type: cw, frequency: 76.5 GHz, power: 0 dBm}]}
""",
}


def is_plain(value):
    if isinstance(value, tuple):
        return all(map(is_plain, value))
    return value is None or isinstance(value, int | float | str)


def parameters(function):
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name.startswith("_"):
            continue
        default = repr(parameter.default) if is_plain(parameter.default) else "an object"
        found.append([parameter.name, parameter.kind.name, None if parameter.default is parameter.empty else default])
    return {"parameters": found}


def member_names(cls):
    """The public methods, properties and fields, without those of a library's base class."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.startswith("pytest_uwb"):
            names |= {*vars(base), *inspect.get_annotations(base)}
            if inspect.isfunction(constructor := vars(base).get("__init__")):
                names |= {step.argval for step in dis.get_instructions(constructor) if step.opname == "STORE_ATTR"}
    return sorted(name for name in names if not name.startswith(("_", "model_")) or name in SPECIAL_METHODS)


def class_surface(name, cls):
    # A file's model is built from its keys, which are listed with the files.
    has_constructor = inspect.isfunction(cls.__init__) and not issubclass(cls, pydantic.BaseModel)
    yield f"api {name}", parameters(cls) if has_constructor else {}
    for base in api.__all__:
        if getattr(api, base) in cls.__mro__[1:]:
            yield f"api {name} is a {base}", {}
    fields = getattr(cls, "__dataclass_fields__", {})
    for member in member_names(cls):
        value = getattr(cls, member, None)
        is_method = inspect.isfunction(value) or inspect.ismethod(value)
        promise = parameters(value) if is_method and member not in fields else {}
        if member in getattr(cls, "__abstractmethods__", ()):
            promise["required"] = True
        yield f"api {name}.{member}", promise


def api_surface():
    for name in api.__all__:
        value = getattr(api, name)
        if inspect.isclass(value):
            yield from class_surface(name, value)
        elif inspect.isfunction(value):
            yield f"api {name}", parameters(value)
        elif is_plain(value):
            yield f"api {name}", {"value": value}
        else:
            yield f"api {name}", choices(value)


def subclasses(cls):
    for subclass in cls.__subclasses__():
        yield subclass
        yield from subclasses(subclass)


def request_surface():
    """Stored evidence is keyed by these names, and by the values that differ from these defaults."""
    (base,) = {cls for cls in api.Sweep.__mro__ if cls in api.Power.__bases__}
    for cls in subclasses(base):
        if cls.__module__.startswith("pytest_uwb") and not cls.__name__.startswith("_") and not inspect.isabstract(cls):
            for name, _, default in parameters(cls)["parameters"]:
                yield f"request {cls.__name__}.{name}", {"value": default}


def parts_of(annotation):
    yield annotation
    for argument in typing.get_args(annotation):
        yield from parts_of(argument)


def choices(annotation):
    literals = [part for part in parts_of(annotation) if typing.get_origin(part) is typing.Literal]
    words = [word for literal in literals for word in typing.get_args(literal)]
    return {"choices": words} if words else {}


def keys_of(prefix, model):
    yield prefix, {}
    model.model_rebuild()
    for name, field in model.model_fields.items():
        key = f"{prefix}.{field.alias or name}"
        for part in parts_of(field.annotation):
            if typing.get_origin(part) is None and inspect.isclass(part) and issubclass(part, pydantic.BaseModel):
                yield from keys_of(key, part)
        yield key, choices(field.annotation) | ({"required": True} if field.is_required() else {})


def file_surface():
    models = {"device": api.Device, "bench": BenchFile, "results": Record}
    models |= {"device's simulation": DeviceSimulation, "bench's simulation": Reality}
    models |= {f"emitter {name}": model for name, model in TYPES.items()}
    for suite in pytest_uwb_suites():
        models[f"limits of {suite.key}"] = suite.limits
        yield f"profiles of {suite.key}", {"choices": sorted(suite.profiles)}
        yield f"methods of {suite.key}", {"choices": sorted(suite.methods)}
    for name, model in models.items():
        yield from keys_of(f"file {name}", model)
    yield "drivers", {"choices": sorted({driver.name for driver in pytest_uwb_drivers()})}
    yield "virtual benches", {"choices": sorted(BUILT_IN)}
    yield "virtual instruments", {"choices": sorted(MODELS)}


def option_surface():
    found = {}

    def add_option(*flags, action="store", choices=(), **_):
        for flag in flags:
            found[f"option {flag}"] = {"value": action} | ({"choices": list(choices)} if choices else {})

    def add_ini(name, *_, **__):
        found[f"ini {name}"] = {}

    group = SimpleNamespace(addoption=add_option)
    plugin.pytest_addoption(SimpleNamespace(getgroup=lambda *_: group, addini=add_ini))
    return found.items()


def command_surface():
    for name in cli.COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"pytest_uwb.commands.{name}").add_arguments(parser)
        yield f"command {name}", {}
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"command {name} {flag}", {}


class Collector:
    """A plugin that notes the hooks, markers and tests of a run."""

    def __init__(self):
        self.found = {}

    def pytest_collection_finish(self, session):
        for name, hook in vars(session.config.hook).items():
            if name.startswith("pytest_uwb_"):
                self.found[f"hook {name}"] = {"value": {"firstresult": hook.spec.opts["firstresult"]}}
                self.found |= {f"hook {name}({argument})": {} for argument in hook.spec.argnames}
        registered = {line.split(":")[0].split("(")[0] for line in session.config.getini("markers")}
        for item in session.items:
            markers = sorted({marker.name for marker in item.iter_markers()} & registered - {"parametrize"})
            clause = item.get_closest_marker("clause")
            self.found |= {f"marker {name}": {} for name in markers}
            self.found[f"test {item.nodeid}"] = {"value": Clause(*clause.args, **clause.kwargs).id, "choices": markers}


def run_surface():
    collector, output = Collector(), io.StringIO()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in DEVICES.items():
            Path(name).write_text(text, encoding="utf-8")
        options = ["--collect-only", "--capture=sys", "-pno:cacheprovider", "-pno:unraisableexception"]
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            code = pytest.main([*(f"--eut={name}" for name in DEVICES), *options], plugins=[collector])
    assert code == 0, output.getvalue()
    yield from collector.found.items()
    yield "marker clause", parameters(Clause)
    for name in fixtures.__all__:
        yield f"fixture {name}", {}


def surface():
    found = {}
    for part in (run_surface, api_surface, request_surface, file_surface, option_surface, command_surface):
        found.update(part())
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(promise)}" for name, promise in sorted(surface().items())]
    print("{\n" + ",\n".join(lines) + "\n}")
