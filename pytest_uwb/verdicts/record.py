"""results.json: the one record of a run, from which every output is rendered."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pytest_uwb.assumptions import Kind
from pytest_uwb.verdicts.results import Entry, Plot, Result, RunVerdict

Source = Literal["live", "recorded", "simulated"]


class MeasurandEntry(Entry):
    """How a report treats the results of one measurand."""

    title: str
    follows_power: bool = False
    """Its level rises dB for dB with the transmit power."""


class StandardEntry(Entry):
    """A standard that a device was tested to, with the limits that were applied."""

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
    measurands: dict[str, MeasurandEntry] = {}
    """By marker. A record of version 0.1.0 has none."""
    clause_titles: dict[str, str] = {}
    """By clause number. A clause that has none is named by its measurands."""


class InstrumentEntry(Entry):
    """An instrument of the bench, as it identified itself."""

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
    """A contribution to an uncertainty budget: its stated value and its standard uncertainty, both in dB."""

    name: str
    distribution: str = ""
    value_db: float | None = None
    standard_db: float


class PathEntry(Entry):
    """A path from the device to the receiver, with its calibration data and its uncertainty."""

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
    """The lab that heads the report."""

    name: str = ""
    address: str = ""
    logo: str | None = None
    """A PNG or JPEG image as a data URI."""
    template: str | None = None
    """The text of the lab's own report template."""


class BenchEntry(Entry):
    """The lab, site, instruments and paths that a device was measured with."""

    name: str
    lab: LabEntry = LabEntry()
    site: dict[str, str] = {}
    instruments: list[InstrumentEntry] = []
    paths: list[PathEntry] = []


class PredictionEntry(Entry):
    """A mode that was predicted from its chip's settings."""

    mode: str
    level: float
    """As the device file states it."""
    unit: str
    emitted_hz: tuple[float, float]
    """The frequencies at which the predicted signal has any power."""
    highest_level: float | None = None
    """The highest level that passes. Null if no level is shown to, or if no limit on the level was judged."""
    may_be_higher: bool = False
    """The binding result is only an upper bound, so a higher level may pass too."""
    binding: str = ""
    """The result that sets the highest level, or that no level changes and that fails or is inconclusive."""
    binding_measurand: str = ""
    binding_limit: float | None = None
    binding_unit: str = ""
    allowed_level: float | None = None
    """The highest level that the judged limits on the level allow, whatever the other results are."""
    binding_is_open: bool = False
    """The binding result is inconclusive or not measured, so no level is shown to pass."""
    waived_by: str = ""
    """Another paragraph of the rules, which does without the binding limit at a lower level."""
    undecided: int = 0
    """The number of the mode's results that are not measured or inconclusive, and so have no part in this."""


class EutEntry(Entry):
    """One device (equipment under test), with its own verdict."""

    name: str
    verdict: RunVerdict
    source: Source
    simulated: bool
    """Also true for recordings that were exported from the virtual bench."""
    predictions: list[PredictionEntry] = []
    """One for each mode, if the device was predicted from its settings."""
    bench_time_s: float = 0.0
    declaration: dict[str, Any] = {}
    """The device file as written, without its simulation block."""
    standards: list[StandardEntry] = []
    bench: BenchEntry
    conditions: dict[str, dict[str, str]] = {}
    """For each condition, what is known of its temperature, humidity and supply, in words."""
    notes: list[str] = []


class Attestation(Entry):
    """The words with which a file answers for a kind of assumption."""

    source: Literal["bench", "device"]
    file: str
    words: str


class AssumptionEntry(Entry):
    """One thing that a device's passing results take for granted."""

    eut: str
    kind: Kind
    status: Literal["shown", "attested", "open"]
    text: str
    attested: str | None = None
    """The words of the attestation. Where both files attest, the bench file's come first."""
    attestations: list[Attestation] = []
    remedy: str = ""
    """What would close it, if it is open."""
    clauses: list[str] = []
    """Those that rest on it, each after its standard's key."""


class Record(Entry):
    """A whole run: its verdict, its devices, and all their results and plots."""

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
    strict: bool = False
    """With an open assumption, a device that would pass is incomplete."""
    not_for_signing: str = ""
    """Why the run gives only a pre-compliance report, whatever its assumptions are."""
    assumptions: list[AssumptionEntry] | None = None
    """A record of version 0.1.0 has no list, which is not the same as an empty one."""
    notes: list[str] = []
    euts: list[EutEntry] = []
    results: Sequence[Result] = []
    plots: Mapping[str, Plot] = {}
