"""Writes the text of reference.md from the public names, their signatures and their docstrings."""

import dataclasses
import importlib
import inspect
import re
from functools import cached_property

from pydantic import BaseModel

MODULES = ("pytest_uwb.api", "pytest_uwb.api.formulas", "pytest_uwb.api.keys", "pytest_uwb.script")
HEAD = "# Reference\n\nThe names that are kept from release to release. `docs/generate.py` writes this page."


def reference():
    blocks = [HEAD]
    for name in MODULES:
        module = importlib.import_module(name)
        public = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
        classes = {name: one for name, one in public.items() if _is_ours(one) and inspect.isclass(one)}
        functions = {name: one for name, one in public.items() if inspect.isfunction(one)}
        others = [name for name in public if name not in classes | functions]
        blocks += [f"## {name}", _first_paragraph(module)]
        blocks += [f"Constants and types: {', '.join(f'`{name}`' for name in others)}."] if others else []
        blocks += ["\n".join(_function(name, one) for name, one in functions.items())] if functions else []
        for name, one in classes.items():
            blocks += _class(name, one)
    return "\n\n".join(blocks) + "\n"


def undocumented():
    """Return the public classes, functions and methods that have no docstring."""
    return re.findall(r"^(?:- `|### )(\w+).*\n*\(no docstring\)", reference().replace(": (no", "\n(no"), re.M)


def _is_ours(thing):
    return getattr(thing, "__module__", "").startswith("pytest_uwb")


def _first_paragraph(thing):
    return " ".join(inspect.getdoc(thing).split("\n\n")[0].split())


def _text(thing):
    text = inspect.getdoc(thing)
    if inspect.isclass(thing):  # a dataclass makes one up, and a subclass would inherit one
        text = thing.__doc__ if thing.__doc__ and not thing.__doc__.startswith(f"{thing.__name__}(") else None
    return " ".join((text or "(no docstring)").split())


def _function(name, function):
    if name != function.__name__:
        return f"- `{name}`: Another name for `{function.__name__}`."
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name not in ("self", "cls")]
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    names = [stars.get(one.kind, "") + one.name + "=…" * (one.default is not one.empty) for one in parameters]
    return f"- `{name}({', '.join(names)})`: {_text(function)}"


def _class(name, kind):
    blocks = [f"### {name}", _text(kind)]
    fields = []
    if dataclasses.is_dataclass(kind):
        fields = [field.name for field in dataclasses.fields(kind)]
    elif issubclass(kind, BaseModel):
        fields = list(kind.model_fields)
    if fields := [f"`{field}`" for field in fields if not field.startswith("_")]:
        blocks.append(f"Fields: {', '.join(fields)}.")
    if members := list(_members(kind)):
        blocks.append("\n".join(members))
    return blocks


def _members(kind):
    """Yield a line for each method and property, but not for those that a public base class has too."""
    public = vars(importlib.import_module(MODULES[0])).values()
    bases = [base for base in kind.__mro__[1:] if any(base is one for one in public) or not _is_ours(base)]
    for name in dir(kind):
        if name.startswith("_") or any(name in dir(base) for base in bases):
            continue
        member = inspect.getattr_static(kind, name)
        if isinstance(member, property | cached_property):
            yield f"- `{name}`: {_text(getattr(kind, name))}"
        elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            yield _function(name, getattr(kind, name))
