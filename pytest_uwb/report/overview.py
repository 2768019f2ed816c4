"""The start of a report: the answers that a reader wants first, and the verdict of each clause."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import get_args

from pytest_uwb.report import formatting
from pytest_uwb.report.assumptions import still_open
from pytest_uwb.report.blocks import Block, Facts, Heading, Paragraph, Row, Table
from pytest_uwb.report.caveats import is_partial, qualified_verdict
from pytest_uwb.report.clauses import applies, clause_anchor, clause_title, standard_names
from pytest_uwb.report.devices import DeviceResults, group_results, is_simulated, report_stem
from pytest_uwb.report.margins import headroom, tightest_result
from pytest_uwb.report.predictions import highest_level_texts, is_prediction
from pytest_uwb.verdicts.record import EutEntry, Record, StandardEntry
from pytest_uwb.verdicts.results import Result, Verdict, overall

_STATEMENTS = {
    "pass": "Every test that was selected and applies was measured and met its limit.",
    "fail": "At least one result does not meet its limit.",
    "inconclusive": "Nothing failed, but at least one measurement could not decide. Conformity is not shown.",
    "incomplete": "Nothing failed, but not everything was measured. Conformity is not shown.",
}
_SHORT_OF_A_PASS = ("fail", "inconclusive", "not_measured")
_MAX_PLACES, _MAX_STANDARDS = 4, 6  # that the first screen names; the others are counted
_SOURCES = {
    "live": "Measured with instruments",
    "recorded": "Recorded files",
    "simulated": "Simulated on the virtual bench",
}


def statement(record: Record) -> str:
    """Return the verdict as a sentence."""
    text = _STATEMENTS[record.verdict]
    if record.strict and record.verdict == "incomplete" and still_open(record):
        text = "Nothing failed, but a strict run accepts no open assumption. Conformity is not shown."
    if record.verdict == "pass" and any(standard.not_implemented for eut in record.euts for standard in eut.standards):
        text += " This does not cover the measurements that are not implemented."
    return text


def source_text(eut: EutEntry) -> str:
    """Say where a device's data came from."""
    if is_prediction(eut):
        return "Predicted from the chip's settings, SIMULATED"
    return _SOURCES[eut.source] + (", SIMULATED" if eut.simulated and eut.source != "simulated" else "")


@dataclass
class _Digest:
    """What the first screen needs of the results. A run of many devices is never whole in memory."""

    euts: list[EutEntry] = field(default_factory=list)
    counts: Counter[Verdict] = field(default_factory=Counter)
    # Each device's tightest result, and those that did not pass.
    notable: list[Result] = field(default_factory=list)

    def add(self, device: DeviceResults) -> None:
        eut, results = device
        self.euts.append(eut)
        self.counts.update(result.verdict for result in results)
        tightest = tightest_result(results)
        self.notable += [result for result in results if result is tightest or result.verdict in _SHORT_OF_A_PASS]

    def places(self, verdict: Verdict) -> str:
        """Name the first few results with this verdict."""
        places = (
            formatting.join_parts(
                self._device_name(result),
                formatting.clause_text(result),
                formatting.mode_text(result),
                formatting.range_text(result),
            )
            for result in self.notable
            if result.verdict == verdict
        )
        return formatting.list_text(places, _MAX_PLACES, by="; ")

    def places_with_reason(self, verdict: Verdict) -> str:
        """Name them, with the reason if one explains them all."""
        reasons = {result.reason for result in self.notable if result.verdict == verdict}
        return formatting.join_parts(self.places(verdict), reasons.pop() if len(reasons) == 1 else "", by=": ")

    def tightest_margin(self) -> str:
        result = tightest_result(self.notable)
        if result is None:
            return "No value was judged against a limit."
        label = formatting.join_parts(self._device_name(result), formatting.result_label(result))
        return f"{formatting.margin_text(result)} in {label}: {formatting.measurement_text(result)}"

    def highest_levels(self) -> str:
        prefixes = {eut.name: f"{eut.name}, " if len(self.euts) > 1 else "" for eut in self.euts}
        texts = (prefixes[eut.name] + text for eut in self.euts for text in highest_level_texts(eut))
        return formatting.list_text(texts, _MAX_PLACES, by=" ")

    def source(self) -> str:
        text = formatting.list_text(map(source_text, self.euts), by="; ")
        if text and not any(map(is_simulated, self.euts)):
            text += ". Nothing was simulated."
        return text

    def _device_name(self, result: Result) -> str:
        return result.eut if len(self.euts) > 1 else ""


def answers(devices: Sequence[DeviceResults]) -> Facts:
    """Return the facts of the first screen: what was tested, how close it came, and what is missing."""
    digest = _Digest()
    for device in devices:
        digest.add(device)
    standards = [standard for eut in digest.euts for standard in eut.standards]
    titles = (f"{standard.title} {standard.edition} (limits: {standard.limits})" for standard in standards)
    no_gaps = "No gaps in the tests that ran" if digest.counts else "Everything"
    pairs = [
        ("Standards", formatting.list_text(titles, _MAX_STANDARDS, by="; ")),
        ("Results", _counts_text(digest.counts)),
        ("Tightest margin", digest.tightest_margin()),
        ("Highest level", digest.highest_levels()),
        ("Failed", digest.places("fail")),
        ("Inconclusive", digest.places_with_reason("inconclusive")),
        ("Not measured", digest.places_with_reason("not_measured") or no_gaps),
        ("Not selected", _by_standard(standards, lambda standard: standard.not_selected)),
        ("Not implemented", _by_standard(standards, lambda standard: standard.not_implemented)),
        ("Source of the data", digest.source()),
    ]
    return Facts([(label, text) for label, text in pairs if text])


def _by_standard(standards: list[StandardEntry], texts_of: Callable[[StandardEntry], list[str]]) -> str:
    texts: dict[str, list[str]] = {}
    for standard in standards:
        texts.setdefault(standard.key, []).extend(texts_of(standard))
    return ". ".join(f"{key}: {formatting.list_text(own, _MAX_PLACES, by='; ')}" for key, own in texts.items() if own)


def _counts_text(counts: Counter[Verdict]) -> str:
    return formatting.list_text(
        f"{counts[name]} {name.replace('_', ' ')}" for name in get_args(Verdict) if counts[name]
    )


def _tightest_margin(results: list[Result]) -> str:
    closest = tightest_result(results)
    return formatting.margin_text(closest) if closest else ""


def device_table(record: Record, devices: Sequence[DeviceResults]) -> Table:
    """Return a row for each device, which leads to its own report."""
    rows = [
        Row(
            [
                eut.name,
                _counts_text(Counter(result.verdict for result in results)),
                _tightest_margin(results),
                qualified_verdict(record, eut),
            ],
            eut.verdict,
            link=f"{report_stem(position, eut)}.html",
        )
        for position, (eut, results) in enumerate(devices, 1)
    ]
    return Table(["Device", "Results", "Tightest margin", "Verdict"], "<<><", rows)


def summary_blocks(device: DeviceResults, position: int) -> list[Table | Paragraph]:
    """Return the table of the clauses that apply, and one line for those that do not."""
    table = _clause_table(device, position)
    blocks: list[Table | Paragraph] = [table if table.rows else Paragraph("Nothing was judged.")]
    names = standard_names(device.eut)
    left_out = []
    for standard, own in group_results(device.results, lambda result: result.standard).items():
        clauses = group_results(own, lambda result: result.clause)
        if numbers := [number for number, results in clauses.items() if not applies(results)]:
            left_out.append(f"{names.get(standard, standard)}, {formatting.list_text(numbers)}")
    if left_out:
        blocks.append(Paragraph(f"Not applicable: {'; '.join(left_out)}."))
    return blocks


def _clause_table(device: DeviceResults, position: int) -> Table:
    """Return a row for each clause that applies, with its tightest margin and its verdict."""
    names = standard_names(device.eut)
    rows = []
    clauses = group_results(device.results, lambda result: (result.standard, result.clause))
    for index, ((standard, clause), results) in enumerate(clauses.items()):
        if not applies(results):
            continue
        verdicts = {result.verdict for result in results}
        verdict: str = overall(results)
        if len(verdicts) == 1:
            verdict = results[0].verdict
        elif verdicts == {"info", "not_applicable"}:
            verdict = "info"
        cells = [
            f"{names.get(standard, standard)}, {clause}",
            clause_title(device.eut, results),
            formatting.list_text(result.mode for result in results),
            _tightest_margin(results),
            formatting.verdict_word(verdict),
        ]
        rows.append(Row(cells, verdict, link=f"#{clause_anchor(position, index)}"))
    return Table(["Clause", "Title", "Modes", "Tightest margin", "Verdict"], "<<<>=", rows)


def power_blocks(record: Record, device: DeviceResults) -> list[Block]:
    """Return, for each mode, how far its transmit power must fall or may rise."""
    if is_prediction(device.eut):
        return [Heading("Highest level"), *map(Paragraph, highest_level_texts(device.eut))]
    rows = []
    modes = group_results(device.results, lambda result: formatting.join_parts(result.mode, result.parameters))
    for mode, results in modes.items():
        if room := headroom(device.eut, results, partial=record.interrupted or is_partial(device.eut)):
            limit = (
                f"{formatting.limit_text(room.binding)}: {formatting.result_label(room.binding)}"
                if room.binding
                else ""
            )
            rows.append(Row([mode, room.advice, limit], note=room.caveat))
    if not rows:
        return []
    return [
        Heading("Transmit power"),
        Table(["Mode", "The power", "Binding limit"], "<<<", rows),
        Paragraph(
            "A guide for the designer, from the margins to upper limits on the transmitter's levels. It takes every "
            "such level to follow the power dB for dB, which harmonics need not do."
        ),
    ]
