"""The Jinja environment. It escapes everything, and for a lab's own template it is a sandbox."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined
from jinja2.sandbox import ImmutableSandboxedEnvironment

_TEMPLATES = (
    "blocks.html.j2",
    "fragment.html.j2",
    "page.html.j2",
    "plot.svg.j2",
    "report.css",
    "report.html.j2",
    "verdict-guard.css",
)


def bundled_template(name: str) -> str:
    """Return the text of a file in templates/."""
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


@cache
def environment(sandboxed: bool = False) -> Environment:
    """Return the Jinja environment, which can load the bundled templates and no other file."""
    return (ImmutableSandboxedEnvironment if sandboxed else Environment)(
        loader=FunctionLoader(lambda name: bundled_template(name) if name in _TEMPLATES else None),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
