"""What a release made public is still there, and can be called as it was. Additions are allowed."""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
VARIABLE = ("VAR_POSITIONAL", "VAR_KEYWORD")
# The fixtures make a Bench and a Judge. No program could: their arguments, and these two caches, have private types.
NEVER_PUBLIC = ("api Bench", "api Judge", "api Bench.searches", "api Bench.couplings")


def broken_calls(released, current):
    """Why a call that suited the released parameters may fail, or do something else, with the current ones."""
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(current)}
    for place, (name, kind, default) in enumerate(released):
        if kind in VARIABLE:
            if kind not in [current_kind for _, current_kind, _ in current]:
                yield f"the variable parameter {name} is gone"
        elif name not in by_name:
            yield f"the parameter {name} is gone"
        else:
            current_place, current_kind, current_default = by_name[name]
            if current_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (kind in POSITIONAL and current_place != place):
                yield f"the parameter {name} has moved"
            if default not in (None, current_default):
                yield f"the default of {name} was {default}, and is {current_default or 'gone'}"
    known = [name for name, _, _ in released]
    for name, kind, default in current:
        if name not in known and kind not in VARIABLE and default is None:
            yield f"the new parameter {name} has no default"


def broken_promises(released, current):
    if "parameters" in released and "parameters" not in current:
        yield "it cannot be called any more"
    elif "parameters" in released:
        yield from broken_calls(released["parameters"], current["parameters"])
    if "value" in released and released["value"] != current.get("value"):
        yield f"it was {released['value']}, and is {current.get('value')}"
    if "choices" in current:  # with no list, any word is accepted
        yield from (f"{word} is gone" for word in released.get("choices", ()) if word not in current["choices"])
    if current.get("required") and not released.get("required"):
        yield "it is now required"


def breaks(released, current):
    found = [f"{name}: it is gone" for name in released if name not in current]
    for name, promise in current.items():
        if name in released:
            found += [f"{name}: {why}" for why in broken_promises(released[name], promise)]
        elif promise.get("required") and name.rpartition(".")[0] in released:
            found.append(f"{name}: it is new and required")
    return found


def test_the_public_surface_of_each_release_is_kept():
    current = runpy.run_path(str(HERE / "surface.py"))["surface"]()
    files = sorted(HERE.glob("surface-*.json"))
    assert files
    for file in files:
        released = json.loads(file.read_text(encoding="utf-8"))
        found = breaks({name: promise for name, promise in released.items() if name not in NEVER_PUBLIC}, current)
        assert not found, "\n".join([f"Against {file.name}:", *found])


@pytest.mark.parametrize(
    ("changed", "is_kept"),
    [
        (lambda a, b=1, *, c=2, **more: None, True),
        (lambda a=0, b=1, c=2, d=3, **fields: None, True),
        (lambda a, b=1, *, d=3, c=2, **more: None, True),
        (lambda x, b=1, *, c=2, **more: None, False),
        (lambda a, d=3, b=1, *, c=2, **more: None, False),
        (lambda a, *, b=1, c=2, **more: None, False),
        (lambda a, /, b=1, *, c=2, **more: None, False),
        (lambda a, b=5, *, c=2, **more: None, False),
        (lambda a, b, *, c=2, **more: None, False),
        (lambda a, b=1, *, c=2, d, **more: None, False),
        (lambda a, b=1, *, c=2: None, False),
    ],
)
def test_only_a_compatible_signature_is_accepted(changed, is_kept):
    parameters = runpy.run_path(str(HERE / "surface.py"))["parameters"]
    released = parameters(lambda a, b=1, *, c=2, **more: None)
    assert (not breaks({"f": released}, {"f": parameters(changed)})) == is_kept


@pytest.mark.parametrize(
    ("change", "is_kept"),
    [
        ({"file.b": {}}, True),
        ({"file.b": {}, "file.b.c": {"required": True}}, True),
        ({"file.a": {"choices": ["x", "y"], "value": 1}}, True),
        ({"file.a": {"choices": ["y"], "value": 1}}, False),
        ({"file.a": {"choices": ["x"], "value": 2}}, False),
        ({"file.a": {"choices": ["x"], "value": 1, "required": True}}, False),
        ({"file.b": {"required": True}}, False),
        ({"file.a": None}, False),
    ],
)
def test_only_an_optional_addition_is_accepted(change, is_kept):
    released = {"file": {}, "file.a": {"choices": ["x"], "value": 1}}
    current = {name: promise for name, promise in (released | change).items() if promise is not None}
    assert (not breaks(released, current)) == is_kept
