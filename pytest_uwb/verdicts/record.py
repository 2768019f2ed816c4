"""results.json: the one record of a run, from which every output is rendered."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pytest_uwb.verdicts.results import Entry, Plot, Result, RunVerdict

Source = Literal["live", "recorded", "simulated"]


class StandardEntry(Entry):
    key: str
    title: str
    edition: str
    limits: str
    limits_source: str = ""
    decision_rule: str
    """In words."""
    not_selected: list[str] = []
    """Tests of this suite that apply to the device but were left out of the run."""
    not_implemented: list[str] = []
    """Measurements that the standard prescribes and the suite does not make."""


class InstrumentEntry(Entry):
    role: str
    maker: str = ""
    model: str = ""
    serial: str = ""
    firmware: str = ""
    driver: str = ""
    calibrated_until: str | None = None


class PartEntry(Entry):
    """An antenna, cable or amplifier."""

    name: str
    data: str
    """Its constant, or the name of its table."""
    calibrated_until: str | None = None


class BudgetLine(Entry):
    name: str
    distribution: str = ""
    value_db: float | None = None
    standard_db: float


class PathEntry(Entry):
    name: str
    range_hz: tuple[float, float]
    method: str
    distance_m: float | None = None
    parts: list[PartEntry] = []
    budget: list[BudgetLine] = []
    expanded_db: float | None = None
    """Before the range-length term, which each result adds at its own frequency."""
    k: float = 2.0


class LabEntry(Entry):
    name: str = ""
    address: str = ""
    logo: str | None = None
    """A PNG or JPEG image as a data URI."""
    template: str | None = None
    """The text of the lab's own report template."""


class BenchEntry(Entry):
    name: str
    lab: LabEntry = LabEntry.model_construct()
    site: dict[str, str] = {}
    instruments: list[InstrumentEntry] = []
    paths: list[PathEntry] = []


class EutEntry(Entry):
    name: str
    verdict: RunVerdict
    source: Source
    simulated: bool
    """Also true for recordings that were exported from the virtual bench."""
    bench_time_s: float = 0.0
    declaration: dict[str, Any] = {}
    """The device file as written, without its simulation block."""
    standards: list[StandardEntry] = []
    bench: BenchEntry
    conditions: dict[str, dict[str, str]] = {}
    """For each condition, what is known of its temperature, humidity and supply, in words."""
    notes: list[str] = []


class Record(Entry):
    format: Literal[1] = 1
    verdict: RunVerdict
    source: Source
    simulated: bool = False
    bench_time_s: float = 0.0
    number: str = ""
    """Identifies the run, and serves as the report number."""
    version: str = ""
    started: str = ""
    finished: str = ""
    measured_on: str = ""
    """The day against which calibration dates were checked. A replay keeps that of its original."""
    interrupted: bool = False
    decision_rule: Literal["standard", "guarded"] = "standard"
    notes: list[str] = []
    euts: list[EutEntry] = []
    results: Sequence[Result] = []
    plots: Mapping[str, Plot] = {}
