"""What a report is made of. HTML, PDF and Markdown lay out the same blocks, so they cannot disagree."""

from dataclasses import dataclass, field, is_dataclass
from typing import Any

from markupsafe import Markup

from pytest_uwb.report.formatting import printable


@dataclass
class Heading:
    """The title of a section, a topic or a table."""

    text: str
    level: int = 2
    """1 is a section, 2 a clause or topic in it, and 3 the caption of a table."""
    anchor: str = ""


@dataclass
class Paragraph:
    """A remark in running text."""

    text: str


@dataclass
class Bullets:
    """A list of texts."""

    texts: list[str]


@dataclass
class Facts:
    """Labels, each with its text."""

    pairs: list[tuple[str, str]]


@dataclass
class Row:
    """A row of a table."""

    cells: list[str]
    verdict: str = ""
    """Colours the last cell."""
    note: str = ""
    """Runs across the table below the cells."""
    link: str = ""
    """Where the first cell leads."""
    total: bool = False


@dataclass
class Table:
    """Rows under a line of column headings."""

    head: list[str]
    align: str
    """For each column: < for running text, = for text that stays on one line, > for numbers."""
    rows: list[Row]


@dataclass
class Figure:
    """A plot, drawn as SVG."""

    title: str
    svg: Markup


Block = Heading | Paragraph | Bullets | Facts | Table | Figure


@dataclass
class Document:
    """A whole report. A lab's template sees these fields as `report`."""

    title: str
    number: str
    subject: str
    lab: str
    address: str
    logo: str
    verdict: str
    verdict_text: str
    headline: str
    """The verdict as it stands above `assumptions`."""
    assumptions: list[str]
    """The open ones, each with what would close it."""
    statement: str
    simulated: bool
    caveats: list[str]
    answers: Facts
    spectrum: Figure | None = None
    """For the first screen: the spectrum that comes closest to its mask."""
    blocks: list[Block] = field(default_factory=list)
    closing: str = (
        "The results relate only to the items tested, as they were received, and to the clauses, modes and conditions "
        "that this report lists. It is issued once it is signed, and may be reproduced only in full."
    )
    signers: tuple[str, ...] = ("Tested by", "Authorised by")
    """Empty in a pre-compliance report."""
    signature_fields: tuple[str, ...] = ("Name and function", "Date of issue", "Signature")


def as_data(part: object) -> Any:
    """Return blocks as dictionaries, lists and printable text, which is all that a template gets.
    Each block names its class as `kind`.
    """
    if isinstance(part, str):
        return part if isinstance(part, Markup) else printable(part)
    if isinstance(part, list | tuple):
        return [as_data(item) for item in part]
    if is_dataclass(part):
        return {"kind": type(part).__name__.lower()} | {name: as_data(value) for name, value in vars(part).items()}
    return part
