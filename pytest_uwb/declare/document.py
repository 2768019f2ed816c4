"""YAML as plain text with line numbers.

Only YAML's structure is used. Scalars stay text, so serial 0012 and clause 5.10 keep their digits, and no tag is
ever constructed, so no file can run code.
"""

import functools
import re
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.decoding import read_text

MAX_BYTES = 1_000_000
MAX_DEPTH = 30
MAX_VALUES = 100_000  # with aliases expanded

# PyYAML's own parser words its errors better. A longer text than this needs libyaml's, which is 20 times as fast.
_LONG_TEXT = 50_000
_FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

Location = tuple[str | int, ...]
_IMPLIED = ("segments", "constant", "expanded", "budget", "file")
_HINTS = {
    "character '\\t'": "indent with spaces, not tabs",
    "character '`'": "remove the code fence",
    "mapping values are not allowed": "check the indentation and the space after each colon; quote text with a colon",
    "another document": "a file holds one document, so remove the ---",
}
_PLAIN_TAGS = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|timestamp|map|seq|value)")


@dataclass
class Document:
    """A parsed file that remembers where each value stood."""

    path: Path
    data: dict[str, object] = field(default_factory=dict)
    lines: dict[Location, int] = field(default_factory=dict)
    untrusted: bool = False  # it may name no file outside its own folder

    def error(self, location: Location, cause: str) -> InputError:
        """Return the error for the value at a location, with its file, line and key."""
        location = self._as_written(location)
        known = next((location[:n] for n in range(len(location), 0, -1) if location[:n] in self.lines), ())
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")
        return InputError(cause, self.path, self.lines.get(known, 1), key)

    def _as_written(self, location: Location) -> Location:
        """Return a location in the file's letter case, without the keys that a short form leaves out."""
        written: list[str | int] = []
        data: object = self.data
        for part in location:
            if isinstance(data, dict):
                part = _key_as_written(data, part)
                data = data.get(part)
            elif isinstance(data, list) and isinstance(part, int):
                data = data[part] if part < len(data) else None
            elif data is not None and part in _IMPLIED:
                continue
            written.append(part)
        return tuple(written)


def _key_as_written(data: dict[str, object], key: str | int) -> str | int:
    if key in data:
        return key
    return next((written for written in data if written.lower() == str(key).lower()), key)


class _Loader(yaml.SafeLoader):
    depth = 0

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            mark = self.peek_event().start_mark  # type: ignore[no-untyped-call]
            raise yaml.MarkedYAMLError(problem=f"nested more than {MAX_DEPTH} deep", problem_mark=mark)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


@functools.lru_cache(maxsize=16)  # many devices share one bench file and one profile
def _compose(text: str) -> yaml.Node | None:
    root: yaml.Node | None
    if len(text) > _LONG_TEXT:
        _check_size(text)
        root = yaml.compose(text, _FAST_LOADER)
    else:
        root = yaml.compose(text, _Loader)
    return root


def _check_size(text: str) -> None:
    """Refuse a long text that has too many values or levels, before any of it is built."""
    depth = values = 0
    for event in yaml.parse(text, _FAST_LOADER):
        values += isinstance(event, yaml.NodeEvent)
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise yaml.MarkedYAMLError(problem=f"nested more than {MAX_DEPTH} deep")
        if values > MAX_VALUES:
            raise _TooManyValues


class _TooManyValues(Exception):
    """A file has more than MAX_VALUES values, even before its aliases are expanded."""


def read_document(path: Path) -> Document:
    """Read a YAML file of `key: value` lines. Anything else is bad input."""
    text = read_text(path, MAX_BYTES)
    # A tab after the indentation is only a space to the writer, but PyYAML stops at it.
    text = re.sub(r"(?m)(?<=\S)[ \t]*\t[ \t]*|^[ \t]+$", " ", text).replace("\u00a0", " ")
    try:
        root = _compose(text)
    except _TooManyValues:
        cause = f"the file has more than {MAX_VALUES} values: a trace or a table belongs in a file of its own"
        raise InputError(cause, path) from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        problem = str(error.problem).removeprefix("but ")
        hint = "".join(f" ({advice})" for sign, advice in _HINTS.items() if sign in problem)
        raise InputError(f"not valid YAML: {problem}{hint}", path, line) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}", path) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError("expected `key: value` lines", path, 1)
    document = Document(path)
    document.data = _Walker(document).mapping(root, ())
    return document


@dataclass
class _Walker:
    """Turns YAML's nodes into dictionaries, lists and text, and notes the line of each."""

    document: Document
    values: int = 0

    def value(self, node: yaml.Node, location: Location) -> object:
        self.values += 1
        if self.values > MAX_VALUES or len(location) > MAX_DEPTH:
            raise self.document.error(location[:1], f"aliases expand past {MAX_VALUES} values or {MAX_DEPTH} levels")
        if not _PLAIN_TAGS.fullmatch(node.tag):
            raise self.document.error(location, f"YAML tags are not allowed: {node.tag}")
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, location)
        if isinstance(node, yaml.SequenceNode):
            items = self._rejoin_items(node.value)
            self.document.lines.update({(*location, n): item.start_mark.line + 1 for n, item in enumerate(items)})
            return [self.value(item, (*location, n)) for n, item in enumerate(items)]
        return None if node.tag.endswith(":null") else node.value

    def mapping(self, node: yaml.MappingNode, location: Location, merges: int = 0) -> dict[str, object]:
        inherited: dict[str, object] = {}
        own: dict[str, object] = {}
        first_lines: dict[str, int] = {}
        for key_node, value_node in self._rejoin_pairs(node.value):
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError("a key must be plain text", self.document.path, line)
            if key_node.value == "<<":
                inherited = self._merge(value_node, location, merges, line) | inherited
                continue
            key = str(key_node.value)
            self.document.lines[(*location, key)] = line
            # Standards are looked up in any letter case, so one would silently replace the other.
            same = key.lower() if location and str(location[-1]).lower() == "standards" else key
            if same in first_lines:
                raise self.document.error((*location, key), f"this key is repeated (first on line {first_lines[same]})")
            first_lines[same] = line
            own[key] = self.value(value_node, (*location, key))
        return inherited | own

    def _merge(self, node: yaml.Node, location: Location, merges: int, line: int) -> dict[str, object]:
        """Return the keys that YAML's `<<` takes from one mapping or from several. The first of them wins."""
        inherited: dict[str, object] = {}
        for parent in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            self.values += 1
            if not isinstance(parent, yaml.MappingNode) or merges > MAX_DEPTH or self.values > MAX_VALUES:
                raise InputError("<< needs a mapping, and one that ends", self.document.path, line)
            inherited = self.mapping(parent, location, merges + 1) | inherited
        return inherited

    def _rejoin_items(self, items: list[yaml.Node]) -> list[yaml.Node]:
        """YAML splits [6,5 GHz, 7 GHz] at the decimal comma."""
        joined: list[yaml.Node] = []
        for item in items:
            if joined and (whole := _join_across_comma(joined[-1], item)):
                joined[-1] = whole
            else:
                joined.append(item)
        return joined

    def _rejoin_pairs(self, pairs: list[tuple[yaml.Node, yaml.Node]]) -> list[tuple[yaml.Node, yaml.Node]]:
        """In {max: -41,3 dBm/MHz} the digits after the comma become a key with no value."""
        joined: list[tuple[yaml.Node, yaml.Node]] = []
        for key, value in pairs:
            if joined and value.value == "" and (whole := _join_across_comma(joined[-1][1], key)):
                joined[-1] = (joined[-1][0], whole)
            else:
                joined.append((key, value))
        return joined


def _join_across_comma(left: yaml.Node, right: yaml.Node) -> yaml.Node | None:
    """Return two nodes as one scalar, if an integer and a number with a unit touch a comma between them."""
    if not (isinstance(left, yaml.ScalarNode) and isinstance(right, yaml.ScalarNode)):
        return None
    text = f"{left.value},{right.value}"
    touching = right.start_mark.index == left.end_mark.index + 1 and not (left.style or right.style)
    if touching and re.fullmatch(r"[-+−–]?\d+,\d+ ?[^\d.,].*", text):
        return yaml.ScalarNode("tag:yaml.org,2002:str", text, left.start_mark, right.end_mark)
    return None
